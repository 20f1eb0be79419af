//! Fits several models side by side, and mixes their forecasts series by series.

use ndarray::{Array2, ArrayView2, Axis, Zip};
use tiercast_fitting::{Batch, Draws, Fitted, Forecaster, Learning, Reads, SeriesForecast, Training};
use tiercast_series::History;
use tiercast_series::numeric::median;
use tiercast_spec::{Diagnostic, Note};

/// How the members' values for a series become one. A member that has no value there is left out.
#[derive(Clone)]
pub(crate) enum Mix {
    /// Series × members. Only the ratios within a row matter.
    Weighted(Array2<f64>),
    Median,
}

pub(crate) struct Ensemble {
    pub members: Vec<Box<dyn Forecaster>>,
    pub mix: Mix,
}

impl Forecaster for Ensemble {
    fn work(&self, n_series: usize, periods: usize) -> f64 {
        self.members.iter().map(|member| member.work(n_series, periods)).sum()
    }

    fn reads(&self) -> Reads {
        self.members.iter().fold(Reads::VALUES, |all, member| all.and(member.reads()))
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        let mut members = Batch::default();
        self.members.iter().try_for_each(|member| members.start(&**member, history))?;
        Ok(Box::new(Trainings { members, mix: self.mix.clone() }))
    }
}

struct Trainings {
    members: Batch,
    mix: Mix,
}

#[deny(clippy::missing_trait_methods)]
impl Training for Trainings {
    fn advance(&mut self, work: f64) {
        self.members.advance(work);
    }

    fn share_done(&self) -> f64 {
        self.members.share_done()
    }

    /// Mixes the members that have come to this series.
    fn preview(&self, series: usize, horizon: usize) -> Option<SeriesForecast> {
        mix_series(&self.mix, series, self.members.n_fits(), |member| {
            let forecast = self.members.get(member).preview(series, horizon)?;
            Some(SeriesForecast { residuals: Vec::new(), ..forecast })
        })
    }

    fn learning(&self) -> Option<Learning> {
        self.members.learning()
    }

    fn keep_best(&mut self) {
        self.members.keep_best();
    }

    fn finish(self: Box<Self>) -> Result<Box<dyn Fitted>, Diagnostic> {
        let members = self.members.finish().collect::<Result<_, _>>()?;
        Ok(Box::new(Mixed { members, mix: self.mix }))
    }
}

impl Mix {
    fn weight(&self, series: usize, member: usize) -> f64 {
        match self {
            Self::Weighted(weights) => weights[(series, member)],
            Self::Median => 1.0,
        }
    }

    fn name(&self, names: &[&str]) -> String {
        match (names, self) {
            ([only], _) => (*only).to_owned(),
            (_, Self::Weighted(_)) => format!("Mean of {}", names.join(" + ")),
            (_, Self::Median) => format!("Median of {}", names.join(" + ")),
        }
    }

    /// Mixes each member's array. A mean takes them one at a time, since each can be as large as the data.
    fn apply(&self, arrays: impl Iterator<Item = (usize, Array2<f64>)>) -> Option<Array2<f64>> {
        match self {
            Self::Weighted(weights) => weighted_mean(weights.view(), arrays),
            Self::Median => median_of(&arrays.map(|(_, array)| array).collect::<Vec<_>>()),
        }
    }
}

fn weighted_mean(
    weights: ArrayView2<f64>,
    arrays: impl Iterator<Item = (usize, Array2<f64>)>,
) -> Option<Array2<f64>> {
    let mut state: Option<(Array2<f64>, Array2<f64>)> = None;
    for (member, array) in arrays {
        let (means, totals) = state
            .get_or_insert_with(|| (Array2::from_elem(array.dim(), f64::NAN), Array2::zeros(array.dim())));
        let weights = weights.column(member).insert_axis(Axis(1));
        Zip::from(means).and(totals).and(&array).and_broadcast(weights).for_each(
            |mean, total, &value, &weight| {
                if weight > 0.0 && !value.is_nan() {
                    // A running mean keeps a value that all members agree on exact.
                    *mean = if *total == 0.0 {
                        value
                    } else {
                        *mean + (value - *mean) * weight / (*total + weight)
                    };
                    *total += weight;
                }
            },
        );
    }
    state.map(|(means, _)| means)
}

fn median_of(arrays: &[Array2<f64>]) -> Option<Array2<f64>> {
    let mut present = Vec::new();
    Some(Array2::from_shape_fn(arrays.first()?.dim(), |cell| {
        present.clear();
        present.extend(arrays.iter().map(|array| array[cell]).filter(|value| !value.is_nan()));
        median(&mut present)
    }))
}

