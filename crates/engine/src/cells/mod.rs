//! What each kind of cell computes.

mod forecast;
mod scores;

use std::cell::RefCell;

use tiercast_spec::{Cell, CellResult, Diagnostic, ModelSummary};

use crate::jobs::{Candidate, Job, Jobs};
use crate::results::Results;

/// What the cells of one run share.
pub(crate) struct Cells<'a> {
    jobs: Jobs<'a>,
    /// The notebook's models, in its order.
    candidates: &'a [Candidate],
    results: &'a Results,
    /// The models whose fit on the whole history has been reported.
    reported: RefCell<Vec<ModelSummary>>,
}

impl<'a> Cells<'a> {
    pub fn new(jobs: Jobs<'a>, candidates: &'a [Candidate], results: &'a Results) -> Self {
        Self { jobs, candidates, results, reported: RefCell::default() }
    }

    /// The jobs that a cell will ask for.
    pub fn jobs_of(&self, cell: &'a Cell) -> Vec<Job<'a>> {
        match cell {
            Cell::Forecast(cell) => self.forecast_jobs(cell).map(|(job, _)| job).collect(),
            Cell::Scores(cell) => self.scores_jobs(cell),
        }
    }

    pub async fn run(&self, position: usize, cell: &'a Cell) -> Result<CellResult, Diagnostic> {
        Ok(match cell {
            Cell::Forecast(cell) => CellResult::Forecast(self.forecast(position, cell).await?),
            Cell::Scores(cell) => CellResult::Scores(self.scores(position, cell).await?),
        })
    }
}
