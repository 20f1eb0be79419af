//! The two costly steps, fitting and reconciling: each sliced, and cached by its inputs.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use ndarray::{Array2, Axis};
use tiercast_core::{
    Fitted, Forecaster, History, Learning, Reconciliation, SeriesForecast, Sources, Task, Training,
    forecaster,
};
use tiercast_spec::{Diagnostic, Model, Named, Note, Place, Reconciler, Stage, Timeline};

use crate::covariates::CovariatesKey;
use crate::dataset::Dataset;
use crate::reporter::Reporter;

/// The seconds of work in a slice: short enough for Cancel to feel instant.
const SLICE: f64 = 0.08;

/// A model that is ready to be fitted, with the name that results give it.
pub(crate) struct Candidate {
    pub label: String,
    model: Model,
    seed: u32,
    forecaster: Box<dyn Forecaster>,
}

impl Candidate {
    pub fn new(named: &Named<Model>, task: &Task, sources: &impl Sources) -> Result<Self, Diagnostic> {
        let forecaster = forecaster(&named.method, task, sources)?;
        Ok(Self { label: named.label(), model: named.method.clone(), seed: task.seed, forecaster })
    }
}

/// One model's forecasts under one reconciler, from the first `periods` of the data.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub candidate: &'a Candidate,
    pub reconciler: &'a Reconciler,
    pub periods: usize,
}

/// All that a fit depends on besides its data set. The reconciler is never among it.
#[derive(Clone, PartialEq)]
pub(crate) struct FitKey {
    model: Model,
    season: usize,
    periods: usize,
    /// The horizon, the seed and the covariates, for a model that uses them.
    task: Option<(usize, u32, CovariatesKey)>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct ForecastKey {
    fit: FitKey,
    reconciler: Reconciler,
    horizon: usize,
}

/// A fit, finished or not. It lives in the cache, so a cancelled one carries on where it stopped.
pub(crate) struct Fit {
    pub history: History,
    training: RefCell<Option<Box<dyn Training>>>,
    fitted: OnceCell<Result<Box<dyn Fitted>, Diagnostic>>,
}

pub(crate) struct Forecast {
    pub values: Array2<f64>,
    /// The reconciler's fallbacks.
    pub notes: Vec<Note>,
    /// What the fit had to say, which outlives it in the cache.
    pub model_notes: Vec<Note>,
    pub learning: Option<Learning>,
}

impl Fit {
    fn share_done(&self) -> f64 {
        self.training.borrow().as_ref().map_or(1.0, |training| training.share_done())
    }

    fn advance(&self) {
        let Some(mut training) = self.training.take() else { return };
        training.advance(SLICE);
        if training.share_done() < 1.0 {
            self.training.replace(Some(training));
        } else {
            self.fitted.get_or_init(|| training.finish());
        }
    }

    /// One series' base forecast, if the fit has come that far.
    pub fn series(&self, series: usize, horizon: usize) -> Option<SeriesForecast> {
        match self.fitted.get() {
            Some(fitted) => Some(fitted.as_ref().ok()?.series(series, horizon)),
            None => self.training.borrow().as_ref()?.preview(series, horizon),
        }
    }
}

/// Is told, slice by slice, how a model that learns in rounds is getting on.
pub(crate) type Watch<'a> = Option<&'a dyn Fn(Learning)>;

/// Does the jobs of one run.
#[derive(Clone, Copy)]
pub(crate) struct Jobs<'a> {
    pub dataset: &'a Dataset,
    pub timeline: Timeline,
    pub covariates: &'a CovariatesKey,
    pub reporter: &'a Reporter,
}

