//! What went wrong or was assumed, in words that suit both the page and the command line.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::words::shortened;
use crate::{DateOrder, Frequency, Named, Reading, Reconciler};

/// A refusal: what is wrong and where, and what to try.
///
/// The text names no flag and no button. Each interface adds those from `control` and `fixes`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Diagnostic {
    /// A sentence on what is wrong and where.
    pub message: String,
    /// A sentence on what to try.
    pub hint: String,
    /// The setting at fault, or the one that can put it right.
    pub control: Option<Control>,
    /// Changes to the notebook, any one of which removes the problem.
    pub fixes: Vec<Fix>,
    /// The cell of the file that is at fault.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cell: Option<Box<FileCell>>,
}

/// A cell of a file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FileCell {
    /// Its row, as a spreadsheet numbers it.
    pub row: usize,
    /// The name of its column.
    pub column: String,
}

impl Diagnostic {
    /// A problem that concerns no particular setting.
    pub fn new(message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self {
            message: shortened(message.into()),
            hint: shortened(hint.into()),
            control: None,
            fixes: Vec::new(),
            cell: None,
        }
    }

    /// Points at a setting.
    #[must_use]
    pub fn at(mut self, control: Control) -> Self {
        self.control = Some(control);
        self
    }

    /// Offers a change.
    #[must_use]
    pub fn with_fix(mut self, fix: Fix) -> Self {
        self.fixes.push(fix);
        self
    }

    /// Says which among several reconcilers its fixes replace.
    #[doc(hidden)]
    #[must_use]
    pub fn of_reconciler(mut self, old: &Named<Reconciler>) -> Self {
        for fix in &mut self.fixes {
            if let Fix::Reconciler(new) = fix {
                *fix = Fix::Replace { old: old.label(), new: Box::new(new.clone()) };
            }
        }
        self
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.message, self.hint)
    }
}

impl std::error::Error for Diagnostic {}

/// A setting of the notebook: a control on the page, and a flag in the command line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Control {
    /// The sheet of a workbook.
    Sheet,
    /// The rows at which the table starts and ends.
    Header,
    /// The decimal mark.
    Decimal,
    /// The column of dates.
    Time,
    /// The column of values.
    Value,
    /// Which rows are kept.
    Rows,
    /// The period that values are summed by.
    Period,
    /// Day first or month first.
    DateOrder,
    /// The covariates and their files.
    Covariates,
    /// How the keys nest and cross.
    Structure,
    /// The models.
    Model,
    /// The reconcilers.
    Reconciler,
    /// The number of periods to forecast.
    Horizon,
    /// The number of periods in a season.
    Season,
    /// The number of held-out windows.
    Windows,
    /// The size of a stress test.
    Samples,
    /// The weights of the scores.
    Weights,
    /// The ranges around the forecasts.
    Intervals,
    /// The pinned forecasts.
    Pins,
    /// The overrides.
    Overrides,
    /// The items that start or end.
    NewItems,
    /// The scenarios.
    Scenarios,
    /// The price that turns units into money.
    Price,
    /// The budget.
    Budget,
    /// The lead times and service levels.
    Stock,
    /// The rule against negative forecasts, and whole numbers.
    Rules,
    /// The longer periods that forecasts must agree with.
    Temporal,
    /// The past plans.
    Cycles,
    /// The layout of the file for upload.
    Upload,
    /// The corrections to the history.
    Corrections,
    /// The countries whose holidays count.
    Holidays,
}

/// A ready change to the notebook: a button on the page, and a flag with its value in a hint.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fix {
    /// Read dates in this order.
    DateOrder(DateOrder),
    /// Sum the values by this period.
    Period(Frequency),
    /// Count rows in place of summing a column.
    CountRows,
    /// Treat value cells that hold this text as missing.
    TreatAsMissing(String),
    /// Forecast this many periods.
    Horizon(usize),
    /// Score this many windows.
    Windows(usize),
    /// Use this many samples in a stress test.
    Samples(usize),
    /// Use this reconciler in place of the one at fault.
    Reconciler(Named<Reconciler>),
    /// Read the file otherwise.
    Read {
        /// What the button says.
        title: String,
        /// The choices to [apply](Reading::apply).
        change: Box<Reading>,
    },
    /// In the cell that compares several reconcilers, put one in the place of another.
    Replace {
        /// The label of the one at fault.
        old: String,
        /// The one to compare instead.
        new: Box<Named<Reconciler>>,
    },
}

impl Fix {
    /// A change of reading, which `choose` makes to a reading that has no choices yet.
    pub fn read(title: impl Into<String>, choose: impl FnOnce(&mut Reading)) -> Self {
        let mut change = Box::default();
        choose(&mut change);
        Self::Read { title: title.into(), change }
    }
}

/// Something that the user should know about a result: a guess, a fallback or an omission.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Note {
    /// One or two sentences.
    pub message: String,
    /// The positions of the series concerned, where it concerns particular ones.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub series: Vec<u32>,
    /// The names of the first few of those series.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub examples: Vec<String>,
    /// Whether the results may be wrong unless the user acts on it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_warning: bool,
    /// Changes to the notebook that put it right, or undo a guess.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fixes: Vec<Fix>,
}

impl Note {
    /// A note that concerns no particular series.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: shortened(message.into()), ..Self::default() }
    }

    /// A note that the user should not pass over.
    pub fn warning(message: impl Into<String>) -> Self {
        Self { is_warning: true, ..Self::new(message) }
    }

    /// Offers a change.
    #[must_use]
    pub fn with_fix(mut self, fix: Fix) -> Self {
        self.fixes.push(fix);
        self
    }
}
