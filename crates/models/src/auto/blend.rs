//! The weighted mean of one series' models.

use std::sync::Arc;

use tiercast_local::series_model::SeriesFit;

use super::members::Candidates;
use super::weights::GroupErrors;

/// A model with less than this of the largest weight is dropped: it has failed, and may be far off.
const LEAST_WEIGHT: f64 = 0.02;

/// Largest share first. The shares sum to 1.
pub(super) struct Blend(Vec<Part>);

struct Part {
    member: usize,
    fit: Arc<dyn SeriesFit>,
    share: f64,
}

impl Blend {
    pub fn new(candidates: &Candidates, errors: &GroupErrors) -> Self {
        let mut parts: Vec<_> = candidates
            .fits
            .iter()
            .map(|candidate| Part {
                member: candidate.member,
                fit: Arc::clone(&candidate.fit),
                share: errors.weight(candidate),
            })
            .collect();
        parts.sort_by(|left, right| right.share.total_cmp(&left.share));
        let least = LEAST_WEIGHT * parts[0].share;
        parts.retain(|part| part.share >= least);
        let whole: f64 = parts.iter().map(|part| part.share).sum();
        parts.iter_mut().for_each(|part| part.share /= whole);
        Self(parts)
    }

    pub fn shares(&self) -> impl Iterator<Item = (usize, f64)> {
        self.0.iter().map(|part| (part.member, part.share))
    }

    /// Mixes what each part writes. Where one has no value, the others speak for it.
    fn mix(&self, means: &mut [f64], write: impl Fn(&dyn SeriesFit, &mut [f64])) {
        let mut scratch = vec![0.0; 2 * means.len()];
        let (own, wholes) = scratch.split_at_mut(means.len());
        means.fill(f64::NAN);
        for part in &self.0 {
            write(&*part.fit, own);
            for ((mean, whole), &value) in means.iter_mut().zip(&mut *wholes).zip(&*own) {
                if !value.is_nan() {
                    *whole += part.share;
                    // A running mean keeps a value that all parts agree on exact.
                    *mean =
                        if mean.is_nan() { value } else { *mean + (value - *mean) * (part.share / *whole) };
                }
            }
        }
    }
}

impl SeriesFit for Blend {
    fn name(&self) -> String {
        if let [only] = &self.0[..] {
            return only.fit.name();
        }
        let name = |part: &Part| format!("{:.0}% {}", 100.0 * part.share, part.fit.name());
        self.0.iter().map(name).collect::<Vec<_>>().join(" + ")
    }

    fn forecast(&self, values: &[f64], forecasts: &mut [f64]) {
        self.mix(forecasts, |fit, own| fit.forecast(values, own));
    }

    /// Mixes the standard deviations, since models of one series make much the same errors.
    fn variances(&self, values: &[f64], variances: &mut [f64]) {
        self.mix(variances, |fit, own| {
            fit.variances(values, own);
            own.iter_mut().for_each(|variance| *variance = variance.sqrt());
        });
        variances.iter_mut().for_each(|spread| *spread *= *spread);
    }

    fn fitted(&self, values: &[f64], fitted: &mut [f64]) {
        self.mix(fitted, |fit, own| fit.fitted(values, own));
    }
}
