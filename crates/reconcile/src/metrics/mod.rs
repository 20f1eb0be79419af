//! Forecast errors on held-out periods: by level, period ahead, window and series.
//!
//! Scaled errors (RMSSE, MASE, MSSE) are found for each series, then averaged within a level, across
//! levels and across windows. The other metrics pool all of a level's errors in all windows.
//! A period counts only where both its forecast and its actual are numbers.

mod definition;
mod importance;
mod residuals;
mod window;

use std::ops::Range;
use std::sync::Arc;

use definition::Definition;
pub use importance::importance;
use ndarray::{ArcArray2, ArrayView2};
use rayon::prelude::*;
pub use residuals::residual_view;
use tiercast_series::{Hierarchy, History};
use tiercast_spec::{Calibration, Metric, MetricScores, Score};
use window::SeriesErrors;
pub use window::Window;

use crate::uncertainty::{RangeErrors, RangeMetric};

/// The errors of one method, gathered window by window.
#[derive(Debug, Default)]
pub struct Errors {
    /// Without them, every level counts alike.
    level_weights: Option<Vec<f64>>,
    /// The percentage that coverage and the Winkler score judge.
    interval_level: f64,
    attempts: Vec<Attempt>,
}

#[derive(Debug)]
struct Attempt {
    window: Arc<Window>,
    forecasts: ArcArray2<f64>,
    /// One for each period ahead, where intervals are judged.
    ranges: Vec<RangeErrors>,
}

/// A part of the held-out periods.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Slice {
    /// All of them.
    Whole,
    /// One period ahead, counted from 0, in every window.
    Step(usize),
    /// One window.
    Window(usize),
}

impl Errors {
    /// Errors whose overall score weighs the levels, and whose intervals are judged at one percentage.
    pub fn new(level_weights: Option<Vec<f64>>, interval_level: f64) -> Self {
        Self { level_weights, interval_level, attempts: Vec::new() }
    }

    /// Adds a window: forecasts that were made from `history`, and what then happened.
    pub fn add_window(
        &mut self,
        history: &History,
        season: usize,
        forecasts: ArrayView2<f64>,
        actuals: ArrayView2<f64>,
    ) {
        self.add(Arc::new(Window::new(history, season, actuals, None)), forecasts.to_shared(), Vec::new());
    }

    /// The same for a window that methods share, with the errors of any intervals by period ahead.
    pub fn add(&mut self, window: Arc<Window>, forecasts: ArcArray2<f64>, ranges: Vec<RangeErrors>) {
        self.attempts.push(Attempt { window, forecasts, ranges });
    }

