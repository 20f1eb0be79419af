//! What happened in one held-out window, and the scales that its past gives.

use std::ops::Range;

use ndarray::{Array2, ArrayView1, ArrayView2};
use rayon::prelude::*;
use tiercast_series::History;
use tiercast_series::numeric::{ROUNDING, changes};

use super::mean;

/// One held-out window, as every method is scored on it.
#[derive(Debug)]
pub struct Window {
    scales: Vec<Scales>,
    actuals: Array2<f64>,
}

/// What the history before a window says of one series.
#[derive(Debug, Default, Clone, Copy)]
pub(super) struct Scales {
    last: f64,
    pub importance: f64,
    /// The mean squared change from one period to the next.
    pub squared: Option<f64>,
    /// The same from the first value that is not zero, as in the M5 competition.
    pub squared_since_first_sale: Option<f64>,
    /// The mean absolute change from one season to the next.
    pub absolute: Option<f64>,
}

/// Sums over some held-out periods of one series.
#[derive(Debug, Default, Clone, Copy)]
pub(super) struct SeriesErrors {
    pub scales: Scales,
    pub count: f64,
    pub signed: f64,
    pub absolute: f64,
    pub squared: f64,
    pub symmetric: f64,
    /// Errors as shares of the actuals that are not zero, and the number of those.
    pub relative: f64,
    pub count_not_zero: f64,
    pub actual: f64,
    pub naive: f64,
    pub naive_squared: f64,
}

impl Window {
    /// Without an [`importance`](super::importance) for each series, its own sum over one horizon serves.
    pub fn new(
        history: &History,
        season: usize,
        actuals: ArrayView2<f64>,
        importance: Option<&[f64]>,
    ) -> Self {
        let scales = |series: usize| {
            let values = history.series(series);
            let own = || values.iter().rev().take(actuals.ncols()).sum();
            Scales::new(values, season, importance.map_or_else(own, |importance| importance[series]))
        };
        Self {
            scales: (0..history.n_series()).into_par_iter().map(scales).collect(),
            actuals: actuals.to_owned(),
        }
    }

    /// A window with no history before it, in which scaled errors are undefined.
    #[doc(hidden)]
    pub fn without_history(actuals: Array2<f64>) -> Self {
        Self { scales: vec![Scales { last: f64::NAN, ..Scales::default() }; actuals.nrows()], actuals }
    }

    /// What happened.
    pub fn actuals(&self) -> ArrayView2<'_, f64> {
        self.actuals.view()
    }

    pub(super) fn errors(
        &self,
        series: usize,
        forecasts: ArrayView1<f64>,
        steps: Range<usize>,
    ) -> SeriesErrors {
        let scales = self.scales[series];
        let mut errors = SeriesErrors { scales, ..SeriesErrors::default() };
        for step in steps {
            let (forecast, actual) = (forecasts[step], self.actuals[(series, step)]);
            if forecast.is_nan() || actual.is_nan() {
                continue;
            }
            let (error, size, change) =
                (forecast - actual, forecast.abs() + actual.abs(), (actual - scales.last).abs());
            errors.count += 1.0;
            errors.signed += error;
            errors.absolute += error.abs();
            errors.squared += error * error;
            errors.symmetric += if size > 0.0 { 2.0 * error.abs() / size } else { 0.0 };
            if actual.abs() > ROUNDING * forecast.abs() {
                errors.relative += (error / actual).abs();
                errors.count_not_zero += 1.0;
            }
            errors.actual += actual.abs();
            if change > ROUNDING * scales.last.abs() {
                errors.naive += change;
                errors.naive_squared += change * change;
            }
        }
        if errors.count > 0.0 { errors } else { SeriesErrors::default() }
    }
}

impl Scales {
    fn new(history: &[f64], season: usize, importance: f64) -> Self {
        let last = history.last().copied().unwrap_or(0.0);
        let rounding = ROUNDING * last.abs();
        let lag = if history.len() > season { season } else { 1 };
        let squared = |values| {
            mean(changes(values, 1).map(|change| Some(change * change)))
                .filter(|scale| scale.sqrt() > rounding)
        };
        let first_sale = history.iter().position(|&value| value != 0.0).unwrap_or(history.len());
        Self {
            last,
            importance: importance.abs(),
            squared: squared(history),
            squared_since_first_sale: squared(&history[first_sale..]),
            absolute: mean(changes(history, lag).map(|change| Some(change.abs())))
                .filter(|&scale| scale > rounding),
        }
    }
}
