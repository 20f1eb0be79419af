//! Forecasts that the user made elsewhere.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use ndarray::{Array2, Axis, Zip, s};
use tiercast_fitting::{Forecaster, Reads, Stored, Training};
use tiercast_local::per_series::residual_of;
use tiercast_series::{Hierarchy, History};
use tiercast_spec::models::Base;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, MAX_COUNT, Note};

/// Hands over what a model's settings name by file. `()` has no files.
pub trait Sources {
    /// The user's own forecasts.
    ///
    /// # Errors
    /// Fails when the file is absent or does not match the data.
    fn forecasts(&self, base: &Base) -> Result<Supplied, Diagnostic>;
}

impl Sources for () {
    fn forecasts(&self, Base { file, .. }: &Base) -> Result<Supplied, Diagnostic> {
        let message = format!("The file \"{file}\" was not given.");
        Err(Diagnostic::new(message, "Give it together with the data file.").at(Control::Model))
    }
}

/// One series of the user's file, as forecast at one time.
#[derive(Debug, Clone, Copy)]
pub struct Given<'a> {
    /// Its label for each key, or else its id alone.
    pub labels: &'a [Option<String>],
    /// The last period that was known then. Without it, values within the history are fitted values.
    pub cutoff: Option<usize>,
    /// Periods and their values.
    pub points: &'a [(usize, f64)],
}

/// The user's own forecasts, and any fitted values, matched to a hierarchy.
#[derive(Debug, Clone)]
pub struct Supplied {
    /// The values that have no cutoff, by period, with NaN where there is none.
    uncut: Arc<Array2<f64>>,
    /// Forecasts by the number of periods that they were made from.
    by_origin: Arc<BTreeMap<usize, Array2<f64>>>,
    periods: usize,
    /// Where values without a cutoff start, if they look like an earlier forecast that the data has partly overtaken.
    overtaken: Option<usize>,
    /// Each interval's level, with its lower and its upper bounds.
    bands: Vec<(f64, [Supplied; 2])>,
    notes: Vec<Note>,
}

impl Supplied {
    /// Matches series by their labels, or `by_id`, to a hierarchy with `periods` of history.
    ///
    /// # Errors
    /// Fails on labels that match no series, and on forecasts that reach too far.
    pub fn new(
        hierarchy: &Hierarchy,
        periods: usize,
        given: &[Given],
        by_id: bool,
    ) -> Result<Self, Diagnostic> {
        let ids = by_id.then(|| hierarchy.ids());
        let mut numbers = HashMap::<Vec<_>, Vec<_>>::new();
        for series in 0..hierarchy.n_series() {
            let labels = match &ids {
                Some(ids) => vec![Some(ids[series].as_str())],
                None => hierarchy.labels(series).collect(),
            };
            numbers.entry(labels).or_default().push(series);
        }
        // Values without a cutoff are kept from period 0 on.
        let mut ends = BTreeMap::from([(0, periods)]);
        for Given { cutoff, points, .. } in given {
            let end = ends.entry(cutoff.map_or(0, |cutoff| cutoff + 1)).or_default();
            *end = points.iter().fold(*end, |end, (period, _)| end.max(period + 1));
        }
        check_reach(&ends, periods)?;
        let empty = |(&origin, &end): (_, &usize)| {
            (origin, Array2::from_elem((hierarchy.n_series(), end.saturating_sub(origin)), f64::NAN))
        };
        let mut by_origin = BTreeMap::new();
        by_origin.extend(ends.iter().map(empty));
        for Given { labels, cutoff, points } in given {
            let labels: Vec<_> = labels.iter().map(Option::as_deref).collect();
            let matched = numbers
                .get(&labels)
                .ok_or_else(|| unknown_series(hierarchy, &labels, ids.as_deref().unwrap_or_default()))?;
            let origin = cutoff.map_or(0, |cutoff| cutoff + 1);
            let values = by_origin.get_mut(&origin).expect("every origin has its array");
            for &(period, value) in points.iter().filter(|(period, _)| *period >= origin) {
                matched.iter().for_each(|&series| values[(series, period - origin)] = value);
            }
        }
        let uncut = by_origin.remove(&0).expect("it was put in first");
        if uncut.ncols() > periods {
            by_origin.entry(periods).or_insert_with(|| uncut.slice(s![.., periods..]).to_owned());
        }
        // Fitted values cover most of the history, and scoring them as forecasts would flatter.
        let first = uncut.columns().into_iter().position(|date| date.iter().any(|value| !value.is_nan()));
        let overtaken = first.filter(|&first| {
            ends.len() == 1 && (periods.div_ceil(2)..periods).contains(&first) && uncut.ncols() > periods
        });
        let (uncut, by_origin) = (Arc::new(uncut), Arc::new(by_origin));
        Ok(Self { uncut, by_origin, periods, overtaken, bands: Vec::new(), notes: Vec::new() })
    }

