//! What became of each pin.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What became of one pin in a run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PinStatus {
    /// Whether it holds, and if not, why.
    pub state: PinState,
    /// The pin in words: `North at 150 in 2025 Mar`.
    pub title: String,
    /// Why it has no effect, or what actuals it counts, in a sentence.
    pub reason: Option<String>,
}

impl PinStatus {
    /// A pin's status, from its parts.
    pub fn new(state: PinState, title: String, reason: Option<String>) -> Self {
        Self { state, title, reason }
    }
}

impl fmt::Display for PinStatus {
    /// The pin, its state and any reason, in whole sentences.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let state = match self.state {
            PinState::Holds => "holds",
            PinState::Past => "is past, and has lapsed",
            PinState::Lapsed | PinState::NoSeries => "has lapsed, and has no effect",
            PinState::Refused => "cannot hold",
        };
        write!(f, "The pin of {} {state}.", self.title)?;
        self.reason.iter().try_for_each(|reason| write!(f, " {reason}"))
    }
}

/// Whether a pin holds. In any other state it has no effect, and leaves the other pins as they are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PinState {
    /// The forecasts meet it.
    Holds,
    /// All its periods have their actuals.
    Past,
    /// Its level or its periods are not forecast, or actuals have passed its sum.
    Lapsed,
    /// The data has no series with its labels.
    NoSeries,
    /// It contradicts other pins, the floor at zero or itself. The cell's forecasts are not exported meanwhile.
    Refused,
}
