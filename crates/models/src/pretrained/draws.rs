//! Sample paths that have the network's quantiles.
//!
//! Quantiles say nothing of what moves together. So each path first gets a normal score: a sum of the automatic model's
//! latest errors, under random signs that all series share. It then takes the quantile of that score's probability.

use ndarray::Array3;
use tiercast_fitting::{Draws, Fitted};

use super::fitted::WithNetwork;

const PATHS: std::ops::RangeInclusive<usize> = 20..=500;
const MOST_CELLS: usize = 20_000_000;
/// One for each bit of a random number.
const N_ERRORS: usize = 64;

/// SplitMix64.
fn random_bits(seed: u32, position: usize) -> u64 {
    let bits = ((u64::from(seed) << 32) + position as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

pub(super) fn draws(fit: &WithNetwork) -> Draws {
    let (probabilities, horizon) = (&fit.distributions.probabilities, fit.distributions.horizon);
    let (errors, own_variances) = (fit.automatic.residuals(N_ERRORS), fit.automatic.variances(horizon));
    let variances = fit.variances(horizon);
    let n_paths = (MOST_CELLS / variances.len()).clamp(*PATHS.start(), *PATHS.end());
    let mut draws = Array3::zeros((horizon, errors.nrows(), n_paths));
    for (series, errors) in errors.outer_iter().enumerate() {
        let mut errors: Vec<_> =
            errors.iter().map(|&error| if error.is_nan() { 0.0 } else { error }).collect();
        if errors.iter().all(|&error| error == 0.0) {
            errors = vec![1.0; N_ERRORS];
        }
        let length = errors.iter().map(|error| error * error).sum::<f64>().sqrt();
        let mut earlier = vec![0.0; n_paths];
        for step in 0..horizon {
            // Earlier shocks live on by as much as the variance has grown.
            let lasting = (1.0 - variances[(series, 0)] / variances[(series, step)]).max(0.0);
            let (of_new, of_earlier) = ((1.0 - lasting).sqrt(), (lasting / step.max(1) as f64).sqrt());
            let deviation = own_variances[(series, step)].max(0.0).sqrt();
            for (path, earlier) in earlier.iter_mut().enumerate() {
                let signs = random_bits(fit.seed, step * n_paths + path);
                let signed = errors
                    .iter()
                    .enumerate()
                    .map(|(bit, error)| error * (1.0 - (2 * (signs >> bit & 1)) as f64));
                let new = signed.sum::<f64>() / length;
                let score = of_new * new + of_earlier * *earlier;
                let probability = libm::erfc(-score * std::f64::consts::FRAC_1_SQRT_2) / 2.0;
                *earlier += new;
                draws[(step, series, path)] = match fit.distributions.of(series).get(step) {
                    Some(own) => fit.mix(deviation * score, own.offset(probabilities, probability)),
                    None => deviation * score,
                } as f32;
            }
        }
    }
    draws.into_shared()
}
