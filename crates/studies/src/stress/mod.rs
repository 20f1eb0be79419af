//! Stress tests after RHiOTS: every method is fitted and scored again on many changed copies of the data.

pub mod dtw;
mod perturber;
mod transforms;

use std::sync::{Arc, Mutex};

use dtw::Standardised;
use ndarray::s;
pub use perturber::Perturber;
use tiercast_fitting::{HeldOut, Key, Outcome, Pace, Sliced, Task, locked};
use tiercast_reconcile::{Errors, Reconciliation, Rules, Slice};
use tiercast_spec::stress::{Case, INTENSITIES};
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Control, Diagnostic, Fix, Metric, Model};

use crate::driver;
use crate::driver::Job;
use crate::tune::CATALOG;

/// The most fits in a study, and the most seconds of one core's work: two hours in a tab, and a week natively.
const MAX_FITS: usize = 20_000;
const MAX_WORK: f64 = if usize::BITS == 32 { 7_200.0 } else { 600_000.0 };
/// The distances of a data set are kept as this many evenly spaced quantiles.
const QUANTILES: usize = 400;

/// A stress test.
pub struct Study {
    /// The data and the settings.
    pub perturber: Perturber,
    /// The data sets, the unchanged one first.
    pub cases: Vec<Option<Case>>,
    models: Vec<Model>,
    task: Task,
    rules: tiercast_spec::Rules,
    key: Key,
    /// For each case: its distances, and then each model's scores.
    outcomes: Mutex<Vec<Option<Outcome>>>,
}

