//! Windows on the plan: items down and periods across, and stock by item.

use serde::{Deserialize, Serialize};

use super::{Labels, Sort, Sums};
use crate::{Numbers, OverTime};

/// A window on the grid of a finished forecast cell's first pair. New items come after the data's series in position.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct GridQuery {
    /// The cell's position.
    pub cell: usize,
    /// The key that the tree splits by first, after any that it nests in.
    pub by: Option<String>,
    /// The series whose children are shown.
    pub open: Vec<u32>,
    /// A series to bring into view: all above it are opened, and the window moves to it.
    pub reveal: Option<u32>,
    /// Words that must all occur in a series' name. The rows are then a flat list from every level.
    pub search: String,
    /// What each column sums.
    pub sums: Sums,
    /// The order of siblings, or of the flat list.
    pub sort: Sort,
    /// The position of the first row wanted.
    pub offset: usize,
    /// The number of rows wanted.
    pub limit: usize,
}

/// Rows of the grid, in the view's measure.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct GridPage {
    /// The number of rows in the whole list.
    pub total: usize,
    /// The position of the first of `rows`.
    pub offset: usize,
    /// The series that `reveal` has opened, besides those of the query.
    pub opened: Vec<u32>,
    /// The sums that this data offers, shortest first.
    pub sums: Vec<Sums>,
    /// How a column, `next` and `last` are made of their periods.
    pub over_time: OverTime,
    /// The columns, which together cover the horizon.
    pub columns: Vec<GridColumn>,
    /// The rows that were asked for.
    pub rows: Vec<GridRow>,
}

/// A column of the grid. An override of one of its cells takes its `date` and `until`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct GridColumn {
    /// Its name: `2025 Mar` or `2025 Q1`.
    pub label: String,
    /// The date of its first period.
    pub date: String,
    /// The date of its last period, if it has several.
    pub until: Option<String>,
    /// The number of its periods.
    pub periods: usize,
    /// Whether its quarter or year has periods outside the horizon, which it leaves out.
    pub is_partial: bool,
}

/// One series in the grid. Each list has a number for every column, with NaN where there is none.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct GridRow {
    /// The series' position.
    pub series: u32,
    /// Its full name.
    pub name: String,
    /// Its labels, as an override names it.
    pub keys: Labels,
    /// Its own label in the tree, and its full name in a flat list.
    pub label: String,
    /// The number of its ancestors in the tree; 0 in a flat list.
    pub depth: usize,
    /// Whether it can be opened.
    pub has_children: bool,
    /// Whether the data lacks it, so that it has no history.
    pub is_new: bool,
    /// The final forecast over the horizon.
    pub next: f64,
    /// The periods that [`Headline::last_title`](super::Headline::last_title) names.
    pub last: Option<f64>,
    /// From `last` to `next`, as a fraction: 0.046 is +4.6%.
    pub change: Option<f64>,
    /// The final forecast.
    pub values: Numbers,
    /// The actuals of the same periods last year.
    pub last_year: Numbers,
    /// The forecast without overrides.
    pub statistical: Numbers,
    /// What overrides add, on this series or any other. It is exactly 0 where they add nothing.
    pub overrides: Numbers,
    /// For each column, whether an override in force names this very series there.
    pub is_set: Vec<bool>,
    /// The reasons of those overrides, each once.
    pub reasons: Vec<String>,
    /// The budget, if it has one.
    pub budget: Option<Numbers>,
    /// The final forecast under the view's scenario.
    pub scenario: Option<Numbers>,
}

/// A window on the safety stock of the bottom series, largest demand first. It needs intervals.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct StockQuery {
    /// The cell's position.
    pub cell: usize,
    /// Words that must all occur in a series' name.
    pub search: String,
    /// The position of the first row wanted.
    pub offset: usize,
    /// The number of rows wanted.
    pub limit: usize,
}

/// Rows of safety stock, in the data's units.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct StockPage {
    /// The number of rows in the whole list.
    pub total: usize,
    /// The position of the first of `rows`.
    pub offset: usize,
    /// The rows that were asked for.
    pub rows: Vec<StockRow>,
}

/// One series' safety stock.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct StockRow {
    /// The series' position.
    pub series: u32,
    /// Its name.
    pub name: String,
    /// Its labels, as a [`StockRule`](super::StockRule) names it.
    pub keys: Labels,
    /// Its lead time, in periods.
    pub lead_time: usize,
    /// Its service level, as a percentage.
    pub service_level: f64,
    /// The final forecast's sum over the lead time.
    pub demand: f64,
    /// How much more than that is needed to meet the service level.
    pub safety_stock: f64,
    /// Their sum.
    pub reorder_point: f64,
}
