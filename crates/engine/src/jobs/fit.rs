//! Fitting a model.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use tiercast_core::tune::Study;
use tiercast_core::{Fitted, HeldOut, History, Learning, SeriesForecast, Training};
use tiercast_reconcile::pipeline::earlier_origins;
use tiercast_spec::{Diagnostic, Model, Place, Reply, Stage};

use super::{FitKey, Job, Jobs, SLICE};
use crate::dataset::Dataset;

/// A fit, finished or not. It lives in the cache, so a cancelled one carries on where it stopped.
pub(crate) struct Fit {
    pub model: Model,
    pub history: History,
    /// The estimate of all of it, as it was at its start.
    pub(super) work: f64,
    training: RefCell<Option<Box<dyn Training>>>,
    fitted: OnceCell<Result<Box<dyn Fitted>, Diagnostic>>,
}

/// Is told, slice by slice, how a model that learns in rounds is getting on.
pub(crate) type Watch<'a> = Option<&'a dyn Fn(Learning)>;

impl Fit {
    pub(super) fn share_done(&self) -> f64 {
        self.training.borrow().as_ref().map_or(1.0, |training| training.share_done())
    }

    pub(super) fn advance(&self) {
        let Some(mut training) = self.training.take() else { return };
        training.advance(SLICE);
        if training.share_done() < 1.0 {
            self.training.replace(Some(training));
        } else {
            self.fitted.get_or_init(|| training.finish());
        }
    }

    /// Nothing until it has finished.
    pub fn fitted(&self) -> Option<&dyn Fitted> {
        self.fitted.get()?.as_deref().ok()
    }

    /// One series' base forecast, if the fit has come that far.
    pub fn series(&self, series: usize, horizon: usize) -> Option<SeriesForecast> {
        match self.fitted.get() {
            Some(fitted) => Some(fitted.as_ref().ok()?.series(series, horizon)),
            None => self.training.borrow().as_ref()?.preview(series, horizon),
        }
    }
}

impl Jobs<'_> {
    /// The work of a fit that has not started.
    pub(super) fn fit_work(self, job: Job) -> f64 {
        let Dataset { panel, hierarchy, .. } = self.dataset;
        // The trials of a search may be in the store from an earlier visit, which only its study can tell.
        if let (Model::HPro(tuned), []) = (&job.candidate.model, &job.candidate.temporal[..])
            && let history = panel.history_between(hierarchy, job.start..job.periods)
            && let Ok(study) = Study::new(tuned, self.task, &history, &[tuned.selector])
        {
            return study.work();
        }
        job.candidate.forecaster.work(hierarchy.n_series(), job.periods - job.start)
    }

    pub fn cached_fit(self, job: Job) -> Option<Rc<Fit>> {
        self.dataset.fits.get(&self.fit_key(job))
    }

    /// The cached fit of a job, or a new one that has not advanced.
    pub fn start_fit(self, job: Job) -> Result<Rc<Fit>, Diagnostic> {
        let Dataset { fits, panel, hierarchy, .. } = self.dataset;
        let key = self.fit_key(job);
        if let Some(fit) = fits.get(&key) {
            return Ok(fit);
        }
        let history = panel.history_between(hierarchy, job.start..job.periods);
        let training = RefCell::new(Some(job.candidate.forecaster.train(&history)?));
        Ok(fits.insert(
            key,
            Fit {
                model: job.candidate.model.clone(),
                history,
                work: self.fit_work(job),
                training,
                fitted: OnceCell::new(),
            },
        ))
    }

    pub(super) async fn finish_fit<'f>(
        self,
        place: Place,
        job: Job<'_>,
        fit: &'f Fit,
        watch: Watch<'_>,
    ) -> Result<&'f dyn Fitted, Diagnostic> {
        let mut shown = None;
        loop {
            if let Some(fitted) = fit.fitted.get() {
                self.follow_network(job, fit, None, &mut shown);
                return fitted.as_deref().map_err(Clone::clone);
            }
            self.reporter.pause_before(place, Stage::Fitting).await;
            let before = fit.share_done();
            fit.advance();
            self.reporter.add_work_done((fit.share_done() - before) * fit.work);
            let learning = fit.training.borrow().as_ref().and_then(|training| training.learning());
            self.follow_network(job, fit, learning.as_ref().filter(|learning| learning.can_stop), &mut shown);
            if let (Some(watch), Some(learning)) = (watch, learning) {
                watch(learning);
            }
        }
    }

    /// Sends a network's curves when they have more epochs than were `shown`, and stops it if the user has asked.
    fn follow_network(self, job: Job, fit: &Fit, learning: Option<&Learning>, shown: &mut Option<usize>) {
        let (reporter, model) = (self.reporter, &job.candidate.label);
        let epochs = learning.map(|learning| learning.curves.training.len());
        if std::mem::replace(shown, epochs) != epochs {
            let curves = learning.and_then(|learning| learning.exhibits.first().cloned());
            reporter.send(Reply::Training { run: reporter.run, model: model.clone(), curves });
        }
        // A request that comes too late for its network must not stop the next one.
        let (is_asked, Some(epochs)) = (reporter.must_keep_best.take(), epochs) else { return };
        if !is_asked {
            return;
        }
        // It ends with the epoch that is under way.
        self.dataset.stops.stop(model, epochs + 1);
        // A network alone is then just what the stopped model gives. Among others it has to be trained again.
        if job.candidate.is_one_network() {
            fit.training.borrow_mut().iter_mut().for_each(|training| training.keep_best());
            let key = self.fit_key(job);
            self.dataset
                .fits
                .rename(&key, FitKey { model: key.model.stopped_after(epochs + 1), ..key.clone() });
        }
        reporter.send(Reply::Training { run: reporter.run, model: model.clone(), curves: None });
        reporter.restart();
    }

    /// The same model from earlier origins, for up to `windows` windows within a job's own history.
    pub(super) fn earlier<'j>(self, job: Job<'j>, windows: usize) -> Vec<Job<'j>> {
        let mut origins = match &job.candidate.own {
            Some(own) => own.origins(self.horizon()),
            None => earlier_origins(job.periods, self.horizon(), windows),
        };
        origins.retain(|&origin| origin > job.start && origin + self.horizon() <= job.periods);
        origins[origins.len().saturating_sub(windows)..]
            .iter()
            .map(|&periods| Job { periods, later: None, ..job })
            .collect()
    }

    pub(super) async fn held_out(self, place: Place, jobs: Vec<Job<'_>>) -> Result<Vec<HeldOut>, Diagnostic> {
        let mut windows = Vec::new();
        for job in jobs {
            let fit = self.start_fit(job)?;
            let base = self.finish_fit(place, job, &fit, None).await?.forecast(self.horizon());
            windows.push(HeldOut { periods: job.periods, base });
        }
        Ok(windows)
    }
}
