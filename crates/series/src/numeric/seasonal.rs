//! Classical decomposition: the average distance of each place in the season from a moving average.

use serde::{Deserialize, Serialize};

use super::{dot, mean};

/// How a season acts on a level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Effect {
    Additive,
    Multiplicative,
}

impl Effect {
    pub fn apply(self, level: f64, index: f64) -> f64 {
        match self {
            Self::Additive => level + index,
            Self::Multiplicative => level * index,
        }
    }

    pub fn remove(self, value: f64, index: f64) -> f64 {
        match self {
            Self::Additive => value - index,
            Self::Multiplicative => value / index,
        }
    }
}

/// One index for each place in the season, counted from the first value.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Seasonal {
    pub effect: Effect,
    pub indices: Vec<f64>,
}

impl Seasonal {
    /// No season at all.
    pub fn none() -> Self {
        Self { effect: Effect::Additive, indices: vec![0.0] }
    }

    /// Needs two whole seasons, and values above zero for a multiplicative effect.
    pub fn estimate(values: &[f64], season: usize, effect: Effect) -> Self {
        let half = season / 2;
        let (mut sums, mut counts) = (vec![0.0; season], vec![0.0; season]);
        for (first, window) in values.windows(2 * half + 1).enumerate() {
            // An even season has no middle, so its two end values count half each.
            let surplus = if season.is_multiple_of(2) { (window[0] + window[2 * half]) / 2.0 } else { 0.0 };
            let level = (window.iter().sum::<f64>() - surplus) / season as f64;
            sums[(first + half) % season] += effect.remove(window[half], level);
            counts[(first + half) % season] += 1.0;
        }
        let raw: Vec<_> = sums.iter().zip(counts).map(|(sum, count)| sum / count).collect();
        let centre = mean(&raw);
        Self { effect, indices: raw.into_iter().map(|index| effect.remove(index, centre)).collect() }
    }

    pub fn index(&self, period: usize) -> f64 {
        self.indices[period % self.indices.len()]
    }

    pub fn apply(&self, period: usize, level: f64) -> f64 {
        self.effect.apply(level, self.index(period))
    }

    pub fn remove(&self, period: usize, value: f64) -> f64 {
        self.effect.remove(value, self.index(period))
    }

    pub fn adjust(&self, values: &[f64]) -> Vec<f64> {
        values.iter().enumerate().map(|(period, &value)| self.remove(period, value)).collect()
    }
}

/// Whether the autocorrelation at the season's lag is significant at 90%, by Bartlett's formula.
pub fn is_seasonal(values: &[f64], season: usize) -> bool {
    const Z_90: f64 = 1.644_853_626_951_472;
    let centre = mean(values);
    let centred: Vec<_> = values.iter().map(|value| value - centre).collect();
    let spread = dot(&centred, &centred);
    let correlation = |lag: usize| dot(&centred, &centred[lag..]) / spread;
    let shorter: f64 = (1..season).map(|lag| correlation(lag).powi(2)).sum();
    correlation(season).abs() > Z_90 * ((1.0 + 2.0 * shorter) / values.len() as f64).sqrt()
}
