//! One series' coefficients, by penalised quasi-Poisson regression.
//!
//! The logarithm of the mean is a level that walks at random, plus a trend, a season and the terms. All are estimated
//! together, by iteratively reweighted least squares, so a trend or a season is never taken for a driver.

use ndarray::{Array2, ArrayView2, s};
use tiercast_fitting::Input;
use tiercast_series::numeric::linear::{add_scaled, inner, row_mut, row_of};

use super::super::sums::LONGEST_SEASON;

const MOST_STEPS: usize = 12;
/// The change in every term's coefficient below which they have converged.
const CONVERGED: f64 = 0.01;
/// No driver multiplies or divides by more than e to this power.
const STRONGEST: f64 = 12.0;
/// Roughly the periods on each side that the level averages. A quicker level would take up the slow moves of a price.
const REACH: f64 = 15.0;
const REACH_WITHOUT_INDICES: f64 = 60.0;
/// The prior of the trend and of each seasonal index. It is far wider than a term's, so a holiday that always falls
/// in the same month is left to the season.
const UNKNOWN: Normal = Normal { mean: 0.0, variance: 400.0 };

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
    /// By how much the drivers multiply each of those periods.
    pub factors: Vec<f64>,
}

impl Estimate {
    /// At least 1.
    pub fn highest_factor(&self) -> f64 {
        self.factors.iter().copied().fold(1.0, f64::max)
    }
}

/// `design` is terms × periods. Nothing, for a series that has no sale to learn from.
pub(super) fn regress(input: Input, design: ArrayView2<f64>, priors: &[Normal]) -> Option<Estimate> {
    let problem = Problem::new(input, design, priors)?;
    let means: Vec<_> = problem.values.iter().map(|value| value.midpoint(1.0)).collect();
    let mut fit = problem.step(&means)?;
    for _ in 1..MOST_STEPS {
        let next = problem.step(&problem.means(&fit, 0))?;
        let moves = |(before, after): (&Normal, &Normal)| (before.mean - after.mean).abs() > CONVERGED;
        let has_moved = fit.coefficients.iter().zip(&next.coefficients).take(priors.len()).any(moves);
        fit = next;
        if !has_moved {
            break;
        }
    }
    let baseline: Vec<_> = problem.means(&fit, priors.len()).iter().map(|mean| mean * problem.unit).collect();
    fit.coefficients.truncate(priors.len());
    let factors = factors(design, &fit.coefficients, baseline.len());
    Some(Estimate { factors, coefficients: fit.coefficients, baseline })
}

pub(super) fn factor(exponent: f64) -> f64 {
    libm::exp(exponent.clamp(-STRONGEST, STRONGEST))
}

fn factors(design: ArrayView2<f64>, coefficients: &[Normal], periods: usize) -> Vec<f64> {
    let mut exponents = vec![0.0; periods];
    for (row, coefficient) in design.outer_iter().zip(coefficients) {
        add_scaled(
            &mut exponents,
            coefficient.mean,
            &row.to_slice().expect("a design is stored by rows")[..periods],
        );
    }
    exponents.into_iter().map(factor).collect()
}

struct Problem {
    /// Over their mean, which is the `unit`. Zero where a period does not count.
    values: Vec<f64>,
    unit: f64,
    largest: f64,
    /// One where a period counts, and otherwise zero.
    counts: Vec<f64>,
    /// The terms, the trend and the seasonal indices, over the history.
    columns: Array2<f64>,
    priors: Vec<Normal>,
    /// Roughly the periods on each side that the level averages.
    reach: f64,
}

struct Fit {
    /// One for each column.
    coefficients: Vec<Normal>,
    /// On the logarithmic scale.
    levels: Vec<f64>,
}

impl Problem {
    fn new(input: Input, design: ArrayView2<f64>, priors: &[Normal]) -> Option<Self> {
        let (periods, season) = (input.values.len(), input.season);
        let counts: Vec<_> = (0..periods).map(|period| f64::from(input.counts(period))).collect();
        let mut values: Vec<_> =
            input.values.iter().zip(&counts).map(|(value, count)| count * value.max(0.0)).collect();
        let unit =
            Some(values.iter().sum::<f64>() / counts.iter().sum::<f64>()).filter(|&unit| unit > 0.0)?;
        values.iter_mut().for_each(|value| *value /= unit);

        let has_indices = (2..=LONGEST_SEASON).contains(&season) && periods >= 2 * season;
        let (n_terms, n_indices) = (priors.len(), if has_indices { season } else { 0 });
        let mut columns = Array2::zeros((n_terms + 1 + n_indices, periods));
        columns.slice_mut(s![..n_terms, ..]).assign(&design.slice(s![.., ..periods]));
        for period in 0..periods {
            columns[(n_terms, period)] = period as f64 / periods as f64;
            if has_indices {
                columns[(n_terms + 1 + period % season, period)] = 1.0;
            }
        }
        Some(Self {
            priors: priors.iter().copied().chain(std::iter::repeat_n(UNKNOWN, 1 + n_indices)).collect(),
            largest: values.iter().copied().fold(0.0, f64::max),
            reach: if season > LONGEST_SEASON { REACH_WITHOUT_INDICES } else { REACH },
            values,
            unit,
            counts,
            columns,
        })
    }

