//! Values gathered by series and period, to the same last digit in any order.

use tiercast_spec::words::counted;
use tiercast_spec::{Diagnostic, KeyColumn, Note};

use crate::calendar::Calendar;
use crate::labels::series_name;
use crate::limits;

pub(crate) struct Sums {
    values: Vec<f64>,
    n_periods: usize,
    /// Values for cells that already had one. They wait, so that they can be added in sorted order.
    repeats: Vec<(usize, f64)>,
}

impl Sums {
    pub fn new(n_series: usize, n_periods: usize) -> Result<Self, Diagnostic> {
        limits::check_panel(n_series, n_periods)?;
        Ok(Self { values: vec![f64::NAN; n_series * n_periods], n_periods, repeats: Vec::new() })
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

    pub fn repeats_note(&self, keys: &[KeyColumn], calendar: &Calendar) -> Option<Note> {
        let cell = self.repeats.iter().map(|&(cell, _)| cell).min()?;
        let period = calendar.label(cell % self.n_periods);
        let first = if keys.is_empty() {
            period
        } else {
            format!("\"{}\" in {period}", series_name(keys, cell / self.n_periods))
        };
        let count = counted(self.repeats.len(), "value repeats", "values repeat");
        Some(Note::new(format!("{count} a series and period, first for {first}. Repeats were added up.")))
    }

    pub fn finish(mut self) -> Vec<f64> {
        self.repeats.sort_unstable_by_key(|&(cell, _)| cell);
        let mut terms = Vec::new();
        for same_cell in self.repeats.chunk_by(|one, other| one.0 == other.0) {
            let cell = &mut self.values[same_cell[0].0];
            terms.clear();
            terms.extend(same_cell.iter().map(|&(_, value)| value).chain([*cell]));
            terms.sort_unstable_by(f64::total_cmp);
            *cell = terms.iter().sum();
        }
        self.values
    }
}
