//! The small results that a run sends unasked.

use serde::{Deserialize, Serialize};

use crate::{Diagnostic, LossSummary, Metric, Note, Structure};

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
