//! Forecasts from a trained forest.

use ndarray::{ArrayViewMut2, Axis};
use rayon::prelude::*;
use tiercast_fitting::Pace;

use super::design::Design;
use super::past::Past;
use super::train::Trained;

/// Series that pass through each tree together.
const BATCH: usize = 128;

/// The seconds that one forecast takes for each tree.
pub(super) const PREDICTION_WORK: f64 = 3e-8;

/// Writes a row of forecasts for each of the design's series that has started.
pub(super) async fn forecast(
    design: &Design<'_>,
    trained: &Trained,
    rounds: usize,
    mut forecasts: ArrayViewMut2<'_, f64>,
    pace: &Pace,
) {
    let at_once = 2 * BATCH * rayon::current_num_threads();
    for (first, mut forecasts) in
        design.series.clone().step_by(at_once).zip(forecasts.axis_chunks_iter_mut(Axis(0), at_once))
    {
        let batches = forecasts.axis_chunks_iter_mut(Axis(0), BATCH).into_par_iter().enumerate();
        batches
            .for_each(|(batch, forecasts)| forecast_batch(design, trained, first + batch * BATCH, forecasts));
        pace.spend(PREDICTION_WORK * (rounds * forecasts.len()) as f64).await;
    }
}

fn forecast_batch(design: &Design, trained: &Trained, first: usize, mut forecasts: ArrayViewMut2<f64>) {
    let started =
        (first..first + forecasts.nrows()).filter(|&series| !design.history.series(series).is_empty());
    let load = |series| {
        let mut past = Past::default();
        design.load(series, &mut past);
        (past, lowest_allowed(design.history.series(series)))
    };
    let mut pasts: Vec<_> = started.map(load).collect();
    let width = design.features.len();
    let (mut features, mut bins) = (vec![0.0; width], vec![0; pasts.len() * width]);
    let (mut sizes, mut predictions) = (vec![0.0; pasts.len()], vec![0.0; pasts.len()]);
    for (period, mut forecasts) in (design.history.periods()..).zip(forecasts.columns_mut()) {
        for (((past, _), bins), size) in pasts.iter().zip(bins.chunks_mut(width)).zip(&mut sizes) {
            *size = design.write(past, design.forecast_origin(period), period, &mut features);
            trained.binner.bin(&features, bins);
        }
        trained.forest.predict(&bins, &mut predictions);
        for (((past, lowest), &prediction), size) in pasts.iter_mut().zip(&predictions).zip(&sizes) {
            let value = (f64::from(prediction) * size).max(*lowest);
            past.push(value);
            forecasts[past.series - first] = value * design.unit;
        }
    }
}

/// A series that was never negative is not forecast so: the model has seen no such lag.
fn lowest_allowed(values: &[f64]) -> f64 {
    if values.iter().any(|&value| value < 0.0) { f64::NEG_INFINITY } else { 0.0 }
}
