//! A fitted ARIMA model: its forecasts, their variances, and whether it can be trusted.

use serde::{Deserialize, Serialize};
use wide::f64x4;

use super::differencing::Differences;
use super::filter::Filter;
use super::order::{AR, MA, Order, Point};
use crate::series_model::SeriesFit;

#[derive(Serialize, Deserialize)]
pub(crate) struct ArimaFit {
    pub(super) differences: Differences,
    pub(super) order: Order,
    pub point: Point,
    /// Of the differenced series, in the data's unit.
    pub mean: f64,
    /// The standard deviation of a shock, in the data's unit.
    pub sigma: f64,
}

impl ArimaFit {
    fn filter(&self) -> Filter {
        let (mut filter, point) = (Filter::default(), self.point.map(f64x4::splat));
        self.order.product(AR, self.differences.season, &point, &mut filter.ar);
        self.order.product(MA, self.differences.season, &point, &mut filter.ma);
        filter
    }

    /// The one-step forecast of each differenced value, then the forecasts of `horizon` more.
    fn predict(&self, differenced: &[f64], horizon: usize) -> Vec<f64> {
        let centred = differenced.iter().map(|value| value - self.mean);
        let mut forecasts: Vec<_> = centred.chain(std::iter::repeat_n(0.0, horizon)).collect();
        self.filter().predict(&mut forecasts, differenced.len());
        forecasts.iter_mut().for_each(|forecast| *forecast += self.mean);
        forecasts
    }

    /// Whether its next forecasts stay on the scale of the data.
    pub fn is_stable(&self, values: &[f64]) -> bool {
        const RANGES_BEYOND: f64 = 3.0;
        let lowest = values.iter().copied().fold(f64::INFINITY, f64::min);
        let highest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let margin = RANGES_BEYOND * (highest - lowest);
        let mut forecasts = vec![0.0; (2 * self.differences.season).max(8).min(values.len() / 2)];
        self.forecast(values, &mut forecasts);
        forecasts.iter().all(|forecast| (lowest - margin..=highest + margin).contains(forecast))
    }
}

impl SeriesFit for ArimaFit {
    fn name(&self) -> String {
        let [p, q, seasonal_p, seasonal_q] = self.order.terms;
        let Differences { ordinary, seasonal, season } = self.differences;
        let seasonal_part = if self.order.is_seasonal() || seasonal > 0 {
            format!("({seasonal_p},{seasonal},{seasonal_q})[{season}]")
        } else {
            String::new()
        };
        let constant = match (self.order.constant, self.differences.count()) {
            (false, _) => "",
            (true, 0) => " with mean",
            (true, 1) => " with drift",
            (true, _) => " with constant",
        };
        format!("ARIMA({p},{ordinary},{q}){seasonal_part}{constant}")
    }

    fn forecast(&self, values: &[f64], forecasts: &mut [f64]) {
        if values.len() < self.differences.lost().max(1) {
            return forecasts.fill(f64::NAN);
        }
        let differenced = self.differences.apply(values);
        forecasts.copy_from_slice(&self.predict(&differenced, forecasts.len())[differenced.len()..]);
        self.differences.undo(values, forecasts);
    }

    /// Sums the squared effects of the errors still to come, taking each to act as the next one does.
    fn variances(&self, values: &[f64], variances: &mut [f64]) {
        if values.len() < self.differences.lost().max(1) {
            return variances.fill(f64::NAN);
        }
        let effects = variances;
        self.filter().effects(values.len() - self.differences.lost(), effects);
        self.differences.undo(&vec![0.0; self.differences.lost()], effects);
        let mut sum = 0.0;
        for effect in effects {
            sum += *effect * *effect;
            *effect = self.sigma * self.sigma * sum;
        }
    }

    fn fitted(&self, values: &[f64], fitted: &mut [f64]) {
        let differenced = self.differences.apply(values);
        let lost = values.len() - differenced.len();
        fitted[..lost].fill(f64::NAN);
        let forecasts = self.predict(&differenced, 0);
        for (period, (difference, forecast)) in (lost..).zip(differenced.iter().zip(forecasts)) {
            fitted[period] = (values[period] - difference) + forecast;
        }
    }
}
