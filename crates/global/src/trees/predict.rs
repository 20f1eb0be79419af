//! Forecasts from a trained forest.

use std::ops::Range;

use ndarray::{ArrayViewMut2, Axis};
use rayon::prelude::*;
use tiercast_fitting::Pace;
use tiercast_learn::boost::{Binner, Forest};

use super::design::Design;
use super::past::Past;

/// Series that pass through each tree together.
const BATCH: usize = 128;

/// The seconds that one forecast takes for each tree.
pub(super) const PREDICTION_WORK: f64 = 3e-8;

/// The first `rounds` trees of a forest.
#[derive(Clone, Copy)]
pub(super) struct Predictor<'a> {
    pub design: &'a Design<'a>,
    pub binner: &'a Binner,
    pub forest: &'a Forest,
    pub rounds: usize,
}

impl Predictor<'_> {
    /// Writes a row of forecasts from `origin` on for each of the design's series that has started.
    /// Within the history, a series that starts later is forecast from its first origin.
    pub async fn forecast(self, origin: usize, mut forecasts: ArrayViewMut2<'_, f64>, pace: &Pace) {
        let at_once = 2 * BATCH * rayon::current_num_threads();
        let periods = origin..origin + forecasts.ncols();
        for (first, mut forecasts) in
            self.design.series.clone().step_by(at_once).zip(forecasts.axis_chunks_iter_mut(Axis(0), at_once))
        {
            let batches = forecasts.axis_chunks_iter_mut(Axis(0), BATCH).into_par_iter().enumerate();
            batches
                .for_each(|(batch, forecasts)| self.batch(first + batch * BATCH, periods.clone(), forecasts));
            pace.spend(PREDICTION_WORK * (self.rounds * forecasts.len()) as f64).await;
        }
    }

    fn batch(self, first: usize, periods: Range<usize>, mut forecasts: ArrayViewMut2<f64>) {
        let Self { design, binner, forest, rounds } = self;
        let started = (first..first + forecasts.nrows())
            .filter(|&series| design.includes(series) && !design.history.series(series).is_empty());
        let load = |series| {
            let mut past = Past::default();
            design.load(series, &mut past);
            past.cut(periods.start.max(past.first_origin).min(past.observed));
            (past, lowest_allowed(design.history.series(series)))
        };
        let mut pasts: Vec<_> = started.map(load).collect();
        let width = design.features.len();
        let (mut features, mut bins) = (vec![0.0; width], vec![0; pasts.len() * width]);
        let (mut sizes, mut predictions) = (vec![0.0; pasts.len()], vec![0.0; pasts.len()]);
        for (period, mut forecasts) in periods.clone().zip(forecasts.columns_mut()) {
            for (((past, _), bins), size) in pasts.iter().zip(bins.chunks_mut(width)).zip(&mut sizes) {
                if period >= past.observed {
                    *size = design.write(past, design.forecast_origin(past, period), period, &mut features);
                    binner.bin(&features, bins);
                }
            }
            forest.predict_with(rounds, &bins, &mut predictions);
            for (((past, lowest), &prediction), size) in pasts.iter_mut().zip(&predictions).zip(&sizes) {
                if period >= past.observed {
                    let value = (f64::from(prediction) * size).max(*lowest);
                    past.push(value);
                    forecasts[past.series - first] = value * design.unit;
                }
            }
        }
    }
}

/// A series that was never negative is not forecast so: the model has seen no such lag.
fn lowest_allowed(values: &[f64]) -> f64 {
    if values.iter().any(|&value| value < 0.0) { f64::NEG_INFINITY } else { 0.0 }
}
