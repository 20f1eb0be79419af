//! The settings of tuning, as a model and as a cell.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::methods::catalog::{as_typed, choice, is_usual};
use crate::notebook::check_count;
use crate::{Control, Diagnostic, LevelWeights, Method, Metric, Model};

/// Settings of H-Pro.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Tuned {
    /// # Student
    /// The model whose settings are searched. It forecasts the bottom series, which are summed upward.
    #[schemars(extend("format" = "model"))]
    pub student: Model,
    /// # Search space
    /// The values to try, such as rate=0.02..0.2;loss=squared|hierarchical. Without it, the student's usual ones.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub space: Option<String>,
    /// # Trials
    /// How many settings are tried. Raising it keeps the trials so far.
    #[schemars(range(min = 1, max = 10_000))]
    pub trials: usize,
    /// # Search
    /// How the settings to try are chosen.
    pub search: Search,
    /// # Selector
    /// How the trials are chosen among.
    #[schemars(extend("x-search" = ""))]
    pub selector: Selector,
    /// # Teacher
    /// The model that forecasts the upper levels. Of several, the one that does best on the latest periods.
    #[schemars(extend("format" = "models"))]
    pub teacher: Vec<Model>,
    /// # Teacher's levels
    /// The levels that the teacher forecasts. Without them, all above the bottom.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("format" = "upper-levels"))]
    pub teacher_levels: Option<LevelWeights>,
    /// # Teacher's trials
    /// How many settings of each teacher are tried, from its usual search space. The first is as it is given.
    #[schemars(range(min = 1, max = 1000), extend("x-advanced" = true))]
    pub teacher_trials: usize,
    /// # Of several teachers
    /// Which of the teachers and their trials give the forecasts that the students are compared with.
    #[serde(skip_serializing_if = "is_usual")]
    #[schemars(extend("default" = "mean", "x-advanced" = true))]
    pub teacher_mix: TeacherMix,
    /// # Validation windows
    /// How many of the latest stretches judge the teachers, and the trials for the validation selectors.
    #[schemars(range(min = 1, max = 20), extend("x-advanced" = true))]
    pub validation: usize,
    /// # Clusters
    /// Fit the student apart under each series of this level. Without it, on all at once.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("format" = "level", "x-advanced" = true))]
    pub clusters: Option<String>,
    /// # Second clusters
    /// Search again with the student fitted apart under this level, and average the two searches' forecasts.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("format" = "level", "x-advanced" = true))]
    pub second_clusters: Option<String>,
    /// # Choose by
    /// The measure by which trials and teachers are compared.
    #[serde(skip_serializing_if = "is_usual")]
    #[schemars(extend("default" = "rmsse", "x-advanced" = true))]
    pub choose_by: ChooseBy,
    /// # Price
    /// The covariate that turns values into the revenue that WRMSSE weighs by. Without it, the values serve.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    pub price: Option<String>,
    /// # Reach
    /// How many periods the students forecast. More than the horizon lets their trials serve again with later data.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 1000), extend("x-advanced" = true))]
    #[schemars(extend("x-periods" = true))]
    pub reach: Option<usize>,
    /// # Age
    /// How many latest periods the students do not see. Raise it as data comes in, and only the teacher is fitted again.
    #[schemars(range(min = 0, max = 1000), extend("x-advanced" = true))]
    #[schemars(extend("x-periods" = true))]
    pub age: usize,
}

impl Default for Tuned {
    fn default() -> Self {
        Self {
            student: Model::Trees(Box::default()),
            space: None,
            trials: 16,
            search: Search::Random,
            selector: Selector::Ensemble3,
            teacher: vec![Model::default()],
            teacher_levels: None,
            teacher_trials: 1,
            teacher_mix: TeacherMix::default(),
            validation: 1,
            clusters: None,
            second_clusters: None,
            choose_by: ChooseBy::default(),
            price: None,
            reach: None,
            age: 0,
        }
    }
}

/// What becomes of several teachers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TeacherMix {
    /// The one that did best in validation, as in the paper (best)
    Best,
    /// The mean of those that did nearly as well as the best (mean)
    #[default]
    Mean,
}

