//! The settings of ARIMA.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::models::Transform;
use crate::trees::Switch;

/// Settings of ARIMA. Each part that is left out is chosen for each series.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Arima {
    /// # Past values (p)
    /// How many of the latest values each value follows from. Without it, chosen by AICc.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 5), extend("x-advanced" = true))]
    pub p: Option<usize>,
    /// # Differences (d)
    /// How many times the series is replaced by its changes. Without it, chosen by the KPSS test.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 2), extend("x-advanced" = true))]
    pub d: Option<usize>,
    /// # Past errors (q)
    /// How many of the latest errors each value follows from. Without it, chosen by AICc.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 5), extend("x-advanced" = true))]
    pub q: Option<usize>,
    /// # Past seasons' values (P)
    /// How many values from whole seasons ago each value follows from. Without it, chosen by AICc.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 2), extend("x-advanced" = true))]
    pub seasonal_p: Option<usize>,
    /// # Seasonal differences (D)
    /// 1 replaces the series by its changes over a season. Without it, 1 where the season is strong.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 1), extend("x-advanced" = true))]
    pub seasonal_d: Option<usize>,
    /// # Past seasons' errors (Q)
    /// How many errors from whole seasons ago each value follows from. Without it, chosen by AICc.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 2), extend("x-advanced" = true))]
    pub seasonal_q: Option<usize>,
    /// # Mean or drift (constant)
    /// Whether forecasts return to a mean or, after one difference, keep a slope. Automatic chooses by AICc.
    pub constant: Switch,
    /// # Transform
    /// Fits on another scale, for swings that grow with the level. Forecasts are turned back into means.
    pub transform: Transform,
}
