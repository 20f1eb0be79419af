//! What each kind of cell computes.

mod backtest;
mod forecast;
mod loss;
mod scores;
mod windows;

use std::cell::RefCell;

use tiercast_spec::{Cell, CellResult, Diagnostic, Intervals, ModelSummary, Notebook};

use crate::Store;
use crate::dataset::Attached;
use crate::jobs::{Candidate, Jobs, Order};
use crate::results::Results;
use crate::studies::{self, StudyPlan};
pub(crate) use backtest::{Scored, ScoredKey};
pub(crate) use forecast::ADDS_UP_WITHIN;
use forecast::ForecastPlan;
use loss::LossPlan;
use scores::ScoresPlan;

/// What the cells of one run share.
pub(crate) struct Cells<'a> {
    pub jobs: Jobs<'a>,
    pub notebook: &'a Notebook,
    pub store: &'a RefCell<Store>,
    intervals: &'a Intervals,
    /// The notebook's models, in its order.
    pub candidates: &'a [Candidate],
    pub results: &'a Results,
    /// The models whose fit on the whole history has been reported.
    reported: RefCell<Vec<ModelSummary>>,
}

/// A cell with its files read and any models of its own set up, so that its work can be estimated before it runs.
pub(crate) enum Plan<'a> {
    Forecast(ForecastPlan<'a>),
    Scores(ScoresPlan<'a>),
    Loss(LossPlan<'a>),
    Study(Box<StudyPlan>),
    Text,
    Refused(Diagnostic),
}

impl Plan<'_> {
    /// The work that a study has left, which is not among the orders.
    pub fn study_work(&self) -> f64 {
        if let Self::Study(plan) = self { plan.work } else { 0.0 }
    }
}

impl<'a> Cells<'a> {
    pub fn new(
        jobs: Jobs<'a>,
        (notebook, store): (&'a Notebook, &'a RefCell<Store>),
        candidates: &'a [Candidate],
        results: &'a Results,
    ) -> Self {
        Self {
            jobs,
            notebook,
            store,
            intervals: &notebook.intervals,
            candidates,
            results,
            reported: RefCell::default(),
        }
    }

    pub fn plan(&self, cell: &'a Cell, attached: &Attached) -> Plan<'a> {
        match cell {
            Cell::Forecast(cell) => {
                self.plan_forecast(cell, attached).map_or_else(Plan::Refused, Plan::Forecast)
            }
            Cell::Scores(cell) => Plan::Scores(self.plan_scores(cell, attached)),
            Cell::Loss(cell) => self.plan_losses(cell).map_or_else(Plan::Refused, Plan::Loss),
            Cell::Tune(_) | Cell::Stress(_) => Plan::Study(studies::plan(self, cell)),
            Cell::Text(_) => Plan::Text,
        }
    }

    /// The jobs that a cell will ask for.
    pub fn orders_of(&self, plan: &'a Plan) -> Vec<Order<'a>> {
        match plan {
            Plan::Forecast(plan) => self.forecast_orders(plan),
            Plan::Scores(plan) => self.scores_orders(plan),
            Plan::Loss(plan) => self.loss_orders(plan),
            Plan::Study(_) | Plan::Text | Plan::Refused(_) => Vec::new(),
        }
    }

    pub async fn run(&self, position: usize, plan: &'a Plan<'_>) -> Result<CellResult, Diagnostic> {
        Ok(match plan {
            Plan::Forecast(plan) => CellResult::Forecast(self.forecast(position, plan).await?),
            Plan::Scores(plan) => CellResult::Scores(self.scores(position, plan).await?),
            Plan::Loss(plan) => CellResult::Loss(self.losses(position, plan).await),
            Plan::Study(plan) => studies::run(self, position, plan).await,
            Plan::Text => CellResult::Text {},
            Plan::Refused(problem) => return Err(problem.clone()),
        })
    }
}
