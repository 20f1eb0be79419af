//! The small results that a run sends unasked.

use serde::{Deserialize, Serialize};

use crate::plan::PlanSummary;
use crate::{
    Diagnostic, Driver, Exhibit, LossSummary, Note, PinStatus, ScoresSummary, Structure, StudySummary,
};

/// The hierarchy that was built.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct StructureSummary {
    /// How the keys nest and cross, as given or inferred.
    pub structure: Structure,
    /// Every key of the file, in the structure or not.
    pub keys: Vec<KeySummary>,
    /// The levels, from the total to the bottom.
    pub levels: Vec<LevelSummary>,
    /// Every level that could be chosen, with no series for those that are left out.
    pub possible_levels: Vec<LevelSummary>,
    /// The number of series on all levels.
    pub series: usize,
    /// The number of series on the bottom level.
    pub bottom_series: usize,
    /// What was inferred or left out.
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
    /// What it chose to do for the data as a whole, in a sentence.
    pub explanation: Option<String>,
    /// Which series got a simpler model, and why.
    pub notes: Vec<Note>,
    /// Charts of how a network's training went, and of what it learned.
    pub learned: Vec<Exhibit>,
    /// What it makes of each covariate that is known ahead, of the holidays and of the calendar.
    #[serde(default)]
    pub drivers: Vec<Driver>,
    /// How many periods or spans of the history it does not fit as they were read.
    #[serde(default)]
    pub n_adjusted: usize,
    /// The epoch at which [`Request::KeepBest`](crate::Request::KeepBest) has cut its training short.
    #[serde(default)]
    pub stopped_after: Option<usize>,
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
    /// The trials and the selectors' scores.
    Tune(Box<StudySummary>),
    /// How the methods fared as the data changed.
    Stress(Box<StudySummary>),
    /// A text cell computes nothing.
    Text {},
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
    /// Whether the forecasts were kept from going below zero.
    pub non_negative: bool,
    /// What the automatic reconciler chose to do, in a sentence.
    pub explanation: Option<String>,
    /// What reconciling did to each level.
    pub levels: Vec<LevelChange>,
    /// The series that pins moved most, besides the pinned ones, furthest first.
    pub moved: Vec<Moved>,
    /// What became of each pin: those of the cell, and then those of its file.
    #[serde(default)]
    pub pins: Vec<PinStatus>,
    /// The first contradiction among the pins, or other fault. The forecasts then lack the pins concerned,
    /// and are not exported.
    pub pins_refused: Option<Diagnostic>,
    /// What became of the plan.
    #[serde(default)]
    pub plan: PlanSummary,
    /// Why there are no intervals, where some were asked for.
    pub intervals_refused: Option<Diagnostic>,
    /// Any fallback of the reconciler or the intervals, and any pin that has lapsed.
    pub notes: Vec<Note>,
}

/// How far one level was from adding up, and how far reconciling moved it. Both are summed distances,
/// as a share of the level's summed base forecasts.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct LevelChange {
    /// From each base forecast to the sum of the bottom ones under it. Nothing without base forecasts.
    pub gap: Option<f64>,
    /// From each base forecast to the reconciled one. Nothing without base forecasts.
    pub moved: Option<f64>,
}

/// A series that pins have moved.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Moved {
    /// The series' position.
    pub series: u32,
    /// Its name.
    pub name: String,
    /// Its sum over the periods that pins cover, without them.
    pub before: f64,
    /// The same sum with them.
    pub after: f64,
}
