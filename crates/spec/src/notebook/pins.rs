//! Forecasts that the user fixes.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Fixes one series' forecast for a period, or its sum over several. The other series adjust.
///
/// It names labels and dates, not positions, so it keeps its meaning when the data is replaced.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Pin {
    /// The series' label for each key that it is not summed over. None for the total.
    #[serde(default)]
    pub series: BTreeMap<String, String>,
    /// The period's date, as the forecasts give it.
    pub date: String,
    /// The date of the last period of a sum.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub until: Option<String>,
    /// What it is fixed to.
    pub to: PinTarget,
}

/// What a pin asks for.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum PinTarget {
    /// This value.
    Value(f64),
    /// This many percent above the forecast without pins; below it if negative.
    Percent(f64),
}
