//! The settings of boosted trees.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::LevelWeights;
use crate::methods::catalog::is_usual;

/// Settings of boosted trees.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Trees {
    /// # Loss
    /// The errors that training makes small.
    pub loss: Loss,
    /// # Levels
    /// The levels that the hierarchical loss sums over, such as total+state@2+bottom, or random. Without them, all.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("format" = "levels"))]
    pub levels: Option<LevelWeights>,
    /// # Spans
    /// The spans of time that the hierarchical loss sums over, such as day+week+month or 1+4. Without them, single periods.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("format" = "spans"))]
    pub spans: Option<LevelWeights>,
    /// # Series
    /// Which series are learned from and forecast.
    #[schemars(extend("x-search" = ""))]
    pub scope: Scope,
    /// # Later periods
    /// How periods after the first are forecast.
    #[schemars(extend("x-search" = "recursive|direct"))]
    pub strategy: Strategy,
    /// # Trees
    /// How many trees to grow. Without it, as many as lower the error on the latest periods.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 10_000), extend("x-search" = "30..300"))]
    pub rounds: Option<usize>,
    /// # Leaves
    /// The most leaves in a tree.
    #[schemars(range(min = 2, max = 1024), extend("x-search" = "4..64"))]
    pub leaves: usize,
    /// # Rate
    /// The share of each tree's correction that is taken.
    #[schemars(range(min = 0.0001, max = 1), extend("x-search" = "0.02..0.2"))]
    pub rate: f64,
    /// # Scale
    /// Divide each series by its recent level, so that trends carry on and sizes do not matter. Automatic does, unless many values are zero.
    #[schemars(extend("x-advanced" = true))]
    pub scale: Switch,
    /// # Dates
    /// Learn from the place in the month and in the year. Automatic does once the history has seen each often.
    #[schemars(extend("x-advanced" = true))]
    pub dates: Switch,
    /// # Identity
    /// Learn from which series a row belongs to, so that each can have a rule of its own.
    #[serde(skip_serializing_if = "is_usual")]
    #[schemars(extend("default" = "off", "x-advanced" = true))]
    pub identity: Identity,
    /// # Features
    /// What the trees may split on.
    #[serde(skip_serializing_if = "is_usual")]
    #[schemars(extend("default" = "usual", "x-advanced" = true))]
    pub features: Features,
    /// # Means
    /// How the means of the latest periods take in the forecasts that are fed back.
    #[serde(skip_serializing_if = "is_usual")]
    #[schemars(extend("default" = "window", "x-advanced" = true))]
    pub means: Means,
    /// # Redraw
    /// One tree in so many learns on a random hierarchy that is drawn for it, and the others on the squared loss. Without it, all learn on the levels.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 100), extend("x-advanced" = true))]
    pub redraw: Option<usize>,
    /// # Step
    /// How far each tree moves the forecasts.
    #[schemars(extend("x-advanced" = true))]
    pub step: Step,
    /// # Stop by
    /// The loss on the latest periods that picks the number of trees.
    #[schemars(extend("x-advanced" = true))]
    pub stop: Stop,
    /// # Stop on
    /// The forecasts of the latest periods that this loss judges.
    #[serde(skip_serializing_if = "is_usual")]
    #[schemars(extend("default" = "one-step", "x-advanced" = true))]
    pub stop_on: StopOn,
    /// # Patience
    /// How many trees may bring almost no gain before the search for their number ends.
    #[schemars(range(min = 1, max = 1000), extend("x-advanced" = true))]
    pub patience: usize,
    /// # Fewest rows
    /// The fewest rows in a leaf. Without it, from 3 to 200 by the size of the data.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 1_000_000), extend("x-advanced" = true, "x-search" = "5..200"))]
    pub min_rows: Option<usize>,
    /// # Row share
    /// The share of rows that each tree learns from.
    #[schemars(range(min = 0.01, max = 1), extend("x-advanced" = true, "x-search" = "0.4..1"))]
    pub row_share: f64,
    /// # Trees for a sample
    /// How many trees in a row learn from one sample of the rows (bagging frequency). Without it, each has its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 100), extend("x-advanced" = true))]
    pub bag_every: Option<usize>,
    /// # Bins
    /// The most values of a feature that the trees tell apart. Without it, 255.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 2, max = 255), extend("x-advanced" = true, "x-search" = "16..255"))]
    pub bins: Option<usize>,
    /// # Feature share
    /// The share of features that each tree may use.
    #[schemars(range(min = 0.01, max = 1), extend("x-advanced" = true, "x-search" = "0.3..1"))]
    pub feature_share: f64,
    /// # L1 penalty
    /// Pulls small leaf values to zero, in units of a typical value.
    #[schemars(range(min = 0, max = 1_000_000), extend("x-advanced" = true))]
    pub l1: f64,
    /// # L2 penalty
    /// Shrinks each leaf as if it had this many more rows with no error.
    #[schemars(range(min = 0, max = 1_000_000), extend("x-advanced" = true))]
    pub l2: f64,
    /// # Tweedie power
    /// Near 1 the Tweedie loss suits counts, and near 2 skewed amounts.
    #[schemars(range(min = 1.01, max = 1.99), extend("x-advanced" = true))]
    pub power: f64,
}

