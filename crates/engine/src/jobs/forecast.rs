//! Reconciling a fitted model's forecasts.

use std::rc::Rc;

use ndarray::{ArcArray2, Array2, ArrayView2};
use tiercast_core::{Hierarchy, Learning, Reconciliation};
use tiercast_fitting::Shock;
use tiercast_reconcile::pipeline::{Pipeline, Reconciling};
use tiercast_spec::{
    Clean, Control, Diagnostic, Driver, LevelChange, Model, ModelSummary, Note, Place, Stage,
};

use super::{Job, Jobs, SLICE, Watch};
use crate::dataset::Dataset;

pub(crate) struct Forecast {
    pub base: Array2<f64>,
    pub values: ArcArray2<f64>,
    pub changes: Vec<LevelChange>,
    pub is_non_negative: bool,
    pub explanation: Option<String>,
    /// The reconciler's fallbacks.
    pub notes: Vec<Note>,
    /// What the fit had to say, which outlives it in the cache.
    pub model_explanation: Option<String>,
    pub model_notes: Vec<Note>,
    pub learning: Option<Learning>,
    pub drivers: Vec<Driver>,
    pub shocks: Vec<Shock>,
}

impl Dataset {
    pub fn model_summary(&self, label: &str, forecast: &Forecast) -> ModelSummary {
        ModelSummary {
            model: label.to_owned(),
            explanation: forecast.model_explanation.clone(),
            notes: forecast.model_notes.clone(),
            learned: forecast.learning.as_ref().map(|learning| learning.exhibits.clone()).unwrap_or_default(),
            drivers: forecast.drivers.clone(),
            n_adjusted: self.n_adjusted(forecast),
            stopped_after: self.stops.of(label),
        }
    }

    /// Says that a model takes no notice of holidays or cleaning that the user has asked for.
    fn unheeded(&self, model: &Model) -> Option<Note> {
        let guidance = self.panel.history().guidance();
        let asked = match (guidance.holidays.is_empty(), guidance.clean == Some(Clean::Auto)) {
            (true, false) => return None,
            (false, false) => "Holidays have",
            (true, true) => "Leaving out shocks has",
            (false, true) => "Holidays and leaving out shocks have",
        };
        let is_heeded = model.with_parts().iter().any(|part| part.takes_holidays());
        (!is_heeded)
            .then(|| Note::new(format!("{asked} no effect on this model, which takes the history as it is.")))
    }
}

