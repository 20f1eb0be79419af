//! The network's quantiles, with the mean and the standard deviation that they stand for.

use tiercast_series::{History, numeric};
use tiercast_spec::{Control, Diagnostic};

/// The root mean square of a standard normal number's deciles.
const NORMAL_SPREAD: f64 = 0.7732;
/// A standard deviation is at least this share of the distance between the outermost quantiles.
const LEAST_SHARE_OF_RANGE: f64 = 0.1;

/// What the network expects of one series in one period.
pub(super) struct Distribution {
    pub mean: f64,
    pub deviation: f64,
    /// Its quantiles less its mean, rising.
    offsets: Vec<f32>,
}

impl Distribution {
    /// The mean is that of the nine deciles. The outer quantiles are so far out that they would make it too high.
    fn new(probabilities: &[f64], quantiles: &mut [f64]) -> Self {
        quantiles.sort_unstable_by(f64::total_cmp);
        let decile = |tenths: usize| between(probabilities, (tenths + 1) as f64 / 10.0, |own| quantiles[own]);
        let deciles: [f64; 9] = std::array::from_fn(decile);
        let mean = numeric::mean(&deciles);
        let spread = numeric::mean(&deciles.map(|decile| (decile - mean) * (decile - mean))).sqrt();
        // A rare sale shows in the outer quantiles alone.
        let least = LEAST_SHARE_OF_RANGE * (quantiles[quantiles.len() - 1] - quantiles[0]);
        let offsets = quantiles.iter().map(|quantile| (quantile - mean) as f32).collect();
        Self { mean, deviation: (spread / NORMAL_SPREAD).max(least), offsets }
    }

    /// Its quantile at any probability, less its mean.
    pub fn offset(&self, probabilities: &[f64], probability: f64) -> f64 {
        between(probabilities, probability, |own| self.offsets[own].into())
    }
}

/// The value at a probability, on straight lines through the quantiles.
fn between(probabilities: &[f64], probability: f64, quantile: impl Fn(usize) -> f64) -> f64 {
    let above = probabilities.partition_point(|&own| own < probability).clamp(1, probabilities.len() - 1);
    let share = (probability - probabilities[above - 1]) / (probabilities[above] - probabilities[above - 1]);
    quantile(above - 1) + share * (quantile(above) - quantile(above - 1))
}

pub(super) struct Distributions {
    pub probabilities: Vec<f64>,
    pub horizon: usize,
    /// For each series, the position of its first period ahead.
    firsts: Vec<Option<usize>>,
    all: Vec<Distribution>,
}

impl Distributions {
    pub fn new(probabilities: &[f64], horizon: usize, n_series: usize) -> Self {
        Self { probabilities: probabilities.to_vec(), horizon, firsts: vec![None; n_series], all: Vec::new() }
    }

    /// Takes series × periods ahead × quantiles.
    pub fn add(
        &mut self,
        series: &[usize],
        mut quantiles: Vec<f64>,
        history: &History,
    ) -> Result<(), Diagnostic> {
        if quantiles.iter().any(|quantile| !quantile.is_finite()) {
            let hint = "Check the weights, and the data for extreme values.";
            return Err(
                Diagnostic::new("Some of Chronos-2's forecasts are not numbers.", hint).at(Control::Model)
            );
        }
        let count = self.probabilities.len();
        for (&series, own) in series.iter().zip(quantiles.chunks_mut(self.horizon * count)) {
            self.firsts[series] = Some(self.all.len());
            if history.series(series).iter().all(|&value| value >= 0.0) {
                own.iter_mut().for_each(|quantile| *quantile = quantile.max(0.0));
            }
            self.all.extend(own.chunks_mut(count).map(|own| Distribution::new(&self.probabilities, own)));
        }
        Ok(())
    }

    /// Gives a series those of its twin.
    pub fn share(&mut self, series: usize, twin: usize) {
        self.firsts[series] = self.firsts[twin];
    }

    /// One for each period ahead, or none for a series that the network has not forecast.
    pub fn of(&self, series: usize) -> &[Distribution] {
        self.firsts[series].map_or(&[], |first| &self.all[first..first + self.horizon])
    }
}
