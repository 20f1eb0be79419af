//! By how much the drivers multiplied each period of the history.

use std::ops::Range;

use ndarray::{Array2, s};
use tiercast_series::History;

use super::events::Events;

/// The events' factors on the bottom series are worked out when they are wanted, since they would be as large as the data.
pub(super) struct Factors {
    history: History,
    n_upper: usize,
    /// Upper series × periods, and the amounts' for bottom series × periods. Each is empty where all are 1.
    sums: Array2<f32>,
    amounts: Array2<f32>,
}

impl Factors {
    pub fn new(history: &History, n_upper: usize) -> Self {
        Self { history: history.clone(), n_upper, sums: Array2::ones((0, 0)), amounts: Array2::ones((0, 0)) }
    }

    pub fn has_amounts(&self) -> bool {
        !self.amounts.is_empty()
    }

    /// `factors` run from the series' start.
    pub fn set_amounts(&mut self, series: usize, factors: &[f64]) {
        if self.amounts.is_empty() {
            self.amounts = Array2::ones((self.history.n_series() - self.n_upper, self.history.periods()));
        }
        let mut kept = self.amounts.slice_mut(s![series - self.n_upper, self.history.start(series)..]);
        kept.iter_mut().zip(factors).for_each(|(kept, &factor)| *kept = factor as f32);
    }

    pub fn set_sums(&mut self, sums: Array2<f32>) {
        self.sums = sums;
    }

    /// Those of one series in some periods of the history.
    pub fn of(&self, events: &Events, series: usize, periods: Range<usize>) -> Vec<f64> {
        let mut factors = vec![1.0; periods.len()];
        let (kept, row) = match series.checked_sub(self.n_upper) {
            Some(leaf) => {
                let first = self.history.start(series).clamp(periods.start, periods.end);
                events.multiply_past(leaf, first, &mut factors[first - periods.start..]);
                (&self.amounts, leaf)
            }
            None => (&self.sums, series),
        };
        if !kept.is_empty() {
            let kept = &kept.row(row).to_slice().expect("stored by rows")[periods];
            factors.iter_mut().zip(kept).for_each(|(factor, &kept)| *factor *= f64::from(kept));
        }
        factors
    }
}
