//! The flags for odd periods of the history, and for what the user knows of the drivers.

use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValue;
use tiercast_spec::{Clean, Elasticity, Notebook};

use super::{file_name, one_of};

#[derive(Args)]
pub struct HistoryFlags {
    /// Set how many percent sales change for 1% more of a price, or free its sign; repeats [default: estimated]
    #[arg(long, value_name = "NAME=NUMBER|free", value_parser = elasticity, help_heading = "Covariates")]
    elasticity: Vec<(String, Elasticity)>,
    /// Whether one-off shocks are left out of the fit [default: auto for the model auto, and otherwise off]
    #[arg(long, value_name = "HOW", help_heading = "Odd history", value_parser = one_of([
        (PossibleValue::new("auto").help("Leave out spikes, stock-outs and collapses, and follow a step"), Clean::Auto),
        (PossibleValue::new("off").help("Fit every value as it was read"), Clean::Off),
    ]))]
    clean: Option<Clean>,
    /// A table of corrections: the key columns, date and value (a number, ignore or keep), and any until and reason
    #[arg(long, value_name = "FILE", help_heading = "Odd history")]
    pub corrections: Option<PathBuf>,
}

fn elasticity(typed: &str) -> Result<(String, Elasticity), &'static str> {
    let parsed = typed.rsplit_once('=').and_then(|(name, chosen)| {
        let number = || chosen.parse().ok().filter(|number: &f64| number.is_finite()).map(Elasticity::Value);
        Some((name.to_owned(), if chosen == "free" { Elasticity::Free } else { number()? }))
    });
    parsed.ok_or("write it as NAME=-1.5 or NAME=free")
}

impl HistoryFlags {
    pub fn apply(&self, notebook: &mut Notebook) {
        notebook.covariates.elasticities = self.elasticity.iter().cloned().collect();
        notebook.cleaning.shocks = self.clean;
        notebook.cleaning.file = self.corrections.as_deref().map(file_name);
    }
}
