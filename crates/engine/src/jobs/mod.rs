//! The costly steps, which are fitting, reconciling and finding intervals: each sliced, and cached by its inputs.

mod collapse;
mod fit;
mod forecast;
mod ranges;
mod scenario;
mod side_by_side;

use tiercast_core::{Forecaster, Reconciliation, Sources, Supplied, Task, temporal};
use tiercast_spec::{Clean, Diagnostic, Intervals, Model, Named, Reconciler, Rules};

use crate::covariates::CovariatesKey;
use crate::dataset::Dataset;
use crate::reporter::Reporter;
pub(crate) use fit::{Fit, Watch};
pub(crate) use forecast::Forecast;
pub(crate) use ranges::{Ranges, RangesKey};

/// The seconds of work in a slice: short enough for Cancel to feel instant.
pub(crate) const SLICE: f64 = 0.08;

/// A model that is ready to be fitted, with the name that results give it.
pub(crate) struct Candidate {
    pub label: String,
    /// The user's own forecasts, which exist from some origins only.
    pub own: Option<Supplied>,
    pub model: Model,
    temporal: Vec<usize>,
    seed: u32,
    forecaster: Box<dyn Forecaster>,
}

impl Candidate {
    /// With `spans`, the model also forecasts sums over that many periods, and is made to agree with them.
    pub fn new(
        named: &Named<Model>,
        spans: &[usize],
        task: &Task,
        sources: &impl Sources,
    ) -> Result<Self, Diagnostic> {
        let model = named.method.clone();
        let forecaster = temporal::forecaster(&model, task, sources, spans)?;
        let own = if let Model::Base(base) = &model { Some(sources.forecasts(base)?) } else { None };
        Ok(Self { label: named.label(), own, model, temporal: spans.to_vec(), seed: task.seed, forecaster })
    }

    fn is_one_network(&self) -> bool {
        self.temporal.is_empty() && self.model.regimen().is_some()
    }
}

/// One model's forecasts under one reconciler, from the data's periods `start..periods`.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub candidate: &'a Candidate,
    pub reconciler: &'a Reconciler,
    pub start: usize,
    pub periods: usize,
    /// A later origin from which that same fit forecasts instead.
    pub later: Option<usize>,
}

/// A job, with the intervals that are wanted of it.
pub(crate) type Order<'a> = (Job<'a>, Option<&'a Intervals>);

/// All that a fit depends on besides its data set. The reconciler is never among it.
#[derive(Clone, PartialEq)]
pub(crate) struct FitKey {
    model: Model,
    temporal: Vec<usize>,
    season: usize,
    periods: (usize, usize),
    /// These three are set for a model that reads them.
    horizon: Option<usize>,
    seed: Option<u32>,
    covariates: Option<CovariatesKey>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct ForecastKey {
    fit: FitKey,
    reconciler: Reconciler,
    rules: Rules,
    horizon: usize,
    later: Option<usize>,
}

/// Does the jobs of one run.
#[derive(Clone, Copy)]
pub(crate) struct Jobs<'a> {
    pub dataset: &'a Dataset,
    pub task: &'a Task,
    pub rules: &'a Rules,
    pub covariates: &'a CovariatesKey,
    pub reporter: &'a Reporter,
}

impl Jobs<'_> {
    pub fn horizon(self) -> usize {
        self.task.timeline.horizon
    }

    /// Whether a model's fit can forecast from a later origin. Holidays and shocks are found on one history alone.
    pub fn can_fit_once(self, candidate: &Candidate) -> bool {
        let guidance = self.dataset.panel.history().guidance();
        candidate.is_one_network() && guidance.holidays.is_empty() && guidance.clean != Some(Clean::Auto)
    }

    fn fit_key(self, Job { candidate, start, periods, .. }: Job) -> FitKey {
        let reads = candidate.forecaster.reads();
        FitKey {
            model: candidate.model.clone(),
            temporal: candidate.temporal.clone(),
            season: self.task.timeline.season,
            periods: (start, periods),
            horizon: reads.calendar.then(|| self.horizon()),
            seed: reads.seed.then_some(candidate.seed),
            covariates: reads.covariates.then(|| self.covariates.clone()),
        }
    }

    pub fn forecast_key(self, job: Job) -> ForecastKey {
        let (reconciler, rules) = (job.reconciler.clone(), self.rules.clone());
        ForecastKey { fit: self.fit_key(job), reconciler, rules, horizon: self.horizon(), later: job.later }
    }

    /// Refuses a job that is sure to fail, before its model is fitted.
    pub fn check(self, job: Job) -> Result<(), Diagnostic> {
        Reconciliation::check(job.reconciler, &self.dataset.hierarchy, job.periods - job.start)
    }

    /// The work in these jobs that the cache does not hold.
    pub fn work_left<'j>(self, orders: impl IntoIterator<Item = Order<'j>>) -> f64 {
        let (mut fits, mut forecasts, mut work) = (Vec::new(), Vec::new(), 0.0);
        for (job, intervals) in orders.into_iter().filter(|&(job, _)| self.check(job).is_ok()) {
            let key = self.forecast_key(job);
            // Looking these up also keeps them in the cache, for the next reconciler or pin.
            let _ = (self.dataset.fits.get(&key.fit), self.dataset.reconciliations.get(&key));
            let mut needed = Vec::new();
            if !forecasts.contains(&key) && self.dataset.forecasts.get(&key).is_none() {
                work += self.reconcile_work(job);
                needed.extend([job].into_iter().chain(self.held_out_for_reconciler(job)));
                forecasts.push(key);
            }
            if let Some(intervals) = intervals.filter(|intervals| self.lacks_ranges(job, intervals)) {
                work += self.ranges_work(job, intervals);
                needed.extend([job].into_iter().chain(self.held_out_for_ranges(job, intervals)));
            }
            for job in needed {
                let key = self.fit_key(job);
                if !fits.contains(&key) {
                    let begun = self.dataset.fits.get(&key);
                    work +=
                        begun.map_or_else(|| self.fit_work(job), |fit| (1.0 - fit.share_done()) * fit.work);
                    fits.push(key);
                }
            }
        }
        work
    }

    /// Frees what a job learned, which can be as large as the data. Its forecasts stay in the cache.
    pub fn forget_learning(self, job: Job, with_fit: bool) {
        self.dataset.reconciliations.remove(&self.forecast_key(job));
        if with_fit {
            self.dataset.fits.remove(&self.fit_key(job));
        }
    }
}
