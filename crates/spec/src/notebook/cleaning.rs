//! What is left out of the history, or put right in it, before a model sees it.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How odd periods of the history are treated. Scores always use the values as read.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Cleaning {
    /// Whether one-off shocks are left out of the fit. Without it, they are for the automatic model alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shocks: Option<Clean>,
    /// The user's own corrections. Where two overlap, the later one holds.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub corrections: Vec<Correction>,
    /// The name of a file of further corrections, which come before those.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
}

impl Cleaning {
    pub(crate) fn is_default(&self) -> bool {
        *self == Self::default()
    }
}

/// Whether one-off shocks are left out of the fit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Clean {
    /// Spikes, stock-outs and past collapses are left out, and a lasting step is followed.
    Auto,
    /// Every value is fitted as it was read.
    Off,
}

/// The user's word on a past period or span of one series, and so of all the bottom series under it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Correction {
    /// The series' label for each key that it is not summed over. None for the total.
    #[serde(default)]
    pub series: BTreeMap<String, String>,
    /// The period's date.
    pub date: String,
    /// The date of the last period of a span.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub until: Option<String>,
    /// What to do with it.
    pub to: Corrected,
    /// Why, in the user's words.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub reason: String,
}

impl Correction {
    /// A correction of one period, with no reason.
    pub fn new(series: BTreeMap<String, String>, date: String, to: Corrected) -> Self {
        Self { series, date, until: None, to, reason: String::new() }
    }
}

/// What a correction asks for.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Corrected {
    /// This value. Over several periods it is their sum.
    Value(f64),
    /// The fit skips it.
    Ignore,
    /// It is fitted as it was read, which rejects an automatic adjustment.
    Keep,
}