impl Default for Trees {
    fn default() -> Self {
        Self {
            loss: Loss::default(),
            levels: None,
            spans: None,
            scope: Scope::default(),
            strategy: Strategy::default(),
            rounds: None,
            leaves: 31,
            rate: 0.05,
            scale: Switch::default(),
            dates: Switch::default(),
            identity: Identity::default(),
            features: Features::default(),
            means: Means::default(),
            redraw: None,
            step: Step::default(),
            stop: Stop::default(),
            stop_on: StopOn::default(),
            patience: 30,
            min_rows: None,
            row_share: 1.0,
            bag_every: None,
            bins: None,
            feature_share: 0.8,
            l1: 0.0,
            l2: 0.0,
            power: 1.1,
        }
    }
}

/// What training makes small.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Loss {
    /// Errors on every level (hierarchical)
    #[default]
    Hierarchical,
    /// Each series' own errors (squared)
    Squared,
    /// For counts with many zeros (Tweedie)
    Tweedie,
}

impl Loss {
    /// Its name in flags, notebooks and output.
    pub fn name(self) -> &'static str {
        match self {
            Self::Squared => "squared",
            Self::Hierarchical => "hierarchical",
            Self::Tweedie => "tweedie",
        }
    }
}

/// Which series a model learns from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Scope {
    /// The bottom series, summed upward
    #[default]
    Bottom,
    /// Every level, with a model for each
    Levels,
    /// Every level, with one model for all
    All,
}

/// How periods after the first are forecast.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Strategy {
    /// From the forecasts before them (recursive)
    #[default]
    Recursive,
    /// From the history alone (direct)
    Direct,
    /// From values that are a whole horizon old (shifted)
    Shifted,
    /// Recursive or direct, whichever does better on the latest periods (automatic)
    Auto,
}

/// Whether the series' identity is a feature.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Identity {
    /// Off
    #[default]
    Off,
    /// On
    On,
}

/// The sets of features.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Features {
    /// Those that the history is long enough for (usual)
    #[default]
    Usual,
    /// Also the week of the year, the time on sale and the longest lags (the paper's)
    Paper,
}

/// How a mean of the latest periods takes in forecasts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Means {
    /// Each takes the oldest value's place (window)
    #[default]
    Window,
    /// Each draws the mean toward it, as in the paper's code (smoothed)
    Smoothed,
}

/// The forecasts that pick the number of trees.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StopOn {
    /// One period ahead
    #[default]
    OneStep,
    /// A whole horizon ahead
    Horizon,
}

/// A choice that the data can make.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Switch {
    /// Automatic
    #[default]
    Auto,
    /// On
    On,
    /// Off
    Off,
}

/// How far a tree moves the forecasts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Step {
    /// By its leaves' values, but never past the lowest loss (capped)
    #[default]
    Capped,
    /// By its leaves' values, as in the paper (diagonal)
    Diagonal,
    /// Toward the lowest loss (exact)
    Exact,
}

/// The loss that picks the number of trees.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Stop {
    /// The training loss, unless the number is given
    #[default]
    Auto,
    /// Squared
    Squared,
    /// Hierarchical
    Hierarchical,
    /// Tweedie
    Tweedie,
}
