//! Intermittent demand: Croston's method, Syntetos and Boylan's (SBA), and Teunter, Syntetos and Babai's (TSB).

use serde::{Deserialize, Serialize};
use tiercast_fitting::{Input, Reads};
use tiercast_series::numeric::error_variance;
use tiercast_series::numeric::minimize::least_between;
use tiercast_spec::models::{Croston, CrostonVariant};

use crate::baselines::Baseline;
use crate::series_model::{Outcome, SeriesFit, SeriesModel};

const CLASSIC_RATE: f64 = 0.1;
/// Few sales cannot tell rates apart, so the search keeps to the range that the literature advises.
const RATES: (f64, f64) = (0.1, 0.3);
/// The chance of a sale is updated in every period, and so may need a far lower rate.
const CHANCE_RATES: (f64, f64) = (0.01, 0.3);

impl SeriesModel for Croston {
    fn reads(&self) -> Reads {
        Reads::VALUES
    }

    fn work(&self, periods: usize, _: usize) -> f64 {
        let searches = matches!(self.variant, CrostonVariant::Optimised | CrostonVariant::Tsb);
        1e-6 + periods as f64 * if searches { 1.5e-7 } else { 2e-9 }
    }

    fn fit(&self, Input { values, .. }: Input) -> Outcome {
        if let Some(stand_in) = Baseline::if_degenerate(values, 2) {
            return stand_in;
        }
        let sizes = || values.iter().copied().filter(|&value| value != 0.0).collect::<Vec<_>>();
        let (size_rate, timing_rate) = match self.variant {
            CrostonVariant::Classic | CrostonVariant::Sba => (CLASSIC_RATE, CLASSIC_RATE),
            CrostonVariant::Optimised => {
                let runs =
                    values.split_inclusive(|&value| value != 0.0).filter(|run| run.last() != Some(&0.0));
                let waits: Vec<_> = runs.map(|run| run.len() as f64).collect();
                (best_rate(&sizes(), RATES), best_rate(&waits, RATES))
            }
            CrostonVariant::Tsb => {
                let sales: Vec<_> = values.iter().map(|&value| f64::from(value != 0.0)).collect();
                (best_rate(&sizes(), RATES), best_rate(&sales, CHANCE_RATES))
            }
        };
        Outcome::new(CrostonFit { variant: self.variant, size_rate, timing_rate }, None)
    }
}

/// The rate at which smoothing from the first value has the least squared error.
fn best_rate(values: &[f64], range: (f64, f64)) -> f64 {
    least_between(range, |rate| {
        let step = |(level, squares): (f64, f64), value: &f64| {
            (level + rate * (value - level), squares + (value - level).powi(2))
        };
        values.iter().fold((values[0], 0.0), step).1
    })
}

#[derive(Serialize, Deserialize)]
pub(crate) struct CrostonFit {
    variant: CrostonVariant,
    size_rate: f64,
    /// For the wait between sales, or in TSB for the chance of one.
    timing_rate: f64,
}

impl CrostonFit {
    /// Passes the forecast of each period after the first to `visit`, and returns that of the next.
    fn run(&self, values: &[f64], mut visit: impl FnMut(usize, f64)) -> f64 {
        let smooth = |level: Option<f64>, rate: f64, value: f64| {
            Some(level.map_or(value, |level| level + rate * (value - level)))
        };
        let (mut size, mut timing, mut waited, mut forecast) = (None, None, 0.0, f64::NAN);
        for (period, &value) in values.iter().enumerate() {
            visit(period, forecast);
            waited += 1.0;
            if self.variant == CrostonVariant::Tsb {
                timing = smooth(timing, self.timing_rate, f64::from(value != 0.0));
            } else if value != 0.0 {
                timing = smooth(timing, self.timing_rate, std::mem::take(&mut waited));
            }
            if value != 0.0 {
                size = smooth(size, self.size_rate, value);
            }
            forecast = size.zip(timing).map_or(0.0, |(size, timing)| match self.variant {
                CrostonVariant::Classic | CrostonVariant::Optimised => size / timing,
                CrostonVariant::Sba => (1.0 - self.timing_rate / 2.0) * size / timing,
                CrostonVariant::Tsb => size * timing,
            });
        }
        forecast
    }
}

impl SeriesFit for CrostonFit {
    fn name(&self) -> String {
        match self.variant {
            CrostonVariant::Classic => "Croston",
            CrostonVariant::Optimised => "Croston, optimised",
            CrostonVariant::Sba => "Croston, SBA",
            CrostonVariant::Tsb => "TSB",
        }
        .to_owned()
    }

    fn forecast(&self, values: &[f64], forecasts: &mut [f64]) {
        forecasts.fill(self.run(values, |_, _| {}));
    }

    /// These methods have no model of their errors. This is simple smoothing's, at the timing's rate.
    fn variances(&self, values: &[f64], variances: &mut [f64]) {
        let mut errors = Vec::with_capacity(values.len());
        self.run(values, |period, forecast| errors.push(values[period] - forecast));
        let one_step = error_variance(errors.into_iter().skip(1), 0);
        for (step, variance) in variances.iter_mut().enumerate() {
            *variance = one_step * (1.0 + step as f64 * self.timing_rate.powi(2));
        }
    }

    fn fitted(&self, values: &[f64], fitted: &mut [f64]) {
        self.run(values, |period, forecast| fitted[period] = forecast);
    }
}