fn mix_series(
    mix: &Mix,
    series: usize,
    n_members: usize,
    forecast_of: impl Fn(usize) -> Option<SeriesForecast>,
) -> Option<SeriesForecast> {
    let counted = (0..n_members).filter(|&member| mix.weight(series, member) > 0.0);
    let parts: Vec<_> = counted.filter_map(|member| Some((member, forecast_of(member)?))).collect();
    let own_mix = match mix {
        Mix::Weighted(weights) => Mix::Weighted(weights.select(Axis(0), &[series])),
        Mix::Median => Mix::Median,
    };
    let mixed = |field: fn(&SeriesForecast) -> &[f64]| {
        let row = |part| ndarray::aview1(field(part)).insert_axis(Axis(0)).to_owned();
        Some(own_mix.apply(parts.iter().map(|(member, part)| (*member, row(part))))?.into_iter().collect())
    };
    let names: Vec<_> = parts.iter().map(|(_, part)| part.model.as_str()).collect();
    let (values, residuals) = (mixed(|part| &part.values)?, mixed(|part| &part.residuals)?);
    Some(SeriesForecast { model: mix.name(&names), values, residuals })
}

struct Mixed {
    members: Vec<Box<dyn Fitted>>,
    mix: Mix,
}

impl Mixed {
    fn mixed(&self, array_of: impl Fn(&dyn Fitted) -> Array2<f64>) -> Array2<f64> {
        let arrays = self.members.iter().map(|member| array_of(&**member)).enumerate();
        self.mix.apply(arrays).expect("an ensemble has members")
    }
}

#[deny(clippy::missing_trait_methods)]
impl Fitted for Mixed {
    fn forecast(&self, horizon: usize) -> Array2<f64> {
        self.mixed(|member| member.forecast(horizon))
    }

    /// Mixes the standard deviations, since models of one series make much the same errors.
    fn variances(&self, horizon: usize) -> Array2<f64> {
        self.mixed(|member| member.variances(horizon).mapv_into(f64::sqrt))
            .mapv_into(|spread| spread * spread)
    }

    fn residuals(&self, periods: usize) -> Array2<f64> {
        self.mixed(|member| member.residuals(periods))
    }

    fn series(&self, series: usize, horizon: usize) -> SeriesForecast {
        let forecast_of = |member: usize| Some(self.members[member].series(series, horizon));
        mix_series(&self.mix, series, self.members.len(), forecast_of)
            .unwrap_or_else(|| SeriesForecast::absent(horizon))
    }

    /// The members that can replay speak for the others, provided that each series has one.
    fn replay(&self, periods: usize, horizon: usize) -> Option<Array2<f64>> {
        let mut able = Vec::new();
        let replays = self.members.iter().enumerate();
        let replays =
            replays.filter_map(|(position, member)| Some((position, member.replay(periods, horizon)?)));
        let mixed = self.mix.apply(replays.inspect(|&(position, _)| able.push(position)))?;
        let is_covered = |series| {
            let counts = |&member: &usize| self.mix.weight(series, member) > 0.0;
            able.iter().any(counts) || !(0..self.members.len()).any(|member| counts(&member))
        };
        (0..mixed.nrows()).all(is_covered).then_some(mixed)
    }

    fn forecast_from(&self, history: &History) -> Option<Array2<f64>> {
        let each: Option<Vec<_>> = self.members.iter().map(|member| member.forecast_from(history)).collect();
        self.mix.apply(each?.into_iter().enumerate())
    }

    /// The paths of different models were drawn apart, and their mean would spread too little.
    fn draws(&self) -> Option<Draws> {
        match &self.members[..] {
            [only] => only.draws(),
            _ => None,
        }
    }

    /// That of the first network, or else of the first member that learns in rounds.
    fn learning(&self) -> Option<Learning> {
        self.members
            .iter()
            .filter_map(|member| member.learning())
            .min_by_key(|learning| learning.exhibits.is_empty())
    }

    fn explanation(&self) -> Option<String> {
        self.members.iter().find_map(|member| member.explanation())
    }

    /// Drivers are taken out around the whole, or else each part has its own.
    fn drivers(&self) -> Option<&dyn tiercast_fitting::Drivers> {
        None
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        for (position, member) in self.members.iter().enumerate() {
            let counts = |&series: &u32| self.mix.weight(series as usize, position) > 0.0;
            for note in member.notes() {
                if (note.series.is_empty() || note.series.iter().any(counts)) && !notes.contains(&note) {
                    notes.push(note);
                }
            }
        }
        notes
    }
}
