//! Normal errors of the base forecasts, carried through the reconciler.
//!
//! Their covariance is Σ = ΛWΛ, where W = D + gVVᵀ is the reconciler's (or the identity) and the
//! diagonal Λ gives each series its model's variance. A reconciler that is a matrix M leaves series
//! i the variance Σⱼ Mᵢⱼ²Λⱼ²Dⱼ + g‖(MΛV)ᵢ‖², which is summed over a few columns of M at a time.

use ndarray::{Array1, Array2, ArrayView1, Axis, s};
use rayon::prelude::*;
use tiercast_series::Hierarchy;
use tiercast_spec::words::grouped;
use tiercast_spec::{Diagnostic, Note};

use super::base_errors::{BaseErrors, shock_weights, typical_growth};
use super::normal::{add_draws, stream};
use super::spread::Quantiles;
use super::{Evidence, normal};
use crate::Reconciliation;

const COLUMNS_AT_ONCE: usize = 64;
/// Exact variances are given up for samples where they would take more seconds than this.
const MOST_EXACT_WORK: f64 = 5.0;
/// A floor this many deviations under every forecast changes no quantile that matters.
const OUT_OF_REACH: f64 = 4.0;

pub(super) struct Gaussian {
    /// Λ for each period ahead.
    stretches: Array2<f64>,
    /// The part of each reconciled variance that comes from D, if the variances can be exact.
    own_variances: Option<Array2<f64>>,
    /// How the typical series' deviation grows. One for all keeps the correlations those of W.
    growth: Array1<f64>,
    n_paths: usize,
    seed: u32,
}

impl Gaussian {
    pub fn new(
        evidence: Evidence,
        errors: &BaseErrors,
        n_paths: usize,
        notes: &mut Vec<Note>,
    ) -> Result<Self, Diagnostic> {
        let (hierarchy, reconciliation) = (&*evidence.task.hierarchy, evidence.reconciliation);
        let mut stretches = errors.deviations.clone();
        if let Some(weights) = reconciliation.weights() {
            // The mean of a node's copies then has the model's variance.
            let copies = hierarchy.copies();
            for (series, mut row) in stretches.outer_iter_mut().enumerate() {
                let shared = weights.factor.row(series).fold(0.0, |sum, entry| sum + entry * entry);
                row /= (weights.diagonal[series] / copies[series].count + weights.gain * shared).sqrt();
            }
        }
        let growth = typical_growth(&errors.deviations);
        let mut gaussian = Self { stretches, own_variances: None, growth, n_paths, seed: evidence.task.seed };
        let factors = reconciliation.weights().map_or(0, |weights| weights.factor.ncols());
        if reconciliation.is_linear() && exact_work(hierarchy, factors, gaussian.growth.len()).is_some() {
            gaussian.own_variances = Some(gaussian.own_variances(hierarchy, reconciliation)?);
        } else if reconciliation.is_linear() {
            notes.push(Note::new(format!(
                "There are too many series for exact variances, so the ranges come from {} sample paths.",
                grouped(n_paths)
            )));
        }
        Ok(gaussian)
    }

    fn own_variances(
        &self,
        hierarchy: &Hierarchy,
        reconciliation: &Reconciliation,
    ) -> Result<Array2<f64>, Diagnostic> {
        let n_series = hierarchy.n_series();
        let mut base = self.stretches.mapv(|stretch| stretch * stretch);
        base.outer_iter_mut()
            .enumerate()
            .for_each(|(series, mut row)| row *= diagonal(reconciliation, series));
        let mut variances = Array2::zeros(base.dim());
        for first in (0..n_series).step_by(COLUMNS_AT_ONCE) {
            let shape = (n_series, COLUMNS_AT_ONCE.min(n_series - first));
            let units = Array2::from_shape_fn(shape, |(series, column)| f64::from(series == first + column));
            let effects = reconciliation.apply_unconstrained(hierarchy, units.view())?;
            variances.outer_iter_mut().into_par_iter().zip(effects.outer_iter()).for_each(
                |(mut sum, effects)| {
                    for (column, &effect) in effects.iter().enumerate().filter(|(_, effect)| **effect != 0.0)
                    {
                        sum.scaled_add(effect * effect, &base.row(first + column));
                    }
                },
            );
        }
        Ok(variances)
    }

