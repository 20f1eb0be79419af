//! Σ = (SᵀW⁻¹S)⁻¹, which says how the leaves give way when a reconciled series is pushed.
//!
//! With W = D + gVVᵀ, Σ is the Σ of D alone, which a sparse factor applies, plus FFᵀ. Here
//! F = √g · GL⁻ᵀ, G is V reconciled under D alone, and LLᵀ = I + gBᵀK⁻¹B is periods × periods.

use std::borrow::Cow;
use std::sync::OnceLock;

use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis, s};
use rayon::prelude::*;
use tiercast_series::Hierarchy;
use tiercast_series::numeric::linear::{Triangle, add_scaled, combine, in_lanes, inner, row_of};
use wide::f64x4;

use super::closest::Metric;
use super::overlap::{Ancestry, Overlap};
use super::pivoting::Pivoting;
use super::projection::{LANES, Projection};

/// The parts of Σ. The costly one is found when it is first needed.
pub(super) struct Factors {
    overlap: Overlap,
    low_rank: OnceLock<LowRank>,
}

struct LowRank {
    triangle: Triangle,
    /// F: leaves × periods.
    leaves: Array2<f64>,
    /// Roughly the diagonal of Σ.
    variances: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct Covariance<'a> {
    hierarchy: &'a Hierarchy,
    projection: &'a Projection,
    overlap: &'a Overlap,
    low_rank: &'a LowRank,
}

/// Shares a value between threads. Unlike `get_or_init`, it holds no lock while rayon steals work.
pub(super) fn cached<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = compute();
        cell.get_or_init(|| value)
    })
}

impl Factors {
    /// Gives nothing where keys cross so much that the sparse factor would fill.
    pub fn new(hierarchy: &Hierarchy, ancestry: &Ancestry, projection: &Projection) -> Option<Self> {
        const MOST_WORK: u64 = 2_000_000_000;
        let overlap = Overlap::factor(hierarchy, ancestry, &projection.weights.diagonal, MOST_WORK)?;
        Some(Self { overlap, low_rank: OnceLock::new() })
    }

    pub fn covariance<'a>(&'a self, hierarchy: &'a Hierarchy, projection: &'a Projection) -> Covariance<'a> {
        let low_rank = cached(&self.low_rank, || LowRank::new(hierarchy, projection, &self.overlap));
        Covariance { hierarchy, projection, overlap: &self.overlap, low_rank }
    }
}

impl LowRank {
    fn new(hierarchy: &Hierarchy, projection: &Projection, overlap: &Overlap) -> Self {
        let Projection { weights, gap_factor, .. } = projection;
        let mut solved = gap_factor.clone();
        let mut leaves = weights.factor.slice(s![hierarchy.n_upper().., ..]).to_owned();
        let groups = solved.axis_chunks_iter_mut(Axis(1), LANES).into_par_iter();
        groups.zip(leaves.axis_chunks_iter_mut(Axis(1), LANES)).for_each(|(solved, leaves)| {
            let mut gaps: Vec<_> = (0..solved.nrows()).map(|upper| in_lanes(solved.view(), upper)).collect();
            overlap.solve(&mut gaps);
            write_lanes(solved, &gaps, |value, solved| *value = solved);
            let changes = spread_down(hierarchy, &weights.diagonal, &gaps);
            write_lanes(leaves, &changes, |value, change| *value = (*value + change) * weights.gain.sqrt());
        });
        let triangle = Triangle::of_identity_plus(weights.gain, gap_factor, &solved);
        triangle.solve_rows(&mut leaves);
        let mut variances = rough_variances(hierarchy, &weights.diagonal);
        for (leaf, variance) in variances.iter_mut().enumerate() {
            *variance += inner(row_of(&leaves, leaf), row_of(&leaves, leaf));
        }
        Self { triangle, leaves, variances }
    }
}

/// Each leaf's variance under D alone, as if its ancestors were independent witnesses.
fn rough_variances(hierarchy: &Hierarchy, diagonal: &[f64]) -> Vec<f64> {
    let (uppers, leaves) = diagonal.split_at(hierarchy.n_upper());
    let mut precisions: Vec<_> = leaves.iter().map(|weight| weight.recip()).collect();
    for (upper, weight) in uppers.iter().enumerate() {
        let under = || hierarchy.leaves_under(upper).iter().map(|&leaf| leaf as usize);
        let all: f64 = under().map(|leaf| leaves[leaf]).sum();
        under().for_each(|leaf| precisions[leaf] += (weight + (all - leaves[leaf]).max(0.0)).recip());
    }
    precisions.into_iter().map(f64::recip).collect()
}

