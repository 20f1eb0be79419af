//! The jobs of a stress test. Each makes one changed data set, and measures one thing on it.

use ndarray::s;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tiercast_fitting::{HeldOut, Pace, Task};
use tiercast_reconcile::pipeline::{Pipeline, earlier_origins};
use tiercast_reconcile::{Errors, Reconciliation, Slice};
use tiercast_series::{Hierarchy, History};
use tiercast_spec::stress::{Case, StressCell};
use tiercast_spec::{Diagnostic, Metric, Model, Named, Rules, Timeline};

use super::dtw::Standardised;
use super::perturber::Perturber;
use crate::job::{self, Data, Job};
use crate::tune::CATALOG;

/// The distances of a data set are kept as this many evenly spaced quantiles.
const QUANTILES: usize = 400;

/// One job of a stress test.
#[derive(Serialize, Deserialize)]
pub struct CaseJob {
    pub(super) settings: StressCell,
    pub(super) case: Option<Case>,
    pub(super) measure: Measure,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Measure {
    /// The DTW distances among so many bottom series.
    Distances { count: usize },
    /// A model's scores under each reconciler.
    Scores { model: Model, rules: Rules },
}

/// Every metric of forecasts is stored, so that choosing another fits nothing again.
pub(super) fn stored_metrics() -> impl Iterator<Item = Metric> {
    Metric::EVERY.iter().copied().filter(|metric| !metric.judges_intervals())
}

impl Job for CaseJob {
    async fn numbers(self, Data { task, history }: &Data, pace: &Pace) -> Result<Vec<f64>, Diagnostic> {
        let perturber = Perturber::new(&self.settings, task, history);
        match &self.measure {
            Measure::Distances { count } => {
                Ok(distances(&perturber.data(self.case), &task.hierarchy, *count, pace).await)
            }
            Measure::Scores { model, rules } => {
                scores(&perturber, self.case, (model, rules), task, pace).await
            }
        }
    }
}

async fn distances(data: &History, hierarchy: &Hierarchy, count: usize, pace: &Pace) -> Vec<f64> {
    let row = |position: usize| {
        data.values().slice_move(s![hierarchy.n_upper() + position * hierarchy.n_leaves() / count, ..])
    };
    let series = Standardised::new(&(0..count).map(row).collect::<Vec<_>>());
    let mut all = Vec::new();
    for rows in (0..count).collect::<Vec<_>>().chunks(32) {
        let found: Vec<_> = rows.par_iter().map(|&row| series.distances_from(row)).collect();
        let before = all.len();
        all.extend(found.into_iter().flatten());
        pace.spend((all.len() - before) as f64 * Standardised::work(data.periods())).await;
    }
    all.sort_by(f64::total_cmp);
    (0..QUANTILES)
        .filter_map(|quantile| all.get((2 * quantile + 1) * all.len() / (2 * QUANTILES)).copied())
        .collect()
}

/// One fit serves every reconciler.
async fn scores(
    perturber: &Perturber,
    case: Option<Case>,
    (model, rules): (&Model, &Rules),
    task: &Task,
    pace: &Pace,
) -> Result<Vec<f64>, Diagnostic> {
    let (hierarchy, origin) = (&*task.hierarchy, perturber.origin);
    let Timeline { horizon, season } = task.timeline;
    let data = perturber.data(case);
    let as_read = data.as_of(hierarchy, origin);
    let history = perturber.history(case, &as_read);

    let forecaster = CATALOG.forecaster(model, task, &(), &rules.temporal)?;
    let fitted = job::fit(&*forecaster, &history, pace).await?;
    let mut held_out = Vec::new();
    for periods in earlier_origins(origin, horizon, held_out_wanted(perturber, task)) {
        let earlier = job::fit(&*forecaster, &history.as_of(hierarchy, periods), pace).await?;
        held_out.push(HeldOut { periods, base: earlier.forecast(horizon) });
    }

    let (base, mut numbers) = (fitted.forecast(horizon), Vec::new());
    for Named { method: reconciler, .. } in &perturber.settings.reconcilers {
        let pipeline = Pipeline { hierarchy, reconciler, rules };
        // A reconciler that fails has no scores, and the others keep theirs.
        let Ok(forecasts) = pipeline.run(&history, &*fitted, &held_out, base.clone()) else {
            numbers.extend(vec![f64::NAN; stored_metrics().count() * (hierarchy.levels().len() + 1)]);
            continue;
        };
        let mut errors = Errors::default();
        errors.add_window(&as_read, season, forecasts.view(), data.values().slice(s![.., origin..]));
        for metric in stored_metrics() {
            let (levels, overall) = errors.by_level(hierarchy, metric, Slice::Whole);
            numbers.extend(levels.iter().chain([&overall]).map(|score| score.value.unwrap_or(f64::NAN)));
        }
        pace.spend(Reconciliation::work(reconciler, hierarchy, origin, horizon) + data_work(perturber)).await;
    }
    Ok(numbers)
}

fn held_out_wanted(perturber: &Perturber, task: &Task) -> usize {
    let wanted = |named: &Named<_>| {
        Reconciliation::held_out_wanted(&named.method, perturber.origin, task.timeline.horizon)
    };
    perturber.settings.reconcilers.iter().map(wanted).max().unwrap_or(0)
}

/// Changing the data, or scoring it.
fn data_work(perturber: &Perturber) -> f64 {
    3e-8 * perturber.original.values().len() as f64
}

/// Roughly the seconds that scoring one model on one data set takes.
pub(super) fn scoring_work(
    perturber: &Perturber,
    model: &Model,
    task: &Task,
    rules: &Rules,
) -> Result<f64, Diagnostic> {
    let (hierarchy, origin) = (&task.hierarchy, perturber.origin);
    let fit = CATALOG.forecaster(model, task, &(), &rules.temporal)?.work(hierarchy.n_series(), origin);
    let each = |named: &Named<_>| {
        Reconciliation::work(&named.method, hierarchy, origin, task.timeline.horizon) + data_work(perturber)
    };
    let reconciling: f64 = perturber.settings.reconcilers.iter().map(each).sum();
    Ok(fit * (1 + held_out_wanted(perturber, task)) as f64 + reconciling)
}
