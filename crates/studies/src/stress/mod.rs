//! Stress tests after RHiOTS: every method is fitted and scored again on many changed copies of the data.

mod case_job;
pub mod dtw;
mod perturber;
mod transforms;

use std::sync::{Arc, Mutex};

#[doc(hidden)]
pub use case_job::CaseJob;
use case_job::{Measure, scoring_work, stored_metrics};
use dtw::Standardised;
pub use perturber::Perturber;
use tiercast_fitting::{Key, Outcome, Sliced, Task, locked};
use tiercast_reconcile::Reconciliation;
use tiercast_spec::stress::{Case, INTENSITIES};
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Control, Diagnostic, Fix, Metric, Model};

use crate::job::{self, AskAndTell, Data, Wanted};
use crate::threads;

/// The most fits in a study, and the most seconds of one core's work: two hours in a tab, and a week natively.
const MAX_FITS: usize = 20_000;
const MAX_WORK: (f64, f64) = (7_200.0, 600_000.0);

/// A stress test.
pub struct Study {
    /// The data and the settings.
    pub perturber: Perturber,
    /// The data sets, the unchanged one first.
    pub cases: Vec<Option<Case>>,
    models: Vec<Model>,
    data: Arc<Data>,
    rules: tiercast_spec::Rules,
    key: Key,
    /// For each case: its distances, and then each model's scores.
    outcomes: Mutex<Vec<Option<Outcome>>>,
}

impl Study {
    /// Sets up the models over the perturber's grid.
    ///
    /// # Errors
    /// Fails, before any fit, on a method that cannot be used, and on a grid that is too large.
    pub fn new(
        perturber: Perturber,
        models: Vec<Model>,
        task: &Task,
        rules: &tiercast_spec::Rules,
    ) -> Result<Arc<Self>, Diagnostic> {
        if models.iter().flat_map(Model::with_parts).any(|part| matches!(part, Model::Base(_))) {
            let message = "Your own forecasts cannot be made again for changed data.";
            return Err(Diagnostic::new(message, "Stress built-in models only.").at(Control::Model));
        }
        let settings = &perturber.settings;
        settings.reconcilers.iter().try_for_each(|named| {
            Reconciliation::check(&named.method, &task.hierarchy, perturber.origin)
                .map_err(|problem| problem.of_reconciler(named))
        })?;
        let each_case = models
            .iter()
            .map(|model| scoring_work(&perturber, model, task, rules))
            .sum::<Result<f64, _>>()?;
        let (cases, per_sample) = (perturber.cases(), settings.transforms.len() * INTENSITIES as usize);
        let most_work = if task.limits().is_tab() { MAX_WORK.0 } else { MAX_WORK.1 };
        let most_cases = (MAX_FITS / models.len()).min((most_work / each_case) as usize);
        if cases.len() > most_cases.max(1) {
            let fits = counted(cases.len() * models.len(), "fit", "fits");
            let problem = |hint: String| {
                Diagnostic::new(format!("The grid has {fits}, which is more than can be run here."), hint)
                    .at(Control::Samples)
            };
            return Err(match most_cases.saturating_sub(1) / per_sample {
                0 => problem("Use fewer transforms, fewer or quicker models, or the command line, which allows more time.".to_owned()),
                most => problem(format!("Use at most {} samples.", grouped(most))).with_fix(Fix::Samples(most)),
            });
        }
        let described = format!("{} {:?} {} {rules:?}", task.seed, settings.preset, settings.training_only);
        let data = Arc::new(Data { task: task.clone(), history: perturber.prepared.clone() });
        let key = job::key_of(task, &data.history).with(&described);
        let outcomes = Mutex::new(vec![None; cases.len() * (1 + models.len())]);
        Ok(Arc::new(Self { perturber, cases, models, data, rules: rules.clone(), key, outcomes }))
    }

    /// Roughly the seconds on one core that the jobs will take which the store lacks.
    pub fn work(self: &Arc<Self>) -> f64 {
        job::work_left(&self.jobs().1, &self.data.task.store)
    }

    /// Starts the jobs.
    pub fn start(self: &Arc<Self>) -> Sliced<Result<(), Diagnostic>> {
        let this = Arc::clone(self);
        Sliced::new(0.0, |pace| async move { threads::drive(this.ask_and_tell(), &pace).await })
    }

    /// The test, for a caller that runs its jobs itself.
    #[doc(hidden)]
    pub fn ask_and_tell(&self) -> impl AskAndTell {
        OneRound { study: self, slots: None }
    }

