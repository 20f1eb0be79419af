//! Forecast errors on held-out periods, by level and overall.
//!
//! Scaled errors (RMSSE, MASE, MSSE) are found for each series, then averaged within a level, across
//! levels and across windows. The other metrics pool all of a level's errors in all windows.

use ndarray::{ArrayView1, ArrayView2};
use rayon::prelude::*;
use tiercast_spec::{Metric, MetricScores, Score};

use crate::numeric::{ROUNDING, changes};
use crate::{Hierarchy, History};

/// The errors of one method, gathered window by window.
#[derive(Debug, Default)]
pub struct Errors {
    /// For each window, each series' sums.
    windows: Vec<Vec<SeriesErrors>>,
}

/// Sums over the held-out periods of one series, with the scales from its history.
#[derive(Debug, Default, Clone, Copy)]
struct SeriesErrors {
    count: f64,
    signed: f64,
    absolute: f64,
    squared: f64,
    symmetric: f64,
    actual: f64,
    naive: f64,
    /// The mean squared change from one period to the next.
    squared_scale: Option<f64>,
    /// The mean absolute change from one season to the next.
    absolute_scale: Option<f64>,
}

impl Errors {
    /// Adds a window: forecasts that were made from `history`, and what then happened.
    pub fn add_window(
        &mut self,
        history: &History,
        season: usize,
        forecasts: ArrayView2<f64>,
        actuals: ArrayView2<f64>,
    ) {
        let measure = |series| {
            SeriesErrors::new(history.series(series), season, forecasts.row(series), actuals.row(series))
        };
        self.windows.push((0..history.n_series()).into_par_iter().map(measure).collect());
    }

    /// One metric for each level and overall. An undefined score is left out, and counted.
    pub fn scores(&self, hierarchy: &Hierarchy, metric: Metric) -> MetricScores {
        let levels: Vec<_> = hierarchy.levels().iter().map(|level| level.series.clone()).collect();
        let (by_level, overall): (Vec<_>, _) = match Definition::of(metric) {
            Definition::Scaled(score) => {
                let in_window = |window: &[SeriesErrors], level: &std::ops::Range<usize>| {
                    mean(window[level.clone()].iter().map(score))
                };
                let is_omitted =
                    |series: &usize| self.windows.iter().any(|window| score(&window[*series]).is_none());
                let by_level = levels.iter().map(|level| Score {
                    value: mean(self.windows.iter().map(|window| in_window(window, level))),
                    omitted: level.clone().filter(is_omitted).count(),
                });
                let overall = |window: &Vec<_>| mean(levels.iter().map(|level| in_window(window, level)));
                (by_level.collect(), mean(self.windows.iter().map(overall)))
            }
            Definition::Pooled { ratio, finish, pools_levels } => {
                let pool = |series: std::ops::Range<usize>| {
                    let cells = self.windows.iter().flat_map(|window| &window[series.clone()]);
                    let (above, below) =
                        cells.map(ratio).fold((0.0, 0.0), |sums, parts| (sums.0 + parts.0, sums.1 + parts.1));
                    let value = (below > 0.0).then(|| finish(above / below));
                    Score { value, omitted: if value.is_some() { 0 } else { series.len() } }
                };
                let by_level: Vec<_> = levels.into_iter().map(pool).collect();
                let overall = if pools_levels {
                    pool(0..hierarchy.n_series()).value
                } else {
                    mean(by_level.iter().map(|score| score.value))
                };
                (by_level, overall)
            }
        };
        let omitted = by_level.iter().map(|score| score.omitted).sum();
        MetricScores { metric, levels: by_level, overall: Score { value: overall, omitted } }
    }
}

enum Definition {
    /// A score for each series.
    Scaled(fn(&SeriesErrors) -> Option<f64>),
    /// A function of one sum over another. Overall, either every series is pooled or the levels are averaged.
    Pooled { ratio: fn(&SeriesErrors) -> (f64, f64), finish: fn(f64) -> f64, pools_levels: bool },
}

impl Definition {
    fn of(metric: Metric) -> Self {
        let pooled = |ratio, pools_levels| Self::Pooled { ratio, finish: |value| value, pools_levels };
        match metric {
            Metric::Rmsse => {
                Self::Scaled(|errors| Some((errors.squared / errors.count / errors.squared_scale?).sqrt()))
            }
            Metric::Msse => {
                Self::Scaled(|errors| Some(errors.squared / errors.count / errors.squared_scale?))
            }
            Metric::Mase => {
                Self::Scaled(|errors| Some(errors.absolute / errors.count / errors.absolute_scale?))
            }
            Metric::RelativeMae => pooled(|errors| (errors.absolute, errors.naive), true),
            Metric::Mae => pooled(|errors| (errors.absolute, errors.count), true),
            Metric::Rmse => Self::Pooled {
                ratio: |errors| (errors.squared, errors.count),
                finish: f64::sqrt,
                pools_levels: true,
            },
            Metric::Wape => pooled(|errors| (errors.absolute, errors.actual), false),
            Metric::Smape => pooled(|errors| (errors.symmetric, errors.count), false),
            Metric::Bias => pooled(|errors| (errors.signed, errors.actual), false),
        }
    }
}

/// The mean of the values that are defined.
fn mean(values: impl Iterator<Item = Option<f64>>) -> Option<f64> {
    let (sum, count) = values.flatten().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

impl SeriesErrors {
    fn new(history: &[f64], season: usize, forecasts: ArrayView1<f64>, actuals: ArrayView1<f64>) -> Self {
        let last = history.last().copied().unwrap_or(0.0);
        let rounding = ROUNDING * last.abs();
        let lag = if history.len() > season { season } else { 1 };
        let mut errors = Self {
            squared_scale: mean(changes(history, 1).map(|change| Some(change * change)))
                .filter(|scale| scale.sqrt() > rounding),
            absolute_scale: mean(changes(history, lag).map(|change| Some(change.abs())))
                .filter(|&scale| scale > rounding),
            ..Self::default()
        };
        for (&forecast, &actual) in forecasts.iter().zip(actuals) {
            let (error, size) = (forecast - actual, forecast.abs() + actual.abs());
            errors.count += 1.0;
            errors.signed += error;
            errors.absolute += error.abs();
            errors.squared += error * error;
            errors.symmetric += if size > 0.0 { 2.0 * error.abs() / size } else { 0.0 };
            errors.actual += actual.abs();
            errors.naive += if (actual - last).abs() > rounding { (actual - last).abs() } else { 0.0 };
        }
        errors
    }
}
