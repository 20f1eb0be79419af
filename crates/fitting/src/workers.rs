//! Processes elsewhere that a caller lends to a run, and the jobs that are with them.

use std::any::Any;
use std::fmt::Debug;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

/// A job or its outcome. The caller knows each kind, so the code that packs them stays out of the engine.
pub type Parcel = Box<dyn Any + Send>;

/// Takes a job's outcome. Dropping it unused says that none will come.
pub type Receipt = Box<dyn FnOnce(Parcel) + Send>;

/// Other processes that do jobs.
pub trait Workers: Debug + Send + Sync {
    /// How many jobs they can do at once.
    fn count(&self) -> usize;

    /// Queues a job, and returns at once.
    fn send(&self, job: Parcel, receipt: Receipt);
}

/// Jobs that have been sent, each of which ends in a `T`.
pub struct Pending<T> {
    outcomes: Receiver<(usize, T)>,
    n_left: usize,
}

impl<T: Any + Send> Pending<T> {
    pub fn send<J: Any + Send>(workers: &dyn Workers, jobs: impl IntoIterator<Item = J>) -> Self {
        let (sender, outcomes) = channel();
        let mut n_left = 0;
        for (position, job) in jobs.into_iter().enumerate() {
            let sender = sender.clone();
            let receipt = move |outcome: Parcel| {
                let outcome = outcome.downcast().expect("a job ends in its own kind of outcome");
                // A run that was cancelled listens no more.
                _ = sender.send((position, *outcome));
            };
            workers.send(Box::new(job), Box::new(receipt));
            n_left += 1;
        }
        Self { outcomes, n_left }
    }

    pub fn is_done(&self) -> bool {
        self.n_left == 0
    }

    /// The outcomes that have come, each with its job's position. It waits a moment for the first.
    ///
    /// If the workers were taken away, it unwinds the run, which has nobody left to report to.
    pub fn receive(&mut self) -> Vec<(usize, T)> {
        const MOMENT: Duration = Duration::from_millis(20);
        let first = match self.outcomes.recv_timeout(MOMENT) {
            Err(RecvTimeoutError::Disconnected) if !self.is_done() => {
                std::panic::resume_unwind(Box::new("the workers were taken away"))
            }
            first => first.ok(),
        };
        let outcomes: Vec<_> = first.into_iter().chain(self.outcomes.try_iter()).collect();
        self.n_left -= outcomes.len();
        outcomes
    }
}
