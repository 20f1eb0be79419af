//! From series to the network's tokens, and from its outputs back to the series' scales.

use std::ops::Range;

use crate::Config;

/// The spread of a series that has none.
const LEAST_SPREAD: f64 = 1e-5;

/// A series or a covariate. NaN stands for a value that is not known.
#[derive(Debug, Clone, Default)]
pub struct Row {
    /// Its values up to the origin.
    pub past: Vec<f64>,
    /// Any of its values from then on that are known.
    pub ahead: Vec<f64>,
}

/// Rows that learn from each other.
#[derive(Debug, Clone, Default)]
pub struct Group {
    /// Those that are forecast, and then the covariates.
    pub rows: Vec<Row>,
    /// How many are forecast.
    pub n_targets: usize,
}

/// A row's mean and standard deviation, by which it reaches the network on an arcsinh scale.
#[derive(Clone, Copy)]
pub(crate) struct Scale(f64, f64);

impl Scale {
    fn of(values: &[f64]) -> Self {
        let known = || values.iter().filter(|value| !value.is_nan());
        let count = known().count() as f64;
        if count == 0.0 {
            return Self(0.0, 1.0);
        }
        let mean = known().sum::<f64>() / count;
        let spread = (known().map(|value| (value - mean) * (value - mean)).sum::<f64>() / count).sqrt();
        Self(mean, if spread > 0.0 { spread } else { LEAST_SPREAD })
    }

    fn apply(self, value: f64) -> f32 {
        libm::asinh((value - self.0) / self.1) as f32
    }

    pub fn undo(self, output: f32) -> f64 {
        libm::sinh(output.into()) * self.1 + self.0
    }
}

#[derive(Clone)]
pub(crate) struct Token {
    /// Counted back from the last patch ahead.
    pub age: usize,
    /// The positions in [`Tokens::peers`] of the tokens of its row.
    pub row: Range<usize>,
    /// The same for those of its group and age.
    pub group: Range<usize>,
}

/// A patch with no known value is seen by no other, so it gets no token, and nothing is masked.
#[derive(Default)]
pub(crate) struct Tokens {
    pub all: Vec<Token>,
    pub peers: Vec<usize>,
    /// For each token: the times of its periods, their values, and which are known.
    pub features: Vec<f32>,
    /// The age of the separators, which is the number of patches ahead.
    pub n_ahead: usize,
    /// Of each row that is forecast, with its first token ahead.
    pub targets: Vec<(Scale, usize)>,
}

impl Tokens {
    pub fn new(groups: &[Group], horizon: usize, config: &Config) -> Self {
        let mut tokens = Self { n_ahead: horizon.div_ceil(config.patch), ..Self::default() };
        for group in groups {
            let first = tokens.all.len();
            for (position, row) in group.rows.iter().enumerate() {
                let scale = tokens.add_row(row, config);
                if position < group.n_targets {
                    tokens.targets.push((scale, tokens.all.len() - tokens.n_ahead));
                }
            }
            let mut by_age = Vec::new();
            for (position, token) in tokens.all.iter().enumerate().skip(first) {
                by_age.resize(by_age.len().max(token.age + 1), Vec::new());
                by_age[token.age].push(position);
            }
            for alike in by_age {
                let peers = tokens.peers.len()..tokens.peers.len() + alike.len();
                alike.iter().for_each(|&position| tokens.all[position].group = peers.clone());
                tokens.peers.extend(alike);
            }
        }
        tokens
    }

    fn add_row(&mut self, row: &Row, config: &Config) -> Scale {
        let past = &row.past[row.past.len().saturating_sub(config.context)..];
        let (scale, first, patch) = (Scale::of(past), self.all.len(), config.patch as isize);
        let value_at = |time: isize| {
            let value = match usize::try_from(time) {
                Ok(step) => row.ahead.get(step),
                Err(_) => past.len().checked_add_signed(time).map(|period| &past[period]),
            };
            value.copied().filter(|value| !value.is_nan())
        };
        for age in (0..past.len().div_ceil(config.patch) + 1 + self.n_ahead).rev() {
            // The separator takes a place among the tokens, but none in time.
            let start = (self.n_ahead as isize - age as isize - isize::from(age < self.n_ahead)) * patch;
            let times = start..start + patch;
            if age > self.n_ahead && times.clone().all(|time| value_at(time).is_none()) {
                continue;
            }
            self.all.push(Token { age, row: 0..0, group: 0..0 });
            let features = self.features.len();
            self.features.resize(features + 3 * config.patch, 0.0);
            for (cell, time) in (features..).zip(times) {
                self.features[cell] = (time as f64 / config.time_scale) as f32;
                if let Some(value) = value_at(time) {
                    self.features[cell + config.patch] = scale.apply(value);
                    self.features[cell + 2 * config.patch] = 1.0;
                }
            }
        }
        let peers = self.peers.len()..self.peers.len() + self.all.len() - first;
        self.peers.extend(first..self.all.len());
        self.all[first..].iter_mut().for_each(|token| token.row = peers.clone());
        scale
    }
}
