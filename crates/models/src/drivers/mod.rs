//! Gives any model regressors: their effects are estimated, taken out of the history, and put back into the forecasts.
//!
//! A bottom series is its baseline times exp(Σ βx). [`terms`] makes the x of the covariates, [`regression`] finds
//! each series' β, and [`pooling`] has it borrow from its relatives. The sums of the series follow from theirs.

mod effects;
mod fitted;
mod pooling;
mod regression;
mod terms;

use std::sync::Arc;

use effects::Effects;
use fitted::WithEffects;
use tiercast_fitting::{Fitted, Forecaster, Learning, Reads, SeriesForecast, Sliced, Task, Training};
use tiercast_series::History;
use tiercast_spec::{Control, Diagnostic, Model};

pub(crate) struct WithDrivers {
    task: Task,
    /// Forecasts what the drivers leave.
    rest: Arc<dyn Forecaster>,
}

impl WithDrivers {
    /// `build` makes `model` for a task that no longer has the drivers.
    pub fn new(
        task: &Task,
        model: &Model,
        build: impl FnOnce(&Task) -> Result<Box<dyn Forecaster>, Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        if model.with_parts().iter().any(|part| matches!(part, Model::Base(_))) {
            let message = "Your own forecasts cannot be made again for a history without its drivers.";
            return Err(Diagnostic::new(message, "Give the drivers to a built-in model.").at(Control::Model));
        }
        let covariates =
            task.covariates.iter().filter(|covariate| !covariate.is_known_ahead).cloned().collect();
        Ok(Self { rest: build(&Task { covariates, ..task.clone() })?.into(), task: task.clone() })
    }
}

impl Forecaster for WithDrivers {
    fn work(&self, n_series: usize, periods: usize) -> f64 {
        Effects::work(&self.task, periods) + self.rest.work(n_series, periods)
    }

    fn reads(&self) -> Reads {
        self.rest.reads().and(Reads::REGRESSORS)
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        let work = Effects::work(&self.task, history.periods());
        let share = work / self.work(history.n_series(), history.periods()).max(f64::MIN_POSITIVE);
        let (task, history) = (self.task.clone(), history.clone());
        let estimating =
            Sliced::new(work, |pace| async move { Effects::estimate(&task, history, &pace).await });
        let stage = Some(Stage::Estimating { estimating, share_done: 0.0 });
        Ok(Box::new(Stages { stage, rest: Arc::clone(&self.rest), work, share }))
    }
}

struct Stages {
    /// Nothing only while it is being advanced.
    stage: Option<Stage>,
    rest: Arc<dyn Forecaster>,
    /// The work of estimating the effects, and its share of the whole.
    work: f64,
    share: f64,
}

enum Stage {
    Estimating { estimating: Sliced<Effects>, share_done: f64 },
    Fitting(Effects, Box<dyn Training>),
    Failed(Diagnostic),
}

impl Stages {
    fn fitting(&self) -> Option<(&Effects, &dyn Training)> {
        match &self.stage {
            Some(Stage::Fitting(effects, training)) => Some((effects, &**training)),
            _ => None,
        }
    }
}

#[deny(clippy::missing_trait_methods)]
impl Training for Stages {
    fn advance(&mut self, work: f64) {
        self.stage = self.stage.take().map(|stage| match stage {
            Stage::Estimating { mut estimating, share_done } => {
                let done = estimating.work(work * rayon::current_num_threads() as f64);
                match estimating.outcome() {
                    Err(estimating) => {
                        Stage::Estimating { estimating, share_done: share_done + done / self.work }
                    }
                    Ok(effects) => match self.rest.train(&effects.without) {
                        Ok(training) => Stage::Fitting(effects, training),
                        Err(problem) => Stage::Failed(problem),
                    },
                }
            }
            Stage::Fitting(effects, mut training) => {
                training.advance(work);
                Stage::Fitting(effects, training)
            }
            failed @ Stage::Failed(_) => failed,
        });
    }

    fn share_done(&self) -> f64 {
        match &self.stage {
            Some(Stage::Estimating { share_done, .. }) => (self.share * share_done.min(1.0)).min(0.999),
            Some(Stage::Fitting(_, training)) if training.share_done() < 1.0 => {
                (self.share + (1.0 - self.share) * training.share_done()).min(0.999)
            }
            _ => 1.0,
        }
    }

    fn preview(&self, series: usize, horizon: usize) -> Option<SeriesForecast> {
        let (effects, training) = self.fitting()?;
        Some(effects.put_back_into(series, training.preview(series, horizon)?))
    }

    fn learning(&self) -> Option<Learning> {
        self.fitting()?.1.learning()
    }

    fn keep_best(&mut self) {
        if let Some(Stage::Fitting(_, training)) = &mut self.stage {
            training.keep_best();
        }
    }

    fn finish(mut self: Box<Self>) -> Result<Box<dyn Fitted>, Diagnostic> {
        loop {
            match self.stage.take() {
                Some(Stage::Fitting(effects, training)) => {
                    return Ok(Box::new(WithEffects { rest: training.finish()?, effects }));
                }
                Some(Stage::Failed(problem)) => return Err(problem),
                estimating => {
                    self.stage = estimating;
                    self.advance(f64::INFINITY);
                }
            }
        }
    }
}
