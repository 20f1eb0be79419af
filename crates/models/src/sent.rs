//! Has a worker fit a model that learns from all series together, so that several such fits run side by side.

use ndarray::Array2;
use serde::{Deserialize, Serialize};
use tiercast_fitting::{
    Draws, Fitted, Forecaster, Learning, Pending, Reads, SeriesForecast, Stored, Task, Training,
};
use tiercast_series::History;
use tiercast_spec::{Diagnostic, Model, Note};

/// One fit for a worker. It ends in a `Result<Results, Diagnostic>`.
#[derive(Serialize, Deserialize)]
pub struct WholeFit {
    pub(crate) model: Model,
    pub(crate) task: Task,
    pub(crate) history: History,
}

/// All that such a model has to tell.
#[derive(Serialize, Deserialize)]
pub struct Results {
    name: String,
    forecasts: Array2<f64>,
    residuals: Array2<f64>,
    variances: Array2<f64>,
    draws: Option<Draws>,
    explanation: Option<String>,
    notes: Vec<Note>,
    learning: Option<Learning>,
}

impl WholeFit {
    pub(crate) fn results(&self, fitted: &dyn Fitted) -> Results {
        let horizon = self.task.timeline.horizon;
        Results {
            name: fitted.series(0, horizon).model,
            forecasts: fitted.forecast(horizon),
            residuals: fitted.residuals(self.history.periods()),
            variances: fitted.variances(horizon),
            draws: fitted.draws(),
            explanation: fitted.explanation(),
            notes: fitted.notes(),
            learning: fitted.learning(),
        }
    }
}

/// The same forecaster, unless there are workers and it is of trees or a network.
pub(crate) fn if_workers(model: &Model, task: &Task, here: Box<dyn Forecaster>) -> Box<dyn Forecaster> {
    if task.store.workers().is_some() && (matches!(model, Model::Trees(_)) || model.regimen().is_some()) {
        return Box::new(Sent { model: model.clone(), task: task.clone(), here });
    }
    here
}

struct Sent {
    model: Model,
    task: Task,
    here: Box<dyn Forecaster>,
}

impl Forecaster for Sent {
    fn work(&self, n_series: usize, periods: usize) -> f64 {
        self.here.work(n_series, periods)
    }

    fn reads(&self) -> Reads {
        self.here.reads()
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        let Some(workers) = self.task.store.workers() else { return self.here.train(history) };
        let job = WholeFit { model: self.model.clone(), task: self.task.clone(), history: history.clone() };
        Ok(Box::new(Waiting { pending: Pending::send(workers, [job]), outcome: None }))
    }
}

struct Waiting {
    pending: Pending<Result<Results, Diagnostic>>,
    outcome: Option<Result<Results, Diagnostic>>,
}

impl Training for Waiting {
    fn advance(&mut self, _: f64) {
        if self.outcome.is_none() {
            self.outcome = self.pending.receive().pop().map(|(_, outcome)| outcome);
        }
    }

    fn share_done(&self) -> f64 {
        f64::from(self.outcome.is_some())
    }

    fn preview(&self, _: usize, _: usize) -> Option<SeriesForecast> {
        None
    }

    fn finish(mut self: Box<Self>) -> Result<Box<dyn Fitted>, Diagnostic> {
        let Results { name, forecasts, residuals, variances, draws, explanation, notes, learning } = loop {
            match self.outcome.take() {
                Some(outcome) => break outcome?,
                None => self.advance(0.0),
            }
        };
        let stored = Stored::new(&name, forecasts, residuals);
        Ok(Box::new(Stored {
            variances: variances.into_shared(),
            draws,
            explanation,
            notes,
            learning,
            ..stored
        }))
    }
}
