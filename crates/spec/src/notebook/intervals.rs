//! The settings of forecast intervals.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Control, Diagnostic, MAX_COUNT};

/// Which ranges go with the forecasts, and how they are found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Intervals {
    /// The percentage of outcomes that each range should hold.
    pub levels: Vec<f64>,
    /// How the ranges are found.
    pub method: IntervalMethod,
    /// The number of sample paths. Without it, as many as suit the size of the data.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub paths: Option<usize>,
}

impl Default for Intervals {
    fn default() -> Self {
        Self { levels: Vec::new(), method: IntervalMethod::Auto, paths: None }
    }
}

/// A way to find forecast intervals.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum IntervalMethod {
    /// Tiercast's recommended method.
    #[default]
    Auto,
    /// Normal errors, with each model's own variances.
    Gaussian,
    /// Blocks of past errors, drawn for all series together.
    Bootstrap,
    /// Normal errors at the bottom, ordered as past errors were. Needs a tree.
    Permbu,
    /// The errors of forecasts of held-out periods.
    Conformal,
    /// The paths that a probabilistic model draws itself.
    Model,
}

/// The most sample paths.
const MAX_PATHS: usize = 10 * MAX_COUNT;

impl Intervals {
    /// The level that coverage and the Winkler score judge: the first, or else 80%.
    pub fn scored_level(&self) -> f64 {
        self.levels.first().copied().unwrap_or(80.0)
    }

    pub(crate) fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn check(&self) -> Result<(), Diagnostic> {
        let refuse = |message: String, hint: &str| Err(Diagnostic::new(message, hint).at(Control::Intervals));
        for (idx, &level) in self.levels.iter().enumerate() {
            if !(level > 0.0 && level < 100.0) {
                let hint = "Give percentages above 0 and below 100, such as 80 and 95.";
                return refuse(format!("An interval cannot have the level {level}."), hint);
            }
            if self.levels[..idx].contains(&level) {
                return refuse(format!("The interval level {level} is chosen twice."), "Remove one of them.");
            }
        }
        match self.paths.filter(|paths| !(2..=MAX_PATHS).contains(paths)) {
            Some(paths) => refuse(
                format!("The number of sample paths cannot be {paths}."),
                &format!("Give a whole number from 2 to {MAX_PATHS}."),
            ),
            None => Ok(()),
        }
    }
}

impl IntervalMethod {
    /// Every method, in the order in which lists show them.
    pub const ALL: [Self; 6] =
        [Self::Auto, Self::Gaussian, Self::Bootstrap, Self::Permbu, Self::Conformal, Self::Model];

    /// The name in flags and notebooks.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// The name for people.
    pub fn title(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Auto => ("auto", "Automatic"),
            Self::Gaussian => ("gaussian", "Bell curve (Gaussian)"),
            Self::Bootstrap => ("bootstrap", "Replay past errors (joint block bootstrap)"),
            Self::Permbu => ("permbu", "Add up in the order of past errors (PERMBU)"),
            Self::Conformal => ("conformal", "Errors of held-out forecasts (conformal)"),
            Self::Model => ("model", "The model's own sample paths"),
        }
    }
}
