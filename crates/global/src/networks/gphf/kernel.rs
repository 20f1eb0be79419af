//! One label's kernel: a·exp(−Δ²/2ℓ²) + c·exp(−2·sin²(πΔ/p)/r − Δ/d).
//!
//! The paper's has no d, and so a season that never changes. Here training sets how fast it may.

use std::f64::consts::PI;

/// The logarithms of a, ℓ, c r and d, and the period's distance from the season.
pub const TERMS: usize = 6;
/// The likelihood is very sharp in the period, which so moves this much more slowly than the rest.
const PERIOD_GAIN: f64 = 1e-3;

pub struct Kernel {
    pub smooth: f64,
    pub length: f64,
    pub periodic: f64,
    roughness: f64,
    lasting: f64,
    period: f64,
}

impl Kernel {
    /// With a season of one period there is no periodic part.
    pub fn new(terms: &[f32], season: usize) -> Self {
        let positive = |term: usize| libm::exp(f64::from(terms[term]).clamp(-12.0, 12.0));
        Self {
            smooth: positive(0),
            length: positive(1),
            periodic: if season > 1 { positive(2) } else { 0.0 },
            roughness: positive(3),
            lasting: positive(4),
            period: season as f64 * libm::exp(PERIOD_GAIN * f64::from(terms[5])),
        }
    }

    /// The covariance at a lag, and its slope by each term.
    pub fn at(&self, lag: usize) -> (f64, [f64; TERMS]) {
        let (distance, angle) = ((lag as f64 / self.length).powi(2), PI * lag as f64 / self.period);
        let (sin, cos) = libm::sincos(angle);
        let smooth = if distance < 80.0 { self.smooth * libm::exp(-distance / 2.0) } else { 0.0 };
        let apart = 2.0 * sin * sin / self.roughness;
        let age = lag as f64 / self.lasting;
        let periodic = self.periodic * libm::exp(-apart - age);
        let by_period = periodic * 4.0 * sin * cos * angle / self.roughness * PERIOD_GAIN;
        (
            smooth + periodic,
            [smooth, smooth * distance, periodic, periodic * apart, periodic * age, by_period],
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slopes_match_finite_differences() {
        for term in 0..TERMS {
            let at = |nudge: f32| {
                let mut terms = [-0.5, 1.5, 0.25, -1.0, 3.0, 2.0];
                terms[term] += nudge;
                Kernel::new(&terms, 12).at(7)
            };
            let expected = (at(1.0 / 1024.0).0 - at(-1.0 / 1024.0).0) * 512.0;
            assert!((at(0.0).1[term] - expected).abs() < 1e-4 * expected.abs(), "term {term}");
        }
    }
}
