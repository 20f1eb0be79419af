//! The loss cell: boosted trees under several losses, with all else equal.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::notebook::check_count;
use crate::trees::{Loss, Trees};
use crate::{Control, Diagnostic, Method, Metric, Model, Note, ScoreRow};

/// What to compare.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct LossCell {
    /// The settings that all share. Their own `loss` plays no part.
    pub trees: Trees,
    /// The losses.
    pub losses: Vec<Loss>,
    /// How many seeds each loss is trained with, counting up from the notebook's.
    pub seeds: usize,
    /// The measures of error.
    pub metrics: Vec<Metric>,
    /// How many back-to-back windows are held out, each as long as the horizon. The usual three shrink to what a short history allows.
    pub windows: usize,
    /// Whether the page shows its title only.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub collapsed: bool,
}

impl Default for LossCell {
    fn default() -> Self {
        Self {
            trees: Trees::default(),
            losses: vec![Loss::Squared, Loss::Hierarchical],
            seeds: 2,
            metrics: vec![Metric::Rmse, Metric::Rmsse],
            windows: 3,
            collapsed: false,
        }
    }
}

impl LossCell {
    /// The model that is trained for one of the losses.
    pub fn model(&self, loss: Loss) -> Model {
        Model::Trees(Box::new(Trees { loss, ..self.trees.clone() }))
    }

    pub(crate) fn check(&self) -> Result<(), Diagnostic> {
        let repeats =
            (1..self.losses.len()).any(|position| self.losses[..position].contains(&self.losses[position]));
        if self.losses.is_empty() || self.metrics.is_empty() || repeats {
            let message = "A loss cell needs at least one loss and one metric, and each loss only once.";
            return Err(Diagnostic::new(message, "Compare, for example, squared with hierarchical."));
        }
        check_count(Some(self.seeds), "number of seeds", Control::Model)?;
        check_count(Some(self.windows), "number of windows", Control::Windows)?;
        self.model(self.losses[0]).check()
    }
}

/// What a loss cell found.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct LossSummary {
    /// The name of each level, in the order of the scores.
    pub levels: Vec<String>,
    /// What was held out, in words.
    pub held_out: String,
    /// One row for each loss that could be trained.
    pub rows: Vec<LossRow>,
    /// Why some or all rows are absent.
    pub refused: Vec<Diagnostic>,
    /// Any fallbacks.
    pub notes: Vec<Note>,
}

/// The results of one loss.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LossRow {
    /// The loss.
    pub loss: Loss,
    /// The scores of each seed. Models of several levels are reconciled by `auto`.
    pub seeds: Vec<ScoreRow>,
    /// The curves of the first seed, in the last window.
    pub curves: Curves,
    /// The features of that same fit, most important first.
    pub importance: Vec<Importance>,
}

/// A loss after each round of training, as a share of the loss after the first.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Curves {
    /// The training loss.
    pub training: Vec<f32>,
    /// The stopping loss on the latest periods, which were not trained on. Empty without early stopping.
    pub validation: Vec<f32>,
    /// The number of rounds that was chosen, once it is known.
    pub rounds: Option<usize>,
}

/// How much a model relies on a feature.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Importance {
    /// The feature, in words: `Mean of the last 28 days`.
    pub feature: String,
    /// Its share of the gain of all splits.
    pub share: f64,
}
