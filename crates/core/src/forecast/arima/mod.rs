//! Seasonal ARIMA.

use tiercast_spec::arima::Arima;

use super::baselines::Baseline;
use super::per_series::{Outcome, SeriesModel};

impl SeriesModel for Arima {
    fn work(&self, periods: usize, season: usize) -> f64 {
        Baseline::Naive.work(periods, season)
    }

    fn fit(&self, values: &[f64], season: usize) -> Outcome {
        Baseline::Naive.fit(values, season)
    }
}