    /// The exact quantiles of the reconciled errors, unless only samples can give them.
    pub fn quantiles(
        &self,
        hierarchy: &Hierarchy,
        reconciliation: &Reconciliation,
        forecasts: ArrayView1<f64>,
        step: usize,
    ) -> Result<Option<Quantiles<'static>>, Diagnostic> {
        let Some(own) = &self.own_variances else { return Ok(None) };
        let meets_floor = |variances: &Array1<f64>| {
            let mut pairs = forecasts.iter().zip(variances);
            reconciliation.is_non_negative()
                && pairs.any(|(&forecast, variance)| forecast < OUT_OF_REACH * variance.sqrt())
        };
        let mut variances = own.column(step).to_owned();
        if let Some(weights) = reconciliation.weights().filter(|_| !meets_floor(&variances)) {
            for factor in weights.factor.axis_chunks_iter(Axis(1), COLUMNS_AT_ONCE) {
                let stretched = &factor * &self.stretches.slice(s![.., step..=step]);
                let effects = reconciliation.apply_unconstrained(hierarchy, stretched.view())?;
                for (variance, effects) in variances.iter_mut().zip(effects.outer_iter()) {
                    *variance += weights.gain * effects.fold(0.0, |sum, effect| sum + effect * effect);
                }
            }
        }
        if meets_floor(&variances) {
            return Ok(None);
        }
        let deviations = variances.mapv_into(f64::sqrt).insert_axis(Axis(1));
        Ok(Some(Box::new(move |probabilities| {
            &deviations * &probabilities.iter().copied().map(normal::quantile).collect::<Array1<_>>()
        })))
    }

    /// The errors of base forecasts: series × paths.
    pub fn draw(&self, reconciliation: &Reconciliation, step: usize) -> Array2<f64> {
        let mut lasting = Vec::new();
        shock_weights(self.growth.view(), step, &mut lasting);
        let add_shocks = |values: &mut [f64], size: f64, row: usize| {
            for (lag, &weight) in lasting.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
                add_draws(values, size * weight, stream(self.seed, step - lag, row));
            }
        };
        let (n_series, weights) = (self.stretches.nrows(), reconciliation.weights());
        let mut shared = vec![0.0; self.n_paths * weights.map_or(0, |weights| weights.factor.ncols())];
        for (factor, values) in shared.chunks_mut(self.n_paths).enumerate() {
            add_shocks(values, weights.map_or(0.0, |weights| weights.gain.sqrt()), n_series + factor);
        }
        let mut errors = Array2::zeros((n_series, self.n_paths));
        errors.outer_iter_mut().into_par_iter().enumerate().for_each(|(series, row)| {
            let (row, stretch) = (row.into_slice().expect("stored by rows"), self.stretches[(series, step)]);
            add_shocks(row, stretch * diagonal(reconciliation, series).sqrt(), series);
            let loadings = weights.into_iter().flat_map(|weights| weights.factor.row(series));
            for (loading, shared) in loadings.zip(shared.chunks(self.n_paths)) {
                let loading = stretch * loading;
                row.iter_mut().zip(shared).for_each(|(error, shared)| *error += loading * shared);
            }
        });
        errors
    }
}

fn diagonal(reconciliation: &Reconciliation, series: usize) -> f64 {
    reconciliation.weights().map_or(1.0, |weights| weights.diagonal[series])
}

/// Roughly the seconds that reconciling one column takes, where V has `factors` columns.
pub(super) fn solve_work(hierarchy: &Hierarchy, factors: usize) -> f64 {
    let sums = (hierarchy.levels().len() * hierarchy.n_leaves()) as f64;
    1e-8 * sums + 4e-10 * (factors * hierarchy.n_series()) as f64
}

/// The seconds that exact variances take to prepare, if that is few enough.
pub(super) fn exact_work(hierarchy: &Hierarchy, factors: usize, horizon: usize) -> Option<f64> {
    let n_series = hierarchy.n_series() as f64;
    let work = n_series * (solve_work(hierarchy, factors) + 5e-10 * n_series * (horizon + 10) as f64);
    (work <= MOST_EXACT_WORK).then_some(work)
}
