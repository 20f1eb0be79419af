//! Values gathered by series and period, to the same last digit in any order.

use rayon::prelude::*;
use tiercast_spec::words::counted;
use tiercast_spec::{Diagnostic, Fix, KeyColumn, Layout, Note, Repeats};

use crate::account::Account;
use crate::labels::series_name;
use crate::limits;
use crate::timeline::Timeline;

pub(crate) struct Sums {
    values: Vec<f64>,
    n_periods: usize,
    /// Values for cells that already had one. They wait, so that they can be added in sorted order.
    repeats: Vec<(usize, f64)>,
}

impl Sums {
    pub fn new(n_series: usize, n_periods: usize) -> Result<Self, Diagnostic> {
        limits::check_panel(n_series, n_periods)?;
        // Most of the cost is that of first touching the memory, which threads can share.
        let values =
            (0..n_series * n_periods).into_par_iter().with_min_len(1 << 16).map(|_| f64::NAN).collect();
        Ok(Self { values, n_periods, repeats: Vec::new() })
    }

    #[inline]
    pub fn add(&mut self, series: usize, period: usize, value: f64) {
        let cell = series * self.n_periods + period;
        if self.values[cell].is_nan() {
            self.values[cell] = value;
        } else if !value.is_nan() {
            self.repeats.push((cell, value));
        }
    }

    /// Each series' values, for a caller that has one for each period.
    pub fn series_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.values.chunks_mut(self.n_periods)
    }

    /// Tells of the values that repeat a series and period.
    pub fn report(&self, keys: &[KeyColumn], timeline: &Timeline, account: &mut Account) {
        let Some(cell) = self.repeats.iter().map(|&(cell, _)| cell).min() else { return };
        let period = timeline.label(cell % self.n_periods);
        let first = if keys.is_empty() {
            period
        } else {
            format!("\"{}\" in {period}", series_name(keys, cell / self.n_periods))
        };
        let count = counted(self.repeats.len(), "value repeats", "values repeat");
        let start = format!("{count} a series and period, first for {first}.");
        let given = account.in_effect.repeats;
        let repeats = *account.in_effect.repeats.get_or_insert(Repeats::Sum);
        account.notes.push(match repeats {
            Repeats::Mean => Note::new(format!("{start} The mean of the repeats was taken.")),
            Repeats::Sum => {
                // Order lines repeat often and differ. A few repeats, or copies, are a fault of the export.
                let n_filled = self.values.iter().filter(|value| !value.is_nan()).count();
                let are_few = 20 * self.repeats.len() < n_filled;
                // Nor does a log have a column for each series, or as many lines for every one.
                let is_no_log = account.in_effect.layout != Some(Layout::Long)
                    || self.repeats.len().is_multiple_of(n_filled);
                let n_copies =
                    self.repeats.iter().filter(|&&(cell, value)| self.values[cell] == value).count();
                let is_warning = given.is_none() && (are_few || is_no_log || n_copies == self.repeats.len());
                let fix = Fix::read("Count repeats once, by their mean", |change| {
                    change.repeats = Some(Repeats::Mean)
                });
                Note { is_warning, ..Note::new(format!("{start} Repeats were added up.")) }.with_fix(fix)
            }
        });
    }

    pub fn finish(mut self, repeats: Option<Repeats>) -> Vec<f64> {
        self.repeats.sort_unstable_by_key(|&(cell, _)| cell);
        let mut terms = Vec::new();
        for same_cell in self.repeats.chunk_by(|one, other| one.0 == other.0) {
            let cell = &mut self.values[same_cell[0].0];
            terms.clear();
            terms.extend(same_cell.iter().map(|&(_, value)| value).chain([*cell]));
            terms.sort_unstable_by(f64::total_cmp);
            *cell = terms.iter().sum::<f64>()
                / if repeats == Some(Repeats::Mean) { terms.len() as f64 } else { 1.0 };
        }
        self.values
    }
}
