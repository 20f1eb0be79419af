//! The jobs of tuning. Each fits one model at one origin, and keeps only its forecasts.

use std::sync::Arc;

use ndarray::{Array2, s};
use tiercast_fitting::{Key, Task};
use tiercast_series::{Covariate, Hierarchy, History};
use tiercast_spec::{Control, Diagnostic, Model};

use super::CATALOG;
use crate::driver;
use crate::driver::Job;

/// The data as it stood at one period, in the parts that are fitted apart.
pub(super) struct Origin {
    parts: Arc<[Part]>,
    /// Those whose forecasts are kept, in order.
    series: Vec<usize>,
    horizon: usize,
    key: Key,
}

struct Part {
    task: Task,
    history: History,
    /// The part's own series that are wanted, and the position of each among those that are kept.
    wanted: Vec<(usize, usize)>,
}

impl Origin {
    pub fn new(task: &Task, history: History, series: Vec<usize>) -> Self {
        let key = Key::of_data(task, &history).with(&format!("{series:?}"));
        let part = Part { task: task.clone(), history, wanted: series.iter().copied().zip(0..).collect() };
        Self { parts: [part].into(), series, horizon: task.timeline.horizon, key }
    }

    /// For the bottom series, with a part for each series of the level `clusters`.
    pub fn of_leaves(task: &Task, history: History, clusters: Option<usize>) -> Result<Self, Diagnostic> {
        let (hierarchy, n_upper) = (&task.hierarchy, task.hierarchy.n_upper());
        let whole = Self::new(task, history.clone(), (n_upper..hierarchy.n_series()).collect());
        let Some(level) = clusters.map(|level| &hierarchy.levels()[level]) else { return Ok(whole) };
        let mut clusters = vec![Vec::new(); level.series.len()];
        for (row, &leaf) in hierarchy.leaf_of_row().iter().enumerate() {
            clusters[level.above(leaf as usize) - level.series.start].push(row);
        }
        let part = |rows: &Vec<usize>| {
            let own = hierarchy.of_rows(rows)?;
            let mut leaves = vec![0; own.n_leaves()];
            rows.iter().zip(own.leaf_of_row()).for_each(|(&row, &leaf)| {
                leaves[leaf as usize] = n_upper + hierarchy.leaf_of_row()[row] as usize
            });
            let covariate = |whole: &Covariate| Covariate {
                group_of_row: rows.iter().map(|&row| whole.group_of_row[row]).collect(),
                ..whole.clone()
            };
            Ok(Part {
                history: history.of_leaves(&own, &leaves),
                wanted: (own.n_upper()..).zip(leaves.iter().map(|leaf| leaf - n_upper)).collect(),
                task: Task {
                    hierarchy: Arc::new(own),
                    covariates: task.covariates.iter().map(covariate).collect(),
                    ..task.clone()
                },
            })
        };
        Ok(Self {
            parts: clusters.iter().map(part).collect::<Result<_, Diagnostic>>()?,
            key: whole.key.with(&level.name),
            ..whole
        })
    }

    pub fn job(&self, model: &Model, seed: u32) -> Job {
        self.job_keeping(model, seed, None)
    }

    /// With a number of `residuals`, it keeps those latest one-step errors in place of the forecasts.
    pub fn job_keeping(&self, model: &Model, seed: u32, residuals: Option<usize>) -> Job {
        let (parts, model, n_series) = (Arc::clone(&self.parts), model.clone(), self.series.len());
        let width = residuals.unwrap_or(self.horizon);
        let key = self.key.with_method(&model).with(&format!("{seed} {residuals:?}"));
        let forecaster = move |part: &Part| {
            CATALOG.forecaster_of(
                &model,
                &Task { seed, ..part.task.clone() },
                part.wanted.iter().map(|wanted| wanted.0).collect(),
            )
        };
        let work = |part| {
            forecaster(part).map_or(0.0, |model| model.work(part.history.n_series(), part.history.periods()))
        };
        Job::new(key, parts.iter().map(work).sum(), move |pace| async move {
            let mut kept = vec![0.0; n_series * width];
            for part in parts.iter() {
                let fitted = driver::fit(&*forecaster(part)?, &part.history, &pace).await?;
                let numbers =
                    residuals.map_or_else(|| fitted.forecast(width), |count| fitted.residuals(count));
                for &(series, position) in &part.wanted {
                    kept[position * width..]
                        .iter_mut()
                        .zip(numbers.row(series))
                        .for_each(|(cell, value)| *cell = *value);
                }
            }
            if residuals.is_none() && kept.iter().any(|value| !value.is_finite()) {
                return Err(Diagnostic::new("Some forecasts are not numbers.", "Try other settings.")
                    .at(Control::Model));
            }
            Ok(kept)
        })
    }

    /// A job's numbers as the forecasts of every series in some of its `steps`. The others are NaN.
    pub fn unpack(
        &self,
        hierarchy: &Hierarchy,
        numbers: &[f64],
        steps: std::ops::Range<usize>,
    ) -> Array2<f64> {
        let mut all = Array2::from_elem((hierarchy.n_series(), steps.len()), f64::NAN);
        for (&series, own) in self.series.iter().zip(numbers.chunks_exact(self.horizon)) {
            all.slice_mut(s![series, ..]).assign(&ndarray::aview1(&own[steps.clone()]));
        }
        all
    }
}
