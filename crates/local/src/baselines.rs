//! The four textbook baselines, which also stand in for models that cannot be fitted.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tiercast_fitting::{Fallback, Input, Reads};
use tiercast_series::History;
use tiercast_series::numeric::{changes, error_variance, is_constant, mean};

use crate::series_model::{Outcome, SeriesFit, SeriesModel};

#[derive(Debug, Clone, Copy)]
pub enum Baseline {
    Naive,
    SeasonalNaive,
    Mean,
    Drift,
}

impl Baseline {
    /// This baseline, with no season, in place of another model.
    pub fn stand_in(self, reason: Fallback) -> Outcome {
        let fit: Arc<dyn SeriesFit> = match self {
            Self::Naive | Self::SeasonalNaive => Arc::new(Repeat { lag: 1 }),
            Self::Mean => Arc::new(Mean),
            Self::Drift => Arc::new(Drift),
        };
        Outcome { fit, fallback: Some(reason) }
    }

    /// The stand-in for a series that has stopped for good, which a model would bring back toward its old level.
    pub fn if_stopped(history: &History, series: usize) -> Option<Outcome> {
        let is_zero = history.has_stopped(series) && history.series(series).last() == Some(&0.0);
        is_zero.then(|| Self::Naive.stand_in(Fallback::Stopped))
    }

    /// The stand-in for a series that has fewer than `needed` values, or that never changes.
    pub fn if_degenerate(values: &[f64], needed: usize) -> Option<Outcome> {
        if values.len() < needed {
            Some(Self::Naive.stand_in(Fallback::TooShort))
        } else {
            is_constant(values).then(|| Self::Naive.stand_in(Fallback::Constant))
        }
    }
}

impl SeriesModel for Baseline {
    fn reads(&self) -> Reads {
        Reads::VALUES
    }

    fn work(&self, _: usize, _: usize) -> f64 {
        3e-7
    }

    fn fit(&self, Input { values, season, .. }: Input) -> Outcome {
        match self {
            Self::SeasonalNaive if values.len() < season => Self::Naive.stand_in(Fallback::TooShortForSeason),
            Self::Drift if values.len() < 2 => Self::Naive.stand_in(Fallback::TooShort),
            Self::Naive => Outcome::new(Repeat { lag: 1 }, None),
            Self::SeasonalNaive => Outcome::new(Repeat { lag: season }, None),
            Self::Mean => Outcome::new(Mean, None),
            Self::Drift => Outcome::new(Drift, None),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Repeat {
    lag: usize,
}

impl SeriesFit for Repeat {
    fn name(&self) -> String {
        if self.lag == 1 { "Naive" } else { "Seasonal naive" }.to_owned()
    }

    fn forecast(&self, values: &[f64], forecasts: &mut [f64]) {
        let Some(first) = values.len().checked_sub(self.lag) else { return forecasts.fill(f64::NAN) };
        let latest = values[first..].iter().cycle();
        forecasts.iter_mut().zip(latest).for_each(|(forecast, &value)| *forecast = value);
    }

    fn variances(&self, values: &[f64], variances: &mut [f64]) {
        let one_step = error_variance(changes(values, self.lag), 0);
        for (step, variance) in variances.iter_mut().enumerate() {
            *variance = one_step * (step / self.lag + 1) as f64;
        }
    }

    fn fitted(&self, values: &[f64], fitted: &mut [f64]) {
        let lag = self.lag.min(values.len());
        fitted[..lag].fill(f64::NAN);
        fitted[lag..].copy_from_slice(&values[..values.len() - lag]);
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Mean;

impl SeriesFit for Mean {
    fn name(&self) -> String {
        "Mean".to_owned()
    }

    fn forecast(&self, values: &[f64], forecasts: &mut [f64]) {
        forecasts.fill(mean(values));
    }

    fn variances(&self, values: &[f64], variances: &mut [f64]) {
        let centre = mean(values);
        let spread = error_variance(values.iter().map(|value| value - centre), 1);
        variances.fill(spread * (1.0 + 1.0 / values.len() as f64));
    }

    fn fitted(&self, values: &[f64], fitted: &mut [f64]) {
        fitted.fill(mean(values));
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Drift;

impl Drift {
    fn slope(values: &[f64]) -> f64 {
        (values[values.len() - 1] - values[0]) / (values.len() - 1) as f64
    }
}

impl SeriesFit for Drift {
    fn name(&self) -> String {
        "Drift".to_owned()
    }

    fn forecast(&self, values: &[f64], forecasts: &mut [f64]) {
        for (forecast, ahead) in forecasts.iter_mut().zip(1..) {
            *forecast = values[values.len() - 1] + f64::from(ahead) * Self::slope(values);
        }
    }

    fn variances(&self, values: &[f64], variances: &mut [f64]) {
        let slope = Self::slope(values);
        let one_step = error_variance(changes(values, 1).map(|change| change - slope), 1);
        for (variance, ahead) in variances.iter_mut().zip((1..).map(f64::from)) {
            *variance = one_step * ahead * (1.0 + ahead / (values.len() - 1) as f64);
        }
    }

    fn fitted(&self, values: &[f64], fitted: &mut [f64]) {
        let slope = Self::slope(values);
        fitted[0] = f64::NAN;
        fitted[1..].iter_mut().zip(values).for_each(|(fitted, before)| *fitted = before + slope);
    }
}
