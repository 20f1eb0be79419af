//! Slices of a run's results, sent only when they are asked for.
//!
//! A series is named by its position in the hierarchy: 0 is the total, and the rest follow level by
//! level. Positions hold for as long as the data and the structure stay the same.

use serde::{Deserialize, Serialize};

use crate::plan::{Attention, GridPage, GridQuery, Headline, StockPage, StockQuery};
use crate::stress::Case;
use crate::{
    Adjustments, Band, Children, Exhibit, FileRole, Findings, MatrixPicture, Metric, Numbers, SeriesView,
    Why, Worst,
};

/// A question about the latest run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Query {
    /// Some rows of the tree of series.
    Tree(TreeQuery),
    /// One series, with as much of a forecast cell's first pair as is known so far.
    Series {
        /// The cell's position.
        cell: usize,
        /// The series' position.
        series: u32,
    },
    /// The children of one series under a finished forecast cell's first pair.
    Children {
        /// The cell's position.
        cell: usize,
        /// The series' position.
        series: u32,
        /// As in [`TreeQuery`].
        first_chain: usize,
    },
    /// The components of one series' forecast, under a finished forecast cell's first pair.
    Why {
        /// The cell's position.
        cell: usize,
        /// The series' position.
        series: u32,
    },
    /// What a finished forecast cell's first model does not fit as it was read.
    Adjustments {
        /// The cell's position.
        cell: usize,
        /// The most rows wanted.
        limit: usize,
    },
    /// The countries whose holidays are known, by name. It needs no run.
    Countries {},
    /// A country whose holidays would help, where the notebook names none. It backtests the total alone.
    SuggestedHolidays {},
    /// The numbers that come first, for a forecast cell that has its forecasts.
    Headline {
        /// The cell's position.
        cell: usize,
    },
    /// Some rows of the plan's grid.
    Grid(GridQuery),
    /// Some of the series that need a look.
    Attention {
        /// The position of a forecast cell.
        cell: usize,
        /// The position of the first row wanted.
        offset: usize,
        /// The number of rows wanted.
        limit: usize,
    },
    /// Some rows of safety stock.
    Stock(StockQuery),
    /// The summing matrix.
    Matrix {
        /// The most pixels across and down.
        size: usize,
    },
    /// The series that one row of a finished scores cell forecast worst.
    Worst {
        /// The cell's position.
        cell: usize,
        /// The row's position among the summary's rows. The baseline comes after them.
        row: usize,
        /// The position of the level to look in. Without it, all levels.
        level: Option<usize>,
        /// One of the cell's metrics. The energy score has no value for one series.
        metric: Metric,
        /// The most series wanted.
        limit: usize,
    },
    /// One series of a stress cell's data, before and after a change.
    Perturbed {
        /// The cell's position.
        cell: usize,
        /// The change.
        case: Case,
    },
    /// All the forecasts of a finished forecast cell.
    Forecasts {
        /// The cell's position.
        cell: usize,
    },
    /// The results of all the finished cells.
    Findings {},
    /// A finished cell's result, as the command line would write it.
    Csv {
        /// The cell's position.
        cell: usize,
        /// Which of its tables.
        #[serde(default)]
        table: Table,
    },
    /// The same with a byte-order mark, without which Excel garbles accents. The answer is [`Answer::Csv`].
    ExcelCsv {
        /// The cell's position.
        cell: usize,
        /// Which of its tables.
        table: Table,
    },
    /// A finished forecast cell's first pair, as a cycle to keep. It changes nothing.
    CloseCycle {
        /// The cell's position.
        cell: usize,
    },
    /// How the notebook's closed cycles did. It can be asked once the timeline is known.
    Track {
        /// The position of the forecast cell with the plan in use, which counts once it has finished.
        cell: usize,
        /// The position of the series to chart and to compare.
        series: u32,
    },
    /// The start and the control total of a finished forecast cell's [`Table::Upload`].
    Upload {
        /// The cell's position.
        cell: usize,
    },
    /// What each of some attached files is for. It needs no run.
    Roles {
        /// Their names.
        files: Vec<String>,
        /// Whether they come beside the data that is loaded. Otherwise the data is among them.
        beside_data: bool,
    },
}

