//! Forecasts that the user made elsewhere.

use std::collections::HashMap;

use ndarray::Array2;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic};

use super::per_series::residual_of;
use super::stored::Stored;
use super::{Forecaster, Training};
use crate::{Hierarchy, History};

/// The user's own forecasts, and any fitted values, matched to a hierarchy.
#[derive(Debug, Clone)]
pub struct Supplied(Stored);

impl Supplied {
    /// Takes each series' labels with its values by period, up to `max_horizon` periods ahead.
    ///
    /// # Errors
    /// Fails on labels that match no series, and when nothing is dated after the history.
    pub fn new<'a>(
        hierarchy: &Hierarchy,
        history: &History,
        given: impl Iterator<Item = (&'a [Option<String>], &'a [(usize, f64)])> + Clone,
        max_horizon: usize,
    ) -> Result<Self, Diagnostic> {
        let periods = history.periods();
        let end =
            given.clone().flat_map(|(_, points)| points).map(|(period, _)| period + 1).max().unwrap_or(0);
        let horizon = end.saturating_sub(periods);
        if !(1..=max_horizon).contains(&horizon) {
            let message = match horizon {
                0 => "None of your forecasts is dated after the end of the data.".to_owned(),
                _ => format!(
                    "Your forecasts reach {horizon} periods past the data, and the limit is {max_horizon}."
                ),
            };
            let hint = "Check their dates. Rows dated within the history count as fitted values.";
            return Err(Diagnostic::new(message, hint));
        }
        let numbers: HashMap<Vec<_>, _> =
            (0..hierarchy.n_series()).map(|series| (hierarchy.labels(series).collect(), series)).collect();
        let mut residuals = Array2::from_elem((hierarchy.n_series(), periods), f64::NAN);
        let mut forecasts = Array2::from_elem((hierarchy.n_series(), horizon), f64::NAN);
        for (labels, points) in given {
            let labels: Vec<_> = labels.iter().map(Option::as_deref).collect();
            let &series = numbers.get(&labels).ok_or_else(|| unknown_series(hierarchy, &labels))?;
            for &(period, value) in points {
                if period >= periods {
                    forecasts[(series, period - periods)] = value;
                } else if period >= history.start(series) {
                    residuals[(series, period)] = residual_of(history.values()[(series, period)], value);
                }
            }
        }
        Ok(Self(Stored::new("Your own", forecasts, residuals)))
    }

    /// The number of periods that the forecasts cover.
    pub fn horizon(&self) -> usize {
        self.0.forecasts.ncols()
    }
}

fn unknown_series(hierarchy: &Hierarchy, labels: &[Option<&str>]) -> Diagnostic {
    let structure = hierarchy.structure();
    let named = structure.keys().zip(labels).filter_map(|(key, label)| Some(format!("{key}={}", (*label)?)));
    Diagnostic::new(
        format!("Your forecasts include {}, which is no series of {structure}.", quoted_list(named)),
        "Check that its labels are spelled as in the data, and that the structure has its level.",
    )
    .at(Control::Structure)
}

impl Forecaster for Supplied {
    fn work(&self, _: usize, _: usize) -> f64 {
        0.0
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        if history.periods() != self.0.residuals.ncols() {
            return Err(Diagnostic::new(
                "Your own forecasts start at the end of the data, so they cannot be made again from an earlier period.",
                "Score the built-in models instead.",
            )
            .at(Control::Model));
        }
        Ok(Box::new(self.0.clone()))
    }
}
