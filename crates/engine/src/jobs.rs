//! The two costly steps, fitting and reconciling: each sliced, and cached by its inputs.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use ndarray::{Array2, Axis};
use tiercast_core::{Fitted, Forecaster, History, Reconciliation, SeriesForecast, Training};
use tiercast_spec::{Diagnostic, Model, Note, Place, Reconciler, Stage, Timeline};

use crate::dataset::Dataset;
use crate::reporter::Reporter;

/// The seconds of work in a slice: short enough for Cancel to feel instant.
const SLICE: f64 = 0.08;

/// A model that is ready to be fitted, with the name that results give it.
pub(crate) struct Candidate {
    pub label: String,
    pub model: Model,
    pub forecaster: Box<dyn Forecaster>,
}

/// One model's forecasts under one reconciler, from the first `periods` of the data.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub candidate: &'a Candidate,
    pub reconciler: &'a Reconciler,
    pub periods: usize,
}

/// All that a fit depends on besides its data set. The reconciler and the horizon are not among it.
#[derive(Clone, PartialEq)]
pub(crate) struct FitKey {
    model: Model,
    season: usize,
    periods: usize,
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
    fitted: OnceCell<Box<dyn Fitted>>,
}

pub(crate) struct Forecast {
    pub values: Array2<f64>,
    pub notes: Vec<Note>,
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
            Some(fitted) => Some(fitted.series(series, horizon)),
            None => self.training.borrow().as_ref()?.preview(series, horizon),
        }
    }
}

/// Does the jobs of one run.
#[derive(Clone, Copy)]
pub(crate) struct Jobs<'a> {
    pub dataset: &'a Dataset,
    pub timeline: Timeline,
    pub reporter: &'a Reporter,
}

impl Jobs<'_> {
    fn fit_key(self, candidate: &Candidate, periods: usize) -> FitKey {
        FitKey { model: candidate.model.clone(), season: self.timeline.season, periods }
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
            if !fits.contains(&key.fit) {
                let done = self.dataset.fits.get(&key.fit).map_or(0.0, |fit| fit.share_done());
                work += (1.0 - done) * self.fit_work(job.candidate, job.periods);
                fits.push(key.fit.clone());
            }
            if !forecasts.contains(&key) && self.dataset.forecasts.get(&key).is_none() {
                work += self.reconcile_work(job);
                forecasts.push(key);
            }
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

    pub async fn finish_fit<'f>(self, place: Place, candidate: &Candidate, fit: &'f Fit) -> &'f dyn Fitted {
        loop {
            if let Some(fitted) = fit.fitted.get() {
                return &**fitted;
            }
            self.reporter.pause_before(place, Stage::Fitting).await;
            let before = fit.share_done();
            fit.advance();
            self.reporter
                .add_work_done((fit.share_done() - before) * self.fit_work(candidate, fit.history.periods()));
        }
    }

    pub async fn forecast(self, place: Place, job: Job<'_>) -> Result<Rc<Forecast>, Diagnostic> {
        let Dataset { forecasts, hierarchy, .. } = self.dataset;
        let key = self.forecast_key(job);
        if let Some(forecast) = forecasts.get(&key) {
            return Ok(forecast);
        }
        let fit = self.start_fit(job.candidate, job.periods)?;
        let fitted = self.finish_fit(place, job.candidate, &fit).await;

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
        Ok(forecasts.insert(key, Forecast { values, notes }))
    }
}
