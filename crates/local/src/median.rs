//! The median of the latest values, with their season taken out and put back.
//!
//! It hardly follows the last few periods, which is right where they were a passing promotion or lull.

use tiercast_fitting::{Input, Reads};
use tiercast_series::numeric::seasonal::Seasonal;
use tiercast_series::numeric::{error_variance, median};

use crate::series_model::{Outcome, SeriesFit, SeriesModel};
use crate::theta::decompose;

#[derive(Debug, Clone, Copy)]
pub struct MovingMedian {
    /// How many of the latest values it is the median of.
    pub window: usize,
    pub has_season: bool,
}

impl SeriesModel for MovingMedian {
    fn reads(&self) -> Reads {
        Reads::VALUES
    }

    fn work(&self, periods: usize, _: usize) -> f64 {
        5e-8 * periods as f64
    }

    fn fit(&self, Input { values, season, .. }: Input) -> Outcome {
        let seasonal = decompose(values, if self.has_season { season } else { 1 });
        Outcome::new(MedianFit { window: self.window, seasonal }, None)
    }
}

struct MedianFit {
    window: usize,
    seasonal: Seasonal,
}

impl SeriesFit for MedianFit {
    fn name(&self) -> String {
        "Moving median".to_owned()
    }

    fn forecast(&self, values: &[f64], forecasts: &mut [f64]) {
        let level = median(&mut self.seasonal.adjust(values)[values.len().saturating_sub(self.window)..]);
        for (period, forecast) in (values.len()..).zip(forecasts) {
            *forecast = self.seasonal.apply(period, level);
        }
    }

    fn variances(&self, values: &[f64], variances: &mut [f64]) {
        let mut fitted = vec![0.0; values.len()];
        self.fitted(values, &mut fitted);
        variances.fill(error_variance(values.iter().zip(fitted).skip(1).map(|(value, own)| value - own), 0));
    }

    fn fitted(&self, values: &[f64], fitted: &mut [f64]) {
        let (adjusted, mut sorted) =
            (self.seasonal.adjust(values), Vec::<f64>::with_capacity(self.window + 1));
        for (period, fitted) in fitted.iter_mut().enumerate() {
            *fitted = match sorted.len() {
                0 => f64::NAN,
                count => self.seasonal.apply(period, sorted[(count - 1) / 2].midpoint(sorted[count / 2])),
            };
            let place =
                |sorted: &[f64], value: f64| sorted.partition_point(|own| own.total_cmp(&value).is_lt());
            sorted.insert(place(&sorted, adjusted[period]), adjusted[period]);
            if let Some(leaving) = period.checked_sub(self.window) {
                sorted.remove(place(&sorted, adjusted[leaving]));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fitted_value_is_the_forecast_from_the_values_before_it() {
        let values: Vec<_> =
            (0..40).map(|period| f64::from(50 + 30 * (period % 4) + period * 7 % 11)).collect();
        let fit = MovingMedian { window: 6, has_season: true }.fit(Input::new(&values, 4)).fit;
        let (mut fitted, mut next) = ([0.0; 40], [0.0]);
        fit.fitted(&values, &mut fitted);
        for period in 1..40 {
            fit.forecast(&values[..period], &mut next);
            assert_eq!(next[0], fitted[period]);
        }
    }
}
