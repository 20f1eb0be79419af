//! What forecasts must obey besides adding up.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Whether and how forecasts are kept from going below zero.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum NonNegative {
    /// On under the automatic reconciler, when the history has no negative value.
    #[default]
    Auto,
    /// Forecasts may be negative.
    Off,
    /// The closest forecasts that add up and are not negative.
    Exact,
    /// Negative bottom forecasts become zero, and are summed upward again.
    Clip,
}
