//! The reconciled forecasts under other future values of the covariates.

use std::rc::Rc;
use std::sync::Arc;

use ndarray::{ArcArray2, Array2};
use tiercast_core::{Covariate, Task};
use tiercast_plan::change_covariates;
use tiercast_reconcile::pipeline::Reconciling;
use tiercast_spec::plan::{CovariateChange, Scenario};
use tiercast_spec::wording::titles::model_title;
use tiercast_spec::{Diagnostic, Place, Stage};

use crate::cells::Cells;
use crate::covariates::{Chosen, CovariatesKey, with_scenario};
use crate::jobs::{Forecast, ForecastKey, Job};

pub(super) type Key = (ForecastKey, CovariatesKey, Vec<CovariateChange>);

pub(super) struct Outcome {
    pub covariates: Arc<[Covariate]>,
    pub base: Array2<f64>,
    pub values: ArcArray2<f64>,
    /// Why its forecasts are the usual ones, if they are.
    pub idle: Option<String>,
}

impl Cells<'_> {
    /// The reconciler keeps what it has learned, since the history is the same.
    pub(super) async fn scenario(
        &self,
        place: Place,
        job: Job<'_>,
        scenario: &Scenario,
        usual: &Forecast,
    ) -> Result<Rc<Outcome>, Diagnostic> {
        let (jobs, dataset) = (self.jobs, self.jobs.dataset);
        let periods = dataset.periods_for(jobs.horizon());
        let chosen = match &scenario.file {
            Some(file) => {
                with_scenario(
                    self.store,
                    &self.notebook.covariates,
                    &dataset.table,
                    periods.ahead(),
                    file,
                    jobs.reporter,
                )
                .await?
            }
            None => Chosen { covariates: Arc::clone(&jobs.task.covariates), key: jobs.covariates.clone() },
        };
        let key = (jobs.forecast_key(job), chosen.key, scenario.changes.clone());
        if let Some(outcome) = dataset.plans.scenarios.get(&key) {
            return Ok(outcome);
        }
        let covariates = change_covariates(
            (&self.results.items, &dataset.hierarchy),
            periods,
            &chosen.covariates,
            &scenario.changes,
        )
        .map_err(|sentence| Diagnostic::new(sentence, "Change it, or remove it."))?;
        let task = Task { covariates: covariates.into(), ..jobs.task.clone() };
        let base = jobs.base_under(place, job, &task, self.store).await?.filter(|base| *base != usual.base);
        let outcome = match base {
            None => {
                let model = model_title(&job.candidate.label);
                let why = match job.candidate.reads_covariates() {
                    true => format!("its values are the usual ones, or “{model}” finds no effect of them"),
                    false => format!("“{model}” takes no notice of covariates"),
                };
                Outcome {
                    covariates: task.covariates,
                    base: usual.base.clone(),
                    values: usual.values.clone(),
                    idle: Some(why),
                }
            }
            Some(base) => {
                let reconciliation = jobs.reconciliation(place, job).await?;
                let mut reconciling = Reconciling::new(&dataset.hierarchy, &reconciliation, base.clone());
                while reconciling.n_left() > 0 {
                    jobs.reporter.pause_before(place, Stage::Reconciling).await;
                    reconciling.advance(jobs.periods_per_slice(job))?;
                }
                Outcome {
                    covariates: task.covariates,
                    base,
                    values: reconciling.finish()?.into_shared(),
                    idle: None,
                }
            }
        };
        Ok(dataset.plans.scenarios.insert(key, outcome))
    }
}
