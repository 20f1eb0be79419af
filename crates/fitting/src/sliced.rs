//! Lets long work be written straight through, as an `async` function, and still advance in slices.

use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

use tiercast_spec::Diagnostic;

use crate::{Fitted, Learning, SeriesForecast, Training};

/// The work's link to whoever advances it. The locks let a study move it between threads, and are never waited for.
#[derive(Default)]
pub struct Pace {
    learning: Mutex<Learning>,
    budget: Mutex<Budget>,
}

#[derive(Default)]
struct Budget {
    spent: f64,
    slice_ends: f64,
    must_stop: bool,
}

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pace {
    /// Counts work that has been done, in seconds on one core, and pauses if the slice is used up.
    pub async fn spend(&self, work: f64) {
        locked(&self.budget).spent += work;
        std::future::poll_fn(|_| {
            let budget = locked(&self.budget);
            if budget.spent > budget.slice_ends { Poll::Pending } else { Poll::Ready(()) }
        })
        .await;
    }

    /// Counts work that has turned out not to be needed.
    pub fn skip(&self, work: f64) {
        let mut budget = locked(&self.budget);
        budget.spent += work;
        budget.slice_ends += work;
    }

    pub fn learning(&self) -> MutexGuard<'_, Learning> {
        locked(&self.learning)
    }

    pub fn must_stop(&self) -> bool {
        locked(&self.budget).must_stop
    }
}

/// Work under way, which ends in a `T`.
pub struct Sliced<T> {
    pace: Arc<Pace>,
    expected_work: f64,
    future: Pin<Box<dyn Future<Output = T> + Send>>,
    outcome: Option<T>,
}

impl<T> Sliced<T> {
    #[doc(hidden)]
    pub fn new<F: Future<Output = T> + Send + 'static>(
        expected_work: f64,
        work: impl FnOnce(Arc<Pace>) -> F,
    ) -> Self {
        let pace = Arc::<Pace>::default();
        Self { future: Box::pin(work(Arc::clone(&pace))), pace, expected_work, outcome: None }
    }

    /// Does about `work` seconds of one core's work, and returns how much that was.
    pub fn work(&mut self, work: f64) -> f64 {
        let before = {
            let mut budget = locked(&self.pace.budget);
            budget.slice_ends = budget.spent + work;
            budget.spent
        };
        if self.outcome.is_none()
            && let Poll::Ready(outcome) = self.future.as_mut().poll(&mut Context::from_waker(Waker::noop()))
        {
            self.outcome = Some(outcome);
        }
        locked(&self.pace.budget).spent - before
    }

    /// The outcome, or else itself again.
    ///
    /// # Errors
    /// Fails while there is work left.
    pub fn outcome(mut self) -> Result<T, Self> {
        self.outcome.take().ok_or(self)
    }

    /// Does all that is left.
    pub fn complete(mut self) -> T {
        loop {
            match self.outcome.take() {
                Some(outcome) => return outcome,
                None => self.work(f64::INFINITY),
            };
        }
    }
}

type Outcome = Result<Box<dyn Fitted>, Diagnostic>;

impl Sliced<Outcome> {
    #[doc(hidden)]
    pub fn boxed<F: Future<Output = Outcome> + Send + 'static>(
        expected_work: f64,
        fit: impl FnOnce(Arc<Pace>) -> F,
    ) -> Box<dyn Training> {
        Box::new(Self::new(expected_work, fit))
    }
}

impl Training for Sliced<Outcome> {
    fn advance(&mut self, work: f64) {
        self.work(work * rayon::current_num_threads() as f64);
    }

    /// Early stopping can take longer than expected, so the last fifth is approached but not reached.
    fn share_done(&self) -> f64 {
        let share = locked(&self.pace.budget).spent / self.expected_work.max(f64::MIN_POSITIVE);
        match self.outcome {
            Some(_) => 1.0,
            None if share < 0.8 => share,
            None => (1.0 - 0.04 / (share - 0.6)).min(0.999),
        }
    }

    fn preview(&self, _: usize, _: usize) -> Option<SeriesForecast> {
        None
    }

    fn learning(&self) -> Option<Learning> {
        Some(self.pace.learning().clone())
    }

    fn keep_best(&mut self) {
        locked(&self.pace.budget).must_stop = true;
    }

    fn finish(self: Box<Self>) -> Outcome {
        self.complete()
    }
}
