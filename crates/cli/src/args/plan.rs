//! The flags of the plan: overrides, new items, scenarios, money, a budget and stock.

use std::path::PathBuf;

use clap::Args;
use tiercast_spec::plan::{Budget, Plan, Scenario, Stock, View};
use tiercast_spec::{Control, Diagnostic, Table};

use super::file_name;

#[derive(Args)]
pub struct PlanFlags {
    /// A table of changes made by hand: the key columns, date, until, change (+10%, -500 or 1200) and reason
    #[arg(long, value_name = "FILE", help_heading = "Planning")]
    overrides: Option<PathBuf>,
    /// A table of items that start or end: the key columns, like, scale, from, ramp and until
    #[arg(long, value_name = "FILE", help_heading = "Planning")]
    new: Option<PathBuf>,
    /// Also forecast with this file's future values of covariates; repeats
    #[arg(long, value_name = "NAME=FILE", value_parser = scenario, help_heading = "Planning")]
    scenario: Vec<(String, PathBuf)>,
    /// Multiply the bottom forecasts by this covariate, such as a price, and sum upward
    #[arg(long, value_name = "COVARIATE", help_heading = "Planning")]
    times: Option<String>,
    /// A table to set beside the forecasts: the key columns, date, until and budget
    #[arg(long, value_name = "FILE", help_heading = "Planning")]
    budget: Option<PathBuf>,
    /// For --table stock: the number of periods from an order to its arrival [default: 1]
    #[arg(long, value_name = "N", help_heading = "Planning")]
    lead_time: Option<usize>,
    /// For --table stock: the percentage of lead times without a stock-out [default: 95]
    #[arg(long, value_name = "P", help_heading = "Planning")]
    service_level: Option<f64>,
    /// For --table stock: a table of the key columns, lead_time and service_level, for series that differ
    #[arg(long, value_name = "FILE", help_heading = "Planning")]
    stock: Option<PathBuf>,
    /// Write the bottom series only, with the same numbers
    #[arg(long, help_heading = "Planning")]
    bottom: bool,
}

fn scenario(typed: &str) -> Result<(String, PathBuf), &'static str> {
    let parts = typed.split_once('=').filter(|(name, file)| !name.is_empty() && !file.is_empty());
    parts
        .map(|(name, file)| (name.to_owned(), file.into()))
        .ok_or("write it as NAME=FILE, as in dearer=prices.csv")
}

impl PlanFlags {
    /// A scenario may share its file with another, or be one of the files `with` which the base is forecast.
    pub fn files<'a>(&'a self, with: &[PathBuf]) -> Vec<&'a PathBuf> {
        let mut files: Vec<_> =
            [&self.overrides, &self.new, &self.budget, &self.stock].into_iter().flatten().collect();
        for (_, file) in &self.scenario {
            files.extend((!with.contains(file) && !files.contains(&file)).then_some(file));
        }
        files
    }

    /// Refuses a flag that would have no effect on the table that is written.
    pub fn check(&self, table: Table) -> Result<(), Diagnostic> {
        let is_for_stock = self.lead_time.is_some() || self.service_level.is_some() || self.stock.is_some();
        let has_forecasts = matches!(
            table,
            Table::Main
                | Table::Wide
                | Table::Quantiles
                | Table::Paths
                | Table::Temporal
                | Table::IdForecasts
        );
        let (control, message, hint) = if is_for_stock && table != Table::Stock {
            (
                Control::Stock,
                "A lead time and a service level serve only the table of stock.",
                "Add --table stock.",
            )
        } else if self.times.is_some() && !has_forecasts {
            (
                Control::Price,
                "That table is in the data's units, and cannot be multiplied.",
                "Leave out --times, or choose a table of forecasts.",
            )
        } else if !self.scenario.is_empty() && !has_forecasts && table != Table::Stock {
            (
                Control::Scenarios,
                "That table has no scenarios.",
                "Leave out --scenario, or choose a table of forecasts.",
            )
        } else if self.budget.is_some() && table != Table::Main {
            (
                Control::Budget,
                "Only the usual table of forecasts has a column for the budget.",
                "Leave out --budget or --table.",
            )
        } else if self.bottom
            && matches!(
                table,
                Table::IdHistory
                    | Table::IdMatrix
                    | Table::IdTags
                    | Table::IdFitted
                    | Table::Charts
                    | Table::Overrides
            )
        {
            return Err(Diagnostic::new(
                "That table cannot be cut to the bottom series.",
                "Leave out --bottom.",
            ));
        } else {
            return Ok(());
        };
        Err(Diagnostic::new(message, hint).at(control))
    }

    pub fn plan(&self) -> Plan {
        let name = |path: &Option<PathBuf>| path.as_deref().map(file_name);
        let scenario = |(name, file): &(String, PathBuf)| Scenario {
            name: name.clone(),
            file: Some(file_name(file)),
            ..Scenario::default()
        };
        Plan {
            overrides_file: name(&self.overrides),
            new_items_file: name(&self.new),
            scenarios: self.scenario.iter().map(scenario).collect(),
            price: self.times.clone(),
            budget: Budget {
                file: name(&self.budget),
                money: self.budget.is_some() && self.times.is_some(),
                ..Budget::default()
            },
            stock: Stock {
                lead_time: self.lead_time,
                service_level: self.service_level,
                file: name(&self.stock),
                ..Stock::default()
            },
            ..Plan::default()
        }
    }

    pub fn view(&self) -> View {
        View { money: self.times.is_some(), bottom: self.bottom, ..View::default() }
    }
}
