//! The projection that OLS, WLS and MinT share, with no matrix of series × series.
//!
//! With A the upper block of the summing matrix and C = [I, −A], forecasts add up when Cy = 0, and
//! the closest that do are ỹ = ŷ − WCᵀx, where CWCᵀx = Cŷ. Since W = D + gVVᵀ, multiplying by CWCᵀ
//! takes only sparse sums and the thin matrix B = CV, so conjugate gradients solve for x.

use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis, s};
use rayon::prelude::*;
use tiercast_series::Hierarchy;
use tiercast_series::numeric::ROUNDING;
use tiercast_series::numeric::linear::{combine, in_lanes, row_of};
use tiercast_spec::{Control, Diagnostic, Fix, Reconciler};
use wide::f64x4;

use super::weights::Weights;

/// Periods ahead that are solved side by side, each as if alone.
pub(super) const LANES: usize = 4;

/// Leaves whose sums fit in the processor's registers together.
const ROWS: usize = 4;

/// So few upper series need few iterations, and cost less than the periods of V.
const FEW_UPPERS: usize = 16;

/// The solve stops once the gaps have shrunk to this share of their first size.
const TOLERANCE: f64 = 1e-12;
/// Rounding can keep a badly conditioned solve from the tolerance. This much is still accepted.
const LOOSE_TOLERANCE: f64 = 1e-6;
const MAX_ITERATIONS: usize = 20_000;

pub(super) struct Projection {
    pub weights: Weights,
    /// B = CV: how far each upper series' residuals are from the sum of its leaves'.
    pub gap_factor: Array2<f64>,
    /// The leaves' rows of VBᵀ, where that is narrower than V.
    with_gaps: Option<Array2<f64>>,
    /// The inverse diagonal of CWCᵀ.
    preconditioner: Vec<f64>,
    /// The root of each series' own entry of W.
    spreads: Vec<f64>,
}

/// Working space for one solve.
struct Spread {
    /// Aᵀx: for each leaf, the sum of x over its ancestors.
    over_leaves: Vec<f64x4>,
    /// gBᵀx.
    over_periods: Vec<f64x4>,
}

impl Projection {
    #[inline(never)]
    pub fn new(hierarchy: &Hierarchy, weights: Weights) -> Self {
        let gap_factor = hierarchy.gaps(weights.factor.view());
        let (upper, leaves) = weights.diagonal.split_at(hierarchy.n_upper());
        let inverse_diagonal = |(series, row): (usize, ndarray::ArrayView1<f64>)| {
            let under: f64 = hierarchy.leaves_under(series).iter().map(|&leaf| leaves[leaf as usize]).sum();
            1.0 / (upper[series] + under + weights.gain * row.dot(&row))
        };
        let preconditioner = gap_factor.outer_iter().enumerate().map(inverse_diagonal).collect();
        let spread = |(own, squares): (&f64, &f64)| (own + weights.gain * squares).sqrt();
        let spreads = weights.diagonal.iter().zip(&weights.squares).map(spread).collect();
        let is_narrower = gap_factor.nrows() <= FEW_UPPERS.min(gap_factor.ncols() / 2);
        let with_gaps = is_narrower.then(|| with_gaps(&weights.factor, &gap_factor));
        Self { weights, gap_factor, with_gaps, preconditioner, spreads }
    }

    pub fn leaf_spreads(&self) -> &[f64] {
        &self.spreads[self.preconditioner.len()..]
    }

    /// Whether factors would solve it faster than iterations, and as exactly.
    ///
    /// Few upper series need few iterations, and the factors lose digits where W has almost no diagonal.
    pub fn suits_factors(&self) -> bool {
        self.preconditioner.len() > FEW_UPPERS && self.has_diagonal()
    }

    /// Whether the diagonal is a fair part of each series' own entry of W.
    pub fn has_diagonal(&self) -> bool {
        self.spreads.iter().zip(&self.weights.diagonal).all(|(spread, own)| spread * spread < 1e4 * own)
    }

