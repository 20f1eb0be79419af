//! What a model is given besides the history.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tiercast_series::{Covariate, Hierarchy};
use tiercast_spec::{DateParts, Frequency, Limits, Timeline};

use crate::store::Store;

/// What a model may know besides the history.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Task {
    /// The series.
    pub hierarchy: Arc<Hierarchy>,
    /// The horizon and the season.
    pub timeline: Timeline,
    /// The seed of any random numbers.
    pub seed: u32,
    /// The length of a period, with the date of each up to the end of the horizon.
    pub calendar: Option<(Frequency, Arc<[DateParts]>)>,
    /// Other values that may explain the series.
    pub covariates: Arc<[Covariate]>,
    /// The results of studies' jobs, which tuning looks in before it fits.
    #[serde(skip)]
    pub store: Arc<Store>,
}

impl Task {
    /// A task with no calendar and no covariates.
    pub fn new(hierarchy: Arc<Hierarchy>, timeline: Timeline) -> Self {
        Self {
            hierarchy,
            timeline,
            seed: 0,
            calendar: None,
            covariates: Arc::default(),
            store: Arc::default(),
        }
    }

    #[doc(hidden)]
    pub fn limits(&self) -> Limits {
        self.store.limits()
    }

    /// The task with periods `added` to its horizon. They repeat the dates and covariates of the latest season.
    #[doc(hidden)]
    pub fn lengthened(&self, added: usize) -> Task {
        let Timeline { horizon, season } = self.timeline;
        if added == 0 {
            return self.clone();
        }
        let covariate = |covariate: &Covariate| Covariate {
            step_of_period: extended(&covariate.step_of_period, season, added),
            ..covariate.clone()
        };
        Task {
            timeline: Timeline { horizon: horizon + added, season },
            calendar: self
                .calendar
                .as_ref()
                .map(|(frequency, dates)| (*frequency, extended(dates, season, added).into())),
            covariates: self.covariates.iter().map(covariate).collect(),
            ..self.clone()
        }
    }
}

fn extended<T: Copy>(values: &[T], season: usize, added: usize) -> Vec<T> {
    let latest = &values[values.len().saturating_sub(season)..];
    values.iter().chain(latest.iter().cycle().take(added)).copied().collect()
}
