//! Runs a study's jobs on this machine: one on each thread, in slices, and none that the store already holds.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex};

use rayon::prelude::*;
use tiercast_fitting::{Key, Outcome, Pace, Sliced, locked};
use tiercast_spec::Diagnostic;

use crate::job::{self, AskAndTell, Data, Job, Wanted};
use crate::sent;

/// The seconds that each thread works before the threads meet.
const ROUND: f64 = 0.2;

/// Carries a study to its end.
pub(crate) async fn drive(mut study: impl AskAndTell, pace: &Pace) -> Result<(), Diagnostic> {
    let data = Arc::clone(study.data());
    loop {
        let jobs = study.ask()?;
        if jobs.is_empty() {
            return Ok(());
        }
        run_all(jobs, &data, pace, &mut |position, outcome| study.tell(position, outcome)).await;
    }
}

/// Passes on every job's outcome with its position.
pub(crate) async fn run_all(
    jobs: Vec<Wanted<impl Job>>,
    data: &Arc<Data>,
    pace: &Pace,
    tell: &mut (dyn FnMut(usize, Outcome) + Send),
) {
    let store = &data.task.store;
    let mut waiting = VecDeque::new();
    let mut positions = BTreeMap::<Key, Vec<usize>>::new();
    for (position, wanted) in jobs.into_iter().enumerate() {
        if let Some(outcome) = store.get(wanted.key) {
            tell(position, outcome);
            continue;
        }
        let same = positions.entry(wanted.key).or_default();
        if same.is_empty() {
            waiting.push_back(wanted);
        }
        same.push(position);
    }
    if let Some(workers) = store.workers() {
        let keep = |key, outcome: Outcome| {
            store.insert(key, &outcome);
            positions[&key].iter().for_each(|&position| tell(position, outcome.clone()));
        };
        return sent::run_all(workers, waiting, (data, pace), keep).await;
    }
    let waiting = Mutex::new(waiting);
    let next = || {
        let Wanted { job, key, .. } = locked(&waiting).pop_front()?;
        Some((key, job::start(job, Arc::clone(data))))
    };
    let mut running: Vec<_> = (0..rayon::current_num_threads()).map(|_| None).collect();
    while !positions.is_empty() {
        let (done, spent) = round(&mut running, &next);
        for (key, outcome) in done {
            store.insert(key, &outcome);
            for position in positions.remove(&key).unwrap_or_default() {
                tell(position, outcome.clone());
            }
        }
        pace.spend(spent).await;
    }
}

type Running = Option<(Key, Sliced<Outcome>)>;

/// Advances each thread's job, and starts the `next` as one ends. Returns those that ended, and the work done.
fn round(running: &mut [Running], next: &(dyn Fn() -> Running + Sync)) -> (Vec<(Key, Outcome)>, f64) {
    let (done, spent) = (Mutex::new(Vec::new()), Mutex::new(0.0));
    // The threads draw on one budget, so that they end a round together however the jobs' estimates err.
    let budget = ROUND * running.len() as f64;
    running.par_iter_mut().with_max_len(1).for_each(|own| {
        while *locked(&spent) < budget {
            let Some((key, mut sliced)) = own.take().or_else(next) else { break };
            let work = sliced.work(0.0).max(1e-4);
            *locked(&spent) += work;
            match sliced.outcome() {
                Ok(outcome) => locked(&done).push((key, outcome)),
                Err(sliced) => *own = Some((key, sliced)),
            }
        }
    });
    (std::mem::take(&mut *locked(&done)), *locked(&spent))
}
