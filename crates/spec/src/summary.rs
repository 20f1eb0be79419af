//! The small results that a run sends unasked.

use serde::{Deserialize, Serialize};

use crate::{DateOrder, Diagnostic, Frequency, LossSummary, Metric, Missing, Note, Structure};

/// The top of the file, as text.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Preview {
    /// The names of the first columns.
    pub columns: Vec<String>,
    /// The first rows of those columns.
    pub rows: Vec<Vec<String>>,
    /// How many further columns there are.
    pub more_columns: usize,
}

/// How a file was read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DataSummary {
    /// Where the periods are.
    pub layout: Layout,
    /// The number of rows under the header.
    pub rows: usize,
    /// Each column and its role. The period columns of a wide table are left out.
    pub columns: Vec<Column>,
    /// What the values are called: their column's name, where there is one.
    pub value_name: String,
    /// The order in which dates such as 01/02/2024 were read, where there are any.
    pub date_order: Option<DateOrder>,
    /// The length of a period.
    pub frequency: Frequency,
    /// The number of periods from the first to the last, whether or not they have rows.
    pub periods: usize,
    /// The date of the first period: `1998-01-01`.
    pub first: String,
    /// The date of the last period.
    pub last: String,
    /// The name of the first period: `1998 Q1`.
    pub first_label: String,
    /// The name of the last period.
    pub last_label: String,
    /// The sum of the bottom values read, before any filling.
    pub total: f64,
    /// How gaps were filled, where there are any.
    pub missing: Option<Missing>,
    /// What was guessed or set aside.
    pub notes: Vec<Note>,
}

/// The shape of a table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Layout {
    /// A row for each series and period.
    Long,
    /// A row for each series, and a column for each period.
    Wide,
}

/// A column of the file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Column {
    /// Its name.
    pub name: String,
    /// What it was read as.
    pub role: Role,
}

/// What a column was read as.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    /// The dates.
    Time,
    /// The values to forecast.
    Value,
    /// Labels that tell series apart.
    Key,
    /// Not used.
    Unused,
}

/// The hierarchy that was built.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct StructureSummary {
    /// How the keys nest and cross, as given or inferred.
    pub structure: Structure,
    /// Every key of the file, in the structure or not.
    pub keys: Vec<KeySummary>,
    /// The levels, from the total to the bottom.
    pub levels: Vec<LevelSummary>,
    /// The number of series on all levels.
    pub series: usize,
    /// The number of series on the bottom level.
    pub bottom_series: usize,
    /// What was inferred or left out, and which series start late.
    pub notes: Vec<Note>,
}

/// A key column.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct KeySummary {
    /// Its name.
    pub name: String,
    /// The number of its distinct labels.
    pub labels: usize,
}

/// A level of the hierarchy.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LevelSummary {
    /// Its name in output: `total` or `State/Region/Purpose`.
    pub name: String,
    /// Its name for people: `Total` or `Region × Purpose`.
    pub title: String,
    /// The number of its series.
    pub series: usize,
}

/// The horizon and the season, as given or inferred.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Timeline {
    /// The number of periods forecast.
    pub horizon: usize,
    /// The number of periods in a season; 1 for none.
    pub season: usize,
}

/// How a model fared on the whole history.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ModelSummary {
    /// The model's label.
    pub model: String,
    /// Which series got a simpler model, and why.
    pub notes: Vec<Note>,
}

/// What a cell found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CellResult {
    /// The forecasts are ready to be queried.
    Forecast(ForecastSummary),
    /// The scores.
    Scores(ScoresSummary),
    /// The comparison of losses.
    Loss(LossSummary),
}

/// The checks on a forecast cell's forecasts.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ForecastSummary {
    /// One entry for each model and reconciler.
    pub pairs: Vec<PairSummary>,
}

/// The checks on one model's forecasts under one reconciler.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PairSummary {
    /// The model's label.
    pub model: String,
    /// The reconciler's label.
    pub reconciler: String,
    /// The largest distance between a series and the sum of its parts, over the largest forecast.
    pub gap: f64,
    /// Whether that distance is no more than rounding.
    pub adds_up: bool,
    /// Any fallback of the reconciler.
    pub notes: Vec<Note>,
}

/// Errors on held-out periods.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct ScoresSummary {
    /// The name of each level, in the order of the scores.
    pub levels: Vec<String>,
    /// What was held out, in words: `the last 8 quarters (2016 Q1 to 2017 Q4)`.
    pub held_out: String,
    /// One row for each model and reconciler that could be scored.
    pub rows: Vec<ScoreRow>,
    /// Seasonal naive on the same periods. Absent when the history is too short to hold any out.
    pub baseline: Option<ScoreRow>,
    /// Why some or all rows are absent.
    pub refused: Vec<Diagnostic>,
    /// Fallbacks in the held-out fits, and scores that are undefined.
    pub notes: Vec<Note>,
}

/// The scores of one model under one reconciler.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ScoreRow {
    /// The model's label.
    pub model: String,
    /// The reconciler's label.
    pub reconciler: String,
    /// One entry for each of the cell's metrics.
    pub metrics: Vec<MetricScores>,
}

/// One metric, level by level.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MetricScores {
    /// The metric.
    pub metric: Metric,
    /// Its value on each level.
    pub levels: Vec<Score>,
    /// Its value over all levels.
    pub overall: Score,
}

/// One score.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Score {
    /// The value, unless it is undefined for every series.
    pub value: Option<f64>,
    /// The number of series left out of it, in any window, because their score is undefined.
    pub omitted: usize,
}
