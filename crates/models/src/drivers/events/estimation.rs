//! One series' coefficients, each in turn, against a baseline that moves slowly.

use std::sync::Arc;

use super::super::sums::{baseline, short_season};
use super::Event;

/// The events with an effect, by their position, each with its β.
pub(super) type Coefficients = Arc<[(u32, f32)]>;

/// The total starts from nothing, and its baseline has to shed what the events explain.
const SWEEPS_OF_TOTAL: usize = 5;
/// What a series must show, beyond an event's own threshold, to differ from the sum above it.
const TO_DIFFER: f64 = 8.0;
/// Stands for a factor of zero, which could not be divided out again.
const CLOSED: f64 = 1e-9;
/// A squared error counts for at most so many mean ones, so that one spike hides no effect.
const LARGEST_SQUARE: f64 = 9.0;

pub(super) struct Estimator {
    season: usize,
    reach: f64,
}

/// What one event's occurrences say of a change in its β.
pub(super) struct Evidence {
    pub change: f64,
    /// The square of the change over its standard error.
    pub strength: f64,
    is_closed: bool,
}

/// A series beside what is expected of it.
pub(super) struct Comparison<'a> {
    values: &'a [f64],
    start: usize,
    means: Vec<f64>,
    /// The variance over the mean.
    dispersion: f64,
}

fn factor(coefficient: f64, x: f32) -> f64 {
    (1.0 + coefficient * f64::from(x)).max(CLOSED)
}

/// Multiplies the `factors` of the periods from `first` on by the events'.
pub(super) fn multiply(events: &[Event], coefficients: &[(u32, f32)], first: usize, factors: &mut [f64]) {
    for &(event, coefficient) in coefficients {
        for &(period, x) in events[event as usize].between(first, first + factors.len()) {
            factors[period as usize - first] *= factor(coefficient.into(), x);
        }
    }
}

impl Estimator {
    pub fn new(season: usize, per_year: usize) -> Self {
        // About three weeks on each side, and never less than three periods.
        let reach = (per_year as f64 / 18.0).max(3.0);
        Self { season: short_season(season), reach }
    }

    /// The events' factors on a series, and its baseline without them.
    pub fn parts(
        &self,
        events: &[Event],
        values: &[f64],
        start: usize,
        coefficients: &[(u32, f32)],
    ) -> (Vec<f64>, Vec<f64>) {
        let mut factors = vec![1.0; values.len()];
        multiply(events, coefficients, start, &mut factors);
        let baseline = baseline(values, &factors, self.season, self.reach);
        (factors, baseline)
    }

    pub fn compare<'a>(
        &self,
        events: &[Event],
        values: &'a [f64],
        start: usize,
        coefficients: &[(u32, f32)],
    ) -> Comparison<'a> {
        let (factors, mut means) = self.parts(events, values, start, coefficients);
        means.iter_mut().zip(factors).for_each(|(mean, factor)| *mean *= factor);
        let whole: f64 = means.iter().sum();
        let within = |most: f64| {
            let squares = values
                .iter()
                .zip(&means)
                .map(|(value, mean)| (value - mean).powi(2).min(most * mean.max(whole / means.len() as f64)));
            squares.sum::<f64>() / whole
        };
        let mut dispersion = within(f64::INFINITY);
        // Occasional sales are all spikes.
        if 2 * values.iter().filter(|&&value| value > 0.0).count() > values.len() {
            dispersion = within(LARGEST_SQUARE * within(LARGEST_SQUARE * dispersion));
        }
        // The baseline has taken up some of the noise, and no data is exact.
        let least = 1e-6 * whole / values.len() as f64;
        let spare = 1.0 - 0.75 / self.reach - (self.season as f64 / values.len() as f64).min(0.5);
        Comparison { values, start, means, dispersion: (dispersion / spare).max(least) }
    }

    pub fn estimate(
        &self,
        events: &[Event],
        values: &[f64],
        start: usize,
        priors: &Coefficients,
        is_total: bool,
    ) -> Coefficients {
        if values.iter().all(|&value| value <= 0.0) {
            return Arc::clone(priors);
        }
        let mut dense = vec![0.0; events.len()];
        priors.iter().for_each(|&(event, coefficient)| dense[event as usize] = f64::from(coefficient));
        let (dense_priors, mut coefficients) = (dense.clone(), Arc::clone(priors));
        for _ in 0..if is_total { SWEEPS_OF_TOTAL } else { 1 } {
            let mut comparison = self.compare(events, values, start, &coefficients);
            for ((event, own), &prior) in events.iter().zip(&mut dense).zip(&dense_priors) {
                let threshold = event.threshold + if is_total { 0.0 } else { TO_DIFFER };
                let next = match comparison.evidence(event, *own, prior) {
                    Some(evidence) if evidence.is_closed && evidence.strength > threshold => -1.0,
                    // The non-negative garrote, squared so that a plain effect keeps its whole size.
                    Some(evidence) => {
                        prior + evidence.change * (1.0 - (threshold / evidence.strength).powi(2)).max(0.0)
                    }
                    None => prior,
                };
                comparison.replace(event, std::mem::replace(own, next), next);
            }
            let with_effect = dense.iter().enumerate().filter(|(_, own)| **own != 0.0);
            coefficients = with_effect.map(|(event, &own)| (event as u32, own as f32)).collect();
        }
        if coefficients == *priors { Arc::clone(priors) } else { coefficients }
    }
}

impl Comparison<'_> {
    /// On a change from `prior`, where the means have the event's β as `current`.
    ///
    /// The standard error is the larger of what noise would give and what the occurrences show, so one odd year is no rule.
    pub fn evidence(&self, event: &Event, current: f64, prior: f64) -> Option<Evidence> {
        let (mut count, mut score, mut information, mut is_closed) = (0.0, 0.0, 0.0, true);
        let (mut squared_scores, mut products, mut squared_informations) = (0.0, 0.0, 0.0);
        for run in event.occurrences(self.start, self.start + self.values.len()) {
            let (mut own_score, mut own_information) = (0.0, 0.0);
            for &(period, x) in run {
                let (value, mean) =
                    (self.values[period as usize - self.start], self.means[period as usize - self.start]);
                let mean = if current == 0.0 { mean } else { mean / factor(current, x) };
                own_score += f64::from(x) * (value - mean * factor(prior, x));
                own_information += f64::from(x * x) * mean;
                is_closed &= value == 0.0 && x == 1.0;
            }
            // A day that is closed anyway tells nothing.
            count += f64::from(own_information > 1e-6 * self.dispersion);
            (score, information) = (score + own_score, information + own_information);
            squared_scores += own_score * own_score;
            products += own_score * own_information;
            squared_informations += own_information * own_information;
        }
        if count < event.fewest as f64 {
            return None;
        }
        let change = score / information;
        let scatter = (squared_scores - 2.0 * change * products + change * change * squared_informations)
            * count
            / (count - 1.0).max(1.0);
        // Small counts are skewed, so a rise is judged by the noise part of the way up.
        let noise = self.dispersion * information * (1.0 + prior + change.max(0.0) / 3.0).max(0.25);
        let strength = score * score / noise.max(scatter);
        (strength > 0.0).then_some(Evidence { change, strength, is_closed })
    }

    fn replace(&mut self, event: &Event, before: f64, after: f64) {
        if before != after {
            for &(period, x) in event.between(self.start, self.start + self.values.len()) {
                self.means[period as usize - self.start] *= factor(after, x) / factor(before, x);
            }
        }
    }
}
