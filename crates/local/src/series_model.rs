//! What a model of one series must do.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tiercast_fitting::{Fallback, Input, Key, Reads};

/// A model that sees one series at a time.
pub trait SeriesModel: Any + Debug + Send + Sync {
    /// What it needs besides the values and the season. Its input has nothing else.
    fn reads(&self) -> Reads;

    /// Roughly the seconds that one series takes.
    fn work(&self, periods: usize, season: usize) -> f64;

    /// Fits at least one value. It cannot fail: a simpler model stands in, with the reason.
    fn fit(&self, input: Input) -> Outcome;

    /// Where its fit of this input is looked for before it is made, and the model that makes it.
    fn remembered(&self, _: Input) -> Option<(Key, Arc<dyn SeriesModel>)> {
        None
    }
}

/// A model fitted to one series.
///
/// It keeps its parameters only, and each method is given the series again. So a cached fit is
/// small, however long the history. A method may be given any first part of the series that has a
/// value, and writes NaN if that is too short.
pub trait SeriesFit: Any + Send + Sync {
    fn name(&self) -> String;

    /// Writes one forecast for each period ahead.
    fn forecast(&self, values: &[f64], forecasts: &mut [f64]);

    /// Writes the variance of each of those forecasts.
    fn variances(&self, values: &[f64], variances: &mut [f64]);

    /// Writes the one-step forecast of each value, or NaN where there is none.
    fn fitted(&self, values: &[f64], fitted: &mut [f64]);
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Outcome {
    pub fit: Arc<dyn SeriesFit>,
    pub fallback: Option<Fallback>,
}

impl Outcome {
    pub fn new(fit: impl SeriesFit + 'static, fallback: Option<Fallback>) -> Self {
        Self { fit: Arc::new(fit), fallback }
    }
}
