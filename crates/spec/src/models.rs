//! The forecasters and their settings.
//!
//! These types are the only description of each model. A doc comment's heading is the title on
//! the page, with plain words first and the literature's name in brackets; its text is the help.

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::arima::Arima;
use crate::catalog::describe;
use crate::trees::Trees;
use crate::{Control, Method, MethodInfo};

/// A forecaster with its settings.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "name", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Model {
    /// # Automatic
    /// Tiercast's recommended model: exponential smoothing, in the form that suits each series.
    Auto {},
    /// # Exponential smoothing (ETS)
    /// Follows a level, a trend and a season, and picks the form for each series by AICc.
    Ets(Ets),
    /// # Past values and errors (ARIMA)
    /// Carries on how each value follows from earlier ones, and picks the orders for each series by AICc.
    Arima(Arima),
    /// # Boosted trees
    /// Learns from all series together, from their recent values, the calendar and any covariates.
    Trees(Box<Trees>),
    /// # Level and half the trend (Theta)
    /// Smooths the seasonally adjusted series, and carries on half of its long-run slope.
    Theta {},
    /// # Same as last season (seasonal naive)
    /// Repeats the most recent season.
    Snaive {},
    /// # Same as last period (naive)
    /// Repeats the most recent value.
    Naive {},
    /// # Average so far (mean)
    /// Repeats the mean of the history.
    Mean {},
    /// # Straight line (drift)
    /// Carries on the line from the first value through the last.
    Drift {},
    /// # Your own forecasts
    /// Takes forecasts, and any fitted values, from a file.
    Base(Base),
}

impl Default for Model {
    fn default() -> Self {
        Self::Auto {}
    }
}

impl Method for Model {
    const KIND: &'static str = "model";
    const CONTROL: Control = Control::Model;

    fn catalog() -> Vec<MethodInfo> {
        static CATALOG: LazyLock<Vec<MethodInfo>> = LazyLock::new(describe::<Model>);
        CATALOG.clone()
    }
}

/// Settings of exponential smoothing. Each part that is left automatic is chosen by AICc.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Ets {
    /// # Error
    /// Whether the noise keeps its size or grows with the level.
    pub error: EtsError,
    /// # Trend
    /// Whether a slope is carried on.
    pub trend: EtsTrend,
    /// # Season
    /// Whether the seasonal swing keeps its size or grows with the level.
    pub season: EtsSeason,
}

/// The error part of exponential smoothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum EtsError {
    /// Automatic
    #[default]
    Auto,
    /// Steady (additive)
    Additive,
    /// Grows with the level (multiplicative)
    Multiplicative,
}

/// The trend part of exponential smoothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum EtsTrend {
    /// Automatic
    #[default]
    Auto,
    /// None
    None,
    /// Straight (additive)
    Additive,
    /// Flattening (damped)
    Damped,
}

/// The seasonal part of exponential smoothing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum EtsSeason {
    /// Automatic
    #[default]
    Auto,
    /// None
    None,
    /// Steady (additive)
    Additive,
    /// Grows with the level (multiplicative)
    Multiplicative,
}

/// Where the user's own forecasts are.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Base {
    /// # File
    /// The name of a file with the key columns, date and forecast.
    pub file: String,
}
