//! Estimates of W, the covariance of base forecast errors, as a diagonal plus a low-rank part.

use ndarray::Array2;
use rayon::prelude::*;
use tiercast_series::numeric::linear::row_of;
use tiercast_series::{Copies, Hierarchy};
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Control, Diagnostic, Fix, Note, Reconciler};

use super::gram::gram_squares;
use super::moments::{Moments, standardise};

/// The smallest variance, as a share of the median one. It pins a series that was never wrong.
const FLOOR: f64 = 1e-8;
/// With no shrinkage at all the diagonal would vanish, and equal series would make W singular.
const LEAST_SHRINKAGE: f64 = 1e-6;
const SAMPLE_SHRINKAGE: f64 = 1e-10;
const FEWEST_PERIODS: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Estimator {
    Variances,
    Shrunk,
    Sample,
}

/// W = diag(`diagonal`) + `gain` · `factor` · `factor`ᵀ. Its overall scale does not matter.
pub(crate) struct Weights {
    pub diagonal: Vec<f64>,
    /// Series × periods, with no periods for a diagonal W.
    pub factor: Array2<f64>,
    pub gain: f64,
    /// The sum of the squares of each row of `factor`.
    pub squares: Vec<f64>,
}

impl Weights {
    pub fn equal(hierarchy: &Hierarchy) -> Self {
        Self::from_diagonal(vec![1.0; hierarchy.n_series()])
    }

    pub fn structural(hierarchy: &Hierarchy) -> Self {
        let mut sizes: Vec<_> =
            (0..hierarchy.n_upper()).map(|upper| hierarchy.leaves_under(upper).len() as f64).collect();
        sizes.resize(hierarchy.n_series(), 1.0);
        Self::from_diagonal(sizes)
    }

    /// Parts a node's weight among its copies, so that together they count once.
    pub(super) fn counting_once(mut self, hierarchy: &Hierarchy) -> Self {
        self.diagonal.iter_mut().zip(hierarchy.copies()).for_each(|(entry, copies)| *entry *= copies.count);
        self
    }

    fn from_diagonal(diagonal: Vec<f64>) -> Self {
        Self {
            factor: Array2::zeros((diagonal.len(), 0)),
            squares: vec![0.0; diagonal.len()],
            diagonal,
            gain: 0.0,
        }
    }

    /// Estimates W from residuals, which are NaN where a series has none.
    #[inline(never)]
    pub(super) fn estimate(
        estimator: Estimator,
        hierarchy: &Hierarchy,
        residuals: Array2<f64>,
        notes: &mut Vec<Note>,
    ) -> Result<Self, Diagnostic> {
        let residuals = if residuals.is_standard_layout() {
            residuals
        } else {
            residuals.as_standard_layout().into_owned()
        };
        let moments = moments_of(&residuals);
        let squares: Vec<_> =
            moments.iter().map(|own| (own.count > 0).then(|| own.squares / own.count as f64)).collect();
        let Some(floor) = variance_floor(&squares) else {
            notes.push(Note::new(if squares.iter().all(Option::is_none) {
                "There are no fitted values to weigh the series by, so they are weighed by size (structural WLS)."
            } else {
                "The past errors are all zero, so the series are weighed by size (structural WLS)."
            }));
            return Ok(Self::structural(hierarchy));
        };
        let unknown: Vec<_> =
            (0..).zip(&squares).filter(|(_, square)| square.is_none()).map(|(series, _)| series).collect();
        if !unknown.is_empty() {
            let message = counted(
                unknown.len(),
                "series has no past errors to weigh, and keeps its own forecast where it can.",
                "series have no past errors to weigh, and keep their own forecasts where they can.",
            );
            notes.push(Note { message, series: unknown, ..Note::default() });
        }
        let variances =
            Self::from_diagonal(squares.iter().map(|square| square.unwrap_or(0.0).max(floor)).collect());
        if estimator == Estimator::Variances {
            return Ok(variances);
        }
        let periods = residuals.ncols();
        let residuals = shared_periods(residuals, &moments);
        if residuals.ncols() < FEWEST_PERIODS {
            notes.push(Note::new(
                "There are too few past errors to see which move together, so the series are weighed by their own errors alone (variance WLS).",
            ));
            return Ok(variances);
        }
        if estimator == Estimator::Sample {
            check_sample_size(hierarchy, residuals.ncols())?;
        }
        let moments = if residuals.ncols() == periods { moments } else { moments_of(&residuals) };
        let copies = hierarchy.copies();
        Ok(Self::covariance(estimator, (residuals, &moments), &copies, &variances.diagonal, floor))
    }

    #[inline(never)]
    fn covariance(
        estimator: Estimator,
        (mut residuals, moments): (Array2<f64>, &[Moments]),
        copies: &[Copies],
        mean_squares: &[f64],
        floor: f64,
    ) -> Self {
        let periods = residuals.ncols();
        let rows =
            residuals.as_slice_mut().expect("the residuals are stored by rows").par_chunks_mut(periods);
        let spreads: Vec<_> = rows.zip(moments).map(|(row, &moments)| centre(row, moments)).collect();
        let shrinkage = match estimator {
            Estimator::Sample => SAMPLE_SHRINKAGE,
            _ => shrinkage_intensity(&residuals, &spreads, copies).max(LEAST_SHRINKAGE),
        };
        let degrees = (periods - 1) as f64;
        let diagonal = spreads.iter().zip(mean_squares).map(|(spread, &mean_square)| match spread {
            Some(spread) => {
                shrinkage * spread.squares / degrees + (floor - spread.squares / degrees).max(0.0)
            }
            None => mean_square,
        });
        let squares =
            spreads.iter().map(|spread| spread.as_ref().map_or(0.0, |spread| spread.squares)).collect();
        Self { diagonal: diagonal.collect(), factor: residuals, gain: (1.0 - shrinkage) / degrees, squares }
    }
}

