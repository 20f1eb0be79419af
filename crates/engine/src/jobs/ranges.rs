//! Intervals around reconciled forecasts.

use std::cell::OnceCell;
use std::rc::Rc;

use ndarray::{Array2, Array3, ArrayView2, s};
use tiercast_core::Reconciliation;
use tiercast_core::uncertainty::{Evidence, RangeErrors, Uncertainty, Work};
use tiercast_spec::{Diagnostic, Intervals, Note, Place, Stage};

use super::{ForecastKey, Job, Jobs, SLICE};
use crate::cache::Cache;
use crate::memory::check_size;
use crate::results::StockKey;

pub(crate) type RangesKey = (ForecastKey, Intervals, u32);

pub(crate) struct Ranges {
    pub uncertainty: Uncertainty,
    /// Series × periods ahead × the low and the high end at each level.
    pub bands: Array3<f64>,
    pub notes: Vec<Note>,
    /// Serves in the place of the reconciler while there are no pins, if the method allows.
    pub rules: Option<Rc<Reconciliation>>,
    /// By period ahead, the first few paths, once a pin has needed them. Moving the pin then draws none.
    pub few_paths: Cache<usize, Array2<f64>>,
    /// The total's periods ahead × paths, once its range has been asked for.
    pub total_paths: OnceCell<Option<Array2<f64>>>,
    pub safety_stock: Cache<StockKey, Vec<f64>>,
}

impl Jobs<'_> {
    fn ranges_key(self, job: Job, intervals: &Intervals) -> RangesKey {
        (self.forecast_key(job), intervals.clone(), self.task.seed)
    }

    pub(super) fn lacks_ranges(self, job: Job, intervals: &Intervals) -> bool {
        self.dataset.ranges.get(&self.ranges_key(job, intervals)).is_none()
            && self.check_ranges(job, intervals).is_ok()
    }

    pub fn check_ranges(self, job: Job, intervals: &Intervals) -> Result<(), Diagnostic> {
        let hierarchy = &self.dataset.hierarchy;
        let bounds = self.horizon() * 2 * intervals.levels.len();
        check_size(self.dataset.limits, hierarchy.n_series(), bounds, tiercast_spec::Control::Intervals)?;
        Uncertainty::check_within(
            self.dataset.limits,
            intervals,
            hierarchy,
            job.periods - job.start,
            self.horizon(),
        )
    }

    pub fn work_of_ranges(self, job: Job, intervals: &Intervals) -> Work {
        Uncertainty::work(
            intervals,
            job.reconciler,
            &self.dataset.hierarchy,
            job.periods - job.start,
            self.horizon(),
        )
    }

    pub(super) fn ranges_work(self, job: Job, intervals: &Intervals) -> f64 {
        let work = self.work_of_ranges(job, intervals);
        work.learn + work.spread * self.horizon() as f64
    }

    pub(super) fn held_out_for_ranges<'j>(self, job: Job<'j>, intervals: &Intervals) -> Vec<Job<'j>> {
        self.earlier(
            job,
            Uncertainty::held_out_wanted(intervals.method, job.periods - job.start, self.horizon()),
        )
    }

    async fn uncertainty(
        self,
        place: Place,
        job: Job<'_>,
        intervals: &Intervals,
    ) -> Result<(Uncertainty, Rc<Reconciliation>), Diagnostic> {
        self.check_ranges(job, intervals)?;
        let forecast = self.forecast(place, job, None).await?;
        let reconciliation = self.reconciliation(place, job).await?;
        let fit = self.start_fit(job)?;
        let fitted = self.finish_fit(place, job, &fit, None).await?;
        let held_out = self.held_out(place, self.held_out_for_ranges(job, intervals)).await?;
        self.reporter.pause_before(place, Stage::Intervals).await;
        let evidence = Evidence {
            task: self.task,
            history: &fit.history,
            fitted,
            reconciliation: &reconciliation,
            forecasts: forecast.values.view(),
            held_out: &held_out,
        };
        let uncertainty = Uncertainty::new(intervals, evidence)?;
        self.reporter.add_work_done(self.work_of_ranges(job, intervals).learn);
        Ok((uncertainty, reconciliation))
    }

    /// Counts one of a row of steps that each take `work`, and pauses before it when a slice is full.
    pub async fn pace(self, place: Place, step: usize, work: f64) {
        if step.is_multiple_of(((SLICE / work) as usize).max(1)) {
            self.reporter.pause_before(place, Stage::Intervals).await;
        }
        self.reporter.add_work_done(work);
    }

    pub async fn ranges(
        self,
        place: Place,
        job: Job<'_>,
        intervals: &Intervals,
    ) -> Result<Rc<Ranges>, Diagnostic> {
        let (key, hierarchy) = (self.ranges_key(job, intervals), &*self.dataset.hierarchy);
        if let Some(ranges) = self.dataset.ranges.get(&key) {
            return Ok(ranges);
        }
        let (uncertainty, reconciliation) = self.uncertainty(place, job, intervals).await?;
        let mut bands = Array3::zeros((hierarchy.n_series(), self.horizon(), 2 * intervals.levels.len()));
        let work = self.work_of_ranges(job, intervals).spread;
        for step in 0..self.horizon() {
            self.pace(place, step, work).await;
            let spread = uncertainty.spread(hierarchy, &reconciliation, step)?;
            bands.slice_mut(s![.., step, ..]).assign(&spread.bands(&intervals.levels));
        }
        let mut notes = self.dataset.with_examples(uncertainty.notes().iter().cloned());
        notes.extend(self.dataset.collapse_note(
            &*self.forecast(place, job, None).await?,
            intervals,
            bands.view(),
        ));
        let rules = uncertainty.rules_of(&reconciliation).map(Rc::new);
        let (few_paths, total_paths, safety_stock) = Default::default();
        Ok(self
            .dataset
            .ranges
            .insert(key, Ranges { uncertainty, bands, notes, rules, few_paths, total_paths, safety_stock }))
    }

    /// The errors of a job's intervals for each period ahead, and any fallbacks.
    pub async fn range_errors(
        self,
        place: Place,
        job: Job<'_>,
        intervals: &Intervals,
        actuals: ArrayView2<'_, f64>,
        with_paths: bool,
    ) -> Result<(Vec<RangeErrors>, Vec<Note>), Diagnostic> {
        let hierarchy = &*self.dataset.hierarchy;
        let (uncertainty, reconciliation) = self.uncertainty(place, job, intervals).await?;
        let work = self.work_of_ranges(job, intervals);
        let mut steps = Vec::new();
        for (step, actuals) in actuals.columns().into_iter().enumerate() {
            self.pace(place, step, work.spread + if with_paths { work.paths } else { 0.0 }).await;
            let mut errors = RangeErrors::new(hierarchy, &[intervals.scored_level()]);
            errors.add_spread(&uncertainty.spread(hierarchy, &reconciliation, step)?, actuals);
            if with_paths {
                errors.add_paths(uncertainty.paths(hierarchy, &reconciliation, step)?.view(), actuals);
            }
            steps.push(errors);
        }
        Ok((steps, self.dataset.with_examples(uncertainty.notes().iter().cloned())))
    }
}
