//! Metrics besides the covariance: by size, and another metric's stored responses.

use std::collections::{HashMap, HashSet};

use ndarray::Array2;
use tiercast_series::numeric::linear::{add_scaled, row_of};

use super::Pin;
use super::closest::{Metric, add_shared};
use super::leaves::Leaves;

/// Each value moves in proportion to its size, and a zero only if nothing else can.
pub(super) struct Sizes<'a> {
    leaves: Leaves<'a>,
    /// Periods × leaves.
    sizes: Array2<f64>,
    least: f64,
}

impl<'a> Sizes<'a> {
    pub fn new(leaves: Leaves<'a>, values: &Array2<f64>) -> Self {
        const LEAST_SHARE: f64 = 1e-10;
        let mean = values.iter().map(|value| value.abs()).sum::<f64>() / values.len() as f64;
        let least = if mean > 0.0 { LEAST_SHARE * mean } else { 1.0 };
        Self { leaves, sizes: values.mapv(|value| value.abs().max(least)), least }
    }

    /// Takes back the dust that fell on zeros while larger values took the change.
    pub fn restore_zeros(&self, values: &mut Array2<f64>) {
        const DUST: f64 = 1e-8;
        let mean = values.iter().map(|value| value.abs()).sum::<f64>() / values.len() as f64;
        values.zip_mut_with(&self.sizes, |value, &size| {
            if size == self.least && value.abs() < DUST * mean {
                *value = 0.0;
            }
        });
    }
}

impl Metric for Sizes<'_> {
    fn respond(&self, period: usize, pushes: &[(usize, f64)], moves: &mut [f64]) {
        moves.fill(0.0);
        for &(series, push) in pushes {
            self.leaves.under(series).for_each(|leaf| moves[leaf] += push);
        }
        moves.iter_mut().zip(row_of(&self.sizes, period)).for_each(|(moved, size)| *moved *= size);
    }

    fn variance(&self, period: usize, leaf: usize) -> f64 {
        self.sizes[(period, leaf)]
    }
}

/// Another metric's responses to a few series, found once. It knows no other series, and no floor.
pub(super) struct Responses(HashMap<usize, Vec<f64>>);

impl Responses {
    /// Gives nothing where they would take much memory. `metric` must be the same in every period.
    pub fn new(metric: &dyn Metric, leaves: Leaves, pins: &[Pin]) -> Option<Self> {
        const MOST_VALUES: usize = 1 << 18;
        let pinned: HashSet<_> = pins.iter().map(|pin| pin.series).collect();
        let response = |&series: &usize| {
            let mut moves = vec![0.0; leaves.count()];
            metric.respond(0, &[(series, 1.0)], &mut moves);
            add_shared(metric, leaves, &metric.factor(series), &mut moves);
            (series, moves)
        };
        (pinned.len() <= MOST_VALUES / leaves.count()).then(|| Self(pinned.iter().map(response).collect()))
    }
}

impl Metric for Responses {
    fn respond(&self, _: usize, pushes: &[(usize, f64)], moves: &mut [f64]) {
        moves.fill(0.0);
        pushes.iter().for_each(|(series, push)| add_scaled(moves, *push, &self.0[series]));
    }

    fn variance(&self, _: usize, _: usize) -> f64 {
        unreachable!("responses are used with no floor")
    }
}
