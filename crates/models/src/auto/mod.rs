//! The automatic model: each series gets a weighted mean of several models that suit it.
//!
//! [`roster`] picks them, [`trial`] has them forecast the latest periods, [`weights`] turns their errors
//! into shares, and [`blend`] mixes them. [`with_trees`] adds what covariates say.
//! `docs/models.md` has the evidence for each rule.

mod blend;
mod roster;
mod trial;
mod weights;
mod with_trees;

use std::sync::Arc;

use blend::Blend;
use roster::{Effort, Kind, Roster, Team};
use tiercast_fitting::{Fitted, Forecaster, SeriesForecast, Task, Training};
use tiercast_local::per_series::{Fits, Outcome, series_forecast};
use tiercast_local::queue::Queue;
use tiercast_series::{Hierarchy, History};
use tiercast_spec::Diagnostic;
use tiercast_spec::words::grouped;
use weights::Standing;
use with_trees::WithTrees;

use crate::pooled::{Learned, Pooled};

pub(crate) fn forecaster(task: &Task, series: &Arc<[usize]>) -> Box<dyn Forecaster> {
    let blend = Auto::new(task, series);
    if task.covariates.iter().any(|covariate| covariate.is_known_ahead) {
        Box::new(WithTrees { blend, task: task.clone() })
    } else {
        Box::new(blend)
    }
}

#[derive(Clone)]
struct Auto {
    hierarchy: Arc<Hierarchy>,
    series: Arc<[usize]>,
    roster: Roster,
    pooled: Pooled,
}

impl Auto {
    fn new(task: &Task, series: &Arc<[usize]>) -> Self {
        Self {
            hierarchy: Arc::clone(&task.hierarchy),
            series: Arc::clone(series),
            roster: Roster::new(task),
            pooled: Pooled::new(task, series),
        }
    }

    fn work_by_series(&self, periods: usize) -> impl Fn(usize) -> f64 {
        let efforts = Effort::by_series(&self.hierarchy, periods);
        let [full, quick] = [Effort::Full, Effort::Quick].map(|effort| self.roster.work(periods, effort));
        move |series| if efforts[series] == Effort::Full { full } else { quick }
    }
}

impl Forecaster for Auto {
    fn work(&self, n_series: usize, periods: usize) -> f64 {
        let own: f64 = self.series.iter().copied().map(self.work_by_series(periods)).sum();
        own + self.pooled.work(n_series, periods)
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        Ok(Box::new(AutoTraining {
            model: self.clone(),
            history: history.clone(),
            efforts: Effort::by_series(&self.hierarchy, history.periods()),
            learned: self.pooled.learn(history),
            queue: Queue::new(&self.series, self.work_by_series(history.periods())),
        }))
    }
}

struct AutoTraining {
    model: Auto,
    history: History,
    efforts: Vec<Effort>,
    learned: Learned,
    queue: Queue<Team>,
}

impl Training for AutoTraining {
    fn advance(&mut self, work: f64) {
        self.queue.advance(work, |series| {
            let values = self.history.series(series);
            self.model.roster.team(values, self.efforts[series], || self.learned.fit(series, values))
        });
    }

    fn share_done(&self) -> f64 {
        self.queue.share_done()
    }

    /// Weighs by the series' own trial alone, since the others' are not all known yet.
    fn preview(&self, series: usize, horizon: usize) -> Option<SeriesForecast> {
        let team = self.queue.get(series)?;
        let blend = Blend::new(team, &Standing::of_teams(std::slice::from_ref(team)));
        Some(series_forecast(&blend, &self.history, series, horizon))
    }

    fn finish(mut self: Box<Self>) -> Result<Box<dyn Fitted>, Diagnostic> {
        self.advance(f64::INFINITY);
        let series = Arc::clone(self.queue.series());
        let teams_of = |level: &tiercast_series::Level| {
            let [first, end] = [level.series.start, level.series.end]
                .map(|bound| series.partition_point(|&own| own < bound));
            &self.queue.results[first..end]
        };
        let levels: Vec<_> = self.model.hierarchy.levels().iter().map(teams_of).collect();
        let (mut outcomes, mut shares) = (Vec::with_capacity(series.len()), [0.0; Kind::ALL.len()]);
        for (teams, standing) in levels.iter().zip(Standing::of_levels(&levels)) {
            for team in *teams {
                let blend = Blend::new(team, &standing);
                if team.members.len() > 1 {
                    blend
                        .shares()
                        .for_each(|(kind, share)| shares[kind as usize] += share / teams.len() as f64);
                }
                outcomes.push(Outcome::new(blend, team.fallback));
            }
        }
        let n_quick = series.iter().filter(|&&series| self.efforts[series] == Effort::Quick).count();
        let explanation = Some(explain(shares, n_quick));
        Ok(Box::new(Fits { history: self.history, series, outcomes, explanation }))
    }
}

/// `shares` holds each kind's mean share within a level, summed over the levels.
fn explain(shares: [f64; Kind::ALL.len()], n_quick: usize) -> String {
    let whole: f64 = shares.iter().sum();
    if whole == 0.0 {
        return "The series are too short or too steady to compare models on, so each repeats its latest values."
            .to_owned();
    }
    let mut kinds = Kind::ALL.map(|kind| (kind, 100.0 * shares[kind as usize] / whole));
    kinds.sort_by(|left, right| right.1.total_cmp(&left.1));
    let shown = kinds.iter().filter(|(_, percent)| *percent > 0.5);
    let parts: Vec<_> = shown.map(|(kind, percent)| format!("{} {percent:.0}%", kind.name())).collect();
    let quick = match n_quick {
        0 => String::new(),
        _ => format!(", and the {} series of the largest levels use only the quick ones", grouped(n_quick)),
    };
    format!(
        "Each series averages several models, with more weight on those that forecast the latest periods best (overall {}){quick}.",
        parts.join(", ")
    )
}
