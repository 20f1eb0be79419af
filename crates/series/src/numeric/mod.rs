//! Small numerical tools that several methods share.

pub mod bounded;
pub mod expected;
pub mod linear;
mod loess;
pub mod minimize;
pub mod seasonal;
pub mod stl;

/// Zero for no values.
#[inline]
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

/// NaN for no values. Their order is lost.
pub fn median(values: &mut [f64]) -> f64 {
    if values.is_empty() {
        return f64::NAN;
    }
    let is_even = values.len().is_multiple_of(2);
    let (below, &mut middle, _) = values.select_nth_unstable_by(values.len() / 2, f64::total_cmp);
    if is_even { below.iter().copied().fold(f64::NEG_INFINITY, f64::max).midpoint(middle) } else { middle }
}

#[inline]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

/// The change over `lag` periods, at each period that has one.
#[inline]
pub fn changes(values: &[f64], lag: usize) -> impl ExactSizeIterator<Item = f64> {
    values.iter().zip(values.get(lag..).unwrap_or_default()).map(|(before, after)| after - before)
}

/// The mean square of errors after fitting some parameters; NaN when none is left over.
pub fn error_variance(errors: impl ExactSizeIterator<Item = f64>, n_parameters: usize) -> f64 {
    match errors.len().saturating_sub(n_parameters) {
        0 => f64::NAN,
        spare => errors.map(|error| error * error).sum::<f64>() / spare as f64,
    }
}

/// Whether the values differ by no more than rounding, as sums that should be equal do.
#[inline]
pub fn is_constant(values: &[f64]) -> bool {
    values.iter().all(|value| (value - values[0]).abs() <= ROUNDING * values[0].abs())
}

/// A difference below this share of a value is taken for rounding error.
pub const ROUNDING: f64 = 1e-12;

/// The least-squares line through values at 0, 1, 2, ….
#[derive(Debug, Clone, Copy)]
pub struct Line {
    pub intercept: f64,
    pub slope: f64,
}

impl Line {
    pub fn through(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let (middle, mean) = ((count - 1.0) / 2.0, mean(values));
        let moment: f64 =
            values.iter().enumerate().map(|(at, value)| (at as f64 - middle) * (value - mean)).sum();
        let slope = if values.len() < 2 { 0.0 } else { 12.0 * moment / (count * (count * count - 1.0)) };
        Self { intercept: mean - slope * middle, slope }
    }
}
