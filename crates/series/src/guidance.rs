//! What is known of a history besides its values and covariates.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tiercast_spec::{Calendar, Clean, Elasticity, Holiday};

/// The calendar of a history, and what the user has said of it. It holds at every origin.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Guidance {
    /// The periods. Without it, nothing is learned from dates.
    pub calendar: Option<Calendar>,
    /// The holidays that the user asked for.
    pub holidays: Arc<[Holiday]>,
    /// By the name of a covariate.
    pub elasticities: Vec<(String, Elasticity)>,
    /// Whether shocks are left out, where the user has said.
    pub clean: Option<Clean>,
    /// The bottom series, counted from 0, and their periods that the user has ruled on. No shock is sought there.
    pub settled: Vec<(usize, Range<usize>)>,
}

impl Guidance {
    /// Whether the user has ruled on any of a bottom series' `periods`. `settled` must be sorted by series.
    pub fn has_settled(&self, leaf: usize, periods: &Range<usize>) -> bool {
        let from_leaf = &self.settled[self.settled.partition_point(|(own, _)| *own < leaf)..];
        let mut own = from_leaf.iter().take_while(|(own, _)| *own == leaf);
        own.any(|(_, settled)| settled.start < periods.end && periods.start < settled.end)
    }
}
