//! What the charts draw.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::plan::PlanView;
use crate::{Adjusted, Numbers, PairForecast};

/// All that a chart of one series needs.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct SeriesView {
    /// The series' position.
    pub series: u32,
    /// Its name: `Total` or `Victoria › Melbourne · Holiday`.
    pub name: String,
    /// Its labels by key, as a [`Pin`](crate::Pin) names it.
    pub keys: BTreeMap<String, String>,
    /// The date of each period of the history, then of the horizon: `2018-01-01`.
    pub dates: Vec<String>,
    /// The name of each of those periods: `2018 Q1`.
    pub labels: Vec<String>,
    /// The history as it was read, with NaN before the series started.
    pub history: Numbers,
    /// Where the fit saw other values than those. Under a sum these are its parts' largest, and name those parts.
    #[serde(default)]
    pub adjusted: Vec<Adjusted>,
    /// The forecast before reconciling, once this series is fitted.
    pub base: Option<Numbers>,
    /// The final forecast, with any pins and the plan, once the cell is done.
    pub forecast: Option<Numbers>,
    /// The reconciled forecast alone, where there are pins.
    pub unpinned: Option<Numbers>,
    /// Last year's line, and all that the plan adds.
    #[serde(default)]
    pub plan: PlanView,
    /// The intervals around the forecast, in the notebook's order.
    pub bands: Vec<Band>,
    /// This series under each reconciler, without pins, where the cell compares them.
    pub compared: Vec<PairForecast>,
    /// The model that this series got, once it is fitted: `ETS(M,N,M)`.
    pub fitted: Option<String>,
    /// That model's one-step errors, where it has any.
    pub residuals: Option<ResidualView>,
}

/// An interval around forecasts, with bounds laid out as those forecasts are.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Band {
    /// The percentage of outcomes that it should hold.
    pub level: f64,
    /// The lower bounds.
    pub low: Numbers,
    /// The upper bounds.
    pub high: Numbers,
}

/// What a model left unexplained in one series.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ResidualView {
    /// Actual minus fitted for each period of the history; NaN where there is no fitted value.
    pub values: Numbers,
    /// Their autocorrelation at lags 1, 2 and so on. Empty where they are too few, or all alike.
    pub autocorrelation: Numbers,
    /// The size that the autocorrelation of pure noise stays within at 95% of lags.
    pub noise: f64,
}

/// The children of one series, to be stacked.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Children {
    /// The largest children, largest first, and then the sum of any others. None for a bottom series.
    pub parts: Vec<Part>,
}

/// One layer of a stack.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Part {
    /// Its label, or how many others it sums.
    pub name: String,
    /// Its history, and then its forecast.
    pub values: Numbers,
}

/// The summing matrix, shrunk to a picture.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MatrixPicture {
    /// The number of pixels across. Each is one bottom series, unless there are too many.
    pub width: usize,
    /// The number of rows of pixels that each level takes, from the total down.
    pub level_heights: Vec<usize>,
    /// Row by row: 1 where a series of that row sums a bottom series of that column, else 0.
    #[serde(with = "serde_bytes")]
    pub pixels: Vec<u8>,
}

/// The series that one method forecast worst in a backtest, worst first.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Worst {
    /// The date of each period shown: the windows, and some history before them.
    pub dates: Vec<String>,
    /// The name of each of those periods.
    pub labels: Vec<String>,
    /// The position among them of each window's first period.
    pub starts: Vec<usize>,
    /// The series.
    pub series: Vec<WorstSeries>,
}

/// One series' forecasts in a backtest, over what happened.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct WorstSeries {
    /// The series' position.
    pub series: u32,
    /// Its name.
    pub name: String,
    /// Its own score.
    pub score: f64,
    /// What happened in each period shown.
    pub actuals: Numbers,
    /// Its forecast in each window.
    pub forecasts: Vec<Numbers>,
}
