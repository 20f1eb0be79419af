//! What a planner lays over the forecasts. All of it names labels and dates, so it keeps its meaning with new data.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Change, Override, is_default};
use crate::{Control, Diagnostic, MAX_COUNT};

/// A series' label for each key that it is not summed over.
pub type Labels = BTreeMap<String, String>;

/// What is laid over a cell's reconciled forecasts.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Plan {
    /// The changes made by hand, oldest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub overrides: Vec<Override>,
    /// The name of a file of further overrides, which come before those.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overrides_file: Option<String>,
    /// Items that start or end.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub new_items: Vec<NewItem>,
    /// The name of a file of further ones, which come before those.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub new_items_file: Option<String>,
    /// Other future values of the covariates.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub scenarios: Vec<Scenario>,
    /// The covariate that turns the bottom series' units into money, where the view asks for that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub price: Option<String>,
    /// What the forecasts are held against.
    #[serde(skip_serializing_if = "is_default")]
    pub budget: Budget,
    /// What safety stock has to cover.
    #[serde(skip_serializing_if = "is_default")]
    pub stock: Stock,
    /// The series that needed attention and have had it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reviewed: Vec<Reviewed>,
}

/// An item that starts, as "like that one, times 0.4, from August", or one that ends.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct NewItem {
    /// Its labels. Any that are left out are those of the series that it is like.
    pub series: Labels,
    /// The name of a bottom series, or one of its labels. Without it, the item exists and is only given an end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub like: Option<String>,
    /// How many times that series' forecast it gets. Without it, 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scale: Option<f64>,
    /// The date of its first period. Without it, the first that is forecast.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
    /// The number of periods in which it rises to its full size, by equal steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ramp: Option<usize>,
    /// The date of its last period, after which it is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<String>,
}

/// The forecasts under other future values of some covariates.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Scenario {
    /// Its name, which is not `base`.
    pub name: String,
    /// The name of a file of covariates, whose future values replace those of the same name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// Changes that are made after that, in order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub changes: Vec<CovariateChange>,
}

/// A change to a covariate's future values, as "price +5% from April".
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CovariateChange {
    /// The name of a covariate that holds amounts and is known ahead.
    pub covariate: String,
    /// What is done to its value in each period.
    pub change: Change,
    /// The labels of the series concerned. None for all.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub series: Labels,
    /// The date of the first period. Without it, the first that is forecast.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub from: Option<String>,
    /// The date of the last period. Without it, the last that is forecast.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub until: Option<String>,
}

/// A budget, on any levels. A series without one of its own has the sum of its parts'.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Budget {
    /// The name of a file with the key columns, `date`, `budget` and perhaps `until`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// Further amounts, which replace the file's for the same series and periods.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rows: Vec<BudgetRow>,
    /// Whether it is in money. It is shown only while the view is in the same measure.
    #[serde(skip_serializing_if = "is_default")]
    pub money: bool,
}

/// One series' budget for a period, or for a span, which is shared as the statistical forecast is.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct BudgetRow {
    /// The series' labels. None for the total.
    #[serde(default)]
    pub series: Labels,
    /// The period's date.
    pub date: String,
    /// The date of the last period of a span.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub until: Option<String>,
    /// The amount.
    pub value: f64,
}

/// The lead times and service levels of safety stock.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Stock {
    /// The number of periods from an order to its arrival. Without it, 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lead_time: Option<usize>,
    /// The percentage of lead times in which stock should not run out. Without it, 95.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub service_level: Option<f64>,
    /// The name of a file with the key columns, and `lead_time`, `service_level` or both.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// Further settings for some series, which come after the file's. Where two overlap, the later one holds.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rules: Vec<StockRule>,
}

/// Other settings for every series that has some labels.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct StockRule {
    /// The labels.
    pub series: Labels,
    /// Their lead time, in periods.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lead_time: Option<usize>,
    /// Their service level, as a percentage.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub service_level: Option<f64>,
}

/// A mark on a series that needed attention. It lapses when the data has a later period.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Reviewed {
    /// The series' labels.
    #[serde(default)]
    pub series: Labels,
    /// The date of the data's last period at the time.
    pub as_of: String,
}

impl Scenario {
    /// The name of the usual forecast, beside scenarios.
    pub const BASE: &str = "base";
}

impl StockRule {
    /// Refuses a lead time or a service level that is out of range.
    pub fn check(&self) -> Result<(), Diagnostic> {
        let refuse = |message, hint: &str| Err(Diagnostic::new(message, hint).at(Control::Stock));
        match (self.lead_time, self.service_level) {
            (Some(periods), _) if !(1..=MAX_COUNT).contains(&periods) => refuse(
                format!("A lead time cannot be {periods}."),
                "Give a whole number of the data's periods, from 1.",
            ),
            // 0.95 is a slip for 95, and would give a safety stock below zero.
            (_, Some(level)) if !(level > 1.0 && level < 100.0) => refuse(
                format!("A service level cannot be {level}."),
                "Give a percentage above 1 and below 100, such as 95.",
            ),
            _ => Ok(()),
        }
    }
}

impl Plan {
    pub(crate) fn is_default(&self) -> bool {
        is_default(self)
    }

    /// The names of the files that it reads.
    pub fn files(&self) -> impl Iterator<Item = &String> {
        let own = [&self.overrides_file, &self.new_items_file, &self.budget.file, &self.stock.file];
        own.into_iter().chain(self.scenarios.iter().map(|scenario| &scenario.file)).flatten()
    }

    pub(crate) fn check(&self) -> Result<(), Diagnostic> {
        let Stock { lead_time, service_level, .. } = self.stock;
        StockRule { series: Labels::new(), lead_time, service_level }.check()?;
        self.stock.rules.iter().try_for_each(StockRule::check)?;
        for (idx, Scenario { name, .. }) in self.scenarios.iter().enumerate() {
            let message = match name.trim() {
                "" => "A scenario has no name.".to_owned(),
                Scenario::BASE => "A scenario cannot be named \"base\", as the usual forecast is.".to_owned(),
                _ if self.scenarios[..idx].iter().any(|other| other.name == *name) => {
                    format!("Two scenarios are named \"{name}\".")
                }
                _ => continue,
            };
            return Err(Diagnostic::new(message, "Give each a name of its own.").at(Control::Scenarios));
        }
        Ok(())
    }
}
