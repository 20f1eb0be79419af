//! The settings of ARIMA.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Settings of ARIMA.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Arima {}