    /// Where only the bottom series are given, makes each other series their sum.
    #[doc(hidden)]
    #[must_use]
    pub fn summed_if_bottom_only(mut self, hierarchy: &Hierarchy) -> Self {
        let is_bare =
            |values: &Array2<f64>| values.slice(s![..hierarchy.n_upper(), ..]).iter().all(|it| it.is_nan());
        if hierarchy.n_upper() > 0 && self.by_origin.values().chain([&*self.uncut]).all(is_bare) {
            let all = Arc::make_mut(&mut self.by_origin).values_mut().chain([Arc::make_mut(&mut self.uncut)]);
            all.for_each(|values| hierarchy.sum_upward(values.view_mut()));
            self.notes.push(Note::new(
                "Your forecasts cover the bottom series only, so the others are their sums.",
            ));
        }
        self
    }

    /// Where the total has no say, makes it the sum of the highest level.
    #[doc(hidden)]
    #[must_use]
    pub fn with_ignored_total(mut self, hierarchy: &Hierarchy) -> Self {
        if let Some(highest) = hierarchy.levels().get(1).filter(|_| hierarchy.outline().ignores_total()) {
            for values in
                Arc::make_mut(&mut self.by_origin).values_mut().chain([Arc::make_mut(&mut self.uncut)])
            {
                let sums = values.slice(s![highest.series.clone(), ..]).sum_axis(Axis(0));
                values.row_mut(0).assign(&sums);
            }
        }
        self
    }

    /// Adds the user's own interval at one level, from its lower and its upper bounds.
    #[doc(hidden)]
    pub fn add_band(&mut self, level: f64, bounds: [Self; 2]) {
        self.bands.push((level, bounds));
    }

    /// The user's own intervals from one origin, laid out as the forecasts are, with NaN where there is none.
    #[doc(hidden)]
    pub fn bands(&self, origin: usize, horizon: usize) -> Vec<(f64, [Array2<f64>; 2])> {
        let of = |bounds: &Self| {
            let given = match bounds.by_origin.get(&origin) {
                Some(given) => given.view(),
                None => bounds.uncut.slice(s![.., origin..]),
            };
            Array2::from_shape_fn((given.nrows(), horizon), |cell| {
                given.get(cell).copied().unwrap_or(f64::NAN)
            })
        };
        self.bands.iter().map(|(level, bounds)| (*level, bounds.each_ref().map(of))).collect()
    }

    /// The numbers of periods that it has forecasts from of which any have actuals, earliest first.
    #[doc(hidden)]
    pub fn origins_with_actuals(&self) -> Vec<usize> {
        self.by_origin.range(..self.periods).map(|(&origin, _)| origin).chain(self.overtaken).collect()
    }

    /// The same as [`Supplied::horizon`] where they are only scored, so that an earlier forecast counts from its start.
    #[doc(hidden)]
    pub fn scored_horizon(&self, usual: usize) -> usize {
        self.overtaken.map_or_else(|| self.horizon(usual), |origin| self.periods - origin)
    }

