//! The series that need a look.

use serde::{Deserialize, Serialize};

use super::Labels;

/// The series that need a look, each once, by the volume at stake. Reviewed ones keep their places.
///
/// Bias and "worse than naive" come once a scores cell has scored the forecast in use.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Attention {
    /// How many there are in all.
    pub total: usize,
    /// How many of those are reviewed.
    pub n_reviewed: usize,
    /// The position of the first of `rows`.
    pub offset: usize,
    /// The date of the data's last period, for a [`Reviewed`](super::Reviewed) mark.
    pub as_of: String,
    /// The rows that were asked for.
    pub rows: Vec<AttentionRow>,
}

/// A series that needs a look, with its largest concern.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AttentionRow {
    /// The series' position.
    pub series: u32,
    /// Its name.
    pub name: String,
    /// Its labels.
    pub keys: Labels,
    /// The kind of concern.
    pub concern: Concern,
    /// The concern in a few words: `Forecast too high 5 months running`.
    pub detail: String,
    /// The volume at stake over one horizon, in the data's units.
    pub impact: f64,
    /// Its other concerns, in the same kind of words.
    pub others: Vec<String>,
    /// Whether it has been reviewed since the latest data came.
    pub is_reviewed: bool,
}

/// Why a series needs a look.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Concern {
    /// The backtest was off to one side for several periods running.
    Bias,
    /// Its history took a lasting step.
    Step,
    /// Its forecast is far from the same periods last year.
    FarFromLastYear,
    /// Its forecast has moved since the last closed plan.
    Moved,
    /// It has little or no history.
    New,
    /// It has stopped selling.
    Stopped,
    /// Some of its recent history is not fitted as it was read.
    Adjusted,
    /// The backtest did worse than seasonal naive.
    WorseThanNaive,
}

impl Concern {
    /// Its name in tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bias => "bias",
            Self::Step => "step",
            Self::FarFromLastYear => "far from last year",
            Self::Moved => "moved since the last plan",
            Self::New => "new",
            Self::Stopped => "stopped",
            Self::Adjusted => "adjusted",
            Self::WorseThanNaive => "worse than naive",
        }
    }
}