    /// Moves the bottom rows of base forecasts to their reconciled values.
    pub fn adjust_leaves(&self, hierarchy: &Hierarchy, values: &mut Array2<f64>) -> Result<(), Diagnostic> {
        let mut gaps = hierarchy.gaps(values.view());
        // Forecasts that already add up would cost a whole solve for their last digits.
        for (mut gaps, values) in gaps.columns_mut().into_iter().zip(values.columns()) {
            if gaps.iter().zip(values).all(|(gap, value)| gap.abs() <= ROUNDING * value.abs()) {
                gaps.fill(0.0);
            }
        }
        let mut leaves = values.slice_mut(s![hierarchy.n_upper().., ..]);
        let groups = leaves.axis_chunks_iter_mut(Axis(1), LANES).into_par_iter();
        groups
            .zip(gaps.axis_chunks_iter(Axis(1), LANES))
            .try_for_each(|(leaves, gaps)| self.adjust_group(hierarchy, leaves, gaps))
    }

    #[inline(never)]
    fn adjust_group(
        &self,
        hierarchy: &Hierarchy,
        mut leaves: ArrayViewMut2<f64>,
        gaps: ArrayView2<f64>,
    ) -> Result<(), Diagnostic> {
        let mut spread = Spread {
            over_leaves: vec![f64x4::ZERO; hierarchy.n_leaves()],
            over_periods: vec![f64x4::ZERO; self.gap_factor.ncols()],
        };
        let gaps = (0..gaps.nrows()).map(|series| in_lanes(gaps, series)).collect();
        let solution = self.solve(hierarchy, gaps, &mut spread).ok_or_else(too_extreme)?;
        self.spread(hierarchy, &solution, &mut spread);
        let n_upper = hierarchy.n_upper();
        let (factor, first, columns) = match &self.with_gaps {
            Some(with_gaps) => {
                (with_gaps, 0, solution.iter().map(|&value| value * self.weights.gain).collect())
            }
            None => (&self.weights.factor, n_upper, spread.over_periods),
        };
        let diagonal = self.weights.diagonal[n_upper..].chunks(ROWS);
        for ((changes, diagonal), start) in
            spread.over_leaves.chunks_mut(ROWS).zip(diagonal).zip((first..).step_by(ROWS))
        {
            for ((change, shared), &own) in
                changes.iter_mut().zip(combine_rows(factor, start, &columns)).zip(diagonal)
            {
                *change = *change * own - shared;
            }
        }
        for (mut column, lane) in leaves.columns_mut().into_iter().zip(0..LANES) {
            column
                .iter_mut()
                .zip(&spread.over_leaves)
                .for_each(|(value, change)| *value += change.as_array()[lane]);
        }
        Ok(())
    }

    /// Preconditioned conjugate gradients. A lane that has converged is left alone.
    #[inline(never)]
    fn solve(
        &self,
        hierarchy: &Hierarchy,
        mut residual: Vec<f64x4>,
        spread: &mut Spread,
    ) -> Option<Vec<f64x4>> {
        let size = |residual: &[f64x4]| {
            residual
                .iter()
                .zip(&self.preconditioner)
                .fold(f64x4::ZERO, |sum, (&gap, &scale)| sum + gap * scale * gap)
                .to_array()
        };
        let first = size(&residual);
        let within = |sizes: &[f64; LANES], lane: usize, tolerance: f64| {
            sizes[lane] <= tolerance * tolerance * first[lane]
        };
        let mut solution = vec![f64x4::ZERO; residual.len()];
        let (mut direction, mut product) = (solution.clone(), solution.clone());
        let (mut previous, mut current) = (first, first);
        for _ in 0..MAX_ITERATIONS {
            if (0..LANES).all(|lane| within(&current, lane, TOLERANCE)) {
                break;
            }
            let current_over = |divisors: [f64; LANES]| {
                f64x4::from_array(std::array::from_fn(|lane| {
                    if within(&current, lane, TOLERANCE) { 0.0 } else { current[lane] / divisors[lane] }
                }))
            };
            let carried = current_over(previous);
            for ((direction, &gap), &scale) in direction.iter_mut().zip(&residual).zip(&self.preconditioner) {
                *direction = gap * scale + carried * *direction;
            }
            self.multiply(hierarchy, &direction, spread, &mut product);
            let curvature =
                direction.iter().zip(&product).fold(f64x4::ZERO, |sum, (&left, &right)| sum + left * right);
            let length = current_over(curvature.to_array());
            solution.iter_mut().zip(&direction).for_each(|(value, &direction)| *value += length * direction);
            residual.iter_mut().zip(&product).for_each(|(gap, &product)| *gap -= length * product);
            (previous, current) = (current, size(&residual));
            if current.iter().any(|size| !size.is_finite()) {
                return None;
            }
        }
        (0..LANES).all(|lane| within(&current, lane, LOOSE_TOLERANCE)).then_some(solution)
    }