/// What trials are compared by.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ChooseBy {
    /// Every series of a level counts alike (RMSSE)
    #[default]
    Rmsse,
    /// Series count by their recent sales (WRMSSE)
    Wrmsse,
}

impl ChooseBy {
    /// The same as a score.
    pub fn metric(self) -> Metric {
        match self {
            Self::Rmsse => Metric::Rmsse,
            Self::Wrmsse => Metric::Wrmsse,
        }
    }
}

choice!(
    /// How settings are proposed.
    Search {
        /// At random
        Random,
        /// Every combination (grid)
        Grid,
        /// Near those that validated well (TPE)
        Tpe,
    }
);

choice!(
    /// A way to choose among trials.
    Selector {
        /// Validation, bottom level (TCV-Lowest)
        TcvLowest,
        /// Validation, bottom level, by period (TCV-Lowest-PO)
        TcvLowestPo,
        /// Validation, all levels (TCV-Hier)
        TcvHier,
        /// Validation, all levels, by period (TCV-Hier-PO)
        TcvHierPo,
        /// Teacher, top level (H-Pro-Top)
        HProTop,
        /// Teacher, top level, by period (H-Pro-Top-PO)
        HProTopPo,
        /// Teacher, all its levels (H-Pro-Avg)
        HProAvg,
        /// Teacher, all its levels, by period (H-Pro-Avg-PO)
        HProAvgPo,
        /// Teacher, both picks averaged (ensemble 1)
        #[serde(rename = "ensemble-1")]
        Ensemble1,
        /// Teacher, both picks by period averaged (ensemble 2)
        #[serde(rename = "ensemble-2")]
        Ensemble2,
        /// Teacher, all four picks averaged (ensemble 3)
        #[serde(rename = "ensemble-3")]
        Ensemble3,
        /// Teacher and validation averaged (ensemble 4)
        #[serde(rename = "ensemble-4")]
        Ensemble4,
    }
);

impl Selector {
    /// Every selector, in the order in which tables show them.
    pub const ALL: [Self; 12] = [
        Self::TcvLowest,
        Self::TcvLowestPo,
        Self::TcvHier,
        Self::TcvHierPo,
        Self::HProTop,
        Self::HProTopPo,
        Self::HProAvg,
        Self::HProAvgPo,
        Self::Ensemble1,
        Self::Ensemble2,
        Self::Ensemble3,
        Self::Ensemble4,
    ];

    /// Its name in flags, notebooks and output.
    pub fn name(self) -> String {
        serde_json::to_value(self).ok().as_ref().and_then(as_typed).unwrap_or_default()
    }
}

/// A search, scored on held-out periods under every selector.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct TuneCell {
    /// The search, as the model `h-pro` takes it.
    pub study: Tuned,
    /// The measures of error that the selectors are scored by. They choose by the study's own.
    pub metrics: Vec<Metric>,
    /// How many back-to-back windows are held out, each as long as the horizon.
    pub windows: usize,
    /// Whether the page shows its title only.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub collapsed: bool,
}

impl Default for TuneCell {
    fn default() -> Self {
        Self { study: Tuned::default(), metrics: vec![Metric::Rmsse], windows: 1, collapsed: false }
    }
}

impl TuneCell {
    /// The model that makes the same search, on whatever history it is given.
    pub fn model(&self) -> Model {
        Model::HPro(Box::new(self.study.clone()))
    }

    pub(crate) fn check(&self) -> Result<(), Diagnostic> {
        check_count(Some(self.windows), "number of windows", Control::Windows)?;
        check_metrics(&self.metrics)?;
        self.model().check()
    }
}

pub(crate) fn check_metrics(metrics: &[Metric]) -> Result<(), Diagnostic> {
    if metrics.is_empty() || metrics.iter().any(|metric| metric.judges_intervals()) {
        let message = "A study needs at least one metric, and scores forecasts but not their intervals.";
        return Err(Diagnostic::new(message, "Choose, for example, rmsse, mase or mae."));
    }
    Ok(())
}
