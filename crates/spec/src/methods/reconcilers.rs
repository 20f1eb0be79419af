//! The reconcilers and their settings, described in the same way as the [models](crate::models).

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::methods::catalog::describe;
use crate::{Control, Method, MethodInfo, Structure};

/// A way to make forecasts add up, with its settings.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "name", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Reconciler {
    /// # Automatic
    /// Tiercast's recommended reconciler: blends all levels by MinT with shrinkage.
    Auto {},
    /// # Blend all levels (MinT, shrinkage)
    /// Trusts each series by its past errors, and allows for errors that move together.
    MintShrink(Residuals),
    /// # Add up (bottom-up)
    /// Keeps the finest forecasts, and sums them upward.
    BottomUp {},
    /// # Split the total (top-down)
    /// Keeps the total's forecast, and shares it out.
    TopDown(TopDown),
    /// # Start from one level (middle-out)
    /// Keeps one level's forecasts, sums them upward and shares them out downward.
    MiddleOut(MiddleOut),
    /// # Blend equally (OLS)
    /// Makes the smallest change that adds up, with every series counting alike.
    Ols {},
    /// # Blend by size (WLS, structural)
    /// Lets a series move further the more bottom series it holds.
    WlsStruct {},
    /// # Blend by past error (WLS, variance)
    /// Lets a series move further the larger its past errors were.
    WlsVar(Residuals),
    /// # Blend without shrinkage (MinT, sample)
    /// Takes the covariance of past errors as it is. Needs more periods than upper series.
    MintSample(Residuals),
    /// # Learn the blend (ERM)
    /// Learns the blend that would have done best on forecasts of held-out periods.
    Erm(Erm),
    /// # Leave as forecast (none)
    /// Keeps each series' own forecast. The levels need not add up.
    None {},
}

impl Default for Reconciler {
    fn default() -> Self {
        Self::Auto {}
    }
}

impl Method for Reconciler {
    const KIND: &'static str = "reconciler";
    const CONTROL: Control = Control::Reconciler;

    fn catalog() -> &'static [MethodInfo] {
        static CATALOG: LazyLock<Vec<MethodInfo>> = LazyLock::new(describe::<Reconciler>);
        &CATALOG
    }
}

/// Settings of the reconcilers that weigh by past errors.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Residuals {
    /// # Recent errors
    /// How many of the latest one-step errors set the weights.
    #[schemars(range(min = 3, max = 4096))]
    pub residuals: usize,
}

impl Default for Residuals {
    fn default() -> Self {
        Self { residuals: 512 }
    }
}

/// Settings of top-down reconciliation.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct TopDown {
    /// # Shares
    /// Where each series' share comes from.
    pub shares: Shares,
    /// # Recent periods
    /// Takes past shares from this many of the latest periods only, also in place of forecast shares.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 100_000))]
    pub recent: Option<usize>,
    /// # Path
    /// For crossed keys, the order in which to split by them, such as state/region/purpose.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<Structure>,
}

/// Settings of middle-out reconciliation.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct MiddleOut {
    /// # Level
    /// The key whose level keeps its forecasts. Without one, the level under the total.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("format" = "key"))]
    pub level: Option<String>,
    /// # Shares
    /// Where the shares below that level come from.
    pub shares: Shares,
    /// # Recent periods
    /// Takes past shares from this many of the latest periods only, also in place of forecast shares.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 100_000))]
    pub recent: Option<usize>,
    /// # Path
    /// For crossed keys, the order in which to split by them, such as state/region/purpose.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<Structure>,
}

/// The rule that gives each series its share of an ancestor.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Shares {
    /// As forecast (forecast proportions)
    #[default]
    Forecast,
    /// Average past share (average of proportions)
    Average,
    /// Share of the past total (proportion of averages)
    Totals,
}

/// Settings of empirical risk minimisation.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Erm {
    /// # Form
    /// What the blend is pulled toward.
    pub form: ErmForm,
    /// # Penalty
    /// The strength of that pull, from 0 for none to 1 or more for all the way. Without it, the one
    /// that does best on held-out forecasts.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0, max = 1e15))]
    pub penalty: Option<f64>,
}

/// How ERM is kept from fitting noise.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ErmForm {
    /// Toward adding up (lasso centred on bottom-up)
    #[default]
    LassoBottomUp,
    /// Toward zero (lasso)
    Lasso,
    /// No pull (closed form)
    Closed,
}
