//! One series' coefficients, by quasi-Poisson regression around a moving level and a season.
//!
//! The level and the season are profiled out: each Newton step uses only what is left of a term once its own
//! moving mean and its seasonal means are taken away. So a trend or a season is never taken for a driver.

use ndarray::{Array2, ArrayView2};
use tiercast_fitting::Input;
use tiercast_series::numeric::linear::{add_scaled, inner, row_mut, row_of};

const MOST_STEPS: usize = 12;
/// The largest change in a coefficient in one step, and the change below which it has converged.
const LONGEST_STEP: f64 = 1.5;
const CONVERGED: f64 = 0.01;
/// No driver multiplies or divides by more than e to this power.
const STRONGEST: f64 = 12.0;
/// A longer season is followed by the moving level, having too few cycles for indices of its own.
const LONGEST_SEASON: usize = 24;

/// A normal belief about one coefficient.
#[derive(Debug, Clone, Copy)]
pub(super) struct Normal {
    pub mean: f64,
    pub variance: f64,
}

pub(super) struct Estimate {
    pub coefficients: Vec<Normal>,
    /// What the series would have been in each period of its history, with every driver as usual.
    pub baseline: Vec<f64>,
    /// The same at the end of the history, without the season.
    pub level: f64,
    /// By how much the drivers multiply each period, to the end of the horizon.
    pub factors: Vec<f64>,
}

/// `design` is terms × periods. The values must not be negative on the whole.
pub(super) fn regress(input: Input, design: ArrayView2<f64>, priors: &[Normal]) -> Estimate {
    let counts: Vec<_> = (0..input.values.len()).map(|period| f64::from(input.counts(period))).collect();
    let values: Vec<_> =
        input.values.iter().zip(&counts).map(|(value, count)| count * value.max(0.0)).collect();
    let mut baseline = Baseline::new(values.len(), input.season);
    let mut coefficients = priors.to_vec();
    let mut steps_left = MOST_STEPS;
    loop {
        let factors = factors(design, &coefficients);
        let exposures: Vec<_> = factors.iter().zip(&counts).map(|(factor, count)| factor * count).collect();
        let usual = baseline.fit(&values, &exposures);
        if steps_left == 0 {
            return Estimate { coefficients, baseline: usual, level: baseline.latest_level, factors };
        }
        let means: Vec<_> = usual.iter().zip(&exposures).map(|(usual, exposure)| usual * exposure).collect();
        let moved =
            newton_step(&mut coefficients, priors, &baseline.remainders(design, &means), &values, &means);
        steps_left = if moved < CONVERGED { 0 } else { steps_left - 1 };
    }
}

fn factors(design: ArrayView2<f64>, coefficients: &[Normal]) -> Vec<f64> {
    let mut exponents = vec![0.0; design.ncols()];
    for (row, coefficient) in design.outer_iter().zip(coefficients) {
        add_scaled(&mut exponents, coefficient.mean, row.to_slice().expect("a design is stored by rows"));
    }
    let factor =
        |exponent: f64| if exponent == 0.0 { 1.0 } else { libm::exp(exponent.clamp(-STRONGEST, STRONGEST)) };
    exponents.into_iter().map(factor).collect()
}

/// Moves the coefficients toward the posterior's mode, and returns the largest change.
fn newton_step(
    coefficients: &mut [Normal],
    priors: &[Normal],
    terms: &Array2<f64>,
    values: &[f64],
    means: &[f64],
) -> f64 {
    let errors: Vec<_> = values.iter().zip(means).map(|(value, mean)| value - mean).collect();
    let total: f64 = means.iter().sum();
    let n_active = means.iter().filter(|&&mean| mean > 0.0).count();
    if n_active < 2 {
        return 0.0;
    }
    // The variance over the mean. This form of it is not upset by a sale where next to none was expected.
    let dispersion = (inner(&errors, &errors) / total).max(1e-6 * total / n_active as f64);

    let size = coefficients.len();
    let (mut precision, mut gradient) = (Array2::zeros((size, size)), vec![0.0; size]);
    let mut weighted = vec![0.0; means.len()];
    for (term, prior) in priors.iter().enumerate() {
        for ((weighted, value), mean) in weighted.iter_mut().zip(row_of(terms, term)).zip(means) {
            *weighted = value * mean / dispersion;
        }
        for other in 0..=term {
            let product = inner(&weighted, row_of(terms, other));
            precision[(term, other)] = product;
            precision[(other, term)] = product;
        }
        precision[(term, term)] += prior.variance.recip();
        let pull = (coefficients[term].mean - prior.mean) / prior.variance;
        gradient[term] = inner(row_of(terms, term), &errors) / dispersion - pull;
    }
    let covariance = inverse(precision);
    let steps: Vec<_> = (0..size).map(|term| inner(row_of(&covariance, term), &gradient)).collect();
    if steps.iter().any(|step| !step.is_finite()) {
        return 0.0;
    }
    let longest = steps.iter().fold(0.0, |longest, step| step.abs().max(longest));
    for (term, coefficient) in coefficients.iter_mut().enumerate() {
        coefficient.mean += steps[term] * (LONGEST_STEP / longest).min(1.0);
        coefficient.variance = covariance[(term, term)];
    }
    longest
}

