//! What a run says of the plan, and what charts and exports get of it.

use serde::{Deserialize, Serialize};

use super::{Attention, Headline, NewItem, OverrideStatus};
use crate::{Diagnostic, Note, Numbers};

/// What became of a cell's plan under one pair. Its notes are among the pair's.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct PlanSummary {
    /// The log: the overrides of the file, and then the plan's own.
    pub overrides: Vec<OverrideStatus>,
    /// The same for new items.
    pub new_items: Vec<NewItemStatus>,
    /// What the user must mend, each at its control: a conflict, or a new item, scenario, price or budget that
    /// cannot be used. The rest of the plan is shown without it, and the forecasts are not exported meanwhile.
    pub refused: Vec<Diagnostic>,
    /// The position of the view's series, unless no series has its labels.
    pub selected: Option<u32>,
    /// The covariates that could serve as the price, likeliest first.
    pub prices: Vec<String>,
    /// The covariates that a scenario can change.
    pub changeable: Vec<String>,
}

/// What became of one new item, or of one end.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct NewItemStatus {
    /// The item.
    pub entry: NewItem,
    /// Its position among the plan's own; nothing for one of the file.
    pub position: Option<usize>,
    /// The position of its first bottom series. Nothing if it is refused.
    pub series: Option<u32>,
    /// The item in words: `Yew, like Elm times 0.4 from 2025 Aug`.
    pub title: String,
    /// What it adds to the total over the horizon, in the data's units.
    pub amount: f64,
    /// Why it has no effect, or how far its own actuals have taken over, in a sentence.
    pub remark: Option<String>,
}

/// What the plan adds to the chart of one series. Lines have a value for each period ahead, or NaN.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct PlanView {
    /// The actuals of the same periods last year, if there are any.
    pub last_year: Option<Numbers>,
    /// The forecast without overrides, where they have changed this series.
    pub statistical: Option<Numbers>,
    /// The budget, if this series has one.
    pub budget: Option<Numbers>,
    /// The final forecast under the view's scenario.
    pub scenario: Option<Numbers>,
    /// Events, overrides, and the starts and ends of items.
    pub marks: Vec<Mark>,
    /// The covariate that the whole view is multiplied by, where it is in money.
    pub price: Option<String>,
    /// How several periods make one number.
    pub over_time: crate::OverTime,
}

/// Something to point at on a chart.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    /// What it is.
    pub kind: MarkKind,
    /// The position of its first period among the view's dates.
    pub first: usize,
    /// The position of its last.
    pub last: usize,
    /// Its words: `Festival +44.0k`.
    pub text: String,
    /// For an override or a new item of the plan's own, its position there.
    pub position: Option<usize>,
}

/// What a mark stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum MarkKind {
    /// A covariate that is seldom on, such as a holiday or a campaign.
    Event,
    /// An override that moves this series. Of many, only the largest are marked.
    Override,
    /// An item that starts or ends.
    NewItem,
}

/// The plan of the first forecast cell's first pair, for a workbook or a report, in the view's measure.
///
/// Its lists follow the series of that cell's table, in which new items come last.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct PlanFindings {
    /// The four numbers.
    pub headline: Headline,
    /// The log of overrides, and the new items.
    pub summary: PlanSummary,
    /// The first series that need a look.
    pub attention: Attention,
    /// The actuals of the same periods last year, laid out as the forecasts are, with NaN where there are none.
    pub last_year: Numbers,
    /// For each series, the number that the headline's `last_title` names, or NaN.
    pub last: Numbers,
    /// What was said of the plan.
    pub notes: Vec<Note>,
}
