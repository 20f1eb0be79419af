//! The numbers that come first.

use serde::{Deserialize, Serialize};

use crate::OverTime;

/// The total of a forecast cell's first pair, in the view's measure.
///
/// Its range comes once the intervals are found, and its errors once a scores cell has scored that pair.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Headline {
    /// How each number here is made of its periods. Stock and other levels are not summed.
    pub over_time: OverTime,
    /// The horizon in words: `Next 12 months`.
    pub next_title: String,
    /// The final forecast over the horizon.
    pub next: f64,
    /// Its range, from the sample paths, at the first of the notebook's levels.
    pub likely: Option<Likely>,
    /// What it is compared with: `the last 12 months`, or `the same 8 weeks last year`.
    pub last_title: String,
    /// Those periods' actuals, if the history has them all.
    pub last: Option<f64>,
    /// From `last` to `next`, as a fraction: 0.046 is +4.6%.
    pub change: Option<f64>,
    /// What the overrides add to `next`.
    pub net_overrides: f64,
    /// How many of them are in force.
    pub n_overrides: usize,
    /// How far this model under this reconciler was off in the backtest.
    pub error: Option<TypicalError>,
    /// The total against its budget.
    pub budget: Option<BudgetGap>,
    /// The total under each scenario that could be forecast.
    pub scenarios: Vec<ScenarioTotal>,
    /// The covariate that the units are multiplied by, where the numbers are money.
    pub price: Option<String>,
}

/// A range that should hold the outcome.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Likely {
    /// The percentage of outcomes that it should hold.
    pub level: f64,
    /// Its lower end.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
}

/// Summed absolute errors over summed actuals (WAPE), period by period, as fractions: 0.05 is 5%.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TypicalError {
    /// That of the total.
    pub total: f64,
    /// That of the bottom series together.
    pub bottom: f64,
    /// What a bottom series is: `one sku in one agency`.
    pub bottom_title: String,
    /// What was held out, in words.
    pub held_out: String,
}

/// The total against its budget, over the periods ahead that have one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BudgetGap {
    /// Those periods in words, unless they are the headline's own: `6 of the 12 months`.
    pub part: Option<String>,
    /// Their budget.
    pub budget: f64,
    /// How far their final forecast is above it.
    pub gap: f64,
}

/// The total under a scenario.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ScenarioTotal {
    /// The scenario's name.
    pub name: String,
    /// Its final forecast over the horizon.
    pub next: f64,
    /// How far that is above the base.
    pub difference: f64,
}
