//! The closest leaves that are not negative, by block principal pivoting.
//!
//! Each round holds some leaves at zero and solves for the others. It then holds every leaf that came out
//! negative, and frees every one that is pulled upward. Unlike the search in [`closest`](super::closest), it takes
//! about as many steps for any number of series, because the sparse part of each round is solved by a factor.
//!
//! With Σ = Σ₀ + FFᵀ, holding the leaves Z takes the pushes μ = M(−b − Fv), where M inverts Σ₀'s rows and
//! columns Z, and v = Fᵀμ. By Woodbury's identity M = D_Z⁻¹ + A_ZᵀK⁻¹A_Z, with K made from the free leaves
//! alone. That leaves (I + FᵀMF)v = −FᵀMb, which has one row for each past error, to conjugate gradients.

use ndarray::Array2;
use tiercast_series::Hierarchy;
use tiercast_series::numeric::linear::{add_scaled, inner, row_of};

use super::closest::above_zero;
use super::overlap::{Ancestry, Overlap};

const TOLERANCE: f64 = 1e-12;
/// While leaves still change sides, a round only shrinks what is unmet to this share.
const ROUGH: f64 = 3e-2;
const MAX_ROUNDS: usize = 40;

/// Working space for one period after another.
pub(super) struct Pivoting<'a> {
    hierarchy: &'a Hierarchy,
    ancestry: &'a Ancestry,
    /// D, of all series.
    diagonal: &'a [f64],
    /// F: leaves × past errors.
    factor: &'a Array2<f64>,
    overlap: Overlap,
    /// D, with zeros for the leaves that are held.
    free: Vec<f64>,
    held: Vec<usize>,
    /// The moves that are asked of the held leaves, and zeros for the others.
    moves: Vec<f64>,
    uppers: Vec<f64>,
    /// AᵀK⁻¹A times those moves.
    resistance: Vec<f64>,
}

impl<'a> Pivoting<'a> {
    pub fn new(
        (hierarchy, ancestry): (&'a Hierarchy, &'a Ancestry),
        diagonal: &'a [f64],
        factor: &'a Array2<f64>,
        overlap: Overlap,
    ) -> Self {
        let (moves, uppers) = (vec![0.0; hierarchy.n_leaves()], vec![0.0; hierarchy.n_upper()]);
        let (free, held, resistance) = (diagonal.to_vec(), Vec::new(), moves.clone());
        Self { hierarchy, ancestry, diagonal, factor, overlap, free, held, moves, uppers, resistance }
    }

    /// Lifts one period's leaves. Pivoting can go round in a circle: it then says so, and leaves them as they were.
    pub fn lift(&mut self, leaves: &mut [f64]) -> bool {
        let n_upper = self.uppers.len();
        let mut is_held: Vec<_> = leaves.iter().map(|&value| value < 0.0).collect();
        let (mut shared, mut lifted) = (vec![0.0; self.factor.ncols()], leaves.to_vec());
        let (mut has_changed, mut largest) = (true, 0.0_f64);
        for _ in 0..MAX_ROUNDS {
            if has_changed {
                self.hold(&is_held);
            }
            let Some(is_exact) = self.solve(leaves, &mut shared, has_changed, &mut largest) else { break };
            self.resist(Some(leaves), &shared);
            has_changed = false;
            for (leaf, (is_held, lifted)) in is_held.iter_mut().zip(&mut lifted).enumerate() {
                let together = inner(row_of(self.factor, leaf), &shared);
                let alone = self.diagonal[n_upper + leaf] * self.resistance[leaf];
                // For a held leaf, this is below zero as long as it presses on the floor.
                let value = leaves[leaf] + together - alone;
                let is_clear = value.abs() > TOLERANCE * (leaves[leaf].abs() + together.abs() + alone.abs());
                if is_clear && (value < 0.0) != *is_held {
                    (*is_held, has_changed) = (value < 0.0, true);
                }
                *lifted = if *is_held { 0.0 } else { above_zero(value) };
            }
            if is_exact && !has_changed && lifted.iter().all(|value| value.is_finite()) {
                leaves.copy_from_slice(&lifted);
                return true;
            }
        }
        false
    }

    fn hold(&mut self, is_held: &[bool]) {
        let n_upper = self.uppers.len();
        self.held.clear();
        self.moves.fill(0.0);
        for (leaf, &is_held) in is_held.iter().enumerate() {
            self.free[n_upper + leaf] = if is_held { 0.0 } else { self.diagonal[n_upper + leaf] };
            self.held.extend(is_held.then_some(leaf));
        }
        self.overlap.refactor(self.hierarchy, self.ancestry, &self.free, &mut self.uppers);
    }

    /// Moves each held leaf by −b − Fv, or without `leaves` by −Fv, and finds how the sums resist that.
    fn resist(&mut self, leaves: Option<&[f64]>, shared: &[f64]) {
        for &leaf in &self.held {
            self.moves[leaf] =
                -leaves.map_or(0.0, |leaves| leaves[leaf]) - inner(row_of(self.factor, leaf), shared);
        }
        for (upper, sum) in self.uppers.iter_mut().enumerate() {
            *sum = self.hierarchy.leaves_under(upper).iter().map(|&leaf| self.moves[leaf as usize]).sum();
        }
        self.overlap.solve(&mut self.uppers);
        self.resistance.fill(0.0);
        for (upper, &value) in self.uppers.iter().enumerate() {
            self.hierarchy
                .leaves_under(upper)
                .iter()
                .for_each(|&leaf| self.resistance[leaf as usize] += value);
        }
    }