impl Jobs<'_> {
    pub(super) fn reconcile_work(self, job: Job) -> f64 {
        Reconciliation::work(job.reconciler, &self.dataset.hierarchy, job.periods - job.start, self.horizon())
    }

    /// How many periods ahead are reconciled between two pauses.
    pub fn periods_per_slice(self, job: Job) -> usize {
        let (at_once, horizon) =
            (Reconciliation::PERIODS_AT_ONCE * rayon::current_num_threads(), self.horizon());
        ((horizon as f64 * SLICE / self.reconcile_work(job)) as usize)
            .clamp(1, horizon)
            .next_multiple_of(at_once)
    }

    pub(super) fn held_out_for_reconciler(self, job: Job<'_>) -> Vec<Job<'_>> {
        self.earlier(
            job,
            Reconciliation::held_out_wanted(job.reconciler, job.periods - job.start, self.horizon()),
        )
    }

    /// The job's reconciler, with its shares or weights learned.
    pub async fn reconciliation(self, place: Place, job: Job<'_>) -> Result<Rc<Reconciliation>, Diagnostic> {
        let Dataset { reconciliations, hierarchy, .. } = self.dataset;
        let key = self.forecast_key(job);
        if let Some(reconciliation) = reconciliations.get(&key) {
            return Ok(reconciliation);
        }
        let fit = self.start_fit(job)?;
        let fitted = self.finish_fit(place, job, &fit, None).await?;
        let held_out = self.held_out(place, self.held_out_for_reconciler(job)).await?;
        self.reporter.pause_before(place, Stage::Reconciling).await;
        let pipeline = Pipeline { hierarchy, reconciler: job.reconciler, rules: self.rules };
        let learned = pipeline.learn(&fit.history, fitted, &held_out)?;
        Ok(reconciliations.insert(key, learned))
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
        let fit = self.start_fit(job)?;
        let fitted = self.finish_fit(place, job, &fit, watch).await?;
        let reconciliation = self.reconciliation(place, job).await?;

        let (work, horizon) = (self.reconcile_work(job), self.horizon());
        let base = match job.later {
            None => fitted.forecast(horizon),
            Some(origin) => fitted
                .forecast_from(&self.dataset.panel.history_between(hierarchy, job.start..origin))
                .filter(|base| base.iter().all(|value| value.is_finite()))
                .ok_or_else(|| {
                    let message =
                        format!("{} cannot forecast from a later origin with no refit.", job.candidate.label);
                    Diagnostic::new(message, "Fit it in each window.").at(Control::Windows)
                })?,
        };
        self.dataset.check_base(&reconciliation, base.view(), job.later.unwrap_or(job.periods))?;
        let mut reconciling = Reconciling::new(hierarchy, &reconciliation, base.clone());
        loop {
            let n_done = reconciling.advance(self.periods_per_slice(job))?;
            self.reporter.add_work_done(work * n_done as f64 / horizon as f64);
            if reconciling.n_left() == 0 {
                break;
            }
            self.reporter.pause_before(place, Stage::Reconciling).await;
        }
        let values = reconciling.finish()?;
        let mut drivers = fitted.drivers().map(|drivers| drivers.summaries(horizon)).unwrap_or_default();
        if !self.dataset.periods_for(horizon).add_up() {
            drivers.iter_mut().for_each(|driver| driver.on_total /= horizon as f64);
        }
        let forecast = Forecast {
            changes: level_changes(hierarchy, base.view(), values.view()),
            base,
            values: values.into_shared(),
            is_non_negative: reconciliation.is_non_negative(),
            explanation: reconciliation.explanation().map(str::to_owned),
            notes: self.dataset.with_examples(reconciliation.notes().iter().cloned()),
            model_explanation: fitted.explanation(),
            model_notes: self
                .dataset
                .with_examples(fitted.notes().into_iter().chain(self.dataset.unheeded(&job.candidate.model))),
            drivers,
            shocks: fitted.drivers().map(|drivers| drivers.shocks().to_vec()).unwrap_or_default(),
            learning: fitted.learning(),
        };
        Ok(forecasts.insert(key, forecast))
    }
}

fn level_changes(hierarchy: &Hierarchy, base: ArrayView2<f64>, values: ArrayView2<f64>) -> Vec<LevelChange> {
    let mut summed = base.to_owned();
    hierarchy.sum_upward(summed.view_mut());
    // This crate is compiled for size, and then slices are many times quicker to walk than arrays.
    let arrays = [base.as_standard_layout(), summed.as_standard_layout(), values.as_standard_layout()];
    let change = |level: &tiercast_core::Level| {
        let cells = level.series.start * base.ncols()..level.series.end * base.ncols();
        let [base, summed, values] =
            arrays.each_ref().map(|all| &all.as_slice().unwrap_or_default()[cells.clone()]);
        let (mut size, mut gap, mut moved) = (0.0, 0.0, 0.0);
        for cell in 0..base.len() {
            size += base[cell].abs();
            gap += (base[cell] - summed[cell]).abs();
            moved += (base[cell] - values[cell]).abs();
        }
        let share = |distance: f64| {
            Some(distance / f64::max(size, f64::MIN_POSITIVE)).filter(|share| share.is_finite())
        };
        LevelChange { gap: share(gap), moved: share(moved) }
    };
    hierarchy.levels().iter().map(change).collect()
}