    #[inline(never)]
    fn spread(&self, hierarchy: &Hierarchy, vector: &[f64x4], spread: &mut Spread) {
        spread.over_leaves.fill(f64x4::ZERO);
        spread.over_periods.fill(f64x4::ZERO);
        for (series, &value) in vector.iter().enumerate() {
            for &leaf in hierarchy.leaves_under(series) {
                spread.over_leaves[leaf as usize] += value;
            }
            let weighted = value * self.weights.gain;
            for (sum, &entry) in spread.over_periods.iter_mut().zip(row_of(&self.gap_factor, series)) {
                *sum += weighted * entry;
            }
        }
    }

    /// Writes CWCᵀ times `vector`.
    #[inline(never)]
    fn multiply(&self, hierarchy: &Hierarchy, vector: &[f64x4], spread: &mut Spread, product: &mut [f64x4]) {
        self.spread(hierarchy, vector, spread);
        let (upper, leaves) = self.weights.diagonal.split_at(hierarchy.n_upper());
        spread.over_leaves.iter_mut().zip(leaves).for_each(|(sum, &weight)| *sum *= weight);
        for (series, product) in product.iter_mut().enumerate() {
            let under = hierarchy
                .leaves_under(series)
                .iter()
                .fold(f64x4::ZERO, |sum, &leaf| sum + spread.over_leaves[leaf as usize]);
            *product = vector[series] * upper[series]
                + under
                + combine(row_of(&self.gap_factor, series), &spread.over_periods);
        }
    }
}

/// The leaves' rows of VBᵀ, with zeros up to a whole number of lanes.
fn with_gaps(factor: &Array2<f64>, gap_factor: &Array2<f64>) -> Array2<f64> {
    let in_lanes =
        |uppers: ArrayView2<f64>| (0..uppers.ncols()).map(|period| in_lanes(uppers.t(), period)).collect();
    let groups: Vec<Vec<_>> = gap_factor.axis_chunks_iter(Axis(0), LANES).map(in_lanes).collect();
    let (n_upper, width) = (gap_factor.nrows(), LANES * groups.len());
    let mut products = vec![0.0; (factor.nrows() - n_upper) * width];
    products.par_chunks_mut(ROWS * width).enumerate().for_each(|(idx, rows)| {
        for (group, columns) in groups.iter().enumerate() {
            for (row, sums) in rows.chunks_mut(width).zip(combine_rows(factor, n_upper + idx * ROWS, columns))
            {
                row.as_chunks_mut().0[group] = sums.to_array();
            }
        }
    });
    Array2::from_shape_vec((factor.nrows() - n_upper, width), products).expect("each leaf has a row")
}

/// [`combine`] for the rows from `first` on, which share each load of a column. The last stands for any beyond it.
#[inline(never)]
fn combine_rows(matrix: &Array2<f64>, first: usize, columns: &[f64x4]) -> [f64x4; ROWS] {
    let row = |idx: usize| &row_of(matrix, (first + idx).min(matrix.nrows() - 1))[..columns.len()];
    let (rows, mut sums): ([_; ROWS], _) = (std::array::from_fn(row), [f64x4::ZERO; ROWS]);
    for (period, &column) in columns.iter().enumerate() {
        sums.iter_mut().zip(rows).for_each(|(sum, row)| *sum += column * row[period]);
    }
    sums
}

pub(super) fn too_extreme() -> Diagnostic {
    Diagnostic::new(
        "The weights of the series differ too much for the blend to be solved.",
        "Blend by size, which needs no past errors.",
    )
    .at(Control::Reconciler)
    .with_fix(Fix::Reconciler(Reconciler::WlsStruct {}.into()))
}
