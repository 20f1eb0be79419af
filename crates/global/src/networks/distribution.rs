//! The distributions that a network's outputs describe: their likelihoods, means and draws.

use rand::Rng;
use rand_distr::{Gamma, Poisson, StandardNormal, StudentT};
use tiercast_learn::Random;
use tiercast_spec::networks::Output;

use super::data::Window;

/// A network gives this many numbers for each value: its place, its spread, and the weight of its tails.
pub(super) const OUTPUTS: usize = 3;
const LEAST_SPREAD: f64 = 0.01;
/// With more degrees of freedom than this the variance is finite, and so are those of sums.
const LEAST_FREEDOM: f64 = 3.0;

/// One value's distribution. Values go in and come out in the series' unit.
pub(super) struct Distribution {
    pub kind: Output,
    pub outputs: [f64; OUTPUTS],
    pub window: Window,
    /// What one of that unit counts.
    pub unit: f64,
}

fn softplus(x: f64) -> f64 {
    x.max(0.0) + libm::log1p(libm::exp(-x.abs()))
}

fn sigmoid(x: f64) -> f64 {
    1.0 / (1.0 + libm::exp(-x))
}

/// The derivative of ln Γ, by its recurrence and then its asymptotic series.
fn digamma(mut x: f64) -> f64 {
    let mut sum = 0.0;
    while x < 6.0 {
        (sum, x) = (sum - x.recip(), x + 1.0);
    }
    let square = (x * x).recip();
    sum + libm::log(x) - 0.5 / x - square * (1.0 / 12.0 - square * (1.0 / 120.0 - square / 252.0))
}

pub(super) fn normal(random: &mut Random) -> f32 {
    random.sample::<f64, _>(StandardNormal) as f32
}

impl Distribution {
    fn spread(&self) -> f64 {
        softplus(self.outputs[1]) + LEAST_SPREAD
    }

    fn freedom(&self) -> f64 {
        LEAST_FREEDOM + 4.0 * softplus(self.outputs[2])
    }

    /// What one spread of the window counts.
    fn counts(&self) -> f64 {
        f64::from(self.window.spread) * self.unit
    }

    /// The mean count, which bends away from zero, and its slope by the first output.
    fn mean_count(&self) -> (f64, f64) {
        let place = 4.0 * (f64::from(self.window.centre / self.window.spread) + self.outputs[0]);
        (self.counts() * (softplus(place) / 4.0 + 1e-6), self.counts() * sigmoid(place))
    }

    /// The variance of a count is its mean, plus the mean's square over this.
    fn shape(&self) -> f64 {
        let relative = f64::from(self.window.spread / self.window.spread.max(self.window.centre));
        (self.spread() * relative).powi(-2)
    }

    pub fn mean(&self) -> f32 {
        match self.kind {
            Output::NegativeBinomial => (self.mean_count().0 / self.unit) as f32,
            _ => self.window.restored(self.outputs[0] as f32),
        }
    }

    /// Minus the logarithm of a value's likelihood, up to a constant, with its slope by each output.
    pub fn surprise(&self, value: f32) -> (f64, [f64; OUTPUTS]) {
        let (spread, by_output) = (self.spread(), sigmoid(self.outputs[1]));
        let error = (f64::from(self.window.scaled(value)) - self.outputs[0]) / spread;
        match self.kind {
            Output::Gaussian => (
                libm::log(spread) + error * error / 2.0,
                [-error / spread, (1.0 - error * error) / spread * by_output, 0.0],
            ),
            Output::StudentT => {
                let freedom = self.freedom();
                let (half, tail) = (freedom.midpoint(1.0), libm::log1p(error * error / freedom));
                let pull = (freedom + 1.0) * error / (freedom + error * error);
                let loss = libm::lgamma(freedom / 2.0) - libm::lgamma(half)
                    + libm::log(freedom.sqrt() * spread)
                    + half * tail;
                let by_freedom =
                    (digamma(freedom / 2.0) - digamma(half) + tail + (1.0 - pull * error) / freedom) / 2.0;
                (
                    loss,
                    [
                        -pull / spread,
                        (1.0 - pull * error) / spread * by_output,
                        by_freedom * 4.0 * sigmoid(self.outputs[2]),
                    ],
                )
            }
            Output::NegativeBinomial => {
                let (count, (mean, by_place), shape) =
                    (f64::from(value) * self.unit, self.mean_count(), self.shape());
                let (stop, go) = (libm::log1p(mean / shape), libm::log1p(shape / mean));
                let ways = libm::lgamma(count + shape) - libm::lgamma(shape) - libm::lgamma(count + 1.0);
                let by_mean = (shape + count) / (shape + mean) - count / mean;
                let by_shape =
                    digamma(shape) - digamma(count + shape) + stop + (count - mean) / (shape + mean);
                let loss = shape * stop + count * go - ways - libm::log(self.counts().max(1.0));
                (loss, [by_mean * by_place, -2.0 * by_shape * shape / spread * by_output, 0.0])
            }
        }
    }

    /// NaN where the outputs describe no distribution.
    pub fn draw(&self, random: &mut Random) -> f32 {
        let around = |noise: f64| self.window.restored((self.outputs[0] + self.spread() * noise) as f32);
        match self.kind {
            Output::Gaussian => around(normal(random).into()),
            Output::StudentT => {
                around(StudentT::new(self.freedom()).map_or(f64::NAN, |tails| random.sample(tails)))
            }
            Output::NegativeBinomial => {
                let rates = Gamma::new(self.shape(), self.mean_count().0 / self.shape());
                let rate = rates.map_or(f64::NAN, |rates| random.sample(rates));
                (Poisson::new(rate).map_or(rate, |counts| random.sample(counts)) / self.unit) as f32
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const KINDS: [Output; 3] = [Output::Gaussian, Output::StudentT, Output::NegativeBinomial];

    fn of(kind: Output, outputs: [f64; OUTPUTS]) -> Distribution {
        let window = Window { series: 0, origin: 0, centre: 1.0, spread: 0.5, weight: 1.0 };
        Distribution { kind, outputs, window, unit: 8.0 }
    }

    #[test]
    fn slopes_match_finite_differences() {
        for (kind, value) in KINDS.into_iter().flat_map(|kind| [0.0, 0.75, 3.0].map(|value| (kind, value))) {
            for output in 0..OUTPUTS {
                let at = |nudge: f64| {
                    let mut outputs = [0.3, -0.2, 0.5];
                    outputs[output] += nudge;
                    of(kind, outputs).surprise(value)
                };
                let expected = (at(1e-5).0 - at(-1e-5).0) / 2e-5;
                assert!((at(0.0).1[output] - expected).abs() < 1e-5, "{kind:?}, output {output} at {value}");
            }
        }
    }

    #[test]
    fn draws_centre_on_the_mean_and_counts_are_whole() {
        for kind in KINDS {
            let (distribution, mut random) = (of(kind, [0.3, -0.2, 0.5]), tiercast_learn::generator(1, 2));
            let draws: Vec<_> = (0..20_000).map(|_| distribution.draw(&mut random)).collect();
            assert!((draws.iter().sum::<f32>() / 2e4 - distribution.mean()).abs() < 0.015, "{kind:?}");
            assert_eq!(
                draws.iter().all(|draw| (8.0 * draw).fract() == 0.0),
                kind == Output::NegativeBinomial
            );
        }
    }
}
