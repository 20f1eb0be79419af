//! How past plans did, and the files that a cycle ends with.

use serde::{Deserialize, Serialize};

use crate::{Cycle, Note, Numbers, Upload, UploadField};

/// The plan in use, ready to be kept: [attach](crate::Request::Attach) `bytes` under the name `cycle.file`,
/// save them with the notebook like any further file, and [keep](crate::Tracking::keep) the cycle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClosedCycle {
    /// Its entry in the notebook, with a name. The same periods give the same file name.
    pub cycle: Cycle,
    /// CSV in UTF-8: a row for each bottom series' final forecasts, and one for its statistical ones where they differ.
    #[serde(with = "serde_bytes")]
    pub bytes: Vec<u8>,
}

impl ClosedCycle {
    #[doc(hidden)]
    pub fn new(cycle: Cycle, bytes: Vec<u8>) -> Self {
        Self { cycle, bytes }
    }
}

/// The closed cycles against what happened, and against the plan in use.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Track {
    /// How the plans did, or why that cannot be said yet, in a sentence or two. It is about all the series.
    pub sentence: String,
    /// Whether the overrides helped, in a sentence. Nothing where no period with actuals had any.
    pub overrides: Option<String>,
    /// The share of the statistical forecast's error on the bottom series that the overrides took off.
    /// It is negative where they added to it.
    pub value_added: Option<f64>,
    /// The name of the series that was asked for.
    pub name: String,
    /// The name of each period of its chart: some history, and then all that any plan covers.
    pub labels: Vec<String>,
    /// Its actual in each of those periods; NaN where there is none.
    pub actuals: Numbers,
    /// Each cycle that could be read, earliest first.
    pub plans: Vec<PastPlan>,
    /// The latest plan that has actuals (`before`) against those actuals (`after`).
    pub against_actuals: Option<PlanComparison>,
    /// The last plan (`before`) against the one in use (`after`), on the periods that both cover.
    pub against_last: Option<PlanComparison>,
    /// The title of each level, from the total to the bottom.
    pub levels: Vec<String>,
    /// The errors of all the plans together: by level, then by lag, then by source.
    pub errors: Vec<LagError>,
    /// Series that are new or gone since a plan, and cycles that could not be read.
    pub notes: Vec<Note>,
}

/// One series in one closed cycle.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PastPlan {
    /// The cycle's name.
    pub name: String,
    /// Its file, by which the notebook knows it.
    pub file: String,
    /// The final forecast for each of [`Track::labels`]; NaN where there is none.
    pub values: Numbers,
    /// The statistical forecast, likewise, where the cycle had overrides.
    pub baseline: Option<Numbers>,
}

/// Two sets of numbers for the same periods, each summed over those.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlanComparison {
    /// The name of the closed cycle.
    pub plan: String,
    /// The periods in words: `2018 Jan to 2018 Mar`.
    pub when: String,
    /// The first row in a sentence.
    pub sentence: String,
    /// The series that was asked for, and then the bottom series under it that differ most, largest first.
    pub rows: Vec<crate::Moved>,
}

/// The error of one source of forecasts on one level, so many periods ahead.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LagError {
    /// Whose forecasts they are.
    pub source: PlanSource,
    /// The position among [`Track::levels`].
    pub level: usize,
    /// The number of periods ahead, from 1. Nothing for all of them together.
    pub lag: Option<usize>,
    /// The total error, as a fraction of the actual total. Nothing where that is zero.
    pub wape: Option<f64>,
    /// Forecast minus actual, as such a fraction.
    pub bias: Option<f64>,
}

/// The forecasts that a past plan is compared by.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PlanSource {
    /// With the overrides.
    #[default]
    Final,
    /// Without them. It is absent unless some plan had any.
    Baseline,
    /// The same period a season earlier, as known when the plan was made.
    Snaive,
}

impl PlanSource {
    /// Its name in tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Final => "final",
            Self::Baseline => "baseline",
            Self::Snaive => "snaive",
        }
    }

    /// Its name for people.
    pub fn title(self) -> &'static str {
        match self {
            Self::Final => "Final plan",
            Self::Baseline => "Statistical",
            Self::Snaive => "Seasonal naive",
        }
    }
}

/// What [`Table::Upload`](crate::Table::Upload) would write.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UploadPreview {
    /// The notebook's settings with everything filled in, for a form to start from.
    pub in_effect: Upload,
    /// All that a column can hold, besides a fixed text.
    pub fields: Vec<UploadField>,
    /// The header and the first rows, as in the file.
    pub lines: Vec<String>,
    /// The number of rows of forecasts.
    pub rows: usize,
    /// The sum of all the numbers in them, as rounded.
    pub control_total: f64,
    /// Both in a sentence, to check against what the other system took in.
    pub sentence: String,
}
