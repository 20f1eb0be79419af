//! The Theta method, in Hyndman and Billah's form: simple smoothing plus a share of the fitted slope.

use serde::{Deserialize, Serialize};
use tiercast_fitting::{Fallback, Input, Reads};
use tiercast_series::numeric::minimize::least_between;
use tiercast_series::numeric::seasonal::{Effect, Seasonal, is_seasonal};
use tiercast_series::numeric::{Line, error_variance};
use tiercast_spec::models::{Theta, ThetaVariant};

use crate::baselines::Baseline;
use crate::ets;
use crate::ets::SimpleSmoothing;
use crate::series_model::{Outcome, SeriesFit, SeriesModel};

/// Dividing by a smaller seasonal index would turn noise into huge adjusted values.
const SMALLEST_INDEX: f64 = 0.01;

impl SeriesModel for Theta {
    fn reads(&self) -> Reads {
        Reads::VALUES
    }

    fn work(&self, periods: usize, season: usize) -> f64 {
        periods as f64 * (3e-7 + 2e-9 * season as f64)
    }

    fn fit(&self, Input { values, season, .. }: Input) -> Outcome {
        if let Some(stand_in) = Baseline::if_degenerate(values, ets::SHORTEST) {
            return stand_in;
        }
        let too_short = season > 1 && values.len() < 2 * season;
        let seasonal = decompose(values, season);
        let adjusted = seasonal.adjust(values);
        let slope = Line::through(&adjusted).slope;
        let (smoothing, drift) = match self.variant {
            ThetaVariant::Standard => (SimpleSmoothing::fit(&adjusted), slope / 2.0),
            ThetaVariant::Optimised => {
                let alpha = least_between((1e-3, 1.0), |alpha| best_line(&adjusted, alpha, slope).1);
                let (line, _) = best_line(&adjusted, alpha, slope);
                (SimpleSmoothing { alpha, first_level: line.intercept }, line.slope)
            }
        };
        let fit = ThetaFit { variant: self.variant, seasonal, smoothing, drift };
        Outcome::new(fit, too_short.then_some(Fallback::TooShortForSeason))
    }
}

/// The season of values that clearly have one.
pub(crate) fn decompose(values: &[f64], season: usize) -> Seasonal {
    if season < 2 || values.len() < 2 * season || !is_seasonal(values, season) {
        return Seasonal::none();
    }
    let positive = values.iter().all(|&value| value > 0.0);
    positive
        .then(|| Seasonal::estimate(values, season, Effect::Multiplicative))
        .filter(|seasonal| seasonal.indices.iter().all(|&index| index >= SMALLEST_INDEX))
        .unwrap_or_else(|| Seasonal::estimate(values, season, Effect::Additive))
}

/// The first level, and the drift from none to all of `slope`, with the least squared error, and that error.
///
/// At a given rate the one-step errors are linear in both.
fn best_line(values: &[f64], alpha: f64, slope: f64) -> (Line, f64) {
    // The forecast from the first value with no drift, and its derivatives by the first level and the drift.
    let (mut level, mut by_first, mut by_drift) = (values[0], 1.0, 0.0);
    let mut sums = [[0.0; 3]; 3];
    for value in values {
        let terms = [by_first, by_drift, value - level];
        for (row, left) in sums.iter_mut().zip(terms) {
            row.iter_mut().zip(terms).for_each(|(sum, right)| *sum += left * right);
        }
        level += alpha * (value - level);
        (by_first, by_drift) = ((1.0 - alpha) * by_first, (1.0 - alpha) * by_drift + 1.0);
    }
    let [[firsts, crossed, first_errors], [_, drifts, drift_errors], [.., errors]] = sums;
    let (spread, pull) =
        (drifts - crossed * crossed / firsts, drift_errors - crossed * first_errors / firsts);
    let drift = (pull / spread).max(slope.min(0.0)).min(slope.max(0.0));
    let squares = errors - first_errors * first_errors / firsts - drift * (2.0 * pull - drift * spread);
    (Line { intercept: values[0] + (first_errors - crossed * drift) / firsts, slope: drift }, squares)
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ThetaFit {
    variant: ThetaVariant,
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
        let name = if self.variant == ThetaVariant::Optimised { "Optimised Theta" } else { "Theta" };
        if self.seasonal.indices.len() > 1 { format!("{name}, seasonal") } else { name.to_owned() }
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
