//! Minimises ½‖Y − S(P₀ + Δ)Ŷ‖² + λ‖Δ‖₁ by coordinate descent, where P₀ is zero or bottom-up.
//!
//! A penalty is λ as a share of the smallest λ that gives Δ = 0, so the data's unit changes nothing.

use ndarray::{Array2, s};
use tiercast_series::Hierarchy;
use tiercast_series::numeric::linear::{add_scaled, inner, row_mut, row_of};

use super::examples::Examples;
use crate::reconcilers::overlap::Ancestry;

/// The penalties to choose from. Each fit starts from the one before.
const PENALTIES: [f64; 15] =
    [1.0, 0.3, 0.1, 0.03, 0.01, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 3e-7, 1e-7];
/// The search ends after this many penalties in a row that do no better.
const PATIENCE: usize = 2;
/// A fit ends when a sweep gains less than this share of the squared error.
const TOLERANCE: f64 = 1e-9;
/// Forecasts of related series are nearly collinear, so a large fit ends after this many multiplications.
const MOST_WORK: u64 = 150_000_000;
const FEWEST_SWEEPS: usize = 4;
/// Sweeps over the coefficients in use, between sweeps over all.
const SHORT_SWEEPS: usize = 10;

/// The series whose forecasts a leaf uses, in order, each with its coefficient.
pub(in crate::reconcilers) type Terms = Vec<(usize, f64)>;

pub(super) struct Lasso {
    ancestry: Ancestry,
    forecasts: Array2<f64>,
    /// The sum of squares of each series' forecasts.
    squares: Vec<f64>,
    errors: Array2<f64>,
    terms: Vec<Terms>,
    largest_pull: f64,
}

/// The leaves' forecasts, from the base forecasts of all series.
pub(super) fn predict(terms: &[Terms], is_centred: bool, base: &Array2<f64>) -> Array2<f64> {
    let mut leaves = Array2::zeros((terms.len(), base.ncols()));
    for (leaf, own_terms) in terms.iter().enumerate() {
        let own = is_centred.then_some((base.nrows() - terms.len() + leaf, 1.0));
        for (series, coefficient) in own.into_iter().chain(own_terms.iter().copied()) {
            add_scaled(row_mut(&mut leaves, leaf), coefficient, row_of(base, series));
        }
    }
    leaves
}

/// The forecasts of some examples, and the errors of every series once they are reconciled.
fn outcome(
    hierarchy: &Hierarchy,
    (examples, range): (&Examples, std::ops::Range<usize>),
    (terms, is_centred): (&[Terms], bool),
) -> (Array2<f64>, Array2<f64>) {
    let columns = s![.., range];
    let forecasts = examples.forecasts.slice(columns).as_standard_layout().into_owned();
    let mut errors = Array2::zeros(forecasts.dim());
    errors.slice_mut(s![hierarchy.n_upper().., ..]).assign(&predict(terms, is_centred, &forecasts));
    hierarchy.sum_upward(errors.view_mut());
    errors.zip_mut_with(&examples.actuals.slice(columns), |value, actual| *value = actual - *value);
    (forecasts, errors)
}

/// The penalty under which the earlier examples best forecast the later ones.
pub(super) fn choose_penalty(hierarchy: &Hierarchy, examples: &Examples, is_centred: bool) -> f64 {
    let mut lasso = Lasso::new(hierarchy, examples, examples.n_earlier, is_centred);
    let (mut best, mut least) = (0, f64::INFINITY);
    for (at, &penalty) in PENALTIES.iter().enumerate() {
        lasso.descend(penalty);
        let later = (examples, examples.n_earlier..examples.count());
        let loss = sum_of_squares(&outcome(hierarchy, later, (&lasso.terms, is_centred)).1);
        if loss < (1.0 - 1e-6) * least {
            (best, least) = (at, loss);
        } else if at >= best + PATIENCE {
            break;
        }
    }
    PENALTIES[best]
}

fn sum_of_squares(values: &Array2<f64>) -> f64 {
    values.iter().map(|value| value * value).sum()
}