/// Every metric of forecasts is stored, so that choosing another fits nothing again.
fn stored_metrics() -> impl Iterator<Item = Metric> {
    Metric::ALL.into_iter().filter(|metric| !metric.judges_intervals())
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
        settings
            .reconcilers
            .iter()
            .try_for_each(|named| Reconciliation::check(&named.method, &task.hierarchy, perturber.origin))?;
        let each_case =
            models.iter().map(|model| case_work(&perturber, model, task, rules)).sum::<Result<f64, _>>()?;
        let (cases, per_sample) = (perturber.cases(), settings.transforms.len() * INTENSITIES as usize);
        let most_cases = (MAX_FITS / models.len()).min((MAX_WORK / each_case) as usize);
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
        let key = Key::of_data(task, &perturber.original).with(&described);
        let outcomes = Mutex::new(vec![None; cases.len() * (1 + models.len())]);
        Ok(Arc::new(Self {
            perturber,
            cases,
            models,
            task: task.clone(),
            rules: rules.clone(),
            key,
            outcomes,
        }))
    }

    /// Roughly the seconds on one core that the jobs will take which the store lacks.
    pub fn work(self: &Arc<Self>) -> f64 {
        driver::work_left(&self.jobs().1, &self.task.store)
    }

    /// Starts the jobs.
    pub fn start(self: &Arc<Self>) -> Sliced<Result<(), Diagnostic>> {
        let this = Arc::clone(self);
        Sliced::new(0.0, |pace| async move {
            let (slots, jobs) = this.jobs();
            driver::run(jobs, &this.task.store, &pace, &mut |job, outcome| {
                locked(&this.outcomes)[slots[job]] = Some(outcome)
            })
            .await;
            let outcomes = locked(&this.outcomes);
            let mut fits = outcomes.chunks(1 + this.models.len()).flat_map(|case| &case[1..]).flatten();
            match fits.next() {
                Some(Err(reason)) if fits.all(Result::is_err) => Err(Diagnostic::new(
                    format!("Every fit failed. The first said: {reason}"),
                    "Or stress other models.",
                )
                .at(Control::Model)),
                _ => Ok(()),
            }
        })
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
        let (width, position) =
            (self.task.hierarchy.levels().len() + 1, stored_metrics().position(|stored| stored == metric)?);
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
    fn jobs(self: &Arc<Self>) -> (Vec<usize>, Vec<Job>) {
        let (settings, mut jobs) = (&self.perturber.settings, Vec::new());
        let methods = settings
            .reconcilers
            .iter()
            .fold(Key::clone(&self.key), |key, named| key.with_method(&named.method));
        let models: Vec<_> = self
            .models
            .iter()
            .map(|model| {
                (methods.with_method(model), case_work(&self.perturber, model, &self.task, &self.rules))
            })
            .collect();
        let n_compared = settings.compared.min(self.task.hierarchy.n_leaves());
        let distance_work =
            (n_compared * n_compared / 2) as f64 * Standardised::work(self.perturber.original.periods());
        for (position, &case) in self.cases.iter().enumerate() {
            let (first, name) = (
                position * (1 + models.len()),
                case.map_or(String::new(), |case| {
                    format!("{} {} {}", case.transform.name(), case.intensity, case.sample)
                }),
            );
            if case.is_none_or(|case| case.sample == 1) {
                let (this, key) =
                    (Arc::clone(self), self.key.with(&format!("distances {n_compared} {name}")));
                jobs.push((
                    first,
                    Job::new(key, distance_work, move |pace| this.measure(case, n_compared, pace)),
                ));
            }
            for (model, (key, work)) in models.iter().enumerate() {
                let (this, work) = (Arc::clone(self), *work.as_ref().unwrap_or(&0.0));
                jobs.push((
                    first + 1 + model,
                    Job::new(key.with(&name), work, move |pace| this.score(case, model, pace)),
                ));
            }
        }
        jobs.into_iter().unzip()
    }

    async fn measure(
        self: Arc<Self>,
        case: Option<Case>,
        count: usize,
        pace: Arc<Pace>,
    ) -> Result<Vec<f64>, Diagnostic> {
        use rayon::prelude::*;
        let (data, hierarchy) = (self.perturber.data(case), &self.task.hierarchy);
        let row = |position: usize| {
            data.values().slice_move(s![hierarchy.n_upper() + position * hierarchy.n_leaves() / count, ..])
        };
        let (series, mut all) = (Standardised::new(&(0..count).map(row).collect::<Vec<_>>()), Vec::new());
        for rows in (0..count).collect::<Vec<_>>().chunks(32) {
            let found: Vec<_> = rows.par_iter().map(|&row| series.distances_from(row)).collect();
            let before = all.len();
            all.extend(found.into_iter().flatten());
            pace.spend((all.len() - before) as f64 * Standardised::work(data.periods())).await;
        }
        all.sort_by(f64::total_cmp);
        Ok((0..QUANTILES)
            .filter_map(|quantile| all.get((2 * quantile + 1) * all.len() / (2 * QUANTILES)).copied())
            .collect())
    }

    /// One fit serves every reconciler.
    async fn score(
        self: Arc<Self>,
        case: Option<Case>,
        model: usize,
        pace: Arc<Pace>,
    ) -> Result<Vec<f64>, Diagnostic> {
        let (task, origin, data) = (&self.task, self.perturber.origin, self.perturber.data(case));
        let (hierarchy, horizon, history) = (&task.hierarchy, task.timeline.horizon, data.first(origin));
        let forecaster = CATALOG.forecaster(&self.models[model], task, &(), &self.rules.temporal)?;
        let (fitted, mut held_out) = (driver::fit(&*forecaster, &history, &pace).await?, Vec::new());
        for periods in (1..=held_out_wanted(&self.perturber, task)).rev().map(|back| origin - back * horizon)
        {
            let base = driver::fit(&*forecaster, &data.first(periods), &pace).await?.forecast(horizon);
            held_out.push(HeldOut { periods, base });
        }
        let (base, mut numbers) = (fitted.forecast(horizon), Vec::new());
        let rules = Rules { non_negative: self.rules.non_negative, whole_numbers: self.rules.whole_numbers };
        for named in &self.perturber.settings.reconcilers {
            let learned =
                Reconciliation::learn(&named.method, hierarchy, &history, &*fitted, rules, &held_out);
            let applied = learned.and_then(|learned| Ok((learned.apply(hierarchy, base.view())?, learned)));
            // A reconciler that fails has no scores, and the others keep theirs.
            let Ok((mut forecasts, reconciliation)) = applied else {
                numbers.extend(vec![f64::NAN; stored_metrics().count() * (hierarchy.levels().len() + 1)]);
                continue;
            };
            let mut errors = Errors::default();
            reconciliation.round(hierarchy, forecasts.view_mut());
            errors.add_window(
                &history,
                task.timeline.season,
                forecasts.view(),
                data.values().slice(s![.., origin..]),
            );
            for (levels, overall) in
                stored_metrics().map(|metric| errors.by_level(hierarchy, metric, Slice::Whole))
            {
                numbers.extend(levels.iter().chain([&overall]).map(|score| score.value.unwrap_or(f64::NAN)));
            }
            pace.spend(
                Reconciliation::work(&named.method, hierarchy, origin, horizon) + data_work(&self.perturber),
            )
            .await;
        }
        Ok(numbers)
    }
}

fn held_out_wanted(perturber: &Perturber, task: &Task) -> usize {
    let each = perturber.settings.reconcilers.iter();
    each.map(|named| Reconciliation::held_out_wanted(&named.method, perturber.origin, task.timeline.horizon))
        .max()
        .unwrap_or(0)
}

/// Changing the data, or scoring it.
fn data_work(perturber: &Perturber) -> f64 {
    3e-8 * perturber.original.values().len() as f64
}

fn case_work(
    perturber: &Perturber,
    model: &Model,
    task: &Task,
    rules: &tiercast_spec::Rules,
) -> Result<f64, Diagnostic> {
    let (hierarchy, origin) = (&task.hierarchy, perturber.origin);
    let fit = CATALOG.forecaster(model, task, &(), &rules.temporal)?.work(hierarchy.n_series(), origin);
    let each = |named: &tiercast_spec::Named<_>| {
        Reconciliation::work(&named.method, hierarchy, origin, task.timeline.horizon) + data_work(perturber)
    };
    Ok(fit * (1 + held_out_wanted(perturber, task)) as f64
        + perturber.settings.reconcilers.iter().map(each).sum::<f64>())
}
