//! What each kind of cell computes.

mod backtest;
mod forecast;
mod loss;
mod scores;

use std::cell::RefCell;

use tiercast_core::Task;
use tiercast_spec::{Cell, CellResult, Diagnostic, ForecastCell, ModelSummary, ScoresCell};

use crate::jobs::{Candidate, Job, Jobs};
use crate::results::Results;
use loss::LossPlan;

/// What the cells of one run share.
pub(crate) struct Cells<'a> {
    jobs: Jobs<'a>,
    task: &'a Task,
    /// The notebook's models, in its order.
    candidates: &'a [Candidate],
    results: &'a Results,
    /// The models whose fit on the whole history has been reported.
    reported: RefCell<Vec<ModelSummary>>,
}

/// A cell with any models of its own set up, so that its work can be estimated before it runs.
pub(crate) enum Plan<'a> {
    Forecast(&'a ForecastCell),
    Scores(&'a ScoresCell),
    Loss(LossPlan<'a>),
    Refused(Diagnostic),
}

impl<'a> Cells<'a> {
    pub fn new(jobs: Jobs<'a>, task: &'a Task, candidates: &'a [Candidate], results: &'a Results) -> Self {
        Self { jobs, task, candidates, results, reported: RefCell::default() }
    }

    pub fn plan<'c>(&self, cell: &'c Cell) -> Plan<'c> {
        match cell {
            Cell::Forecast(cell) => Plan::Forecast(cell),
            Cell::Scores(cell) => Plan::Scores(cell),
            Cell::Loss(cell) => self.plan_losses(cell).map_or_else(Plan::Refused, Plan::Loss),
        }
    }

    /// The jobs that a cell will ask for.
    pub fn jobs_of(&self, plan: &'a Plan) -> Vec<Job<'a>> {
        match plan {
            Plan::Forecast(cell) => self.forecast_jobs(cell).map(|(job, _)| job).collect(),
            Plan::Scores(cell) => self.scores_jobs(cell),
            Plan::Loss(plan) => self.loss_jobs(plan),
            Plan::Refused(_) => Vec::new(),
        }
    }

    pub async fn run(&self, position: usize, plan: &'a Plan<'_>) -> Result<CellResult, Diagnostic> {
        Ok(match plan {
            Plan::Forecast(cell) => CellResult::Forecast(self.forecast(position, cell).await?),
            Plan::Scores(cell) => CellResult::Scores(self.scores(position, cell).await?),
            Plan::Loss(plan) => CellResult::Loss(self.losses(position, plan).await),
            Plan::Refused(problem) => return Err(problem.clone()),
        })
    }
}
