//! Differences that make a series stationary, and the tests that call for them.

use serde::{Deserialize, Serialize};
use tiercast_series::numeric::{ROUNDING, changes, dot, mean};

/// The 5% point of the KPSS statistic for a level (Kwiatkowski, Phillips, Schmidt and Shin, 1992).
const KPSS_LIMIT: f64 = 0.463;

/// d and D, with the season.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Differences {
    pub ordinary: usize,
    pub seasonal: usize,
    pub season: usize,
}

impl Differences {
    pub fn lags(self) -> impl Iterator<Item = usize> {
        std::iter::repeat_n(self.season, self.seasonal).chain(std::iter::repeat_n(1, self.ordinary))
    }

    pub fn count(self) -> usize {
        self.ordinary + self.seasonal
    }

    /// How many values at the start have no difference.
    pub fn lost(self) -> usize {
        self.lags().sum()
    }

    pub fn apply(self, values: &[f64]) -> Vec<f64> {
        self.lags().fold(values.to_vec(), |values, lag| changes(&values, lag).collect())
    }

    /// Turns the differences that follow `past` into values. `past` has at least [`Self::lost`] values.
    pub fn undo(self, past: &[f64], ahead: &mut [f64]) {
        let mut past = past[past.len() - self.lost()..].to_vec();
        // Each sum starts from the past as it was before its own difference.
        let mut stages = Vec::new();
        for lag in self.lags() {
            stages.push(past[past.len() - lag..].to_vec());
            past = changes(&past, lag).collect();
        }
        for latest in stages.iter().rev() {
            for step in 0..ahead.len() {
                ahead[step] += latest.get(step).copied().unwrap_or_else(|| ahead[step - latest.len()]);
            }
        }
    }
}

/// Whether the KPSS test rejects that the values keep to one level. They are about one in size at most.
pub(super) fn wanders(values: &[f64]) -> bool {
    let (count, centre) = (values.len() as f64, mean(values));
    let centred: Vec<_> = values.iter().map(|value| value - centre).collect();
    if centred.iter().all(|value| value.abs() <= ROUNDING) {
        return false;
    }
    let n_lags = (3.0 * count.sqrt() / 13.0) as usize;
    let weighted = |lag: usize| (1.0 - lag as f64 / (n_lags + 1) as f64) * dot(&centred, &centred[lag..]);
    let long_run = weighted(0) + 2.0 * (1..=n_lags).map(weighted).sum::<f64>();
    let sums = centred.iter().scan(0.0, |sum, value| {
        *sum += value;
        Some(*sum * *sum)
    });
    sums.sum::<f64>() > KPSS_LIMIT * count * long_run
}
