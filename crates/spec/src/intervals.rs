//! The settings of forecast intervals.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Which ranges go with the forecasts, and how they are found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Intervals {
    /// The percentage of outcomes that each range should hold.
    pub levels: Vec<f64>,
    /// How the ranges are found.
    pub method: IntervalMethod,
    /// The number of sample paths. Without it, as many as suit the size of the data.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub paths: Option<usize>,
}

impl Default for Intervals {
    fn default() -> Self {
        Self { levels: Vec::new(), method: IntervalMethod::Auto, paths: None }
    }
}

/// A way to find forecast intervals.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum IntervalMethod {
    /// Tiercast's recommended method.
    #[default]
    Auto,
    /// Normal errors, with each model's own variances.
    Gaussian,
    /// Blocks of past errors, drawn for all series together.
    Bootstrap,
    /// Normal errors at the bottom, ordered as past errors were. Needs a tree.
    Permbu,
    /// The errors of forecasts of held-out periods.
    Conformal,
}
