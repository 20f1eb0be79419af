//! A study as a model: it searches on whatever history it is given, so it can be backtested like any other.

use std::sync::Arc;

use ndarray::{Array2, s};
use tiercast_fitting::{Fitted, Forecaster, Pace, Reads, Sliced, Stored, Task, Training};
use tiercast_models::Catalog;
use tiercast_series::History;
use tiercast_spec::Diagnostic;
use tiercast_spec::tune::Tuned;
use tiercast_spec::words::counted;

use super::rounds::Rounds;
use super::search::Proposer;
use super::{Study, as_student, check, n_clusterings, refusal, search};
use crate::job::Data;
use crate::threads;

/// The latest one-step errors that are kept, for intervals.
const RESIDUALS: usize = 96;

struct Tuner {
    settings: Tuned,
    task: Task,
    /// The student under a few settings, for estimates.
    examples: Vec<Box<dyn Forecaster>>,
}

/// Every model, the tuned ones included.
pub const CATALOG: Catalog = Catalog { tuned: forecaster };

fn forecaster(settings: &Tuned, task: &Task) -> Result<Box<dyn Forecaster>, Diagnostic> {
    let (space, ..) = check(settings, task)?;
    let (mut proposer, leaves) =
        (Proposer::new(&space, task.seed), task.hierarchy.n_upper()..task.hierarchy.n_series());
    let example = |point| {
        let model =
            tiercast_spec::space::with_settings(&settings.student, &search::settings(&space, &point))?;
        CATALOG.forecaster_of(&as_student(&model), task, leaves.clone().collect())
    };
    let examples = (0..settings.trials.min(8))
        .map_while(|_| proposer.random())
        .map(example)
        .collect::<Result<_, _>>()?;
    Ok(Box::new(Tuner { settings: settings.clone(), task: task.clone(), examples }))
}

impl Forecaster for Tuner {
    fn work(&self, n_series: usize, periods: usize) -> f64 {
        let each = self.examples.iter().map(|model| model.work(n_series, periods)).sum::<f64>()
            / self.examples.len() as f64;
        each * (self.settings.trials * n_clusterings(&self.settings) + 2) as f64
    }

    fn reads(&self) -> Reads {
        Reads::ALL
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        let study = Study::new(&self.settings, &self.task, history, &[self.settings.selector])?;
        Ok(Sliced::boxed(study.work(), |pace| fit(study, pace)))
    }
}

async fn fit(study: Arc<Study>, pace: Arc<Pace>) -> Result<Box<dyn Fitted>, Diagnostic> {
    threads::drive(Rounds::new(&study), &pace).await?;
    let (found, settings) = (study.found(), &study.settings);
    let Data { task, history } = &*study.data;
    let no_choice = || {
        let reason = found
            .trials
            .iter()
            .find_map(|trial| trial.validation_failure.as_ref().or(trial.failure.as_ref()));
        let reason = reason.map(|reason| format!(" One said: {reason}")).unwrap_or_default();
        refusal(
            format!("No trial could be chosen.{reason}"),
            "Change the student, its search space or the selector.",
        )
    };
    let shares = found.shares(settings.selector).ok_or_else(no_choice)?;
    let main = &found.trials[super::lowest(shares.iter().map(|share| -share)).unwrap_or(0)];

    // Trials keep only their forecasts, so the one that counts most is fitted again for its past errors.
    let (end, mut residuals) =
        (history.periods() - settings.age, Array2::from_elem(history.values().dim(), f64::NAN));
    let (count, mut outcome) = (end.min(RESIDUALS), None);
    let job = study.students[main.clustering][0].job_keeping(
        &as_student(&main.model),
        study.seed_of(main),
        Some(count),
    );
    threads::run_all(vec![job], &study.data, &pace, &mut |_, own| outcome = own.ok()).await;
    let latest = residuals.slice_mut(s![task.hierarchy.n_upper().., end - count..end]);
    latest.into_iter().zip(outcome.ok_or_else(no_choice)?.iter()).for_each(|(cell, error)| *cell = *error);
    task.hierarchy.sum_present_upward(residuals.view_mut());
    let mut stored = Stored::new("H-Pro", found.select(settings.selector).ok_or_else(no_choice)?, residuals);
    stored.estimate_variances(history, task.timeline.season);
    stored.notes = found.notes();
    stored.learning = Some(tiercast_fitting::Learning::default());
    let typed: Vec<_> = main.settings.iter().map(|(name, value)| format!("{name}={value}")).collect();
    let used = format!(
        "The forecast uses {} of {}",
        shares.iter().filter(|&&share| share > 0.0).count(),
        counted(found.trials.len(), "trial", "trials")
    );
    stored.explanation = Some(
        format!("{used}, most of all {}. {}", typed.join(", "), found.teacher_words().unwrap_or_default())
            .trim_end()
            .to_owned(),
    );
    Ok(Box::new(stored))
}
