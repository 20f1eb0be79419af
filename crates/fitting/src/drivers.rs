//! What a fit took out of its history, and puts back into its forecasts.

use std::ops::Range;

use ndarray::Array2;
use tiercast_spec::{AdjustmentKind, Driver};

use crate::model::Fitted;
use crate::task::Task;

/// The effects of covariates, holidays and the calendar, and the shocks that were left out.
pub trait Drivers {
    /// The model of what is left.
    fn rest(&self) -> &dyn Fitted;

    /// By each driver's name, what it adds to a series in each period ahead, as a share of the rest's forecast.
    fn lifts(&self, series: usize, horizon: usize) -> Vec<(String, Vec<f64>)>;

    /// The base forecasts under a task whose covariates have other values ahead, with no refit.
    fn forecast_under(&self, task: &Task) -> Array2<f64>;

    /// What each driver does.
    fn summaries(&self, horizon: usize) -> Vec<Driver>;

    /// By series, and then by period.
    fn shocks(&self) -> &[Shock];
}

/// Some periods of a bottom series that are not fitted as they were.
#[derive(Debug, Clone, PartialEq)]
pub struct Shock {
    pub series: usize,
    pub periods: Range<usize>,
    pub kind: AdjustmentKind,
    /// What stands in for each of them.
    pub values: Vec<f64>,
}
