//! Past plans, kept so that they can be compared with what happened.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Metric;

/// The closed cycles of a notebook.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Tracking {
    /// In the order in which they were closed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cycles: Vec<Cycle>,
    /// The measures of error in the table of past plans. Without any, WAPE, MAPE, MAE and bias.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub metrics: Vec<Metric>,
}

impl Tracking {
    pub(crate) fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// Keeps a cycle, in place of any that has the same file, as one that is closed twice does.
    pub fn keep(&mut self, cycle: Cycle) {
        self.cycles.retain(|known| known.file != cycle.file);
        self.cycles.push(cycle);
    }
}

/// A past plan. Its numbers are in a further file, so that the notebook itself stays small.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Cycle {
    /// The name of the file: the one that closing the cycle gave, or any earlier table of forecasts.
    pub file: String,
    /// What to call it. Without it, it goes by its first period: `2018 Jan plan`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
}

impl Cycle {
    /// The plan in a file.
    pub fn new(file: impl Into<String>) -> Self {
        Self { file: file.into(), name: None }
    }
}
