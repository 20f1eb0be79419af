//! The steps from a fitted model to reconciled forecasts, which notebooks and studies share.
//!
//! The caller makes the fits, since it alone knows how to pause and what it has cached.

use ndarray::{Array2, s};
use tiercast_fitting::{Fitted, HeldOut};
use tiercast_series::{Hierarchy, History};
use tiercast_spec::{Diagnostic, Reconciler};

use crate::reconcilers::{Reconciliation, Rules};

/// The origins of up to `windows` back-to-back windows that end with a history of `periods`, earliest first.
pub fn earlier_origins(periods: usize, horizon: usize, windows: usize) -> Vec<usize> {
    (1..=windows).rev().filter_map(|back| periods.checked_sub(back * horizon)).collect()
}

/// One reconciler under a notebook's rules.
#[derive(Clone, Copy)]
pub struct Pipeline<'a> {
    /// The series.
    pub hierarchy: &'a Hierarchy,
    /// The reconciler.
    pub reconciler: &'a Reconciler,
    /// What its forecasts must obey.
    pub rules: &'a tiercast_spec::Rules,
}

impl Pipeline<'_> {
    /// Learns the reconciler's shares or weights.
    ///
    /// # Errors
    /// As for [`Reconciliation::learn`].
    pub fn learn(
        self,
        history: &History,
        fitted: &dyn Fitted,
        held_out: &[HeldOut],
    ) -> Result<Reconciliation, Diagnostic> {
        let rules = Rules { non_negative: self.rules.non_negative, whole_numbers: self.rules.whole_numbers };
        Reconciliation::learn(self.reconciler, self.hierarchy, history, fitted, rules, held_out)
    }

    /// Every step in one go, for a caller that need not pause.
    ///
    /// # Errors
    /// Fails when the reconciler cannot be learned or applied.
    pub fn run(
        self,
        history: &History,
        fitted: &dyn Fitted,
        held_out: &[HeldOut],
        base: Array2<f64>,
    ) -> Result<Array2<f64>, Diagnostic> {
        let reconciliation = self.learn(history, fitted, held_out)?;
        Reconciling::new(self.hierarchy, &reconciliation, base).finish()
    }
}

/// Base forecasts on their way to adding up, some periods at a time.
pub struct Reconciling<'a> {
    hierarchy: &'a Hierarchy,
    reconciliation: &'a Reconciliation,
    values: Array2<f64>,
    n_done: usize,
}

impl<'a> Reconciling<'a> {
    /// Starts on `base`.
    pub fn new(hierarchy: &'a Hierarchy, reconciliation: &'a Reconciliation, base: Array2<f64>) -> Self {
        Self { hierarchy, reconciliation, values: base, n_done: 0 }
    }

    /// The periods that are still to do.
    pub fn n_left(&self) -> usize {
        self.values.ncols() - self.n_done
    }

    /// Reconciles up to so many more `periods`, and returns how many that were.
    ///
    /// # Errors
    /// As for [`Reconciliation::apply`].
    pub fn advance(&mut self, periods: usize) -> Result<usize, Diagnostic> {
        let count = periods.min(self.n_left());
        if count > 0 {
            let mut due = self.values.slice_mut(s![.., self.n_done..self.n_done + count]);
            let reconciled = self.reconciliation.apply(self.hierarchy, due.view())?;
            due.assign(&reconciled);
            self.n_done += count;
        }
        Ok(count)
    }

    /// Does what is left, and rounds if the rules ask for that.
    ///
    /// # Errors
    /// The same.
    pub fn finish(mut self) -> Result<Array2<f64>, Diagnostic> {
        self.advance(usize::MAX)?;
        self.reconciliation.round(self.hierarchy, self.values.view_mut());
        Ok(self.values)
    }
}
