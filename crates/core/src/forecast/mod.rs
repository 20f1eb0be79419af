//! Forecasters: from a history to base forecasts for every series.
//!
//! A [`Forecaster`] starts a [`Training`], which advances in slices and ends as a [`Fitted`] model.

mod baselines;
mod ets;
mod per_series;
mod supplied;
mod theta;

use ndarray::Array2;
use tiercast_spec::models::Ets;
use tiercast_spec::{Control, Diagnostic, Model, Note};

use crate::History;
use baselines::Baseline;
use per_series::PerSeries;
pub use supplied::Supplied;

/// The forecaster for a model's settings, on data with `season` periods in a season.
///
/// # Errors
/// Fails when the model needs a file that `sources` cannot give.
pub fn forecaster(
    model: &Model,
    season: usize,
    sources: &impl Sources,
) -> Result<Box<dyn Forecaster>, Diagnostic> {
    Ok(match model {
        Model::Auto {} => PerSeries::boxed(Ets::default(), season),
        Model::Ets(settings) => PerSeries::boxed(*settings, season),
        Model::Theta {} => PerSeries::boxed(theta::Theta, season),
        Model::Snaive {} => PerSeries::boxed(Baseline::SeasonalNaive, season),
        Model::Naive {} => PerSeries::boxed(Baseline::Naive, season),
        Model::Mean {} => PerSeries::boxed(Baseline::Mean, season),
        Model::Drift {} => PerSeries::boxed(Baseline::Drift, season),
        Model::Base(base) => Box::new(sources.forecasts(&base.file)?),
    })
}

/// Hands over what a model's settings name by file. `()` has no files.
pub trait Sources {
    /// The user's own forecasts.
    ///
    /// # Errors
    /// Fails when the file is absent or does not match the data.
    fn forecasts(&self, file: &str) -> Result<Supplied, Diagnostic>;
}

impl Sources for () {
    fn forecasts(&self, file: &str) -> Result<Supplied, Diagnostic> {
        let message = format!("The file \"{file}\" was not given.");
        Err(Diagnostic::new(message, "Give it together with the data file.").at(Control::Model))
    }
}

/// A model that has not seen the data yet.
pub trait Forecaster {
    /// Roughly the seconds that fitting takes on one core.
    fn work(&self, n_series: usize, periods: usize) -> f64;

    /// Starts to fit.
    ///
    /// # Errors
    /// Fails when the model cannot be used on this history at all. One awkward series is no error.
    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic>;

    /// Fits in one go.
    ///
    /// # Errors
    /// As for [`Forecaster::train`].
    fn fit(&self, history: &History) -> Result<Box<dyn Fitted>, Diagnostic> {
        let mut training = self.train(history)?;
        while training.share_done() < 1.0 {
            training.advance(f64::INFINITY);
        }
        Ok(training.finish())
    }
}

/// A fit under way. How it is sliced never changes its result.
pub trait Training {
    /// Does about `work` seconds of fitting on each thread.
    fn advance(&mut self, work: f64);

    /// How much of the fit is done, from 0 to exactly 1.
    fn share_done(&self) -> f64;

    /// One series' forecast, if it is already known.
    fn preview(&self, series: usize, horizon: usize) -> Option<SeriesForecast>;

    /// The fitted model. Any work that is left is done first.
    fn finish(self: Box<Self>) -> Box<dyn Fitted>;
}

/// A model that has been fitted to a history.
pub trait Fitted {
    /// Every series' forecast for the next `horizon` periods. NaN only where a user gave none.
    fn forecast(&self, horizon: usize) -> Array2<f64>;

    /// The variance of each of those forecasts; NaN where it cannot be estimated.
    fn variances(&self, horizon: usize) -> Array2<f64>;

    /// Actual minus one-step fitted values for up to `periods` latest periods; NaN where none exists.
    fn residuals(&self, periods: usize) -> Array2<f64>;

    /// One series' forecast, with the name of the model that it got.
    fn series(&self, series: usize, horizon: usize) -> SeriesForecast;

    /// Which series got a simpler model than was asked for, and why.
    fn notes(&self) -> Vec<Note>;
}

/// The base forecast of one series.
#[derive(Debug, Clone, PartialEq)]
pub struct SeriesForecast {
    /// The model that made it: `ETS(M,N,M)`.
    pub model: String,
    /// One value for each period ahead.
    pub values: Vec<f64>,
}
