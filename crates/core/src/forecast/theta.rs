//! The Theta method, in Hyndman and Billah's form: simple smoothing plus half the fitted slope.

use super::baselines::{Baseline, error_variance};
use super::ets::{self, SimpleSmoothing};
use super::fallback::Fallback;
use super::per_series::{Outcome, SeriesFit, SeriesModel};
use crate::numeric::Line;
use crate::numeric::seasonal::{Effect, Seasonal, is_seasonal};

/// Dividing by a smaller seasonal index would turn noise into huge adjusted values.
const SMALLEST_INDEX: f64 = 0.01;

#[derive(Debug, Clone, Copy)]
pub(super) struct Theta;

impl SeriesModel for Theta {
    fn work(&self, periods: usize, season: usize) -> f64 {
        periods as f64 * (3e-7 + 2e-9 * season as f64)
    }

    fn fit(&self, values: &[f64], season: usize) -> Outcome {
        if let Some(stand_in) = Baseline::if_degenerate(values, ets::SHORTEST) {
            return stand_in;
        }
        let too_short = season > 1 && values.len() < 2 * season;
        let has_season = season > 1 && !too_short && is_seasonal(values, season);
        let seasonal = if has_season { decompose(values, season) } else { Seasonal::none() };
        let adjusted = seasonal.adjust(values);
        let fit = ThetaFit {
            smoothing: SimpleSmoothing::fit(&adjusted),
            drift: Line::through(&adjusted).slope / 2.0,
            seasonal,
        };
        Outcome::new(fit, too_short.then_some(Fallback::TooShortForSeason))
    }
}

fn decompose(values: &[f64], season: usize) -> Seasonal {
    let positive = values.iter().all(|&value| value > 0.0);
    positive
        .then(|| Seasonal::estimate(values, season, Effect::Multiplicative))
        .filter(|seasonal| seasonal.indices.iter().all(|&index| index >= SMALLEST_INDEX))
        .unwrap_or_else(|| Seasonal::estimate(values, season, Effect::Additive))
}

struct ThetaFit {
    seasonal: Seasonal,
    smoothing: SimpleSmoothing,
    drift: f64,
}

impl ThetaFit {
    /// The one-step forecasts of the adjusted values, and then that of the next period.
    fn levels(&self, values: &[f64]) -> impl ExactSizeIterator<Item = f64> {
        let mut level = self.smoothing.first_level;
        (0..values.len() + 1).map(move |period| {
            let forecast = level;
            if let Some(&value) = values.get(period) {
                level += self.smoothing.alpha * (self.seasonal.remove(period, value) - level) + self.drift;
            }
            forecast
        })
    }
}

impl SeriesFit for ThetaFit {
    fn name(&self) -> String {
        if self.seasonal.indices.len() > 1 { "Theta, seasonal" } else { "Theta" }.to_owned()
    }

    fn forecast(&self, values: &[f64], forecasts: &mut [f64]) {
        let next = self.levels(values).last().unwrap_or_default();
        for (step, forecast) in forecasts.iter_mut().enumerate() {
            *forecast = self.seasonal.apply(values.len() + step, next + step as f64 * self.drift);
        }
    }

    fn variances(&self, values: &[f64], variances: &mut [f64]) {
        let pairs = values.iter().zip(self.levels(values)).enumerate();
        let one_step = error_variance(
            pairs.map(|(period, (&value, level))| self.seasonal.remove(period, value) - level),
            3,
        );
        for (step, variance) in variances.iter_mut().enumerate() {
            let stretch = match self.seasonal.effect {
                Effect::Additive => 1.0,
                Effect::Multiplicative => self.seasonal.index(values.len() + step).powi(2),
            };
            *variance = stretch * one_step * (1.0 + step as f64 * self.smoothing.alpha.powi(2));
        }
    }

    fn fitted(&self, values: &[f64], fitted: &mut [f64]) {
        for (period, (fitted, level)) in fitted.iter_mut().zip(self.levels(values)).enumerate() {
            *fitted = self.seasonal.apply(period, level);
        }
    }
}
