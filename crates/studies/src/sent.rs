//! Has workers do a study's jobs.

use std::sync::Arc;
use std::task::Poll;

use tiercast_fitting::{Key, Outcome, Pace, Pending, Workers};

use crate::job::{Data, Job, Wanted};

/// The fingerprint of the code, which a worker must share with its caller.
pub const SOURCE: &str = env!("TIERCAST_SOURCE");

/// A job with what it reads. It ends in an [`Outcome`].
pub struct Sent<J> {
    /// What to do.
    pub job: J,
    /// The same for all the jobs of a study.
    pub data: Arc<Data>,
}

/// Passes on each job's outcome as it comes.
pub(crate) async fn run_all<J: Job>(
    workers: &dyn Workers,
    jobs: impl IntoIterator<Item = Wanted<J>>,
    (data, pace): (&Arc<Data>, &Pace),
    mut tell: impl FnMut(Key, Outcome),
) {
    let part = |Wanted { job, key, work }| (Sent { job, data: Arc::clone(data) }, (key, work));
    let (jobs, about): (Vec<Sent<J>>, Vec<_>) = jobs.into_iter().map(part).unzip();
    let mut pending = Pending::<Outcome>::send(workers, jobs);
    while !pending.is_done() {
        let mut done = 0.0;
        for (position, outcome) in pending.receive() {
            let (key, work) = about[position];
            tell(key, outcome);
            done += work;
        }
        pace.spend(done).await;
        // Waiting is no work, and must end the slice all the same.
        let mut has_paused = false;
        let pause = |_: &mut std::task::Context| match std::mem::replace(&mut has_paused, true) {
            true => Poll::Ready(()),
            false => Poll::Pending,
        };
        std::future::poll_fn(pause).await;
    }
}
