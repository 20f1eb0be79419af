//! The automatic model: each series gets a weighted mean of several models that suit it.
//!
//! [`members`] picks them, [`trial`] has them forecast the latest periods, [`weights`] turns their errors
//! into shares, and [`blend`] mixes them.
//! `docs/models.md` has the evidence for each rule.

mod blend;
mod members;
mod trial;
mod weights;

use std::sync::Arc;

use blend::Blend;
use members::{Candidates, Effort, Members};
use tiercast_fitting::{Fitted, Forecaster, Inputs, Reads, SeriesForecast, Task, Training};
use tiercast_local::baselines::Baseline;
use tiercast_local::per_series::{Fits, series_forecast};
use tiercast_local::queue::Queue;
use tiercast_local::sent::after_workers;
use tiercast_local::series_model::Outcome;
use tiercast_series::History;
use tiercast_spec::Diagnostic;
use tiercast_spec::words::grouped;
use weights::GroupErrors;

use crate::pooled::{Learned, Pooled};

#[derive(Clone)]
pub(crate) struct Auto {
    series: Arc<[usize]>,
    task: Task,
    members: Arc<Members>,
    pooled: Pooled,
}

impl Auto {
    pub fn new(task: &Task, series: &Arc<[usize]>) -> Self {
        Self {
            series: Arc::clone(series),
            task: task.clone(),
            members: Arc::new(Members::new(task)),
            pooled: Pooled::new(task, series),
        }
    }

    fn work_by_series(&self, periods: usize) -> impl Fn(usize) -> f64 {
        let efforts = Effort::by_series(&self.task.hierarchy, periods);
        let [full, quick] = [Effort::Full, Effort::Quick].map(|effort| self.members.work(periods, effort));
        move |series| if efforts[series] == Effort::Full { full } else { quick }
    }
}

impl Forecaster for Auto {
    fn work(&self, n_series: usize, periods: usize) -> f64 {
        let own: f64 = self.series.iter().copied().map(self.work_by_series(periods)).sum();
        own + self.pooled.work(n_series, periods)
    }

    fn reads(&self) -> Reads {
        self.members.reads()
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        let efforts = Effort::by_series(&self.task.hierarchy, history.periods());
        let training = Box::new(AutoTraining {
            model: self.clone(),
            history: history.clone(),
            inputs: Inputs::new(&self.task, history, self.reads()),
            efforts: efforts.clone(),
            learned: self.pooled.learn(history),
            queue: Queue::new(&self.series, self.work_by_series(history.periods())),
        });
        let suited = |series| self.members.suited(history.series(series), efforts[series]);
        Ok(after_workers(training, (&self.task, history), &self.series, suited))
    }
}

struct AutoTraining {
    model: Auto,
    history: History,
    inputs: Inputs,
    efforts: Vec<Effort>,
    learned: Learned,
    queue: Queue<Candidates>,
}

impl Training for AutoTraining {
    fn advance(&mut self, work: f64) {
        self.queue.advance(work, |series| {
            if let Some(stand_in) = Baseline::if_stopped(&self.history, series) {
                return self.model.members.only(stand_in);
            }
            let input = self.inputs.of(series);
            self.model.members.fit(input, self.efforts[series], || self.learned.fit(series, input.values))
        });
    }

    fn share_done(&self) -> f64 {
        self.queue.share_done()
    }

    /// Weighs by the series' own trial alone, since the others' are not all known yet.
    fn preview(&self, series: usize, horizon: usize) -> Option<SeriesForecast> {
        let candidates = self.queue.get(series)?;
        let errors =
            GroupErrors::of_series(std::slice::from_ref(candidates), self.model.members.names().len());
        let blend = Blend::new(candidates, &errors);
        Some(series_forecast(&blend, &self.history, series, horizon))
    }

    fn finish(mut self: Box<Self>) -> Result<Box<dyn Fitted>, Diagnostic> {
        self.advance(f64::INFINITY);
        let series = Arc::clone(self.queue.series());
        let candidates_of = |level: &tiercast_series::Level| {
            let [first, end] = [level.series.start, level.series.end]
                .map(|bound| series.partition_point(|&own| own < bound));
            &self.queue.results[first..end]
        };
        let levels: Vec<_> = self.model.task.hierarchy.levels().iter().map(candidates_of).collect();
        let n_members = self.model.members.names().len();
        let mut outcomes = Vec::with_capacity(series.len());
        let mut shares = vec![0.0; n_members];
        for (level, errors) in levels.iter().zip(GroupErrors::of_levels(&levels, n_members)) {
            for candidates in *level {
                let blend = Blend::new(candidates, &errors);
                if candidates.fits.len() > 1 {
                    for (member, share) in blend.shares() {
                        shares[member] += share / level.len() as f64;
                    }
                }
                outcomes.push(Outcome::new(blend, candidates.fallback));
            }
        }
        let n_quick = series.iter().filter(|&&series| self.efforts[series] == Effort::Quick).count();
        let explanation = Some(explain(&self.model.members, &shares, n_quick));
        Ok(Box::new(Fits { history: self.history, series, outcomes, explanation }))
    }
}

/// `shares` holds each member's mean share within a level, summed over the levels.
fn explain(members: &Members, shares: &[f64], n_quick: usize) -> String {
    let whole: f64 = shares.iter().sum();
    if whole == 0.0 {
        return "The series are too short or too steady to compare models on, so each repeats its latest values."
            .to_owned();
    }
    let mut percents: Vec<_> =
        members.names().zip(shares.iter().map(|share| 100.0 * share / whole)).collect();
    percents.sort_by(|left, right| right.1.total_cmp(&left.1));
    let shown = percents.iter().filter(|(_, percent)| *percent > 0.5);
    let parts: Vec<_> = shown.map(|(name, percent)| format!("{name} {percent:.0}%")).collect();
    let quick = match n_quick {
        0 => String::new(),
        _ => format!(", and the {} series of the largest levels use only the quick ones", grouped(n_quick)),
    };
    format!(
        "Each series averages several models, with more weight on those that forecast the latest periods best (overall {}){quick}.",
        parts.join(", ")
    )
}