/// One of the tables that a cell's result can be written as.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Table {
    /// Forecasts with their intervals, or scores by level.
    #[default]
    Main,
    /// Forecasts with a column for each date.
    Wide,
    /// The quantiles of forecasts, from 5% to 95%.
    Quantiles,
    /// The sample paths of forecasts.
    Paths,
    /// Forecasts summed over each longer period of the notebook's rules.
    Temporal,
    /// Forecasts as hierarchicalforecast has them: `unique_id`, `ds` and a column for each pair.
    IdForecasts,
    /// The history of every series, as `unique_id`, `ds` and `y`.
    IdHistory,
    /// The summing matrix, by `unique_id`.
    IdMatrix,
    /// Scores by level and period ahead.
    ByStep,
    /// Scores by level and window.
    ByWindow,
    /// Scores by series.
    BySeries,
    /// The numbers in a cell's charts, or in those of what its models learned.
    Charts,
    /// A study's first table besides its scores: the trials, or the mean ranks.
    Details,
    /// The bottom series of one of a stress cell's data sets, or of them all.
    Perturbed(Option<Case>),
    /// The first pair's bottom series, as [`Notebook::upload`](crate::Notebook::upload) has them.
    Upload,
    /// The errors of the closed cycles, by source, level and lag. It belongs to no cell, so any position serves.
    Track,
    /// The log of overrides, as a file of overrides.
    Overrides,
    /// Safety stock and reorder points.
    Stock,
    /// The series that need a look.
    Exceptions,
    /// The parts that sum to each forecast.
    Components,
    /// Every value of the history that was changed or left out.
    Adjustments,
    /// The level of each `unique_id`, which hierarchicalforecast calls its tags.
    IdTags,
    /// The history by `unique_id`, with each model's fitted values.
    IdFitted,
}

/// The answer to the [`Query`] of the same name. The page passes whole results on without reading them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Answer {
    /// Rows of the tree.
    Tree(TreePage),
    /// One series.
    Series(Box<SeriesView>),
    /// A series' children.
    Children(Children),
    /// A forecast's components.
    Why(Why),
    /// The adjustments to the history.
    Adjustments(Adjustments),
    /// The countries, with their subdivisions.
    Countries(Vec<crate::Country>),
    /// The country, if one clearly helps.
    SuggestedHolidays(Option<crate::SuggestedHolidays>),
    /// The numbers that come first.
    Headline(Box<Headline>),
    /// Rows of the grid.
    Grid(GridPage),
    /// Series that need a look.
    Attention(Attention),
    /// Rows of safety stock.
    Stock(StockPage),
    /// The summing matrix.
    Matrix(MatrixPicture),
    /// The worst series.
    Worst(Worst),
    /// A series before and after a change.
    Perturbed(Exhibit),
    /// A cycle to keep.
    CloseCycle(crate::ClosedCycle),
    /// How past plans did.
    Track(Box<crate::Track>),
    /// The file for upload, in brief.
    Upload(Box<crate::UploadPreview>),
    /// A role for each file.
    Roles(Vec<FileRole>),
    /// A cell's forecasts.
    #[serde(skip_deserializing)]
    Forecasts(ForecastTable),
    /// All the results.
    #[serde(skip_deserializing)]
    Findings(Box<Findings>),
    /// A file's content.
    Csv(#[serde(with = "serde_bytes")] Vec<u8>),
}

/// A window on the tree of series, in which siblings are sorted by size.
///
/// With a `search` or an `only` list, the rows are a flat list of the matches from every level.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct TreeQuery {
    /// The chain of the structure that the tree splits by first. The others follow in order.
    pub first_chain: usize,
    /// The series whose children are shown.
    pub open: Vec<u32>,
    /// Words that must all occur in a series' labels, in any case.
    pub search: String,
    /// Unless empty, the only series to list.
    pub only: Vec<u32>,
    /// The position of the first row wanted.
    pub offset: usize,
    /// The number of rows wanted.
    pub limit: usize,
}

/// Rows of the tree.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct TreePage {
    /// The number of rows in the whole list.
    pub total: usize,
    /// The position of the first of `rows`.
    pub offset: usize,
    /// The rows that were asked for.
    pub rows: Vec<TreeRow>,
    /// The number of latest periods that each row's `amount` sums.
    pub amount_periods: usize,
}

/// One series in the tree.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TreeRow {
    /// The series' position.
    pub series: u32,
    /// Its own label in the tree, and its full name in a flat list.
    pub label: String,
    /// The number of its ancestors in the tree; 0 in a flat list.
    pub depth: usize,
    /// Whether it can be opened.
    pub has_children: bool,
    /// Its latest values, for a sparkline.
    pub recent: Numbers,
    /// The sum of its latest season.
    pub amount: f64,
}

/// Forecasts for every series.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ForecastTable {
    /// The names of the keys, in the structure's order.
    pub keys: Vec<String>,
    /// The series, from the total to the bottom.
    pub series: Vec<SeriesName>,
    /// The date of each period forecast.
    pub dates: Vec<String>,
    /// One entry for each model and reconciler.
    pub forecasts: Vec<PairForecast>,
}

/// What identifies a series.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SeriesName {
    /// The name of its level.
    pub level: String,
    /// Its label for each key; nothing where that key is summed over.
    pub labels: Vec<Option<String>>,
}

/// One model's forecasts under one reconciler.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct PairForecast {
    /// The model's label.
    pub model: String,
    /// The reconciler's label.
    pub reconciler: String,
    /// The first series' forecast for each date, then the second's, and so on.
    pub values: Numbers,
    /// The intervals around those values.
    pub bands: Vec<Band>,
    /// The values without overrides, where the plan has any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Numbers>,
    /// The budget, or NaN, where the plan has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub budget: Option<Numbers>,
    /// The scenario's name or `base`, where the plan has scenarios.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scenario: Option<String>,
}