    /// The expected values, without the columns before `first`.
    fn means(&self, fit: &Fit, first: usize) -> Vec<f64> {
        let mut exponents = fit.levels.clone();
        for (column, coefficient) in fit.coefficients.iter().enumerate().skip(first) {
            add_scaled(&mut exponents, coefficient.mean, row_of(&self.columns, column));
        }
        exponents
            .into_iter()
            .map(|exponent| libm::exp(exponent.max(-STRONGEST)).min(3.0 * self.largest))
            .collect()
    }

    /// The variance over the mean. This form of it is not upset by a sale where next to none was expected.
    fn dispersion(&self, weights: &[f64]) -> f64 {
        let errors: Vec<_> = self.values.iter().zip(weights).map(|(value, mean)| value - mean).collect();
        let count: f64 = self.counts.iter().sum();
        let spare_share = 1.0 - 0.5 / self.reach - self.priors.len() as f64 / count;
        (inner(&errors, &errors) / weights.iter().sum::<f64>() / spare_share.max(0.1)).max(1e-6)
    }

    /// The weighted least-squares fit around these `means`. The level is eliminated exactly, being tridiagonal.
    fn step(&self, means: &[f64]) -> Option<Fit> {
        let weights = product(means, &self.counts);
        let dispersion = self.dispersion(&weights);
        let response =
            |(value, (&mean, weight)): (&f64, (&f64, &f64))| weight * (libm::log(mean) - 1.0) + value;
        let mut responses: Vec<_> =
            self.values.iter().zip(means.iter().zip(&weights)).map(response).collect();
        let smoother = Smoother::new(&weights, self.reach * self.reach);

        let size = self.priors.len();
        let (mut precision, mut evidence) = (Array2::zeros((size, size)), vec![0.0; size]);
        for (column, prior) in self.priors.iter().enumerate() {
            // What is left of the column once the level has taken what it can.
            let mut remainder = row_of(&self.columns, column).to_vec();
            let taken = smoother.solve(product(&remainder, &weights));
            add_scaled(&mut remainder, -1.0, &taken);
            evidence[column] = inner(&remainder, &responses) / dispersion + prior.mean / prior.variance;
            let weighted = product(&remainder, &weights);
            for other in 0..=column {
                let entry = inner(&weighted, row_of(&self.columns, other)) / dispersion;
                precision[(column, other)] = entry;
                precision[(other, column)] = entry;
            }
            precision[(column, column)] += prior.variance.recip();
        }
        let covariance = inverse(precision);
        let coefficient = |column| Normal {
            mean: inner(row_of(&covariance, column), &evidence),
            variance: covariance[(column, column)],
        };
        let coefficients: Vec<_> = (0..size).map(coefficient).collect();
        for (column, coefficient) in coefficients.iter().enumerate() {
            add_scaled(&mut responses, -coefficient.mean, &product(row_of(&self.columns, column), &weights));
        }
        let is_sound = coefficients.iter().all(|own| own.mean.is_finite() && own.variance > 0.0);
        is_sound.then(|| Fit { coefficients, levels: smoother.solve(responses) })
    }
}

/// Solves (W + λDᵀD) x = b, where W is diagonal and D takes differences: Whittaker's smoother of order one.
struct Smoother {
    /// The reciprocals of the pivots.
    scales: Vec<f64>,
    penalty: f64,
}

impl Smoother {
    fn new(weights: &[f64], penalty: f64) -> Self {
        let mut scales: Vec<f64> = Vec::with_capacity(weights.len());
        for (period, weight) in weights.iter().enumerate() {
            let before = scales.last().map_or(0.0, |scale| penalty * (1.0 - penalty * scale));
            let after = if period + 1 < weights.len() { penalty } else { 0.0 };
            scales.push((weight + before + after).recip());
        }
        Self { scales, penalty }
    }

    fn solve(&self, mut values: Vec<f64>) -> Vec<f64> {
        for period in 1..values.len() {
            values[period] += self.penalty * self.scales[period - 1] * values[period - 1];
        }
        let mut next = 0.0;
        for (value, scale) in values.iter_mut().zip(&self.scales).rev() {
            next = (*value + self.penalty * next) * scale;
            *value = next;
        }
        values
    }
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

fn product(values: &[f64], others: &[f64]) -> Vec<f64> {
    values.iter().zip(others).map(|(value, other)| value * other).collect()
}
