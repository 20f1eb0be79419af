//! Studies: lists of independent jobs, which run side by side and whose results are stored by their inputs.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use rayon::prelude::*;
use tiercast_fitting::{Fitted, Forecaster, Key, Outcome, Pace, Sliced, Store, locked};
use tiercast_series::History;
use tiercast_spec::Diagnostic;

/// The seconds that each thread works before the threads meet, and a fit before it looks at that.
const ROUND: f64 = 0.2;
const TURN: f64 = 0.01;

/// One job. Nothing of it is in memory until it starts.
pub(crate) struct Job {
    pub key: Key,
    /// Roughly its seconds on one core.
    pub work: f64,
    start: Box<dyn FnOnce() -> Sliced<Outcome> + Send + Sync>,
}

impl Job {
    pub fn new<F>(key: Key, work: f64, run: impl FnOnce(Arc<Pace>) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<Vec<f64>, Diagnostic>> + Send + 'static,
    {
        let stored =
            |pace| async { run(pace).await.map(Arc::from).map_err(|problem| problem.to_string().into()) };
        Self { key, work, start: Box::new(move || Sliced::new(work, stored)) }
    }
}

/// The work in these jobs that the store does not hold.
pub(crate) fn work_left(jobs: &[Job], store: &Store) -> f64 {
    let missing = jobs.iter().filter(|job| store.get(job.key).is_none());
    missing.map(|job| (job.key, job.work)).collect::<std::collections::BTreeMap<_, _>>().values().sum()
}

/// Runs the jobs that the store lacks, one on each thread, and passes on every job's outcome with its position.
pub(crate) async fn run(
    jobs: Vec<Job>,
    store: &Store,
    pace: &Pace,
    take: &mut (dyn FnMut(usize, Outcome) + Send),
) {
    let (mut waiting, mut wanted) = (VecDeque::new(), std::collections::BTreeMap::<Key, Vec<usize>>::new());
    for (position, job) in jobs.into_iter().enumerate() {
        if let Some(outcome) = store.get(job.key) {
            take(position, outcome);
            continue;
        }
        let positions = wanted.entry(job.key).or_default();
        waiting.extend(positions.is_empty().then_some(job));
        positions.push(position);
    }
    let waiting = Mutex::new(waiting);
    let mut lanes: Vec<Option<(Key, Sliced<Outcome>)>> =
        (0..rayon::current_num_threads()).map(|_| None).collect();
    while !wanted.is_empty() {
        let (done, spent) = (Mutex::new(Vec::new()), Mutex::new(0.0));
        let budget = ROUND * lanes.len() as f64;
        // The threads draw on one budget, so that they end a round together however the jobs' estimates err.
        lanes.par_iter_mut().with_max_len(1).for_each(|lane| {
            while *locked(&spent) < budget {
                let next = || {
                    let job = locked(&waiting).pop_front()?;
                    Some((job.key, (job.start)()))
                };
                let Some((key, mut sliced)) = lane.take().or_else(next) else { break };
                let work = sliced.work(0.0).max(1e-4);
                *locked(&spent) += work;
                match sliced.outcome() {
                    Ok(outcome) => locked(&done).push((key, outcome)),
                    Err(sliced) => *lane = Some((key, sliced)),
                }
            }
        });
        let done = std::mem::take(&mut *locked(&done));
        for (key, outcome) in done {
            store.insert(key, &outcome);
            wanted.remove(&key).into_iter().flatten().for_each(|position| take(position, outcome.clone()));
        }
        let spent = *locked(&spent);
        pace.spend(spent).await;
    }
}

/// Fits a model within a job.
pub(crate) async fn fit(
    forecaster: &dyn Forecaster,
    history: &History,
    pace: &Pace,
) -> Result<Box<dyn Fitted>, Diagnostic> {
    let (mut training, work) =
        (forecaster.train(history)?, forecaster.work(history.n_series(), history.periods()));
    while training.share_done() < 1.0 {
        let before = training.share_done();
        training.advance(TURN / rayon::current_num_threads() as f64);
        let done = (training.share_done() - before) * work;
        // A fit that outlasts its estimate must still pause, and one that ends early has not done the rest.
        pace.spend(if training.share_done() < 1.0 { done.max(TURN / 2.0) } else { done.min(TURN) }).await;
    }
    training.finish()
}
