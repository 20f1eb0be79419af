//! How a forecast cell is looked at.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Labels, is_default};
use crate::Metric;

/// How a forecast cell is looked at, so that it opens as it was left.
///
/// The engine reads `money`, `scenario` and `bottom` when the notebook runs. The rest is the page's.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct View {
    /// The labels of the selected series. None for the total.
    #[serde(skip_serializing_if = "is_default")]
    pub series: Labels,
    /// The metric on screen.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metric: Option<Metric>,
    /// The chart on screen, such as `why`, `parts` or `residuals`. Without it, the forecast.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chart: Option<String>,
    /// The key that the grid's tree splits by first, after any that it nests in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub by: Option<String>,
    /// What the grid's columns sum.
    #[serde(skip_serializing_if = "is_default")]
    pub sums: Sums,
    /// The order of the grid's rows.
    #[serde(skip_serializing_if = "is_default")]
    pub sort: Sort,
    /// The name of the scenario that is drawn over the base.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scenario: Option<String>,
    /// Whether answers and tables are in units times the plan's price. Overrides and stock stay in units.
    #[serde(skip_serializing_if = "is_default")]
    pub money: bool,
    /// Whether tables have the bottom series only.
    #[serde(skip_serializing_if = "is_default")]
    pub bottom: bool,
}

impl View {
    pub(crate) fn is_default(&self) -> bool {
        is_default(self)
    }
}

/// What a column of the grid sums. Quarters and years are fiscal where the data's are.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Sums {
    /// One of the data's periods.
    #[default]
    Period,
    /// A week.
    Week,
    /// A month.
    Month,
    /// A quarter.
    Quarter,
    /// A year.
    Year,
}

/// The order of siblings in the grid.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Sort {
    /// What they are sorted by.
    pub by: SortBy,
    /// Whether the smallest number, or the last name, comes first.
    #[serde(skip_serializing_if = "is_default")]
    pub reversed: bool,
}

/// What the grid is sorted by.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum SortBy {
    /// The statistical forecast's sum, so that rows keep their places while they are typed in.
    #[default]
    Size,
    /// The series' labels.
    Name,
    /// The final forecast's sum.
    Next,
    /// The sum of the same periods last year.
    Last,
    /// The change between those, in percent.
    Change,
    /// The column at this position.
    Column(usize),
}
