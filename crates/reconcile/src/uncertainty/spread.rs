//! Each series' distribution in one period ahead.

use ndarray::{Array1, Array2, ArrayView1, Axis};
use rayon::prelude::*;

/// From probabilities to series × quantiles.
pub(super) type Quantiles<'a> = Box<dyn Fn(&[f64]) -> Array2<f64> + 'a>;

/// Each series' distribution in one period ahead.
pub struct Spread<'a> {
    forecasts: Array1<f64>,
    quantiles: Quantiles<'a>,
}

impl<'a> Spread<'a> {
    /// The distribution of series × paths. Quantiles are interpolated between the sorted values.
    pub fn of_paths(forecasts: ArrayView1<f64>, paths: Array2<f64>) -> Self {
        let mut sorted =
            if paths.is_standard_layout() { paths } else { paths.as_standard_layout().into_owned() };
        sorted
            .outer_iter_mut()
            .into_par_iter()
            .for_each(|row| sort(row.into_slice().expect("stored by rows")));
        let quantiles = move |probabilities: &[f64]| {
            Array2::from_shape_fn((sorted.nrows(), probabilities.len()), |(series, column)| {
                interpolate(sorted.row(series).to_slice().expect("stored by rows"), probabilities[column])
            })
        };
        Self { forecasts: forecasts.to_owned(), quantiles: Box::new(quantiles) }
    }

    /// The distribution of forecasts plus errors.
    pub(super) fn around(forecasts: ArrayView1<f64>, non_negative: bool, errors: Quantiles<'a>) -> Self {
        let centres = forecasts.to_owned().insert_axis(Axis(1));
        let floor = if non_negative { 0.0 } else { f64::NEG_INFINITY };
        let quantiles = move |probabilities: &[f64]| {
            (errors(probabilities) + &centres).mapv_into(|value| if value > floor { value } else { floor })
        };
        Self { forecasts: forecasts.to_owned(), quantiles: Box::new(quantiles) }
    }

    /// Series × probabilities, which lie between 0 and 1. Quantiles do not add up.
    pub fn quantiles(&self, probabilities: &[f64]) -> Array2<f64> {
        (self.quantiles)(probabilities)
    }

    /// For each series, the low and the high end at the first level, then at the second, and so on.
    ///
    /// A level is a percentage. Its band runs between two quantiles that leave out as much on
    /// either side, and is stretched to the forecast where that lies outside.
    pub fn bands(&self, levels: &[f64]) -> Array2<f64> {
        let ends = levels.iter().flat_map(|level| [(100.0 - level) / 200.0, (100.0 + level) / 200.0]);
        let mut bands = self.quantiles(&ends.collect::<Vec<_>>());
        for ((series, column), end) in bands.indexed_iter_mut() {
            let forecast = self.forecasts[series];
            *end = if column % 2 == 0 { end.min(forecast) } else { end.max(forecast) };
        }
        bands
    }
}

pub(super) fn sort(values: &mut [f64]) {
    values.sort_unstable_by(f64::total_cmp);
}

/// The value at position p·(N − 1) of N sorted ones.
pub(super) fn interpolate(sorted: &[f64], probability: f64) -> f64 {
    let position = probability.clamp(0.0, 1.0) * (sorted.len() - 1) as f64;
    let below = position as usize;
    let (low, high) = (sorted[below], sorted[(below + 1).min(sorted.len() - 1)]);
    (low + (position - below as f64) * (high - low)).min(high)
}

/// The positions of some values, from that of the smallest to that of the largest.
pub(super) fn order_of(
    values: impl Iterator<Item = f64>,
    pairs: &mut Vec<(f64, u32)>,
) -> impl Iterator<Item = usize> {
    pairs.clear();
    pairs.extend(values.zip(0..));
    pairs.sort_unstable_by(|left, right| left.0.total_cmp(&right.0).then(left.1.cmp(&right.1)));
    pairs.iter().map(|&(_, position)| position as usize)
}
