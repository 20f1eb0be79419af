//! Turns the engine's units of work into this device's seconds.

use tiercast_spec::Progress;

/// Work that would take longer than this waits to be asked for.
const PATIENCE_SECONDS: f64 = 10.0;

/// A shorter stretch says more about start-up than about speed.
const SHORTEST_SAMPLE_SECONDS: f64 = 0.5;

/// The seconds at the usual speed that a sample is weighed against, so that a hitch in a small run sets no pace.
const USUAL_SECONDS: f64 = 1.0;

/// How fast this device has been.
#[derive(Debug, Clone, Copy)]
pub struct Pace {
    seconds_per_work: f64,
    /// The time and the work done at the run's first report.
    start: Option<(f64, f64)>,
}

impl Default for Pace {
    fn default() -> Self {
        Self { seconds_per_work: 1.0, start: None }
    }
}

impl Pace {
    /// Begins to time a new run, and keeps the speed seen so far.
    pub fn restart(&mut self) {
        self.start = None;
    }

    /// Takes in a report that came at `now` seconds. Gives the time left, once that can be told.
    pub fn observe(&mut self, progress: &Progress, now: f64) -> Option<f64> {
        if progress.total <= 0.0 {
            return None;
        }
        let (then, done_then) = *self.start.get_or_insert((now, progress.done));
        if now - then < SHORTEST_SAMPLE_SECONDS || progress.done <= done_then {
            return None;
        }
        let (seconds, work) = (now - then, progress.done - done_then);
        self.seconds_per_work = (seconds + USUAL_SECONDS) / (work + USUAL_SECONDS);
        Some(seconds / work * (progress.total - progress.done).max(0.0))
    }

    pub fn seconds(&self, work: f64) -> f64 {
        work * self.seconds_per_work
    }

    /// The most work that starts unasked.
    pub fn budget(&self) -> f64 {
        PATIENCE_SECONDS / self.seconds_per_work
    }
}

#[cfg(test)]
mod tests {
    use tiercast_spec::{Place, Stage};

    use super::*;

    #[test]
    fn a_slow_device_gets_longer_estimates_and_a_smaller_budget() {
        let report = |done| Progress { place: Place::Models, stage: Stage::Fitting, done, total: 10.0 };
        let mut pace = Pace::default();
        assert_eq!(pace.observe(&report(0.0), 100.0), None);
        assert_eq!(pace.observe(&report(1.0), 104.0), Some(36.0));
        pace.restart();
        assert_eq!(pace.observe(&report(0.0), 500.0), None);
        assert_eq!(pace.budget(), 4.0);
        pace.observe(&report(0.01), 500.6);
        assert!(pace.budget() > 6.0);
    }
}
