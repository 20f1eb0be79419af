//! Every series of a file, as a layout hands them over.

use tiercast_spec::{Column, KeyColumn, Layout};

use crate::labels::series_name;
use crate::layout::OtherColumns;
use crate::timeline::Timeline;

/// Series that may still include totals and empty ones. At least one has a value.
pub(crate) struct Panel {
    pub timeline: Timeline,
    pub keys: Vec<KeyColumn>,
    /// One series after another.
    pub values: Vec<f64>,
    pub source: Source,
}

/// The parts of the summary that only the layout knows.
pub(crate) struct Source {
    pub layout: Layout,
    pub rows: usize,
    pub columns: Vec<Column>,
    pub value_name: String,
    pub other_columns: Option<OtherColumns>,
}

impl Panel {
    pub(super) fn n_series(&self) -> usize {
        self.values.len() / self.timeline.n_periods
    }

    pub(super) fn series(&self, idx: usize) -> &[f64] {
        &self.values[idx * self.timeline.n_periods..][..self.timeline.n_periods]
    }

    pub(super) fn total(&self, idx: usize) -> f64 {
        self.series(idx).iter().fold(0.0, |sum, &value| if value.is_nan() { sum } else { sum + value })
    }

    pub(super) fn names(&self, chosen: &[bool]) -> Vec<String> {
        (0..chosen.len()).filter(|&idx| chosen[idx]).map(|idx| series_name(&self.keys, idx)).collect()
    }

    /// Removes the chosen series, and the labels that only they had.
    pub(super) fn remove(&mut self, chosen: &[bool]) {
        let n_periods = self.timeline.n_periods;
        let kept: Vec<_> = (0..chosen.len()).filter(|&idx| !chosen[idx]).collect();
        for (to, &from) in kept.iter().enumerate() {
            self.values.copy_within(from * n_periods..(from + 1) * n_periods, to * n_periods);
        }
        self.values.truncate(kept.len() * n_periods);
        for key in &mut self.keys {
            let mut used: Vec<_> = kept.iter().map(|&idx| key.codes[idx]).collect();
            used.sort_unstable();
            used.dedup();
            key.codes =
                kept.iter().map(|&idx| used.partition_point(|&code| code < key.codes[idx]) as u32).collect();
            key.labels = used.iter().map(|&code| std::mem::take(&mut key.labels[code as usize])).collect();
        }
    }
}
