//! The joint block bootstrap: every series relives the same stretches of its past errors.

use ndarray::{Array2, ArrayView1, Zip};
use rand::Rng;
use rand::seq::SliceRandom;
use rayon::prelude::*;
use tiercast_series::numeric::{dot, mean};

use super::base_errors::{BaseErrors, FEWEST_RESIDUALS, shock_weights};
use super::normal::{add_draws, stream};
use super::spread::order_of;

/// The row of the random streams that no series has.
const STARTS: usize = u32::MAX as usize;
/// Noise of this share of a deviation orders the paths that drew the same errors.
const TIE_BREAK: f64 = 1e-6;

type Space = (Vec<f64>, Vec<(f64, u32)>, Vec<f64>);

pub(super) struct Blocks {
    deviations: Array2<f64>,
    /// Each series' residuals over its largest, with no holes, or NaN throughout if it has too few that differ.
    shocks: Array2<f32>,
    /// For each period ahead, the column of `shocks` that each path takes.
    columns: Array2<u32>,
    seed: u32,
}

impl Blocks {
    pub fn new(errors: &BaseErrors, n_paths: usize, seed: u32) -> Self {
        let shocks = without_holes(&errors.residuals);
        let (periods, horizon) = (shocks.ncols(), errors.deviations.ncols());
        // Blocks wrap round, so that every residual is as likely in every period ahead.
        let length = horizon.min(periods / 4).max(1);
        let mut random = stream(seed, 0, STARTS);
        let mut columns = Array2::zeros((horizon, n_paths));
        let mut starts = Vec::new();
        for (step, mut row) in columns.outer_iter_mut().enumerate() {
            if step % length == 0 {
                starts = even_starts(periods as u32, n_paths, &mut random);
            }
            let shifted = starts.iter().map(|start| (start + (step % length) as u32) % periods as u32);
            row.iter_mut().zip(shifted).for_each(|(column, shifted)| *column = shifted);
        }
        Self { deviations: errors.deviations.clone(), shocks, columns, seed }
    }

    pub fn deviations(&self, step: usize) -> ArrayView1<'_, f64> {
        self.deviations.column(step)
    }

    /// The errors of base forecasts, series × paths, with mean zero and the model's deviations.
    pub fn draw(&self, step: usize) -> Array2<f64> {
        let mut errors = Array2::zeros((self.shocks.nrows(), self.columns.ncols()));
        errors.outer_iter_mut().into_par_iter().enumerate().for_each_init(
            Vec::new,
            |weights, (series, row)| {
                let row = row.into_slice().expect("stored by rows");
                self.accumulate(series, step, row, weights);
                standardise(row, self.deviations[(series, step)]);
            },
        );
        errors
    }

    /// For each series, the paths from that with the lowest error to that with the highest.
    pub fn orders(&self, step: usize) -> Array2<u32> {
        let mut orders = Array2::zeros((self.shocks.nrows(), self.columns.ncols()));
        orders.outer_iter_mut().into_par_iter().enumerate().for_each_init(
            Space::default,
            |space, (series, mut row)| {
                row.iter_mut()
                    .zip(self.order(series, step, space))
                    .for_each(|(place, path)| *place = path as u32);
            },
        );
        orders
    }

    /// The same for one series, with `space` to work in.
    pub fn order(
        &self,
        series: usize,
        step: usize,
        (weights, pairs, errors): &mut Space,
    ) -> impl Iterator<Item = usize> {
        errors.clear();
        errors.resize(self.columns.ncols(), 0.0);
        self.accumulate(series, step, errors, weights);
        standardise(errors, 1.0);
        add_draws(errors, TIE_BREAK, stream(!self.seed, 0, series));
        order_of(errors.iter().copied(), pairs)
    }

    /// Adds each path's shocks so far, each by as much as it lives on.
    fn accumulate(&self, series: usize, step: usize, errors: &mut [f64], weights: &mut Vec<f64>) {
        shock_weights(self.deviations.row(series), step, weights);
        let shocks = self.shocks.row(series).to_slice().expect("stored by rows");
        for (lag, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
            if shocks[0].is_nan() {
                add_draws(errors, weight, stream(self.seed, step - lag, series));
            } else {
                let columns = self.columns.row(step - lag).to_slice().expect("stored by rows");
                errors
                    .iter_mut()
                    .zip(columns)
                    .for_each(|(error, &at)| *error += weight * f64::from(shocks[at as usize]));
            }
        }
    }
}

/// Each period as often as any other, to within one, in a random order.
fn even_starts(periods: u32, n_paths: usize, random: &mut impl Rng) -> Vec<u32> {
    let mut all: Vec<_> = (0..periods).collect();
    all.shuffle(random);
    let mut starts: Vec<_> = all.into_iter().cycle().take(n_paths).collect();
    starts.shuffle(random);
    starts
}

/// Keeps the periods in which any series has a residual, and fills a series' holes from its own.
///
/// So one late starter costs the others none of their history.
fn without_holes(residuals: &Array2<f64>) -> Array2<f32> {
    let has_any = |period: &usize| residuals.column(*period).iter().any(|residual| residual.is_finite());
    let periods: Vec<_> = (0..residuals.ncols()).filter(has_any).collect();
    let mut shocks = Array2::from_elem((residuals.nrows(), periods.len().max(1)), f32::NAN);
    Zip::from(shocks.rows_mut()).and(residuals.rows()).for_each(|mut shocks, residuals| {
        let present: Vec<_> = residuals.iter().copied().filter(|residual| residual.is_finite()).collect();
        if present.len() < FEWEST_RESIDUALS || tiercast_series::numeric::is_constant(&present) {
            return;
        }
        let largest = present.iter().fold(0.0, |most, residual| residual.abs().max(most));
        let spares = present.iter().rev().cycle();
        for ((shock, &period), &spare) in shocks.iter_mut().zip(&periods).rev().zip(spares) {
            *shock = (if residuals[period].is_finite() { residuals[period] } else { spare } / largest) as f32;
        }
    });
    shocks
}

fn standardise(values: &mut [f64], deviation: f64) {
    let centre = mean(values);
    let size = dot(values, values);
    values.iter_mut().for_each(|value| *value -= centre);
    let squares = dot(values, values);
    let varies = squares > tiercast_series::numeric::ROUNDING * size;
    let stretch = if varies { deviation * (values.len() as f64 / squares).sqrt() } else { 0.0 };
    values.iter_mut().for_each(|value| *value *= stretch);
}
