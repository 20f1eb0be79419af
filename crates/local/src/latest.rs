//! Fits a model to a series' latest values alone.
//!
//! Over decades a season changes its shape and a slope its sign, and parameters that suit them all suit none.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tiercast_fitting::{Input, Reads};

use crate::series_model::{Outcome, SeriesFit, SeriesModel};

/// A model of values alone, and the most periods that it is fitted to.
#[derive(Debug, Serialize, Deserialize)]
pub struct Latest<M>(pub M, pub usize);

impl<M: SeriesModel> SeriesModel for Latest<M> {
    fn reads(&self) -> Reads {
        Reads::VALUES
    }

    fn work(&self, periods: usize, season: usize) -> f64 {
        self.0.work(periods.min(self.1), season)
    }

    fn fit(&self, Input { values, season, .. }: Input) -> Outcome {
        let skipped = values.len().saturating_sub(self.1);
        let outcome = self.0.fit(Input::new(&values[skipped..], season));
        if skipped == 0 {
            return outcome;
        }
        Outcome::new(LatestFit { skipped, fit: outcome.fit }, outcome.fallback)
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct LatestFit {
    skipped: usize,
    fit: Arc<dyn SeriesFit>,
}

impl LatestFit {
    fn write(&self, values: &[f64], output: &mut [f64], write: fn(&dyn SeriesFit, &[f64], &mut [f64])) {
        match values.get(self.skipped..) {
            None | Some([]) => output.fill(f64::NAN),
            Some(latest) => write(&*self.fit, latest, output),
        }
    }
}

impl SeriesFit for LatestFit {
    fn name(&self) -> String {
        self.fit.name()
    }

    fn forecast(&self, values: &[f64], forecasts: &mut [f64]) {
        self.write(values, forecasts, |fit, values, output| fit.forecast(values, output));
    }

    fn variances(&self, values: &[f64], variances: &mut [f64]) {
        self.write(values, variances, |fit, values, output| fit.variances(values, output));
    }

    fn fitted(&self, values: &[f64], fitted: &mut [f64]) {
        let (earlier, latest) = fitted.split_at_mut(self.skipped.min(values.len()));
        earlier.fill(f64::NAN);
        self.write(values, latest, |fit, values, output| fit.fitted(values, output));
    }
}
