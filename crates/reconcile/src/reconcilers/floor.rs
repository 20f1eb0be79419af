//! Keeps reconciled forecasts from going below zero.

use ndarray::{Array2, Axis, s};
use rayon::prelude::*;
use tiercast_series::numeric::linear::row_mut;
use tiercast_series::{Hierarchy, History};
use tiercast_spec::words::grouped;
use tiercast_spec::{Control, Diagnostic, NonNegative, Note, Reconciler};

use super::closest::{above_zero, settle};
use super::leaves::Leaves;
use super::projection::too_extreme;
use super::{Reconciliation, Rule};

/// The [`Reconciliation::size`] up to which the automatic rule is exact: about a second of work in a tab.
const MOST_FOR_FORECASTS: usize = 6_000_000;
/// The same for sample paths, which come in hundreds.
const MOST_FOR_SAMPLES: usize = 40_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Floor {
    Off,
    Exact,
    Clip,
    /// Clips, and takes what that adds from the other leaves of each sum.
    ClipWithinSums,
}

impl Reconciliation {
    /// Sets the floors of forecasts and of samples.
    pub(super) fn choose_floors(
        &mut self,
        asked: NonNegative,
        reconciler: &Reconciler,
        hierarchy: &Hierarchy,
        history: &History,
    ) -> Result<(), Diagnostic> {
        let is_on = || {
            matches!(reconciler, Reconciler::Auto {}) && history.values().iter().all(|&value| value >= 0.0)
        };
        let can_be_exact = || self.weights().is_none() || self.factors(hierarchy).is_some();
        (self.floor, self.sample_floor) = match asked {
            NonNegative::Off => (Floor::Off, Floor::Off),
            NonNegative::Clip => (Floor::Clip, Floor::Clip),
            NonNegative::Exact if can_be_exact() => (Floor::Exact, Floor::Exact),
            NonNegative::Exact => {
                return Err(Diagnostic::new(
                    format!(
                        "The {} upper series cross too much to find the closest forecasts that are not negative.",
                        grouped(hierarchy.n_upper())
                    ),
                    "Set negative forecasts to zero and sum them upward (clip), or cross fewer keys.",
                )
                .at(Control::Rules));
            }
            NonNegative::Auto if !is_on() => (Floor::Off, Floor::Off),
            NonNegative::Auto if self.size(hierarchy) > MOST_FOR_FORECASTS || !can_be_exact() => {
                self.notes.push(Note::new(
                    "With this many series, a negative bottom forecast is set to zero and summed upward. That is faster than finding the closest forecasts that are not negative.",
                ));
                (Floor::Clip, Floor::ClipWithinSums)
            }
            NonNegative::Auto if self.size(hierarchy) > MOST_FOR_SAMPLES => {
                (Floor::Exact, Floor::ClipWithinSums)
            }
            NonNegative::Auto => (Floor::Exact, Floor::Exact),
        };
        Ok(())
    }

    /// Roughly the multiplications in one product with W.
    fn size(&self, hierarchy: &Hierarchy) -> usize {
        let per_series = |weights: &super::Weights| weights.factor.ncols() + 8 * hierarchy.levels().len();
        hierarchy.n_series() * self.weights().map_or(0, per_series)
    }

    /// What to tell the user about sample paths, where they are kept from zero by a shortcut.
    pub fn sample_note(&self) -> Option<Note> {
        (self.sample_floor == Floor::ClipWithinSums).then(|| Note::new(
            "With this many series, a negative value in a sample path is set to zero, and the series beside it make up the difference. That is faster than finding the closest path that is not negative.",
        ))
    }

    /// Lifts the bottom rows of reconciled values, or every row where nothing has to add up.
    pub(super) fn lift(
        &self,
        floor: Floor,
        hierarchy: &Hierarchy,
        values: &mut Array2<f64>,
    ) -> Result<(), Diagnostic> {
        let mut leaves = values.slice_mut(s![self.leaves(hierarchy).first.., ..]);
        if floor == Floor::Off || leaves.iter().all(|&value| value >= 0.0) {
            return Ok(());
        }
        if floor == Floor::Clip || !matches!(self.rule, Rule::Project(_)) {
            leaves.mapv_inplace(above_zero);
            return Ok(());
        }
        let covariance = (floor == Floor::Exact).then(|| self.covariance(hierarchy)).flatten();
        let within_sums = self.within_sums(hierarchy);
        let pivoting = || covariance.and_then(|covariance| covariance.pivoting(self.ancestry(hierarchy)));
        leaves.axis_iter_mut(Axis(1)).into_par_iter().try_for_each_init(pivoting, |pivoting, mut column| {
            if column.iter().all(|&value| value >= 0.0) {
                return Ok(());
            }
            let mut period = Array2::from_shape_fn((1, column.len()), |(_, leaf)| column[leaf]);
            let is_lifted = pivoting.as_mut().is_some_and(|pivoting| pivoting.lift(row_mut(&mut period, 0)));
            match &covariance {
                Some(covariance)
                    if is_lifted || settle(covariance, Leaves::of(hierarchy), &mut period, &[], true) => {}
                Some(_) => return Err(too_extreme()),
                None => within_sums(row_mut(&mut period, 0)),
            }
            column.assign(&period.row(0));
            Ok(())
        })
    }

    /// Clips one period's leaves, then brings each sum back to its value, from the smallest up.
    ///
    /// Clipping alone would lift the total of many sparse series far out of its own range. Each
    /// leaf gives up the same number of its standard deviations.
    pub(super) fn within_sums<'a>(&'a self, hierarchy: &'a Hierarchy) -> impl Fn(&mut [f64]) + Sync + 'a {
        let (uppers, spreads) = match &self.rule {
            Rule::Project(projection) => {
                (&self.ancestry(hierarchy).smallest_first[..], projection.leaf_spreads())
            }
            _ => (&[][..], &[][..]),
        };
        move |leaves| {
            if leaves.iter().all(|&value| value >= 0.0) {
                return;
            }
            let under = |upper: usize| hierarchy.leaves_under(upper).iter().map(|&leaf| leaf as usize);
            let sums: Vec<f64> =
                uppers.iter().map(|&upper| under(upper).map(|leaf| leaves[leaf]).sum()).collect();
            leaves.iter_mut().for_each(|value| *value = above_zero(*value));
            for (&upper, wanted) in uppers.iter().zip(sums) {
                loop {
                    let positive = under(upper).filter(|&leaf| leaves[leaf] > 0.0);
                    let (sum, spread) = positive
                        .fold((0.0, 0.0), |(sum, spread), leaf| (sum + leaves[leaf], spread + spreads[leaf]));
                    let (shift, mut has_crossed) = ((sum - wanted) / spread, false);
                    if shift.is_nan()
                        || shift <= 0.0
                        || sum - wanted <= tiercast_series::numeric::ROUNDING * sum
                    {
                        break;
                    }
                    for leaf in under(upper) {
                        if leaves[leaf] > 0.0 {
                            leaves[leaf] = above_zero(leaves[leaf] - shift * spreads[leaf]);
                            has_crossed |= leaves[leaf] == 0.0;
                        }
                    }
                    if !has_crossed {
                        break;
                    }
                }
            }
        }
    }
}
