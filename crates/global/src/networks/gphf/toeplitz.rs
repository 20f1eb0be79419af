//! A stationary Gaussian process on a regular grid. Its covariance K is a Toeplitz matrix, so all of this
//! costs the square of the length, and no matrix is ever held.

use wide::f64x4;

pub fn dot(one: &[f64], other: &[f64]) -> f64 {
    let count = one.len().min(other.len());
    let ((one, one_rest), (other, other_rest)) =
        (one[..count].as_chunks::<4>(), other[..count].as_chunks::<4>());
    let lanes =
        one.iter().zip(other).fold(f64x4::ZERO, |sum, (a, b)| sum + f64x4::from(*a) * f64x4::from(*b));
    lanes.to_array().iter().sum::<f64>() + tiercast_series::numeric::dot(one_rest, other_rest)
}

/// The Durbin recursion: the best prediction of a value from the `order` before it, one order after another.
pub struct Durbin<'a> {
    covariances: &'a [f64],
    /// The weight of the latest value first, and the same with the earliest first.
    latest_first: Vec<f64>,
    earliest_first: Vec<f64>,
    /// That of the prediction's error.
    pub variance: f64,
}

impl<'a> Durbin<'a> {
    /// `covariances` has one for each lag from 0.
    pub fn new(covariances: &'a [f64]) -> Self {
        let earliest_first = vec![0.0; covariances.len()];
        Self {
            covariances,
            latest_first: Vec::with_capacity(covariances.len()),
            earliest_first,
            variance: covariances[0],
        }
    }

    /// The weights of the values before the next, earliest first.
    pub fn weights(&self) -> &[f64] {
        &self.earliest_first[self.covariances.len() - self.latest_first.len()..]
    }

    pub fn raise_order(&mut self) {
        let (order, length) = (self.latest_first.len(), self.covariances.len());
        let partial =
            (self.covariances[order + 1] - dot(self.weights(), &self.covariances[1..])) / self.variance;
        for (late, early) in self.latest_first.iter_mut().zip(&mut self.earliest_first[length - order..]) {
            (*late, *early) = (*late - partial * *early, *early - partial * *late);
        }
        self.latest_first.push(partial);
        self.earliest_first[length - order - 1] = partial;
        self.variance *= 1.0 - partial * partial;
    }
}

/// Minus the logarithm of the marginal likelihood, up to a constant, and its slopes.
pub struct Surprise {
    pub loss: f64,
    /// K⁻¹ times the values.
    pub by_value: Vec<f64>,
    pub by_covariance: Vec<f64>,
}

pub fn surprise(covariances: &[f64], values: &[f64]) -> Surprise {
    let length = values.len();
    let (mut durbin, mut loss, mut solved) = (Durbin::new(covariances), 0.0, vec![0.0; length]);
    for (period, value) in values.iter().enumerate() {
        if period > 0 {
            durbin.raise_order();
        }
        let error = value - dot(durbin.weights(), values);
        let pull = error / durbin.variance;
        loss += (libm::log(durbin.variance) + error * pull) / 2.0;
        solved[period] += pull;
        solved.iter_mut().zip(durbin.weights()).for_each(|(sum, weight)| *sum -= pull * weight);
    }
    // By the Gohberg–Semencul formula, the sums along K⁻¹'s diagonals follow from the last weights.
    let filter: Vec<_> =
        std::iter::once(1.0).chain(durbin.latest_first.iter().map(|weight| -weight)).collect();
    let ramped: Vec<_> = filter.iter().enumerate().map(|(lag, weight)| 2.0 * lag as f64 * weight).collect();
    let slope = |lag: usize| {
        let diagonal = ((length - lag) as f64 * dot(&filter, &filter[lag..]) - dot(&ramped, &filter[lag..]))
            / durbin.variance;
        (diagonal - dot(&solved, &solved[lag..])) * if lag == 0 { 0.5 } else { 1.0 }
    };
    Surprise { loss, by_covariance: (0..length).map(slope).collect(), by_value: solved }
}

#[cfg(test)]
mod tests {
    use super::*;

    const COVARIANCES: [f64; 6] = [2.0, 0.9, 0.3, -0.2, 0.4, 0.1];
    const VALUES: [f64; 6] = [0.5, -1.0, 0.3, 2.0, -0.7, 0.1];

    #[test]
    fn the_solution_is_that_of_the_whole_matrix() {
        let solved = surprise(&COVARIANCES, &VALUES).by_value;
        for (row, value) in VALUES.iter().enumerate() {
            let product: f64 =
                solved.iter().enumerate().map(|(column, x)| COVARIANCES[row.abs_diff(column)] * x).sum();
            assert!((product - value).abs() < 1e-12);
        }
    }

    #[test]
    fn slopes_match_finite_differences() {
        for (lag, slope) in surprise(&COVARIANCES, &VALUES).by_covariance.into_iter().enumerate() {
            let at = |nudge: f64| {
                let mut covariances = COVARIANCES;
                covariances[lag] += nudge;
                surprise(&covariances, &VALUES).loss
            };
            assert!((slope - (at(1e-6) - at(-1e-6)) / 2e-6).abs() < 1e-7, "lag {lag}");
        }
    }
}
