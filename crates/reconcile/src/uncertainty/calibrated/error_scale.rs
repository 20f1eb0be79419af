//! How large one series' errors have lately been, for a forecast of a given size.

use tiercast_series::History;

use crate::uncertainty::base_errors::{BaseErrors, lower_envelope};

/// The mean size of a standard normal number.
pub(super) const NORMAL_SIZE: f64 = 0.797_884_560_802_865_4;
/// A forecast counts as at least this share of its series' mean, so that zero is not certain.
const LEAST_SHARE: f64 = 0.2;
/// The share of the way to each new error that the recent size moves: half in four periods.
const RATE: f64 = 0.16;
/// The recent size's share of the error scale. The rest is the size over the whole history.
const RECENT_SHARE: f64 = 0.4;
/// The model's own deviation counts as this many errors.
const MODEL_EVIDENCE: f64 = 2.0;

pub(super) struct ErrorScale {
    /// Added to a forecast to find its unit. Nothing where the series can be negative.
    offset: Option<f64>,
    /// The size of one-step errors in units, as it stood now, a period ago, and so on.
    sizes: Vec<f64>,
    /// The root of the growth that the model expects. The level's errors settle the other half.
    growth: Vec<f64>,
}

impl ErrorScale {
    pub fn new(history: &History, errors: &BaseErrors, series: usize) -> Self {
        let (residuals, deviations) = (errors.residuals.row(series), errors.deviations.row(series));
        let values = history.series(series);
        let offset = LEAST_SHARE * tiercast_series::numeric::mean(values);
        let offset = (offset > 0.0 && values.iter().all(|&value| value >= 0.0)).then_some(offset);
        let mut scale = Self { offset, sizes: vec![0.0], growth: vec![1.0; deviations.len()] };
        if deviations.iter().all(|&deviation| deviation == 0.0) {
            return scale;
        }

        let forecasts = errors.forecasts.row(series);
        let mut expected: Vec<_> = deviations
            .iter()
            .zip(forecasts)
            .map(|(deviation, &forecast)| deviation / scale.unit(forecast))
            .collect();
        lower_envelope(&mut expected);
        if expected[0] > 0.0 {
            scale.growth = expected.iter().map(|later| (later / expected[0]).sqrt()).collect();
        }

        let latest_first = residuals.iter().rev().zip(values.iter().rev());
        let mut sizes: Vec<_> =
            latest_first.map(|(residual, value)| residual.abs() / scale.unit(value - residual)).collect();
        let known = || sizes.iter().filter(|size| size.is_finite());
        let usual = (known().sum::<f64>() + MODEL_EVIDENCE * NORMAL_SIZE * expected[0])
            / (known().count() as f64 + MODEL_EVIDENCE);
        let mut recent = usual;
        for size in sizes.iter_mut().rev() {
            if size.is_finite() {
                recent += RATE * (*size - recent);
            }
            *size = usual + RECENT_SHARE * (recent - usual);
        }
        sizes.push(usual);
        Self { sizes, ..scale }
    }

    /// Raises the size of now to its geometric mean with another's, if that is larger.
    pub fn meet_halfway(&mut self, other: &Self) {
        self.sizes[0] = self.sizes[0].max((self.sizes[0] * other.sizes[0]).sqrt());
    }

    /// Errors grow with the forecast: faster than counts do, with its root, but less than in proportion.
    pub fn unit(&self, forecast: f64) -> f64 {
        self.offset.map_or(1.0, |offset| {
            let root = (forecast.max(0.0) + offset).sqrt();
            root * root.sqrt().sqrt()
        })
    }

    /// The size of an error in one period ahead, as it was thought to be `lag` periods ago.
    pub fn in_units(&self, lag: usize, step: usize) -> f64 {
        self.sizes[lag.min(self.sizes.len() - 1)] * self.growth[step]
    }

    /// The size of an error over its forecast, which says how near the floor at zero is.
    pub fn noisiness(&self, size: f64, forecast: f64) -> f64 {
        if self.offset.is_some() && size > 0.0 { size / forecast.max(f64::MIN_POSITIVE) } else { 0.0 }
    }
}