impl Lasso {
    /// Starts from Δ = 0, on the first `count` examples.
    pub fn new(hierarchy: &Hierarchy, examples: &Examples, count: usize, is_centred: bool) -> Self {
        let terms = vec![Terms::new(); hierarchy.n_leaves()];
        let (forecasts, errors) = outcome(hierarchy, (examples, 0..count), (&terms, is_centred));
        let rows = || (0..forecasts.nrows()).map(|series| row_of(&forecasts, series));
        let squares = rows().map(|row| inner(row, row)).collect();
        let mut lasso =
            Self { ancestry: Ancestry::new(hierarchy), forecasts, squares, errors, terms, largest_pull: 0.0 };
        for leaf in 0..hierarchy.n_leaves() {
            let summed_errors = lasso.errors_above(leaf);
            let pulls = (0..hierarchy.n_series())
                .map(|series| inner(&summed_errors, row_of(&lasso.forecasts, series)).abs());
            lasso.largest_pull = pulls.fold(lasso.largest_pull, f64::max);
        }
        lasso
    }

    pub fn fit(mut self, penalty: f64) -> Vec<Terms> {
        PENALTIES
            .into_iter()
            .filter(|&larger| larger > penalty)
            .chain([penalty])
            .for_each(|each| self.descend(each));
        self.terms
    }

    /// The leaf's own series and its ancestors.
    fn holders(&self, leaf: usize) -> Vec<usize> {
        self.ancestry.above(leaf).chain([self.errors.nrows() - self.terms.len() + leaf]).collect()
    }

    /// The sum of the errors that a leaf takes part in.
    fn errors_above(&self, leaf: usize) -> Vec<f64> {
        let mut sum = vec![0.0; self.errors.ncols()];
        self.holders(leaf)
            .into_iter()
            .for_each(|series| add_scaled(&mut sum, 1.0, row_of(&self.errors, series)));
        sum
    }

    fn descend(&mut self, penalty: f64) {
        if penalty >= 1.0 {
            return;
        }
        let (threshold, n_leaves) = (penalty * self.largest_pull, self.terms.len());
        let (enough, mut work) = (TOLERANCE * sum_of_squares(&self.errors), 0);
        for sweep in 0.. {
            let gain: f64 = (0..n_leaves).map(|leaf| self.update(leaf, threshold, true)).sum();
            let in_use: usize = self.terms.iter().map(Vec::len).sum();
            // A coefficient costs about as much to visit as 32 of its examples.
            work += (self.errors.ncols() as u64 + 32)
                * (n_leaves * self.errors.nrows() + SHORT_SWEEPS * (2 * in_use + 8 * n_leaves)) as u64;
            if gain <= enough || (sweep >= FEWEST_SWEEPS && work > MOST_WORK) {
                break;
            }
            for leaf in (0..SHORT_SWEEPS).flat_map(|_| 0..n_leaves) {
                if !self.terms[leaf].is_empty() {
                    self.update(leaf, threshold, false);
                }
            }
        }
    }

    /// Minimises over each coefficient of a leaf in turn, or each that is in use, and gives the gain.
    fn update(&mut self, leaf: usize, threshold: f64, tries_all: bool) -> f64 {
        let (holders, before) = (self.holders(leaf), self.errors_above(leaf));
        let (mut summed_errors, count, mut gain) = (before.clone(), holders.len() as f64, 0.0);
        let mut terms = std::mem::take(&mut self.terms[leaf]);
        if tries_all {
            let in_use =
                std::mem::replace(&mut terms, (0..self.squares.len()).map(|series| (series, 0.0)).collect());
            in_use.into_iter().for_each(|term| terms[term.0] = term);
        }
        for (series, coefficient) in terms.iter_mut().filter(|term| self.squares[term.0] > 0.0) {
            let (forecasts, curvature) = (row_of(&self.forecasts, *series), count * self.squares[*series]);
            let pull = inner(&summed_errors, forecasts) + curvature * *coefficient;
            let best = (pull - pull.clamp(-threshold, threshold)) / curvature;
            let change = best - std::mem::replace(coefficient, best);
            if change != 0.0 {
                add_scaled(&mut summed_errors, -count * change, forecasts);
                gain += curvature * change * change;
            }
        }
        self.terms[leaf] = terms.into_iter().filter(|term| term.1 != 0.0).collect();
        add_scaled(&mut summed_errors, -1.0, &before);
        holders
            .into_iter()
            .for_each(|series| add_scaled(row_mut(&mut self.errors, series), count.recip(), &summed_errors));
        gain
    }
}
