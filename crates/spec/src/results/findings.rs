//! All that a run has found, for a workbook or a report.

use serde::{Deserialize, Serialize};

use crate::plan::PlanFindings;
use crate::{
    Adjustments, DataSummary, ForecastTable, LevelSummary, ModelSummary, PinStatus, ScoresSummary,
    SeriesView, StudySummary, Timeline,
};

/// The results of a notebook's finished cells.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Findings {
    /// How the file was read.
    pub data: DataSummary,
    /// The levels, from the total to the bottom.
    pub levels: Vec<LevelSummary>,
    /// The horizon and the season.
    pub timeline: Timeline,
    /// The name of each period forecast.
    pub periods: Vec<String>,
    /// One path through the levels: each series, and then all that is under it.
    pub outline: Vec<OutlineRow>,
    /// One entry for each of the notebook's cells. Nothing for text, or where a cell has not finished.
    pub cells: Vec<Option<Finding>>,
    /// For each of the notebook's cells, what became of its pins under its first pair.
    #[serde(default)]
    pub pins: Vec<Vec<PinStatus>>,
    /// The plan of the first forecast cell.
    #[serde(default)]
    pub plan: Option<PlanFindings>,
    /// The models of the first forecast cell, with their drivers and fallbacks.
    #[serde(default)]
    pub models: Vec<ModelSummary>,
    /// What the first of them does not fit as it was read.
    #[serde(default)]
    pub adjustments: Adjustments,
    /// The history, the drivers' files, the fallbacks and the past plans.
    #[serde(default)]
    #[doc(hidden)]
    pub background: Background,
}

/// What lies behind the forecasts.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Background {
    /// The names of the latest periods of the history: all, unless the data is large.
    pub history_periods: Vec<String>,
    /// Each series' values in those, as read, with NaN before it started.
    pub history: crate::Numbers,
    /// For each period forecast, the name of the same one last year.
    pub last_year_periods: Vec<String>,
    /// The covariates, file by file.
    pub joins: Vec<crate::JoinSummary>,
    /// The places whose holidays count, in words.
    pub places: Vec<String>,
    /// For each of the notebook's cells, one entry for each of its pairs.
    pub pairs: Vec<Vec<PairBackground>>,
    /// How the total's past plans did, where there are any.
    pub track: Option<crate::Track>,
}

/// What lies behind one model's forecasts under one reconciler.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct PairBackground {
    /// What the model, the reconciler and the intervals chose, their fallbacks, and any training that was stopped.
    pub notes: Vec<crate::Note>,
    /// Its overrides and new items.
    pub plan: crate::plan::PlanSummary,
}

/// A series in the outline.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OutlineRow {
    /// The series' position.
    pub series: usize,
    /// The number of its ancestors.
    pub depth: usize,
    /// What tells it from its parent.
    pub label: String,
}

/// What one cell has found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Finding {
    /// Forecasts.
    Forecast {
        /// Every series' forecasts. Of very many series, the bands cover only the highest levels.
        table: ForecastTable,
        /// For each of its pairs, whether every series is the sum of its parts.
        adds_up: Vec<bool>,
        /// The total and its largest parts, under the first pair.
        charts: Vec<SeriesView>,
    },
    /// Scores, of models or of losses.
    Scores(Box<ScoresSummary>),
    /// A study of tuning or of stress.
    Study(Box<StudySummary>),
}