    /// The forecasts of each window.
    pub fn forecasts(&self) -> impl Iterator<Item = ArrayView2<'_, f64>> {
        self.attempts.iter().map(|attempt| attempt.forecasts.view())
    }

    /// One metric for each level and overall. An undefined score is left out, and counted.
    pub fn scores(&self, hierarchy: &Hierarchy, metric: Metric) -> MetricScores {
        let overall = |slice| self.by_level(hierarchy, metric, slice).1.value;
        let (levels, whole) = self.by_level(hierarchy, metric, Slice::Whole);
        MetricScores {
            metric,
            levels,
            overall: whole,
            steps: (0..self.horizon()).map(Slice::Step).map(overall).collect(),
            windows: (0..self.attempts.len()).map(Slice::Window).map(overall).collect(),
        }
    }

    /// One metric on a part of the periods: for each level, and overall.
    pub fn by_level(&self, hierarchy: &Hierarchy, metric: Metric, slice: Slice) -> (Vec<Score>, Score) {
        let (by_level, overall) = match Definition::of(metric, self.interval_level) {
            Definition::Scaled { score, is_weighted } => self.scaled(hierarchy, slice, score, is_weighted),
            Definition::Pooled { ratio, finish, pools_levels } => {
                let errors = self.errors(slice);
                let sums = |series: Range<usize>| {
                    let cells = errors.iter().flat_map(|window| series.clone().zip(&window[series.clone()]));
                    cells.fold((0.0, 0.0), |sums, (series, errors)| {
                        let is_mean = metric == Metric::MeanScaleWape && series < hierarchy.n_upper();
                        let count = if is_mean { hierarchy.leaves_under(series).len() as f64 } else { 1.0 };
                        let (above, below) = ratio(errors);
                        (sums.0 + above / count, sums.1 + below / count)
                    })
                };
                let value = |(above, below): (f64, f64)| (below > 0.0).then(|| finish(above / below));
                let sums: Vec<_> =
                    hierarchy.levels().iter().map(|level| sums(level.series.clone())).collect();
                let score = |(level, &sums): (&tiercast_series::Level, _)| {
                    let value = value(sums);
                    Score { value, omitted: if value.is_some() { 0 } else { level.series.len() } }
                };
                let overall = if pools_levels {
                    let weigh = |all: (f64, f64), (level, (above, below)): (usize, &(f64, f64))| {
                        (all.0 + self.weight(level) * above, all.1 + self.weight(level) * below)
                    };
                    value(sums.iter().enumerate().fold((0.0, 0.0), weigh))
                } else {
                    self.across_levels(sums.iter().copied().map(value))
                };
                (hierarchy.levels().iter().zip(&sums).map(score).collect(), overall)
            }
            Definition::Range(metric) => self.ranged(hierarchy, metric, slice),
        };
        let omitted = by_level.iter().map(|score| score.omitted).sum();
        (by_level, Score { value: overall, omitted })
    }

    /// Each series' own score over all windows. Nothing for a metric that judges intervals.
    pub fn by_series(&self, metric: Metric) -> Option<Vec<Option<f64>>> {
        let errors = self.errors(Slice::Whole);
        let (all, own) =
            (0..errors.first()?.len(), |series| errors.iter().map(move |window: &Vec<_>| &window[series]));
        match Definition::of(metric, self.interval_level) {
            Definition::Scaled { score, .. } => {
                Some(all.map(|series| mean(own(series).map(score))).collect())
            }
            Definition::Pooled { ratio, finish, .. } => {
                let pooled = |series| {
                    let (above, below) = own(series)
                        .map(ratio)
                        .fold((0.0, 0.0), |sums, parts| (sums.0 + parts.0, sums.1 + parts.1));
                    (below > 0.0).then(|| finish(above / below))
                };
                Some(all.map(pooled).collect())
            }
            Definition::Range(_) => None,
        }
    }

    /// How often intervals of several levels held the outcome, where intervals were judged.
    pub fn calibration(&self, hierarchy: &Hierarchy) -> Vec<Calibration> {
        let point = |level: f64| {
            let observed = self.ranged(hierarchy, RangeMetric::Coverage(level), Slice::Whole).1?;
            Some(Calibration { nominal: level / 100.0, observed })
        };
        RangeErrors::NOMINAL.into_iter().filter_map(point).collect()
    }

    fn horizon(&self) -> usize {
        self.attempts.first().map_or(0, |attempt| attempt.forecasts.ncols())
    }

    fn parts(&self, slice: Slice) -> (&[Attempt], Range<usize>) {
        match slice {
            Slice::Whole => (&self.attempts, 0..self.horizon()),
            Slice::Step(step) => (&self.attempts, step..step + 1),
            Slice::Window(window) => (&self.attempts[window..=window], 0..self.horizon()),
        }
    }

    /// For each window of a slice, each series' sums.
    fn errors(&self, slice: Slice) -> Vec<Vec<SeriesErrors>> {
        let (attempts, steps) = self.parts(slice);
        let in_window = |Attempt { window, forecasts, .. }: &Attempt| {
            let measure = |series| window.errors(series, forecasts.row(series), steps.clone());
            (0..forecasts.nrows()).into_par_iter().with_min_len(2048).map(measure).collect()
        };
        attempts.iter().map(in_window).collect()
    }

    fn scaled(
        &self,
        hierarchy: &Hierarchy,
        slice: Slice,
        score: fn(&SeriesErrors) -> Option<f64>,
        is_weighted: bool,
    ) -> (Vec<Score>, Option<f64>) {
        let errors = self.errors(slice);
        let weighed =
            |errors: &SeriesErrors| (score(errors), if is_weighted { errors.scales.importance } else { 1.0 });
        let levels_of = |window: &Vec<SeriesErrors>| {
            let within = |level: &tiercast_series::Level| {
                weighted_mean(window[level.series.clone()].iter().map(weighed))
            };
            hierarchy.levels().iter().map(within).collect::<Vec<_>>()
        };
        let table: Vec<_> = errors.iter().map(levels_of).collect();
        let is_omitted = |series: &usize| errors.iter().any(|window| score(&window[*series]).is_none());
        let by_level = hierarchy.levels().iter().enumerate().map(|(position, level)| Score {
            value: mean(table.iter().map(|window| window[position])),
            omitted: level.series.clone().filter(is_omitted).count(),
        });
        (by_level.collect(), mean(table.iter().map(|window| self.across_levels(window.iter().copied()))))
    }

    fn ranged(&self, hierarchy: &Hierarchy, metric: RangeMetric, slice: Slice) -> (Vec<Score>, Option<f64>) {
        let (attempts, steps) = self.parts(slice);
        let mut all = RangeErrors::new(hierarchy, &[self.interval_level]);
        attempts
            .iter()
            .filter_map(|attempt| attempt.ranges.get(steps.clone()))
            .flatten()
            .for_each(|part| all.merge(part));
        let scores = all.scores(metric);
        let overall = match self.level_weights {
            Some(_) => self.across_levels(scores.levels.iter().map(|score| score.value)),
            None => scores.overall.value,
        };
        (scores.levels, overall)
    }

    fn weight(&self, level: usize) -> f64 {
        self.level_weights.as_ref().map_or(1.0, |weights| weights[level])
    }

    fn across_levels(&self, values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
        weighted_mean(values.enumerate().map(|(level, value)| (value, self.weight(level))))
    }
}

/// The mean of the values that are defined.
fn mean(values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    weighted_mean(values.map(|value| (value, 1.0)))
}

fn weighted_mean(values: impl Iterator<Item = (Option<f64>, f64)>) -> Option<f64> {
    let defined = values.filter_map(|(value, weight)| Some((value? * weight, weight)));
    let (sum, weight) = defined.fold((0.0, 0.0), |sums, parts| (sums.0 + parts.0, sums.1 + parts.1));
    (weight > 0.0).then(|| sum / weight)
}
