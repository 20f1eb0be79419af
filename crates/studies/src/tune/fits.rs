//! The jobs of tuning. Each fits one model at one origin, and keeps only its forecasts or its errors.

use std::sync::Arc;

use ndarray::{Array2, s};
use serde::{Deserialize, Serialize};
use tiercast_fitting::{Forecaster, Key, Pace, Task};
use tiercast_series::{Covariate, Hierarchy, History, Level};
use tiercast_spec::{Control, Diagnostic, Model, Timeline};

use super::CATALOG;
use crate::job::{self, Data, Job, Wanted};

/// One fit of a tuning study.
#[derive(Serialize, Deserialize)]
pub struct Fit {
    at: Setting,
    model: Model,
    seed: u32,
    /// With a number, it keeps so many latest one-step errors in place of the forecasts.
    residuals: Option<usize>,
}

/// Where in the data a model is fitted, and what it forecasts.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Setting {
    /// The periods that it sees.
    pub periods: usize,
    /// The periods that it forecasts, and how many of those lie past the study's own horizon.
    pub ahead: usize,
    pub added: usize,
    /// The positions of the levels whose forecasts are kept.
    pub levels: Vec<usize>,
    /// For the bottom level: the level each of whose series has its leaves fitted apart.
    pub clusters: Option<usize>,
}

/// Some series that are fitted together.
struct Part {
    task: Task,
    history: History,
    /// The part's own series that are wanted, and the position of each among those that are kept.
    wanted: Vec<(usize, usize)>,
}

impl Setting {
    fn series(&self, hierarchy: &Hierarchy) -> Vec<usize> {
        self.levels.iter().flat_map(|&level| hierarchy.levels()[level].series.clone()).collect()
    }

    fn whole(&self, Data { task, history }: &Data) -> Part {
        Part {
            task: Task {
                timeline: Timeline { horizon: self.ahead, ..task.timeline },
                ..task.lengthened(self.added)
            },
            history: history.as_of(&task.hierarchy, self.periods),
            wanted: self.series(&task.hierarchy).into_iter().zip(0..).collect(),
        }
    }

    fn split(&self, whole: Part) -> Result<Vec<Part>, Diagnostic> {
        match self.clusters {
            Some(level) => whole.clusters(&whole.task.hierarchy.levels()[level]),
            None => Ok(vec![whole]),
        }
    }
}

impl Part {
    fn clusters(&self, level: &Level) -> Result<Vec<Self>, Diagnostic> {
        let mut clusters = vec![Vec::new(); level.series.len()];
        for (row, &leaf) in self.task.hierarchy.leaf_of_row().iter().enumerate() {
            clusters[level.above(leaf as usize) - level.series.start].push(row);
        }
        clusters.iter().map(|rows| self.of_rows(rows)).collect()
    }

    fn of_rows(&self, rows: &[usize]) -> Result<Self, Diagnostic> {
        let (whole, n_upper) = (&self.task.hierarchy, self.task.hierarchy.n_upper());
        let own = whole.of_rows(rows)?;
        let mut leaves = vec![0; own.n_leaves()];
        for (&row, &leaf) in rows.iter().zip(own.leaf_of_row()) {
            leaves[leaf as usize] = n_upper + whole.leaf_of_row()[row] as usize;
        }
        let covariate = |whole: &Covariate| Covariate {
            group_of_row: rows.iter().map(|&row| whole.group_of_row[row]).collect(),
            ..whole.clone()
        };
        let covariates = self.task.covariates.iter().map(covariate).collect();
        Ok(Self {
            history: self.history.of_leaves(&own, &leaves),
            wanted: (own.n_upper()..).zip(leaves.iter().map(|leaf| leaf - n_upper)).collect(),
            task: Task { hierarchy: Arc::new(own), covariates, ..self.task.clone() },
        })
    }

    fn forecaster(&self, model: &Model, seed: u32) -> Result<Box<dyn Forecaster>, Diagnostic> {
        let series = self.wanted.iter().map(|&(series, _)| series).collect();
        CATALOG.forecaster_of(model, &Task { seed, ..self.task.clone() }, series)
    }
}

impl Job for Fit {
    async fn numbers(self, data: &Data, pace: &Pace) -> Result<Vec<f64>, Diagnostic> {
        let whole = self.at.whole(data);
        let width = self.residuals.unwrap_or(self.at.ahead);
        let mut kept = vec![0.0; whole.wanted.len() * width];
        for part in self.at.split(whole)? {
            let fitted = job::fit(&*part.forecaster(&self.model, self.seed)?, &part.history, pace).await?;
            let numbers = match self.residuals {
                Some(count) => fitted.residuals(count),
                None => fitted.forecast(width),
            };
            for &(series, position) in &part.wanted {
                for (cell, value) in kept[position * width..].iter_mut().zip(numbers.row(series)) {
                    *cell = *value;
                }
            }
        }
        if self.residuals.is_none() && kept.iter().any(|value| !value.is_finite()) {
            return Err(
                Diagnostic::new("Some forecasts are not numbers.", "Try other settings.").at(Control::Model)
            );
        }
        Ok(kept)
    }
}

/// A setting as the study holds it, to name its jobs, to estimate their work and to read their numbers.
pub(super) struct Origin {
    at: Setting,
    parts: Vec<Part>,
    /// Those whose forecasts are kept, in order.
    series: Vec<usize>,
    key: Key,
}

impl Origin {
    pub fn new(data: &Data, at: Setting) -> Result<Self, Diagnostic> {
        let whole = at.whole(data);
        let key =
            job::key_of(&whole.task, &whole.history).with(&format!("{:?} {:?}", at.levels, at.clusters));
        Ok(Self { parts: at.split(whole)?, series: at.series(&data.task.hierarchy), key, at })
    }

    pub fn job(&self, model: &Model, seed: u32) -> Wanted<Fit> {
        self.job_keeping(model, seed, None)
    }

    /// With a number of `residuals`, it keeps those latest one-step errors in place of the forecasts.
    pub fn job_keeping(&self, model: &Model, seed: u32, residuals: Option<usize>) -> Wanted<Fit> {
        let work = |part: &Part| {
            let forecaster = part.forecaster(model, seed);
            forecaster.map_or(0.0, |model| model.work(part.history.n_series(), part.history.periods()))
        };
        Wanted {
            key: self.key.with_method(model).with(&format!("{seed} {residuals:?}")),
            work: self.parts.iter().map(work).sum(),
            job: Fit { at: self.at.clone(), model: model.clone(), seed, residuals },
        }
    }

    /// A job's numbers as the forecasts of every series in some of its `steps`. The others are NaN.
    pub fn unpack(
        &self,
        hierarchy: &Hierarchy,
        numbers: &[f64],
        steps: std::ops::Range<usize>,
    ) -> Array2<f64> {
        let mut all = Array2::from_elem((hierarchy.n_series(), steps.len()), f64::NAN);
        for (&series, own) in self.series.iter().zip(numbers.chunks_exact(self.at.ahead)) {
            all.slice_mut(s![series, ..]).assign(&ndarray::aview1(&own[steps.clone()]));
        }
        all
    }
}
