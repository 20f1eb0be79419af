//! Takes out of a history what a model of values cannot learn, has the model forecast the rest, and puts it back.
//!
//! The stages act on the bottom series in turn, and the sums follow from those: [`amounts`] for prices and promotions,
//! [`events`] for holidays and the calendar, [`shocks`] for what happened once, and [`family`] for young series.
//! [`ahead`] carries the effects into the horizon. `docs/drivers.md` has the method.

mod ahead;
mod amounts;
mod effects;
mod events;
mod factors;
mod family;
mod fitted;
mod shocks;
mod sums;
mod terms;
mod wording;

use std::sync::Arc;

use effects::Effects;
use fitted::WithEffects;
use tiercast_fitting::{Fitted, Forecaster, Learning, Reads, SeriesForecast, Sliced, Task, Training};
use tiercast_series::History;
use tiercast_spec::{Clean, Diagnostic, Model};

/// What is taken out for a model, besides any holidays and shocks that the user asks for.
#[derive(Clone, Copy)]
struct Scope {
    /// The covariates that are known ahead.
    covariates: bool,
    /// What recurs in the calendar, shocks, and the youth of a series.
    is_automatic: bool,
}

impl Scope {
    /// Nothing for a model that must see the history as it is, or whose parts each have their own scope.
    fn of(model: &Model) -> Option<Self> {
        let is_mix = |part: &&Model| matches!(part, Model::Combination(_) | Model::ByLevel(_));
        let parts: Vec<_> = model.with_parts().into_iter().filter(|part| !is_mix(part)).collect();
        if parts.iter().all(|part| part.takes_drivers()) {
            let is_automatic = parts.iter().any(|part| matches!(part, Model::Auto {} | Model::AutoWith(_)));
            return Some(Self { covariates: true, is_automatic });
        }
        (!is_mix(&model) && model.takes_holidays()).then_some(Self { covariates: false, is_automatic: false })
    }

    fn cleans(self, history: &History) -> bool {
        history.guidance().clean.map_or(self.is_automatic, |clean| clean == Clean::Auto)
    }
}

/// The forecaster of a model with its drivers. `build` makes the model alone, and is told whether it is so wrapped.
pub(crate) fn around(
    model: &Model,
    task: &Task,
    build: impl FnOnce(&Task, bool) -> Result<Box<dyn Forecaster>, Diagnostic>,
) -> Result<Box<dyn Forecaster>, Diagnostic> {
    let Some(scope) = Scope::of(model) else { return build(task, false) };
    let (taken, left): (Vec<_>, Vec<_>) =
        task.covariates.iter().cloned().partition(|covariate| scope.covariates && covariate.is_known_ahead);
    let rest = build(&Task { covariates: left.into(), ..task.clone() }, true)?.into();
    Ok(Box::new(WithDrivers { task: Task { covariates: taken.into(), ..task.clone() }, scope, rest }))
}

/// What taking out the covariates of `task` reads. The calendar comes with the history.
fn reads(task: &Task) -> Reads {
    if task.covariates.is_empty() { Reads::VALUES } else { Reads::REGRESSORS }
}

struct WithDrivers {
    /// With only the covariates that are taken out.
    task: Task,
    scope: Scope,
    rest: Arc<dyn Forecaster>,
}

impl Forecaster for WithDrivers {
    fn work(&self, n_series: usize, periods: usize) -> f64 {
        Effects::work(&self.task, self.scope, periods) + self.rest.work(n_series, periods)
    }

    fn reads(&self) -> Reads {
        self.rest.reads().and(reads(&self.task))
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        let Self { task, scope, rest } = self;
        let has_drivers = !task.covariates.is_empty() || !history.guidance().holidays.is_empty();
        if !(has_drivers || scope.is_automatic || scope.cleans(history)) {
            return rest.train(history);
        }
        let work = Effects::work(task, *scope, history.periods()).max(f64::MIN_POSITIVE);
        let share = work / (work + rest.work(history.n_series(), history.periods()));
        let (task, scope, history) = (task.clone(), *scope, history.clone());
        let estimating =
            Sliced::new(work, |pace| async move { Effects::estimate(task, scope, history, &pace).await });
        let stage = Some(Stage::Estimating { estimating, share_done: 0.0 });
        Ok(Box::new(Stages { stage, rest: Arc::clone(rest), work, share }))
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
                        Ok(mut training) => {
                            training.advance((work - done).max(0.0));
                            Stage::Fitting(effects, training)
                        }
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