    /// Writes Fᵀμ − v.
    fn unmet(&mut self, leaves: Option<&[f64]>, shared: &[f64], unmet: &mut [f64]) {
        self.resist(leaves, shared);
        unmet.iter_mut().zip(shared).for_each(|(unmet, shared)| *unmet = -shared);
        // Backward, because the rows that were read last are still in the processor's cache.
        for &leaf in self.held.iter().rev() {
            let push = self.moves[leaf] / self.diagonal[self.uppers.len() + leaf] + self.resistance[leaf];
            add_scaled(unmet, push, row_of(self.factor, leaf));
        }
    }

    /// Improves v, and says whether it is exact now. `largest` is the most that has been unmet, squared.
    fn solve(
        &mut self,
        leaves: &[f64],
        shared: &mut [f64],
        is_rough: bool,
        largest: &mut f64,
    ) -> Option<bool> {
        if shared.is_empty() {
            return Some(true);
        }
        let (mut unmet, mut product) = (shared.to_vec(), shared.to_vec());
        self.unmet(Some(leaves), shared, &mut unmet);
        let (mut direction, mut size) = (unmet.clone(), inner(&unmet, &unmet));
        *largest = largest.max(size);
        let exact = TOLERANCE * TOLERANCE * *largest;
        let enough = if is_rough { exact.max(ROUGH * ROUGH * size) } else { exact };
        for _ in 0..100 + 4 * shared.len() {
            if size <= enough {
                return Some(size <= exact);
            }
            self.unmet(None, &direction, &mut product);
            let length = -size / inner(&direction, &product);
            add_scaled(shared, length, &direction);
            add_scaled(&mut unmet, length, &product);
            let before = std::mem::replace(&mut size, inner(&unmet, &unmet));
            direction.iter_mut().zip(&unmet).for_each(|(step, unmet)| *step = unmet + size / before * *step);
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use tiercast_spec::KeyColumn;

    use super::super::closest::settle;
    use super::super::covariance::Factors;
    use super::super::leaves::Leaves;
    use super::super::projection::Projection;
    use super::super::weights::{Estimator, Weights};
    use super::*;

    const N_LEAVES: usize = 1_200;

    fn hierarchy(formula: &str) -> Hierarchy {
        let key = |name: &str, code: fn(u32) -> u32| KeyColumn {
            name: name.to_owned(),
            labels: (0..=code(N_LEAVES as u32 - 1)).map(|code| format!("{code:04}")).collect(),
            codes: (0..N_LEAVES as u32).map(code).collect(),
        };
        let keys = [key("a", |leaf| leaf / 200), key("b", |leaf| leaf / 10), key("c", |leaf| leaf % 10)];
        Hierarchy::new(&keys, N_LEAVES, &formula.parse().unwrap()).unwrap()
    }

    /// Values around zero, of unequal sizes, that move together and nearly add up.
    fn values(hierarchy: &Hierarchy, n_columns: usize) -> Array2<f64> {
        let noise = |seed: usize| libm::sin((seed * seed % 100_003) as f64);
        let mut values = Array2::from_shape_fn((hierarchy.n_series(), n_columns), |(series, column)| {
            libm::exp(2.0 * noise(series)) * (noise(series * n_columns + column + 7) + 0.3 * noise(column))
        });
        let own = values.clone();
        hierarchy.sum_upward(values.view_mut());
        values + own
    }

    #[test]
    fn it_ends_at_the_optimum_that_the_search_finds() {
        for hierarchy in ["a/b/c", "a/b * c"].map(hierarchy) {
            let (mut residuals, ancestry) = (values(&hierarchy, 30), Ancestry::new(&hierarchy));
            // Two series were never wrong.
            [20, 500].into_iter().for_each(|series| residuals.row_mut(series).fill(0.0));
            let shrunk =
                Weights::estimate(Estimator::Shrunk, &hierarchy, residuals, &mut Vec::new()).unwrap();
            for weights in [Weights::equal(&hierarchy), Weights::structural(&hierarchy), shrunk] {
                let (projection, mut forecasts) =
                    (Projection::new(&hierarchy, weights), values(&hierarchy, 3) + 1.0);
                projection.adjust_leaves(&hierarchy, &mut forecasts).unwrap();
                let factors = Factors::new(&hierarchy, &ancestry, &projection).unwrap();
                let covariance = factors.covariance(&hierarchy, &projection);
                let (mut pivoting, leaves) =
                    (covariance.pivoting(&ancestry).unwrap(), Leaves::of(&hierarchy));
                let mut expected = leaves.by_period(forecasts.view());
                let mut found = expected.clone().into_raw_vec_and_offset().0;
                assert!(settle(&covariance, leaves, &mut expected, &[], true));
                assert!(found.chunks_mut(N_LEAVES).all(|period| pivoting.lift(period)));
                assert!(found.iter().filter(|&&value| value == 0.0).count() > N_LEAVES / 10);
                let distance = found.iter().zip(&expected).map(|(found, expected)| (found - expected).abs());
                assert!(distance.fold(0.0, f64::max) < 1e-6);
            }
        }
    }
}
