//! The scores cell: how a backtest is set up, and what it finds.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::notebook::{check_count, check_methods};
use crate::{Control, Diagnostic, LevelWeights, Metric, Named, Note, Reconciler};

/// Scores for each pair of one of the notebook's models and a reconciler.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ScoresCell {
    /// The reconcilers.
    pub reconcilers: Vec<Named<Reconciler>>,
    /// The measures of error.
    pub metrics: Vec<Metric>,
    /// How many windows are held out, each as long as the horizon. Without it, up to three, as the
    /// length and the size of the data allow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub windows: Option<usize>,
    /// The number of periods from one window's start to the next's. Without it, the horizon.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<usize>,
    /// Fit each window on this many latest periods only. Without it, on all that came before.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sliding: Option<usize>,
    /// Train a network once, before the first window, and let it forecast the later ones from their true past.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub fit_once: bool,
    /// The levels that count in the overall score, with their weights. Without it, all alike.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub level_weights: Option<LevelWeights>,
    /// What WRMSSE weighs the series of a level by. Without it, their own latest values.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weigh_by: Option<WeighBy>,
    /// Whether the page shows its title only.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub collapsed: bool,
}

/// A covariate that says how much each series matters, over one horizon before each window.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum WeighBy {
    /// The sum of this covariate, such as revenue.
    Amount(String),
    /// The sum of the series' values times this covariate.
    Price(String),
}

impl Default for ScoresCell {
    fn default() -> Self {
        Self {
            reconcilers: vec![Named::default()],
            metrics: vec![Metric::default()],
            windows: None,
            step: None,
            sliding: None,
            fit_once: false,
            level_weights: None,
            weigh_by: None,
            collapsed: false,
        }
    }
}

impl ScoresCell {
    pub(crate) fn check(&self) -> Result<(), Diagnostic> {
        if self.metrics.is_empty() {
            return Err(Diagnostic::new(
                "A scores cell has no metric.",
                "Give it at least one, such as rmsse.",
            ));
        }
        if self.weigh_by.is_some() && !self.metrics.contains(&Metric::Wrmsse) {
            let message = "Only WRMSSE weighs series by a value, and it is not among the metrics.";
            return Err(Diagnostic::new(message, "Add the metric wrmsse.").at(Control::Weights));
        }
        if let Some(metric) = self.metrics.iter().find(|metric| self.fit_once && metric.judges_intervals()) {
            let message =
                format!("{} judges intervals, which need a new fit in each window.", metric.title());
            return Err(Diagnostic::new(message, "Fit in each window, or leave that metric out.")
                .at(Control::Windows));
        }
        check_count(self.windows, "number of windows", Control::Windows)?;
        check_count(self.step, "step between windows", Control::Windows)?;
        check_methods(&self.reconcilers)
    }
}

/// Errors on held-out periods.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct ScoresSummary {
    /// The name of each level, in the order of the scores.
    pub levels: Vec<String>,
    /// What was held out, in words: `the last 8 quarters (2016 Q1 to 2017 Q4)`.
    pub held_out: String,
    /// The name of each window's first period, earliest first.
    pub windows: Vec<String>,
    /// How many of those windows would fit back to back. Overlapping ones add little evidence.
    pub separate_windows: usize,
    /// The percentage that coverage and the Winkler score are for.
    pub interval_level: f64,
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
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct ScoreRow {
    /// The model's label.
    pub model: String,
    /// The reconciler's label.
    pub reconciler: String,
    /// One entry for each of the cell's metrics.
    pub metrics: Vec<MetricScores>,
    /// How often intervals of several levels held the outcome. Empty unless a metric judges intervals.
    pub calibration: Vec<Calibration>,
}

/// One metric, level by level.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct MetricScores {
    /// The metric.
    pub metric: Metric,
    /// Its value on each level.
    pub levels: Vec<Score>,
    /// Its value over all levels.
    pub overall: Score,
    /// Its overall value for each period ahead.
    pub steps: Vec<Option<f64>>,
    /// Its overall value in each window, earliest first.
    pub windows: Vec<Option<f64>>,
}

/// One score.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Score {
    /// The value, unless it is undefined for every series.
    pub value: Option<f64>,
    /// The number of series left out of it, in any window, because their score is undefined.
    pub omitted: usize,
}

/// One point of a calibration plot. Both shares are from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Calibration {
    /// The share of outcomes that the interval should hold.
    pub nominal: f64,
    /// The share that it held, averaged across levels.
    pub observed: f64,
}

impl ScoreRow {
    /// The scores under one metric.
    pub fn of(&self, metric: Metric) -> Option<&MetricScores> {
        self.metrics.iter().find(|scores| scores.metric == metric)
    }
}
