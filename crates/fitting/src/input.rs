//! All that a model of one series may see.

use std::collections::BTreeSet;
use std::sync::Arc;

use tiercast_series::{Adjustment, BySeries, History, Reason};
use tiercast_spec::DateParts;

use crate::reads::Reads;
use crate::task::Task;

/// The inputs of every series, for one model. What the model does not say that it reads is not among them,
/// so its cached fit cannot go stale.
pub struct Inputs {
    history: History,
    season: usize,
    /// Up to the end of the horizon.
    dates: Arc<[DateParts]>,
    n_ahead: usize,
    regressors: Vec<Column>,
    /// The series and periods whose values are estimates, and not observations.
    estimated: BTreeSet<(usize, usize)>,
}

struct Column {
    name: String,
    is_label: bool,
    values: BySeries,
}

/// One series. Its periods are counted from its own first.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub values: &'a [f64],
    pub season: usize,
    /// Nothing, for values that belong to no hierarchy.
    place: Option<Place<'a>>,
}

#[derive(Clone, Copy)]
struct Place<'a> {
    inputs: &'a Inputs,
    series: usize,
    start: usize,
}

/// A covariate that is known ahead, as one series has it.
#[derive(Clone, Copy)]
pub struct Regressor<'a> {
    pub name: &'a str,
    /// Whether its values are the codes of labels, and not amounts.
    pub is_label: bool,
    values: &'a BySeries,
    place: Place<'a>,
}

impl Inputs {
    pub fn new(task: &Task, history: &History, reads: Reads) -> Self {
        let mut inputs = Self {
            history: history.clone(),
            season: task.timeline.season,
            dates: Arc::default(),
            n_ahead: 0,
            regressors: Vec::new(),
            estimated: BTreeSet::new(),
        };
        let hierarchy = &task.hierarchy;
        if reads.calendar {
            inputs.n_ahead = task.timeline.horizon;
            inputs.dates = task.calendar.as_ref().map_or_else(Arc::default, |(_, dates)| Arc::clone(dates));
            let is_estimate = |own: &Adjustment| !matches!(own.reason, Reason::Corrected(_));
            for adjustment in history.adjustments().into_iter().filter(is_estimate) {
                let leaf = hierarchy.leaf_of_row()[adjustment.row] as usize;
                inputs.estimated.insert((hierarchy.n_upper() + leaf, adjustment.period));
            }
        }
        if reads.covariates {
            for covariate in task.covariates.iter().filter(|covariate| covariate.is_known_ahead) {
                let (name, values) = (covariate.name.clone(), covariate.by_series(hierarchy));
                inputs.regressors.push(Column { name, is_label: covariate.is_label, values });
            }
        }
        inputs
    }

    pub fn of(&self, series: usize) -> Input<'_> {
        let place = Place { inputs: self, series, start: self.history.start(series) };
        Input { values: self.history.series(series), season: self.season, place: Some(place) }
    }
}

impl<'a> Input<'a> {
    /// Values with no dates and no regressors, all of which count.
    pub fn new(values: &'a [f64], season: usize) -> Self {
        Self { values, season, place: None }
    }

    /// The same periods with other values, such as their logarithms.
    pub fn with_values(self, values: &'a [f64]) -> Self {
        Self { values, ..self }
    }

    /// The periods of the history and of the horizon together, which is how far dates and regressors go.
    pub fn n_periods(self) -> usize {
        self.values.len() + self.place.map_or(0, |place| place.inputs.n_ahead)
    }

    /// Empty where the data has no calendar.
    pub fn dates(self) -> &'a [DateParts] {
        let dates = |place: Place<'a>| place.inputs.dates.get(place.start..place.start + self.n_periods());
        self.place.and_then(dates).unwrap_or_default()
    }

    pub fn regressors(self) -> impl Iterator<Item = Regressor<'a>> {
        self.place.into_iter().flat_map(|place| {
            let regressor = move |Column { name, is_label, values }: &'a Column| Regressor {
                name,
                is_label: *is_label,
                values,
                place,
            };
            place.inputs.regressors.iter().map(regressor)
        })
    }

    /// Whether a period's value was observed. One that stands in for a gap or an outlier is no evidence.
    pub fn counts(self, period: usize) -> bool {
        self.place.is_none_or(|place| !place.inputs.estimated.contains(&(place.series, place.start + period)))
    }
}

impl Regressor<'_> {
    /// NaN where it has no value.
    pub fn at(self, period: usize) -> f64 {
        self.values.at(self.place.series, self.place.start + period).into()
    }
}