    /// The number of periods that the latest forecasts cover.
    ///
    /// A file with no cutoff and nothing past the data is a backtest of its last dates, at most `usual` many.
    pub fn horizon(&self, usual: usize) -> usize {
        let dates =
            || self.uncut.columns().into_iter().filter(|date| date.iter().any(|value| !value.is_nan()));
        let latest = self.by_origin.values().next_back();
        latest.map_or_else(|| dates().count().min(usual), Array2::ncols).max(1)
    }

    /// The numbers of periods that it has a backtest of `horizon` periods from, earliest first.
    pub fn origins(&self, horizon: usize) -> Vec<usize> {
        let last = self.periods.saturating_sub(horizon);
        if self.by_origin.is_empty() {
            vec![last]
        } else {
            self.by_origin.range(..=last).map(|(&origin, _)| origin).collect()
        }
    }

    fn forecasts(&self, origin: usize) -> Result<Array2<f64>, Diagnostic> {
        let (message, hint) = match self.by_origin.get(&origin) {
            Some(forecasts) => return Ok(forecasts.clone()),
            None if origin == self.periods => (
                "None of your forecasts starts at the end of the data.",
                "Check their dates. Rows dated within the history count as fitted values.",
            ),
            None if self.by_origin.is_empty() || self.overtaken == Some(origin) => {
                return Ok(self.uncut.slice(s![.., origin..]).to_owned());
            }
            None => (
                "Your own forecasts have none that start where this held-out window does.",
                "Add rows for each window, with the last date that they were made from in a column named cutoff.",
            ),
        };
        Err(Diagnostic::new(message, hint).at(Control::Model))
    }
}

fn check_reach(ends: &BTreeMap<usize, usize>, periods: usize) -> Result<(), Diagnostic> {
    let reach =
        |(&origin, &end): (&usize, &usize)| end.saturating_sub(if origin == 0 { periods } else { origin });
    let message = match ends.iter().map(reach).max() {
        Some(reach) if reach > MAX_COUNT => {
            format!("Your forecasts reach {reach} periods ahead, and the limit is {MAX_COUNT}.")
        }
        _ if ends.len() > MAX_COUNT => format!("Your forecasts have more than {MAX_COUNT} cutoffs."),
        _ => return Ok(()),
    };
    Err(Diagnostic::new(message, "Check their dates. Rows dated within the history count as fitted values."))
}

fn unknown_series(hierarchy: &Hierarchy, labels: &[Option<&str>], ids: &[String]) -> Diagnostic {
    let structure = hierarchy.structure();
    let named = structure.keys().zip(labels).filter_map(|(key, label)| Some(format!("{key}={}", (*label)?)));
    let (named, hint) = match ids {
        [] => (
            quoted_list(named),
            "Check that its labels are spelled as in the data, and that the structure has its level."
                .to_owned(),
        ),
        _ => (
            quoted_list(labels.iter().flatten()),
            format!(
                "The ids are {}. For ids of your own, give their summing matrix as the hierarchy.",
                quoted_list(ids)
            ),
        ),
    };
    Diagnostic::new(format!("Your forecasts include {named}, which is no series of {structure}."), hint)
        .at(Control::Structure)
}

impl Forecaster for Supplied {
    fn work(&self, _: usize, _: usize) -> f64 {
        0.0
    }

    fn reads(&self) -> Reads {
        Reads::VALUES
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        let forecasts = self.forecasts(history.periods())?;
        let mut residuals = self.uncut.slice(s![.., ..history.periods()]).to_owned();
        Zip::indexed(&mut residuals).and(history.values()).for_each(|(series, period), fitted, &value| {
            *fitted = if period < history.start(series) { f64::NAN } else { residual_of(value, *fitted) };
        });
        Ok(Box::new(Stored { notes: self.notes.clone(), ..Stored::new("Your own", forecasts, residuals) }))
    }
}
