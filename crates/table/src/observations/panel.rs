//! Every series of a file, as a layout hands them over.

use std::ops::Range;

use rayon::prelude::*;
use tiercast_spec::{Alternatives, Aside, KeyColumn, KeySummary, Layout};

use crate::account::{Account, Use};
use crate::columns::{Columns, Origins};
use crate::labels::{Series, series_name};
use crate::layout::OtherColumns;
use crate::timeline::Timeline;

/// Series that may still include totals and empty ones. At least one has a value.
pub(crate) struct Panel {
    pub(super) timeline: Timeline,
    pub(super) keys: Vec<KeyColumn>,
    /// How many of them the file has itself.
    pub(super) n_own_keys: usize,
    /// One series after another.
    pub(super) values: Vec<f64>,
    pub(super) source: Source,
    /// Each series' first row, which gives their order in the file.
    pub(super) first_rows: Vec<usize>,
    /// The number that each series had at first, and by that number why one is gone.
    ids: Vec<usize>,
    fates: Vec<Option<Aside>>,
    /// Each row's series, by that number, and where the row came from.
    of_row: Vec<u32>,
    row_numbers: Vec<u32>,
    positions: Option<Vec<u32>>,
}

/// The parts of the summary that only the layout knows.
pub(crate) struct Source {
    pub layout: Layout,
    pub rows: usize,
    pub value_name: String,
    pub other_columns: Option<OtherColumns>,
    /// The keys to end up with, unless all are wanted.
    pub wanted_keys: Option<Vec<String>>,
    pub alternatives: Alternatives,
    /// The names and the labels of the keys that were summed over.
    pub spare_keys: Vec<(String, Vec<String>)>,
}

impl Source {
    pub fn new(layout: Layout, columns: &Columns<'_>, value_name: &str) -> Self {
        Self {
            layout,
            rows: columns.n_file_rows,
            value_name: value_name.to_owned(),
            other_columns: None,
            wanted_keys: None,
            alternatives: Alternatives::default(),
            spare_keys: Vec::new(),
        }
    }

    pub fn leave_out(&mut self, name: String, labels: Vec<String>) {
        self.alternatives.keys.push(KeySummary { name: name.clone(), labels: labels.len() });
        self.spare_keys.push((name, labels));
    }
}

impl Panel {
    pub fn new(mut timeline: Timeline, series: Series, values: Vec<f64>, source: Source) -> Self {
        let values = timeline.merge(values);
        let Series { keys, count, of_row, first_rows } = series;
        let (ids, fates) = ((0..count).collect(), vec![None; count]);
        Self {
            timeline,
            n_own_keys: keys.len(),
            keys,
            values,
            source,
            first_rows,
            ids,
            fates,
            of_row,
            row_numbers: Vec::new(),
            positions: None,
        }
    }

    /// Takes over where its rows came from.
    #[must_use]
    pub fn with_origins(self, columns: Columns<'_>) -> Self {
        Self {
            row_numbers: columns.row_numbers,
            positions: columns.melted.map(|melted| melted.positions),
            ..self
        }
    }

    #[must_use]
    pub fn without_covariates(mut self) -> Self {
        self.source.other_columns = None;
        self
    }

    pub(super) fn n_series(&self) -> usize {
        self.ids.len()
    }

    pub(super) fn series(&self, idx: usize) -> &[f64] {
        &self.values[idx * self.timeline.n_periods..][..self.timeline.n_periods]
    }

    #[inline(never)]
    pub(super) fn total(&self, idx: usize) -> f64 {
        let add = |sum: f64, &value: &f64| sum + if value.is_nan() { 0.0 } else { value };
        // Four sums do not wait for each other.
        let (fours, rest) = self.series(idx).as_chunks::<4>();
        let mut lanes = [0.0; 4];
        for [a, b, c, d] in fours {
            lanes = [add(lanes[0], a), add(lanes[1], b), add(lanes[2], c), add(lanes[3], d)];
        }
        lanes.iter().chain(rest).fold(0.0, add)
    }

    pub(super) fn totals(&self) -> Vec<f64> {
        (0..self.n_series()).into_par_iter().map(|idx| self.total(idx)).collect()
    }

    /// The sum of some series in each period, to which missing values add nothing.
    pub(super) fn sum(&self, parts: impl IntoIterator<Item = usize>) -> Vec<f64> {
        let mut sums = vec![0.0; self.timeline.n_periods];
        for idx in parts {
            for (sum, &value) in sums.iter_mut().zip(self.series(idx)) {
                *sum += if value.is_nan() { 0.0 } else { value };
            }
        }
        sums
    }

