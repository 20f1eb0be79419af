//! A model's base forecasts under other future values of the covariates.

use std::cell::RefCell;

use ndarray::Array2;
use tiercast_core::{Fitted, Task, temporal};
use tiercast_spec::{Diagnostic, Place, Stage};

use super::{Candidate, Job, Jobs, SLICE};
use crate::Store;
use crate::dataset::Attached;

impl Candidate {
    pub fn reads_covariates(&self) -> bool {
        self.forecaster.reads().covariates
    }
}

impl Jobs<'_> {
    /// Nothing for a model that reads no covariates. One that cannot set their effects apart is trained again.
    pub async fn base_under(
        self,
        place: Place,
        job: Job<'_>,
        task: &Task,
        store: &RefCell<Store>,
    ) -> Result<Option<Array2<f64>>, Diagnostic> {
        if !job.candidate.reads_covariates() {
            return Ok(None);
        }
        let fit = self.start_fit(job)?;
        if let Some(drivers) =
            fit.fitted().and_then(Fitted::drivers).filter(|_| job.candidate.model.takes_drivers())
        {
            return Ok(Some(drivers.forecast_under(&task.covariates)));
        }
        let Candidate { model, temporal, .. } = job.candidate;
        let forecaster = temporal::forecaster(
            model,
            task,
            &Attached { dataset: self.dataset, files: &store.borrow().files },
            temporal,
        )?;
        let mut training = forecaster.train(&fit.history)?;
        while training.share_done() < 1.0 {
            self.reporter.pause_before(place, Stage::Fitting).await;
            training.advance(SLICE);
        }
        Ok(Some(training.finish()?.forecast(self.horizon())))
    }
}
