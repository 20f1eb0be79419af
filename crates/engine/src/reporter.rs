//! A run's way out: its replies, its progress, and the pauses between its slices.

use std::cell::{Cell, RefCell};
use std::task::Poll;

use tiercast_spec::{Diagnostic, Place, Progress, Reply, RunId, Stage};

#[derive(Default)]
pub(crate) struct Reporter {
    pub run: RunId,
    /// Whether the user has asked the network that is learning to stop.
    pub must_keep_best: Cell<bool>,
    /// Whether the run is out of date, since a model has been so stopped.
    must_restart: Cell<bool>,
    replies: RefCell<Vec<Reply>>,
    /// Work is counted for one core, and reported for the whole pool.
    done: Cell<f64>,
    total: Cell<f64>,
}

/// The seconds that `work` takes when the pool shares it.
pub(crate) fn on_all_threads(work: f64) -> f64 {
    work / rayon::current_num_threads() as f64
}

impl Reporter {
    pub fn new(run: RunId) -> Self {
        Self { run, ..Self::default() }
    }

    pub fn send(&self, reply: Reply) {
        self.replies.borrow_mut().push(reply);
    }

    pub fn refuse(&self, place: Place, problem: Diagnostic) {
        self.send(Reply::Problem { run: self.run, place, problem });
    }

    pub fn take_replies(&self) -> Vec<Reply> {
        self.replies.take()
    }

    /// Has the run begin again at its next pause. What is still valid comes from the cache.
    pub fn restart(&self) {
        self.must_restart.set(true);
    }

    /// The outcome of the run's `steps`, or nothing if they must begin again.
    pub async fn unless_restarted<T>(&self, steps: impl Future<Output = T>) -> Option<T> {
        let mut steps = std::pin::pin!(steps);
        std::future::poll_fn(|context| {
            let outcome = steps.as_mut().poll(context);
            if self.must_restart.take() { Poll::Ready(None) } else { outcome.map(Some) }
        })
        .await
    }

    pub fn expect_work(&self, work: f64) {
        self.done.set(0.0);
        self.total.set(work);
    }

    pub fn add_work_done(&self, work: f64) {
        self.done.set(self.done.get() + work);
    }

    /// Announces the next step, and ends the slice so that messages are read before it.
    pub async fn pause_before(&self, place: Place, stage: Stage) {
        let total = on_all_threads(self.total.get());
        let done = on_all_threads(self.done.get()).min(total);
        self.send(Reply::Progress { run: self.run, progress: Progress { place, stage, done, total } });
        let mut paused = false;
        std::future::poll_fn(|_| {
            if std::mem::replace(&mut paused, true) { Poll::Ready(()) } else { Poll::Pending }
        })
        .await;
    }
}
