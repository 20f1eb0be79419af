//! The trimmed, weighted mean of one series' models.

use std::sync::Arc;

use tiercast_local::series_model::SeriesFit;

use super::members::Candidates;
use super::weights::GroupErrors;

/// A model with less than this of the largest weight is dropped: it would cost time and change little.
const LEAST_WEIGHT: f64 = 0.06;
/// The share of the weight that is cut from the lowest forecasts of a period, and from the highest.
const TRIMMED: f64 = 0.12;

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
        let mut written = vec![0.0; self.0.len() * means.len()];
        for (part, own) in self.0.iter().zip(written.chunks_mut(means.len().max(1))) {
            write(&*part.fit, own);
        }
        let (width, mut ranked) = (means.len(), Vec::with_capacity(self.0.len()));
        for (period, mean) in means.iter_mut().enumerate() {
            ranked.clear();
            for (part, &value) in self.0.iter().zip(written[period..].iter().step_by(width)) {
                if !value.is_nan() {
                    ranked.insert(ranked.partition_point(|&(other, _)| other < value), (value, part.share));
                }
            }
            *mean = trimmed_mean(&ranked);
        }
    }
}

/// Of rising values with their weights. It is NaN for none, and exact where all agree.
fn trimmed_mean(ranked: &[(f64, f64)]) -> f64 {
    let whole: f64 = ranked.iter().map(|(_, weight)| weight).sum();
    let (low, high) = (TRIMMED * whole, (1.0 - TRIMMED) * whole);
    let (mut below, mut counted, mut mean) = (0.0_f64, 0.0, f64::NAN);
    for &(value, weight) in ranked {
        let kept = (below + weight).min(high) - below.max(low);
        if kept > 0.0 {
            counted += kept;
            mean = if mean.is_nan() { value } else { mean + (value - mean) * (kept / counted) };
        }
        below += weight;
    }
    mean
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wild_model_with_little_weight_has_no_say() {
        for wild in [1e3, f64::INFINITY] {
            let mean = trimmed_mean(&[(10.0, 0.5), (12.0, 0.4), (wild, 0.1)]);
            assert!((mean - 11.0).abs() < 1e-12, "{mean}");
        }
        assert_eq!(trimmed_mean(&[(0.1, 0.3), (0.1, 0.7)]), 0.1);
    }
}