    #[inline(never)]
    pub(super) fn names(&self, chosen: &[bool]) -> Vec<String> {
        (0..chosen.len()).filter(|&idx| chosen[idx]).map(|idx| series_name(&self.keys, idx)).collect()
    }

    /// Removes the chosen series, and the labels that only they had.
    pub(super) fn remove(&mut self, chosen: &[bool], fate: Option<Aside>) {
        let n_periods = self.timeline.n_periods;
        let (gone, kept): (Vec<_>, Vec<_>) = (0..chosen.len()).partition(|&idx| chosen[idx]);
        if gone.is_empty() {
            return;
        }
        gone.iter().for_each(|&idx| self.fates[self.ids[idx]] = fate);
        for (to, &from) in kept.iter().enumerate() {
            self.values.copy_within(from * n_periods..(from + 1) * n_periods, to * n_periods);
        }
        self.values.truncate(kept.len() * n_periods);
        self.ids = kept.iter().map(|&idx| self.ids[idx]).collect();
        self.first_rows = kept.iter().map(|&idx| self.first_rows[idx]).collect();
        self.keep_labels_of(&kept);
    }

    /// Gives the series new labels, and sums those that then have the same.
    pub(super) fn regroup(&mut self, keys: Vec<KeyColumn>) {
        let n_periods = self.timeline.n_periods;
        let labels = |idx: usize| keys.iter().map(move |key| key.codes[idx]);
        let mut order: Vec<_> = (0..self.n_series()).collect();
        order.sort_by(|&one, &other| labels(one).cmp(labels(other)));
        let (mut values, mut kept, mut first_rows) = (Vec::new(), Vec::new(), Vec::new());
        let mut new_ids: Vec<_> = (0..self.fates.len()).collect();
        for same in order.chunk_by(|&one, &other| labels(one).eq(labels(other))) {
            values.extend_from_slice(self.series(same[0]));
            let sums = values.len() - n_periods;
            for &idx in &same[1..] {
                for (sum, &value) in
                    values[sums..].iter_mut().zip(self.series(idx)).filter(|(_, value)| !value.is_nan())
                {
                    *sum = if sum.is_nan() { value } else { *sum + value };
                }
                new_ids[self.ids[idx]] = self.ids[same[0]];
            }
            kept.push(same[0]);
            first_rows.extend(same.iter().map(|&idx| self.first_rows[idx]).min());
        }
        self.of_row.iter_mut().for_each(|id| *id = new_ids[*id as usize] as u32);
        self.ids = kept.iter().map(|&idx| self.ids[idx]).collect();
        (self.keys, self.values, self.first_rows) = (keys, values, first_rows);
        self.keep_labels_of(&kept);
    }

    pub(super) fn keep_periods(&mut self, periods: Range<usize>) {
        let (n_before, n_after) = (self.timeline.n_periods, periods.len());
        if n_after == n_before {
            return;
        }
        for idx in 0..self.n_series() {
            self.values
                .copy_within(idx * n_before + periods.start..idx * n_before + periods.end, idx * n_after);
        }
        self.values.truncate(self.n_series() * n_after);
        self.timeline.n_periods = n_after;
        if periods.start > 0 {
            let calendar = &self.timeline.calendar;
            self.timeline.calendar = calendar.starting(calendar.moment(periods.start as i64));
        }
    }

    /// Keeps the codes of some series, and only the labels that they have.
    fn keep_labels_of(&mut self, kept: &[usize]) {
        for key in &mut self.keys {
            let mut used: Vec<_> = kept.iter().map(|&idx| key.codes[idx]).collect();
            used.sort_unstable();
            used.dedup();
            key.codes =
                kept.iter().map(|&idx| used.partition_point(|&code| code < key.codes[idx]) as u32).collect();
            key.labels = used.iter().map(|&code| std::mem::take(&mut key.labels[code as usize])).collect();
        }
    }

    /// Tells which of the file's rows and columns gave only series that are gone.
    pub(super) fn report_gone(&self, account: &mut Account) {
        let origins = Origins { row_numbers: &self.row_numbers, positions: self.positions.as_deref() };
        for (fate, used) in [(Aside::Total, Use::TOTAL), (Aside::LeftOut, Use::LEFT_OUT)] {
            if self.fates.contains(&Some(fate)) {
                let (rows, positions) =
                    origins.wholly(|row| self.fates[self.of_row[row] as usize] == Some(fate));
                account.aside.extend(rows.into_iter().map(|number| (number, fate)));
                account.mark(positions, used);
            }
        }
    }
}
