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