/// D_bAᵀx.
fn spread_down(hierarchy: &Hierarchy, diagonal: &[f64], uppers: &[f64x4]) -> Vec<f64x4> {
    let mut leaves = vec![f64x4::ZERO; hierarchy.n_leaves()];
    for (upper, &value) in uppers.iter().enumerate() {
        hierarchy.leaves_under(upper).iter().for_each(|&leaf| leaves[leaf as usize] += value);
    }
    leaves.iter_mut().zip(&diagonal[uppers.len()..]).for_each(|(sum, &weight)| *sum *= weight);
    leaves
}

fn write_lanes(mut columns: ArrayViewMut2<f64>, lanes: &[f64x4], write: impl Fn(&mut f64, f64)) {
    for (mut row, lanes) in columns.outer_iter_mut().zip(lanes) {
        row.iter_mut().zip(lanes.to_array()).for_each(|(value, lane)| write(value, lane));
    }
}

impl<'a> Covariance<'a> {
    /// The quick way to a floor, unless it would lose digits or keys cross so much that each factor is costly.
    pub fn pivoting(&self, ancestry: &'a Ancestry) -> Option<Pivoting<'a>> {
        const MOST_WORK_PER_LEAF: u64 = 300;
        let is_cheap = self.overlap.work <= MOST_WORK_PER_LEAF * self.hierarchy.n_leaves() as u64;
        (is_cheap && self.projection.has_diagonal()).then(|| {
            let diagonal = &self.projection.weights.diagonal;
            Pivoting::new((self.hierarchy, ancestry), diagonal, &self.low_rank.leaves, self.overlap.clone())
        })
    }

    /// The result of [`Projection::adjust_leaves`] with no iterations, which pays for many columns.
    pub fn adjust_leaves(&self, values: &mut Array2<f64>) {
        let gaps = self.hierarchy.gaps(values.view());
        let mut leaves = values.slice_mut(s![self.hierarchy.n_upper().., ..]);
        let groups = leaves.axis_chunks_iter_mut(Axis(1), LANES).into_par_iter();
        groups.zip(gaps.axis_chunks_iter(Axis(1), LANES)).for_each(|(leaves, gaps)| {
            write_lanes(leaves, &self.changes(gaps), |value, change| *value += change);
        });
    }

    fn changes(&self, gaps: ArrayView2<f64>) -> Vec<f64x4> {
        let Projection { weights, gap_factor, .. } = self.projection;
        let mut solved: Vec<_> = (0..gaps.nrows()).map(|upper| in_lanes(gaps, upper)).collect();
        self.overlap.solve(&mut solved);
        let mut over_periods = vec![f64x4::ZERO; gap_factor.ncols()];
        for (upper, &value) in solved.iter().enumerate() {
            let weighted = value * weights.gain.sqrt();
            over_periods
                .iter_mut()
                .zip(row_of(gap_factor, upper))
                .for_each(|(sum, &entry)| *sum += weighted * entry);
        }
        self.low_rank.triangle.solve(&mut over_periods);
        let mut changes = spread_down(self.hierarchy, &weights.diagonal, &solved);
        for (leaf, change) in changes.iter_mut().enumerate() {
            *change -= combine(row_of(&self.low_rank.leaves, leaf), &over_periods);
        }
        changes
    }
}

impl Metric for Covariance<'_> {
    /// A push on an upper series enters as that series' own gap, so a tiny weight loses no digits.
    fn respond(&self, _: usize, pushes: &[(usize, f64)], moves: &mut [f64]) {
        let (hierarchy, diagonal) = (self.hierarchy, &self.projection.weights.diagonal);
        let mut gaps = vec![0.0; hierarchy.n_upper()];
        moves.fill(0.0);
        for &(series, push) in pushes {
            match series.checked_sub(gaps.len()) {
                Some(leaf) => moves[leaf] += push * diagonal[series],
                None => gaps[series] += push * diagonal[series],
            }
        }
        for (upper, gap) in gaps.iter_mut().enumerate() {
            *gap -= hierarchy.leaves_under(upper).iter().map(|&leaf| moves[leaf as usize]).sum::<f64>();
        }
        self.overlap.solve(&mut gaps);
        let of_leaves = &diagonal[gaps.len()..];
        for (upper, gap) in gaps.iter().enumerate() {
            for &leaf in hierarchy.leaves_under(upper) {
                moves[leaf as usize] += gap * of_leaves[leaf as usize];
            }
        }
    }

    fn rank(&self) -> usize {
        self.low_rank.leaves.ncols()
    }

    fn factor(&self, series: usize) -> Cow<'_, [f64]> {
        if let Some(leaf) = series.checked_sub(self.hierarchy.n_upper()) {
            return Cow::Borrowed(row_of(&self.low_rank.leaves, leaf));
        }
        let mut sum = vec![0.0; self.rank()];
        for &leaf in self.hierarchy.leaves_under(series) {
            add_scaled(&mut sum, 1.0, row_of(&self.low_rank.leaves, leaf as usize));
        }
        Cow::Owned(sum)
    }

    fn variance(&self, _: usize, leaf: usize) -> f64 {
        self.low_rank.variances[leaf]
    }
}
