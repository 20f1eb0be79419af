//! The closed cycles: each read onto today's series, and all scored on the periods that now have actuals.

mod placing;
mod plan;
mod scores;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use ndarray::Array2;
use tiercast_spec::{Diagnostic, Metric, Note, Notebook, Place, Stage};

use crate::Store;
use crate::cache::Cache;
use crate::dataset::Dataset;
use crate::files::Version;
use crate::reporter::Reporter;
pub(crate) use plan::{Plan, structure_of_plan};
pub(crate) use scores::Scores;

type FileKey = (String, Option<Version>);
type Read = Result<Vec<Rc<Plan>>, Diagnostic>;

/// What a data set keeps of the closed cycles, since every override runs the notebook again.
#[derive(Default)]
pub(crate) struct Kept {
    plans: Cache<FileKey, Read>,
    /// By the files, the season and the interval level.
    scores: Cache<(Vec<FileKey>, usize, Option<f64>), OnceCell<Scores>>,
}

/// One run's closed cycles.
pub(crate) struct Cycles {
    /// With their names, earliest first.
    pub plans: Vec<(String, Rc<Plan>)>,
    /// The files that could not be read.
    pub refused: Vec<Diagnostic>,
    pub metrics: Vec<Metric>,
    season: usize,
    interval_level: Option<f64>,
    scores: Rc<OnceCell<Scores>>,
}

/// The last closed plan, on the periods that are now forecast.
pub(crate) struct LastPlan {
    pub name: String,
    /// Series × periods ahead, with NaN where it had no such series or period.
    pub values: Array2<f64>,
}

impl Cycles {
    pub async fn read(
        store: &RefCell<Store>,
        notebook: &Notebook,
        (dataset, season): (&Dataset, usize),
        reporter: &Reporter,
    ) -> Self {
        let (mut plans, mut refused, mut keys) = (Vec::new(), Vec::new(), Vec::new());
        let kept = &dataset.cycles;
        for cycle in &notebook.tracking.cycles {
            let key = (cycle.file.clone(), store.borrow().files.version(&cycle.file).ok());
            let read = match kept.plans.get(&key) {
                Some(read) => read,
                None => {
                    reporter.pause_before(Place::Data, Stage::Reading).await;
                    kept.plans.insert(key.clone(), Plan::read(&cycle.file, dataset, &store.borrow().files))
                }
            };
            let named = |plan: &Rc<Plan>| {
                (cycle.name.clone().unwrap_or_else(|| format!("{} plan", plan.first_label)), Rc::clone(plan))
            };
            match &*read {
                Ok(own) => plans.extend(own.iter().map(named)),
                Err(problem) => refused.push(problem.clone()),
            }
            keys.push(key);
        }
        plans.sort_by_key(|(_, plan)| plan.origin);
        let interval_level = notebook.intervals.levels.first().copied();
        let key = (keys, season, interval_level);
        let scores = kept.scores.get(&key).unwrap_or_else(|| kept.scores.insert(key, OnceCell::new()));
        kept.plans.trim(0);
        kept.scores.trim(0);
        Self { plans, refused, metrics: notebook.tracking.metrics.clone(), season, interval_level, scores }
    }

    pub fn scores(&self, dataset: &Dataset) -> &Scores {
        let plans = || self.plans.iter().map(|(_, plan)| &**plan).collect::<Vec<_>>();
        self.scores.get_or_init(|| Scores::new(&plans(), dataset, self.season, self.interval_level))
    }

    /// The latest plan from before the data's last period. Failing that, one that was made from the same data.
    pub fn last(&self, periods: usize, horizon: usize) -> Option<LastPlan> {
        let latest = |before: i64| {
            self.plans.iter().rfind(|(_, plan)| plan.origin < before && plan.periods().end > periods)
        };
        let (name, plan) = latest(periods as i64).or_else(|| latest(periods as i64 + 1))?;
        let value = |(series, step)| plan.at(&plan.values, series, periods + step);
        Some(LastPlan {
            name: name.clone(),
            values: Array2::from_shape_fn((plan.values.nrows(), horizon), value),
        })
    }

    pub fn notes(&self) -> Vec<Note> {
        let refused = self.refused.iter().map(|problem| Note::warning(problem.to_string()));
        refused.chain(self.plans.iter().flat_map(|(_, plan)| plan.notes.clone())).collect()
    }
}
