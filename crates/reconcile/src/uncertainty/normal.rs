//! The standard normal distribution, with the same digits on every platform.

use std::f64::consts::{SQRT_2, TAU};
use std::sync::LazyLock;

use rand::Rng;

/// Draws pick one of 2¹² equally likely values, so that one random word gives several.
const BITS: usize = 12;

static VALUES: LazyLock<Vec<f64>> = LazyLock::new(|| scores(1 << BITS));

/// The probability that a standard normal falls below a value.
pub(super) fn probability(value: f64) -> f64 {
    0.5 * libm::erfc(-value / SQRT_2)
}

/// The value that a standard normal falls below with some probability.
pub(super) fn quantile(probability: f64) -> f64 {
    let tail = probability.min(1.0 - probability).max(1e-300);
    if tail == 0.5 {
        return 0.0;
    }
    // The logarithm of the tail is concave, so Newton's steps from above never overshoot.
    let mut distance = (-2.0 * libm::log(2.0 * tail)).sqrt();
    for _ in 0..6 {
        let beyond = self::probability(-distance);
        let density = libm::exp(-0.5 * distance * distance) / TAU.sqrt();
        distance += libm::log(beyond / tail) * beyond / density;
    }
    distance.copysign(probability - 0.5)
}

/// The middles of `count` equal parts of the range from 0 to 1.
pub(super) fn even_probabilities(count: usize) -> Vec<f64> {
    (0..count).map(|part| (part as f64 + 0.5) / count as f64).collect()
}

/// `count` equally likely values, in rising order.
pub(super) fn scores(count: usize) -> Vec<f64> {
    even_probabilities(count).into_iter().map(quantile).collect()
}

/// The random numbers of one row in one period ahead, whichever thread asks and however often.
pub(super) fn stream(seed: u32, step: usize, row: usize) -> impl Rng {
    tiercast_learn::generator(seed ^ (step as u32 + 1).wrapping_mul(0x9E37_79B9), row as u32)
}

/// Adds `weight` times a standard normal draw to each value.
pub(super) fn add_draws(values: &mut [f64], weight: f64, mut random: impl Rng) {
    let table = &**VALUES;
    for values in values.chunks_mut(64 / BITS) {
        let mut word = random.next_u64();
        for value in values {
            *value += weight * table[(word % (1 << BITS)) as usize];
            word >>= BITS;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::quantile;

    #[test]
    fn quantiles_are_the_tabulated_ones() {
        let known = [
            (0.5, 0.0),
            (0.51, 0.025_068_908_258_711),
            (0.1, -1.281_551_565_544_6),
            (0.975, 1.959_963_984_540_054),
        ];
        for (probability, value) in known.into_iter().chain([(1e-10, -6.361_340_902_404_056)]) {
            assert!((quantile(probability) - value).abs() < 1e-12, "{probability}");
        }
        assert!(quantile(0.0).is_finite() && quantile(1.0).is_finite());
    }
}