fn moments_of(residuals: &Array2<f64>) -> Vec<Moments> {
    (0..residuals.nrows()).into_par_iter().map(|series| Moments::of(row_of(residuals, series))).collect()
}

/// The sample covariance of the gaps between levels is singular without more periods than gaps.
pub(super) fn check_sample_size(hierarchy: &Hierarchy, periods: usize) -> Result<(), Diagnostic> {
    if periods > hierarchy.n_upper() {
        return Ok(());
    }
    Err(Diagnostic::new(
        format!(
            "MinT with the sample covariance needs more past errors than the {} upper series, and has {}.",
            grouped(hierarchy.n_upper()),
            grouped(periods)
        ),
        "Use MinT with shrinkage, which works with any number.",
    )
    .at(Control::Reconciler)
    .with_fix(Fix::Reconciler(Reconciler::MintShrink(Default::default()).into())))
}

/// Relative to the data's own scale, so that its unit changes nothing.
fn variance_floor(mean_squares: &[Option<f64>]) -> Option<f64> {
    let mut positive: Vec<_> =
        mean_squares.iter().flatten().copied().filter(|&square| square > 0.0).collect();
    let middle = positive.len().checked_sub(1)? / 2;
    Some(FLOOR * *positive.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// Keeps the periods in which every series that has residuals has one, if those are at least half.
///
/// Otherwise one new series would cost all the others their history, so every period with any
/// residual is kept, and [`centre`] deals with the holes.
#[inline(never)]
fn shared_periods(residuals: Array2<f64>, moments: &[Moments]) -> Array2<f64> {
    let (n_series, periods) = residuals.dim();
    let n_with_any = moments.iter().filter(|own| own.count > 0).count();
    let mut counts = vec![n_with_any; periods];
    for (series, own) in moments.iter().enumerate().filter(|(_, own)| own.count > 0) {
        let holes = counts.iter_mut().zip(row_of(&residuals, series)).filter(|(_, value)| value.is_nan());
        holes.take(periods - own.count).for_each(|(count, _)| *count -= 1);
    }
    let with_at_least =
        |least: usize| (0..counts.len()).filter(|&period| counts[period] >= least).collect::<Vec<_>>();
    let (complete, any) = (with_at_least(n_with_any), with_at_least(1));
    let kept =
        if complete.len() >= FEWEST_PERIODS && 2 * complete.len() >= any.len() { complete } else { any };
    if kept.len() == periods {
        return residuals;
    }
    // In place, since a copy would be the largest array of the whole step.
    let (mut values, offset) = residuals.into_raw_vec_and_offset();
    let (runs, mut end) = (kept.chunk_by(|one, next| one + 1 == *next).collect::<Vec<_>>(), 0);
    for row in (0..n_series).map(|series| offset.unwrap_or(0) + series * periods) {
        for run in &runs {
            values.copy_within(row + run[0]..row + run[0] + run.len(), end);
            end += run.len();
        }
    }
    values.truncate(end);
    Array2::from_shape_vec((n_series, kept.len()), values).expect("each row keeps the same periods")
}

/// Sums of powers of one centred row.
struct Spread {
    squares: f64,
    /// The sum of the fourth powers over the squared sum of squares.
    peakedness: f64,
}

/// Subtracts a row's mean, and gives nothing if it is too short to have a variance.
///
/// Holes become zeros and the rest is stretched to keep the variance. W stays positive
/// semi-definite and of low rank, which pairwise estimates would not.
fn centre(row: &mut [f64], Moments { count, sum, .. }: Moments) -> Option<Spread> {
    if count < FEWEST_PERIODS {
        row.fill(0.0);
        return None;
    }
    let (mean, stretch) = (sum / count as f64, ((row.len() - 1) as f64 / (count - 1) as f64).sqrt());
    let (squares, peakedness) = standardise(row, mean, stretch);
    Some(Spread { squares, peakedness })
}

/// Schäfer and Strimmer's λ: the variance of the sample correlations over their squared size.
///
/// With z the standardised residuals and G = ZᵀZ, which is periods × periods, the sums over pairs
/// of series are F = ‖G‖² − Σᵢ(Σₜz²)² and Q = ΣₜGₜₜ² − ΣᵢΣₜz⁴, and λ = (Q − F/T)·T / ((T − 1)·F).
fn shrinkage_intensity(centred: &Array2<f64>, spreads: &[Option<Spread>], copies: &[Copies]) -> f64 {
    let periods = centred.ncols() as f64;
    let varying = || {
        let pairs = spreads.iter().zip(copies);
        pairs.map(|(spread, copies)| spread.as_ref().filter(|spread| spread.squares > 0.0 && copies.is_first))
    };
    let scales: Vec<_> =
        varying().map(|spread| spread.map_or(0.0, |spread| (periods / spread.squares).sqrt())).collect();
    let gram = gram_squares(centred, &scales);
    let pair_squares = gram.all - periods * periods * varying().flatten().count() as f64;
    let pair_products =
        gram.diagonal - periods * periods * varying().flatten().map(|spread| spread.peakedness).sum::<f64>();
    if pair_squares <= 1e-9 * gram.all {
        return 1.0;
    }
    ((pair_products - pair_squares / periods) * periods / ((periods - 1.0) * pair_squares)).clamp(0.0, 1.0)
}