impl Jobs<'_> {
    fn fit_key(self, candidate: &Candidate, periods: usize) -> FitKey {
        let task = candidate
            .forecaster
            .uses_whole_task()
            .then(|| (self.timeline.horizon, candidate.seed, self.covariates.clone()));
        FitKey { model: candidate.model.clone(), season: self.timeline.season, periods, task }
    }

    fn forecast_key(self, job: Job) -> ForecastKey {
        let fit = self.fit_key(job.candidate, job.periods);
        ForecastKey { fit, reconciler: job.reconciler.clone(), horizon: self.timeline.horizon }
    }

    fn fit_work(self, candidate: &Candidate, periods: usize) -> f64 {
        candidate.forecaster.work(self.dataset.hierarchy.n_series(), periods)
    }

    fn reconcile_work(self, job: Job) -> f64 {
        Reconciliation::work(job.reconciler, &self.dataset.hierarchy, job.periods, self.timeline.horizon)
    }

    /// Refuses a job that is sure to fail, before its model is fitted.
    pub fn check(self, job: Job) -> Result<(), Diagnostic> {
        Reconciliation::check(job.reconciler, &self.dataset.hierarchy, job.periods)
    }

    /// The work in these jobs that the cache does not hold.
    pub fn work_left<'j>(self, jobs: impl IntoIterator<Item = Job<'j>>) -> f64 {
        let (mut fits, mut forecasts, mut work) = (Vec::new(), Vec::new(), 0.0);
        for job in jobs.into_iter().filter(|&job| self.check(job).is_ok()) {
            let key = self.forecast_key(job);
            // Looking a fit up also keeps it in the cache, for the next reconciler.
            let done = self.dataset.fits.get(&key.fit).map_or(0.0, |fit| fit.share_done());
            if forecasts.contains(&key) || self.dataset.forecasts.get(&key).is_some() {
                continue;
            }
            if !fits.contains(&key.fit) {
                work += (1.0 - done) * self.fit_work(job.candidate, job.periods);
                fits.push(key.fit.clone());
            }
            work += self.reconcile_work(job);
            forecasts.push(key);
        }
        work
    }

    /// The cached fit on the first `periods` of the data, or a new one that has not advanced.
    pub fn start_fit(self, candidate: &Candidate, periods: usize) -> Result<Rc<Fit>, Diagnostic> {
        let Dataset { fits, panel, hierarchy, .. } = self.dataset;
        let key = self.fit_key(candidate, periods);
        if let Some(fit) = fits.get(&key) {
            return Ok(fit);
        }
        let history = panel.history_before(hierarchy, periods);
        let training = RefCell::new(Some(candidate.forecaster.train(&history)?));
        Ok(fits.insert(key, Fit { history, training, fitted: OnceCell::new() }))
    }

    /// The history that a job starts from.
    pub fn history(self, job: Job) -> History {
        let Dataset { fits, panel, hierarchy, .. } = self.dataset;
        let fit = fits.get(&self.fit_key(job.candidate, job.periods));
        fit.map_or_else(|| panel.history_before(hierarchy, job.periods), |fit| fit.history.clone())
    }

    /// Frees a job's fit, which can be as large as the data. Its forecasts stay in the cache.
    pub fn forget_fit(self, job: Job) {
        self.dataset.fits.remove(&self.fit_key(job.candidate, job.periods));
    }

    async fn finish_fit<'f>(
        self,
        place: Place,
        candidate: &Candidate,
        fit: &'f Fit,
        watch: Watch<'_>,
    ) -> Result<&'f dyn Fitted, Diagnostic> {
        loop {
            if let Some(fitted) = fit.fitted.get() {
                return fitted.as_deref().map_err(Clone::clone);
            }
            self.reporter.pause_before(place, Stage::Fitting).await;
            let before = fit.share_done();
            fit.advance();
            self.reporter
                .add_work_done((fit.share_done() - before) * self.fit_work(candidate, fit.history.periods()));
            if let (Some(watch), Some(training)) = (watch, &*fit.training.borrow()) {
                training.learning().into_iter().for_each(watch);
            }
        }
    }

    pub async fn forecast(
        self,
        place: Place,
        job: Job<'_>,
        watch: Watch<'_>,
    ) -> Result<Rc<Forecast>, Diagnostic> {
        let Dataset { forecasts, hierarchy, .. } = self.dataset;
        let key = self.forecast_key(job);
        if let Some(forecast) = forecasts.get(&key) {
            return Ok(forecast);
        }
        let fit = self.start_fit(job.candidate, job.periods)?;
        let fitted = self.finish_fit(place, job.candidate, &fit, watch).await?;

        self.reporter.pause_before(place, Stage::Reconciling).await;
        let mut values = fitted.forecast(self.timeline.horizon);
        let reconciliation = Reconciliation::new(job.reconciler, hierarchy, &fit.history, fitted)?;
        reconciliation.check_base(hierarchy, values.view())?;
        let (work, horizon) = (self.reconcile_work(job), self.timeline.horizon);
        let at_once = Reconciliation::PERIODS_AT_ONCE * rayon::current_num_threads();
        let per_slice =
            ((horizon as f64 * SLICE / work) as usize).clamp(1, horizon).next_multiple_of(at_once);
        for (slice, mut periods) in values.axis_chunks_iter_mut(Axis(1), per_slice).enumerate() {
            if slice > 0 {
                self.reporter.pause_before(place, Stage::Reconciling).await;
            }
            let reconciled = reconciliation.apply(hierarchy, periods.view())?;
            periods.assign(&reconciled);
            self.reporter.add_work_done(work * periods.ncols() as f64 / horizon as f64);
        }
        let notes = self.dataset.with_examples(reconciliation.notes().iter().cloned());
        let model_notes = self.dataset.with_examples(fitted.notes());
        Ok(forecasts.insert(key, Forecast { values, notes, model_notes, learning: fitted.learning() }))
    }
}
