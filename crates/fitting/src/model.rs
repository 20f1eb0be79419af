//! The three stages of a model: a [`Forecaster`] starts a [`Training`], which advances in slices and ends as
//! a [`Fitted`] model.

use std::ops::Range;

use ndarray::{ArcArray, Array2, Ix3};
use serde::{Deserialize, Serialize};
use tiercast_series::{Covariate, History};
use tiercast_spec::{AdjustmentKind, Curves, Diagnostic, Driver, Exhibit, Importance, Note};

use crate::reads::Reads;

/// A model that has not seen the data yet.
pub trait Forecaster: Send + Sync {
    /// Roughly the seconds that fitting takes on one core.
    fn work(&self, n_series: usize, periods: usize) -> f64;

    /// What a fit depends on. A model that does not say is fitted again after any change.
    #[doc(hidden)]
    fn reads(&self) -> Reads {
        Reads::ALL
    }

    /// Whether a fit depends on more of its [`Task`](crate::Task) than the season.
    fn uses_whole_task(&self) -> bool {
        self.reads() != Reads::VALUES
    }

    /// Starts to fit.
    ///
    /// # Errors
    /// Fails when the model cannot be used on this history at all. One awkward series is no error.
    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic>;

    /// Fits in one go.
    ///
    /// # Errors
    /// As for [`Forecaster::train`] and [`Training::finish`].
    fn fit(&self, history: &History) -> Result<Box<dyn Fitted>, Diagnostic> {
        self.train(history)?.finish()
    }
}

/// A fit under way. How it is sliced never changes its result.
pub trait Training: Send {
    /// Does about `work` seconds of fitting on each thread.
    fn advance(&mut self, work: f64);

    /// How much of the fit is done, from 0 to exactly 1, which it also is after a failure.
    fn share_done(&self) -> f64;

    /// One series' forecast, if it is already known.
    fn preview(&self, series: usize, horizon: usize) -> Option<SeriesForecast>;

    /// How training has gone so far, for a model that learns in rounds.
    fn learning(&self) -> Option<Learning> {
        None
    }

    /// Has a network stop learning with the epoch that is under way, and keep its best so far. Other models carry on.
    fn keep_best(&mut self) {}

    /// The fitted model. Any work that is left is done first.
    ///
    /// # Errors
    /// Fails when training diverged.
    fn finish(self: Box<Self>) -> Result<Box<dyn Fitted>, Diagnostic>;
}

/// A model that has been fitted to a history.
pub trait Fitted: Send + Sync {
    /// Every series' forecast for the next `horizon` periods. NaN only where a user gave none.
    fn forecast(&self, horizon: usize) -> Array2<f64>;

    /// The variance of each of those forecasts; NaN where it cannot be estimated.
    fn variances(&self, horizon: usize) -> Array2<f64>;

    /// Actual minus one-step fitted values for up to `periods` latest periods; NaN where none exists.
    fn residuals(&self, periods: usize) -> Array2<f64>;

    /// One series' forecast, with the name of the model that it got.
    fn series(&self, series: usize, horizon: usize) -> SeriesForecast;

    /// What the same parameters would have forecast from the first `periods` alone, with no refit.
    ///
    /// A row is NaN where its series was too short then. Nothing, for a model that cannot do this.
    fn replay(&self, _periods: usize, _horizon: usize) -> Option<Array2<f64>> {
        None
    }

    /// What the same parameters forecast once `history` has grown longer, with no refit.
    ///
    /// Its dates must be among those of the [`Task`](crate::Task). Nothing, for a shorter history or a model that cannot do this.
    fn forecast_from(&self, _history: &History) -> Option<Array2<f64>> {
        None
    }

    /// The paths that a probabilistic model has drawn, less its forecasts: periods ahead × series × paths.
    fn draws(&self) -> Option<Draws> {
        None
    }

    /// What the model chose to do, in a sentence, where it chooses anything for the data as a whole.
    fn explanation(&self) -> Option<String> {
        None
    }

    /// Which series got a simpler model than was asked for, and why.
    fn notes(&self) -> Vec<Note>;

    /// How training went, for a model that learns in rounds.
    fn learning(&self) -> Option<Learning> {
        None
    }

    /// What was taken out of the history before the fit, for a model that does so.
    #[doc(hidden)]
    fn drivers(&self) -> Option<&dyn Drivers> {
        None
    }
}

/// The effects of covariates, holidays and the calendar, and the shocks that were left out.
#[doc(hidden)]
pub trait Drivers {
    /// The model of what is left.
    fn rest(&self) -> &dyn Fitted;

    /// By each driver's name, what it adds to a series in each period ahead, as a share of the rest's forecast.
    fn lifts(&self, series: usize, horizon: usize) -> Vec<(String, Vec<f64>)>;

    /// The base forecasts under covariates that have other values ahead, with no refit.
    fn forecast_under(&self, covariates: &[Covariate]) -> Array2<f64>;

    /// What each driver does.
    fn summaries(&self, horizon: usize) -> Vec<Driver>;

    /// By series, and then by period.
    fn shocks(&self) -> &[Shock];
}

/// Some periods of a bottom series that are not fitted as they were.
#[doc(hidden)]
#[derive(Debug, Clone, PartialEq)]
pub struct Shock {
    pub series: usize,
    pub periods: Range<usize>,
    pub kind: AdjustmentKind,
    /// What stands in for each of them.
    pub values: Vec<f64>,
}

/// Sample paths around forecasts.
pub type Draws = ArcArray<f32, Ix3>;

/// How the training of the bottom series' model went.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Learning {
    /// The loss round by round.
    pub curves: Curves,
    /// Each feature's share of the gain, largest first, once training is over.
    pub importance: Vec<Importance>,
    /// For a network, a chart of the curves, and once training is over, charts of what it learned.
    pub exhibits: Vec<Exhibit>,
    /// Whether a network is still learning, and so can be told to keep its best.
    pub can_stop: bool,
}

/// The base forecast of one series.
#[derive(Debug, Clone, PartialEq)]
pub struct SeriesForecast {
    /// The model that made it: `ETS(M,N,M)`.
    pub model: String,
    /// One value for each period ahead.
    pub values: Vec<f64>,
    /// Its one-step errors up to the end of the history; NaN where there is none. A preview may have none.
    pub residuals: Vec<f64>,
}

impl SeriesForecast {
    /// For a series that a model was told to leave out.
    #[doc(hidden)]
    pub fn absent(horizon: usize) -> Self {
        Self { model: String::new(), values: vec![f64::NAN; horizon], residuals: Vec::new() }
    }
}

/// Base forecasts of periods inside a history, from a model that was fitted to the earlier ones alone.
#[derive(Debug, Clone, PartialEq)]
pub struct HeldOut {
    /// The number of periods that the model saw.
    pub periods: usize,
    /// Every series' forecast for the periods that follow, all of which are in the history.
    pub base: Array2<f64>,
}
