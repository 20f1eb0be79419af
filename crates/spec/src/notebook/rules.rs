//! What forecasts must obey besides adding up.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Control, Diagnostic, MAX_COUNT};

/// Whether and how forecasts are kept from going below zero.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum NonNegative {
    /// On under the automatic reconciler, when the history has no negative value.
    #[default]
    Auto,
    /// Forecasts may be negative.
    Off,
    /// The closest forecasts that add up and are not negative.
    Exact,
    /// Negative bottom forecasts become zero, and are summed upward again.
    Clip,
}

/// What every forecast of a notebook obeys, in backtests too.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Rules {
    /// Whether forecasts are kept from going below zero.
    pub non_negative: NonNegative,
    /// Whether forecasts are whole numbers, which still add up.
    pub whole_numbers: bool,
    /// Longer periods that are forecast too and must agree, each as a number of the data's periods.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub temporal: Vec<usize>,
}

impl Rules {
    pub(crate) fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn check(&self) -> Result<(), Diagnostic> {
        match self.temporal.iter().find(|span| !(2..=MAX_COUNT).contains(span)) {
            Some(span) => Err(Diagnostic::new(
                format!("A longer period cannot be {span} of the data's periods."),
                format!("Give whole numbers from 2 to {MAX_COUNT}, such as 3 and 12 for monthly data."),
            )
            .at(Control::Temporal)),
            None => Ok(()),
        }
    }
}
