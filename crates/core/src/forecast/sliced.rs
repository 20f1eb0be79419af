//! Lets a long fit be written straight through, as an `async` function, and still advance in slices.

use std::cell::{Cell, RefCell};
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use tiercast_spec::Diagnostic;

use super::stored::Stored;
use super::{Fitted, Learning, SeriesForecast, Training};

/// A fit's link to whoever advances it.
#[derive(Default)]
pub(super) struct Pace {
    pub learning: RefCell<Learning>,
    spent: Cell<f64>,
    slice_ends: Cell<f64>,
}

impl Pace {
    /// Counts work that has been done, in seconds on one core, and pauses if the slice is used up.
    pub async fn spend(&self, work: f64) {
        self.spent.set(self.spent.get() + work);
        std::future::poll_fn(|_| {
            if self.spent.get() > self.slice_ends.get() { Poll::Pending } else { Poll::Ready(()) }
        })
        .await;
    }
}

type Outcome = Result<Stored, Diagnostic>;

pub(super) struct Sliced {
    pace: Rc<Pace>,
    expected_work: f64,
    future: Pin<Box<dyn Future<Output = Outcome>>>,
    outcome: Option<Outcome>,
}

impl Sliced {
    pub fn boxed<F: Future<Output = Outcome> + 'static>(
        expected_work: f64,
        fit: impl FnOnce(Rc<Pace>) -> F,
    ) -> Box<dyn Training> {
        let pace = Rc::<Pace>::default();
        Box::new(Self { future: Box::pin(fit(Rc::clone(&pace))), pace, expected_work, outcome: None })
    }
}

impl Training for Sliced {
    fn advance(&mut self, work: f64) {
        self.pace.slice_ends.set(self.pace.spent.get() + work * rayon::current_num_threads() as f64);
        if self.outcome.is_none()
            && let Poll::Ready(outcome) = self.future.as_mut().poll(&mut Context::from_waker(Waker::noop()))
        {
            self.outcome = Some(outcome);
        }
    }

    /// Early stopping can take longer than expected, so the last fifth is approached but not reached.
    fn share_done(&self) -> f64 {
        let share = self.pace.spent.get() / self.expected_work.max(f64::MIN_POSITIVE);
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
        Some(self.pace.learning.borrow().clone())
    }

    fn finish(mut self: Box<Self>) -> Result<Box<dyn Fitted>, Diagnostic> {
        loop {
            match self.outcome.take() {
                Some(outcome) => return Ok(Box::new(outcome?)),
                None => self.advance(f64::INFINITY),
            }
        }
    }
}