    fn check_outcomes(&self) -> Result<(), Diagnostic> {
        let outcomes = locked(&self.outcomes);
        let mut fits = outcomes.chunks(1 + self.models.len()).flat_map(|case| &case[1..]).flatten();
        match fits.next() {
            Some(Err(reason)) if fits.all(Result::is_err) => {
                let message = format!("Every fit failed. The first said: {reason}");
                Err(Diagnostic::new(message, "Or stress other models.").at(Control::Model))
            }
            _ => Ok(()),
        }
    }

    /// How many fits have ended.
    pub fn n_done(&self) -> usize {
        locked(&self.outcomes)
            .chunks(1 + self.models.len())
            .map(|case| case[1..].iter().flatten().count())
            .sum()
    }

    /// A method's scores on one case: for each level, and then overall. NaN where one is undefined.
    /// Nothing until its job has ended, or why that failed.
    pub fn scores(
        &self,
        case: usize,
        (model, reconciler): (usize, usize),
        metric: Metric,
    ) -> Option<Result<Vec<f64>, String>> {
        let (width, position) = (
            self.data.task.hierarchy.levels().len() + 1,
            stored_metrics().position(|stored| stored == metric)?,
        );
        let first = (reconciler * stored_metrics().count() + position) * width;
        let outcome = locked(&self.outcomes)[case * (1 + self.models.len()) + 1 + model].clone()?;
        Some(
            outcome
                .map(|numbers| numbers[first..first + width].to_vec())
                .map_err(|reason| reason.to_string()),
        )
    }

    /// Evenly spaced quantiles of the DTW distances among a case's bottom series. Only first samples have them.
    pub fn distances(&self, case: usize) -> Option<Arc<[f64]>> {
        locked(&self.outcomes)[case * (1 + self.models.len())]
            .clone()?
            .ok()
            .filter(|quantiles| !quantiles.is_empty())
    }

    /// The jobs, and the place of each among the outcomes.
    fn jobs(&self) -> (Vec<usize>, Vec<Wanted<CaseJob>>) {
        let (settings, task) = (&self.perturber.settings, &self.data.task);
        let methods = settings.reconcilers.iter().fold(self.key, |key, named| key.with_method(&named.method));
        let of_model = |model| {
            let work = scoring_work(&self.perturber, model, task, &self.rules).unwrap_or(0.0);
            (model, methods.with_method(model), work)
        };
        let models: Vec<_> = self.models.iter().map(of_model).collect();
        let count = settings.compared.min(task.hierarchy.n_leaves());
        let distance_work =
            (count * count / 2) as f64 * Standardised::work(self.perturber.original.periods());
        let mut jobs = Vec::new();
        for (position, &case) in self.cases.iter().enumerate() {
            let first = position * (1 + models.len());
            let name = case.map_or(String::new(), |case| {
                format!("{} {} {}", case.transform.name(), case.intensity, case.sample)
            });
            let job = |measure| CaseJob { settings: settings.clone(), case, measure };
            if case.is_none_or(|case| case.sample == 1) {
                let key = self.key.with(&format!("distances {count} {name}"));
                jobs.push((
                    first,
                    Wanted { job: job(Measure::Distances { count }), key, work: distance_work },
                ));
            }
            for (slot, &(model, key, work)) in (first + 1..).zip(&models) {
                let job = job(Measure::Scores { model: model.clone(), rules: self.rules.clone() });
                jobs.push((slot, Wanted { job, key: key.with(&name), work }));
            }
        }
        jobs.into_iter().unzip()
    }
}

/// No job of a stress test depends on another, so all are asked for at once.
struct OneRound<'a> {
    study: &'a Study,
    /// Each job's place among the outcomes, once they have been asked for.
    slots: Option<Vec<usize>>,
}

impl AskAndTell for OneRound<'_> {
    type Job = CaseJob;

    fn data(&self) -> &Arc<Data> {
        &self.study.data
    }

    fn ask(&mut self) -> Result<Vec<Wanted<CaseJob>>, Diagnostic> {
        if self.slots.is_some() {
            return self.study.check_outcomes().map(|()| Vec::new());
        }
        let (slots, jobs) = self.study.jobs();
        self.slots = Some(slots);
        Ok(jobs)
    }

    fn tell(&mut self, position: usize, outcome: Outcome) {
        if let Some(slots) = &self.slots {
            locked(&self.study.outcomes)[slots[position]] = Some(outcome);
        }
    }
}