/// Gauss–Jordan elimination, which needs no pivoting on a positive definite matrix.
fn inverse(mut matrix: Array2<f64>) -> Array2<f64> {
    for pivot in 0..matrix.nrows() {
        let scale = std::mem::replace(&mut matrix[(pivot, pivot)], 1.0).recip();
        matrix.row_mut(pivot).mapv_inplace(|entry| entry * scale);
        let pivot_row = row_of(&matrix, pivot).to_vec();
        for row in (0..matrix.nrows()).filter(|&row| row != pivot) {
            let factor = std::mem::replace(&mut matrix[(row, pivot)], 0.0);
            add_scaled(row_mut(&mut matrix, row), -factor, &pivot_row);
        }
    }
    matrix
}

/// A moving level times seasonal indices.
struct Baseline {
    /// The periods on each side that the level averages.
    reach: usize,
    indices: Vec<f64>,
    latest_level: f64,
}

impl Baseline {
    fn new(periods: usize, season: usize) -> Self {
        let has_indices = season <= LONGEST_SEASON && periods >= 2 * season;
        let reach = if season <= LONGEST_SEASON { 12_usize.next_multiple_of(season) } else { 6 };
        Self { reach, indices: vec![1.0; if has_indices { season } else { 1 }], latest_level: 0.0 }
    }

    /// One round of backfitting, where the expected values are the baseline times the `exposures`.
    fn fit(&mut self, values: &[f64], exposures: &[f64]) -> Vec<f64> {
        let seasonal = product(exposures, self.indices.iter().cycle());
        let levels = ratios(&self.moving_sums(values), &self.moving_sums(&seasonal));
        if self.indices.len() > 1 {
            self.indices =
                ratios(&self.seasonal_sums(values), &self.seasonal_sums(&product(exposures, &levels)));
        }
        self.latest_level = levels.last().copied().unwrap_or(0.0);
        product(&levels, self.indices.iter().cycle())
    }

    /// The terms over the history, less what the level and the season could stand in for.
    fn remainders(&self, design: ArrayView2<f64>, weights: &[f64]) -> Array2<f64> {
        let mut terms = design.slice_move(ndarray::s![.., ..weights.len()]).as_standard_layout().into_owned();
        let (moving, seasonal) = (self.moving_sums(weights), self.seasonal_sums(weights));
        for term in 0..terms.nrows() {
            let row = row_mut(&mut terms, term);
            let means = ratios(&self.moving_sums(&product(weights, &*row)), &moving);
            add_scaled(row, -1.0, &means);
            let means = ratios(&self.seasonal_sums(&product(weights, &*row)), &seasonal);
            row.iter_mut().zip(means.iter().cycle()).for_each(|(value, mean)| *value -= mean);
        }
        terms
    }

    /// Summed afresh for each period, since a running sum would leave rounding error where all is zero.
    fn moving_sums(&self, values: &[f64]) -> Vec<f64> {
        let mut sums = values.to_vec();
        for lag in 1..=self.reach.min(values.len().saturating_sub(1)) {
            add_scaled(&mut sums[lag..], 1.0, values);
            add_scaled(&mut sums, 1.0, &values[lag..]);
        }
        sums
    }

    fn seasonal_sums(&self, values: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.indices.len()];
        values.chunks(self.indices.len()).for_each(|cycle| add_scaled(&mut sums, 1.0, cycle));
        sums
    }
}

fn product<'a>(values: &[f64], others: impl IntoIterator<Item = &'a f64>) -> Vec<f64> {
    values.iter().zip(others).map(|(value, other)| value * other).collect()
}

fn ratios(above: &[f64], below: &[f64]) -> Vec<f64> {
    above.iter().zip(below).map(|(above, &below)| if below > 0.0 { above / below } else { 0.0 }).collect()
}
