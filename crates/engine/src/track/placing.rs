//! A past plan's rows on today's series, of which some are new, some gone and some renamed.

use std::collections::{BTreeMap, HashMap};

use ndarray::{Array2, ArrayView1, ArrayViewMut1, Zip, s};
use tiercast_spec::wording::figures::percent;
use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{Diagnostic, Note};

use crate::dataset::Dataset;
use crate::own_forecasts::{Labels, Matcher};

pub(super) type Rows = BTreeMap<Labels, Vec<f64>>;

/// A renamed series' first forecasts are within this factor of its last actuals before them.
const ALIKE: f64 = 2.0;
/// The periods on each side that are compared for that.
const COMPARED: usize = 6;
/// Unplanned series with more than this share of the actuals get a warning.
const NOTABLE: f64 = 0.02;

pub(super) struct Placing<'a> {
    matcher: &'a Matcher,
    dataset: &'a Dataset,
    /// The plan's first period within the data, and the number of all its periods.
    first: usize,
    length: usize,
    renamed: BTreeMap<&'a Labels, usize>,
    /// The bottom series that the data lacks.
    gone: Vec<&'a Labels>,
}

fn name(labels: &Labels) -> String {
    labels.iter().flatten().cloned().collect::<Vec<_>>().join(" · ")
}

fn add(mut sums: ArrayViewMut1<f64>, values: &[f64]) {
    for (sum, &value) in sums.iter_mut().zip(values).filter(|(_, value)| !value.is_nan()) {
        *sum = if sum.is_nan() { value } else { *sum + value };
    }
}

impl<'a> Placing<'a> {
    pub fn new(
        rows: &'a Rows,
        origin: i64,
        matcher: &'a Matcher,
        dataset: &'a Dataset,
    ) -> Result<Self, Diagnostic> {
        let is_gone = |labels: &&Labels| labels.iter().all(Option::is_some) && matcher.find(labels).is_none();
        let mut placing = Self {
            matcher,
            dataset,
            first: (origin.max(0) as usize).min(dataset.periods()),
            length: rows.values().next().map_or(0, Vec::len),
            renamed: BTreeMap::new(),
            gone: rows.keys().filter(is_gone).collect(),
        };
        let successor =
            |&labels: &&'a Labels| Some((labels, matcher.find(&dataset.table.renamings.successor(labels)?)?));
        placing.renamed = placing.gone.iter().filter_map(successor).collect();
        placing.gone.retain(|labels| !placing.renamed.contains_key(labels));
        placing.find_renamed(rows);
        // A total alone says nothing of whether the file is about this data.
        let is_known = |labels: &Labels| labels.iter().any(Option::is_some) && matcher.find(labels).is_some();
        if !placing.gone.is_empty() && placing.renamed.is_empty() && !rows.keys().any(is_known) {
            let some = quoted_list(placing.gone.iter().map(|labels| name(labels)));
            let message = format!("None of its series is in the data. It has {some}.");
            return Err(Diagnostic::new(
                message,
                "Give the data that it was made for, with the later periods.",
            ));
        }
        Ok(placing)
    }

    /// A series that had a history by then, and yet no plan, was planned under another name. That is taken to be
    /// a gone one's where they differ in one label, are of about one size, and neither has another such match.
    fn find_renamed(&mut self, rows: &Rows) {
        let (hierarchy, history) = (&self.dataset.hierarchy, self.dataset.panel.as_read());
        let without = |labels: &Labels, key: usize| {
            let mut others = labels.clone();
            others[key] = None;
            others
        };
        let mut unplanned = HashMap::<_, Vec<_>>::new();
        for series in (hierarchy.n_upper()..hierarchy.n_series()).filter(|_| !self.gone.is_empty()) {
            let labels = self.matcher.labels(hierarchy, series);
            if history.start(series) < self.first
                && !rows.contains_key(&labels)
                && !self.renamed.values().any(|&own| own == series)
            {
                (0..labels.len())
                    .for_each(|key| unplanned.entry(without(&labels, key)).or_default().push(series));
            }
        }
        let mean = |values: ArrayView1<f64>| values.sum() / values.len() as f64;
        let mut claims = BTreeMap::<_, Vec<_>>::new();
        for &labels in &self.gone {
            let planned = mean(ArrayView1::from(&rows[labels][..self.length.min(COMPARED)]));
            let is_alike = |&&series: &&usize| {
                let before = history.start(series).max(self.first.saturating_sub(COMPARED))..self.first;
                (1.0 / ALIKE..=ALIKE).contains(&(planned / mean(history.values().slice(s![series, before]))))
            };
            let near = (0..labels.len()).filter_map(|key| unplanned.get(&without(labels, key))).flatten();
            if let [&only] = near.filter(is_alike).take(2).collect::<Vec<_>>()[..] {
                claims.entry(only).or_default().push(labels);
            }
        }
        self.renamed
            .extend(claims.iter().filter(|claim| claim.1.len() == 1).map(|(&series, old)| (old[0], series)));
        self.gone.retain(|labels| !self.renamed.contains_key(labels));
    }

    pub fn as_given(&self, rows: &Rows) -> Array2<f64> {
        let mut placed = Array2::from_elem((self.dataset.hierarchy.n_series(), self.length), f64::NAN);
        for (labels, values) in rows {
            if let Some(series) = self.matcher.find(labels).or_else(|| self.renamed.get(labels).copied()) {
                add(placed.row_mut(series), values);
            }
        }
        placed
    }

    /// The same with the sums that the file lacks, which hold what was planned for the gone series too.
    pub fn with_sums(&self, rows: &Rows) -> Array2<f64> {
        let hierarchy = &self.dataset.hierarchy;
        let mut placed = self.as_given(rows);
        let mut sums = placed.clone();
        hierarchy.sum_present_upward(sums.view_mut());
        for level in hierarchy.levels().iter().filter(|level| level.series.end <= hierarchy.n_upper()) {
            let kept = self.matcher.labels(hierarchy, level.series.start);
            for &labels in &self.gone {
                let above: Labels =
                    labels.iter().zip(&kept).map(|(own, kept)| kept.as_ref().and(own.clone())).collect();
                if let Some(series) = self.matcher.find(&above).filter(|series| level.series.contains(series))
                {
                    add(sums.row_mut(series), &rows[labels]);
                }
            }
        }
        // A series that has moved takes its plan to its new parent, as it does its history.
        let has_moves = !self.renamed.is_empty();
        Zip::from(&mut placed).and(&sums).for_each(|value, &sum| {
            if value.is_nan() || has_moves && !sum.is_nan() {
                *value = sum;
            }
        });
        placed
    }

    pub fn notes(&self, placed: &Array2<f64>) -> Vec<Note> {
        let (dataset, hierarchy) = (self.dataset, &self.dataset.hierarchy);
        let mut notes = Vec::new();
        if let Some((old, &new)) = self.renamed.first_key_value() {
            notes.push(Note::warning(format!(
                "{} taken to be renamed since, such as \"{}\" to \"{}\".",
                counted(self.renamed.len(), "series is", "series are"),
                name(old),
                hierarchy.name(new)
            )));
        }
        if !self.gone.is_empty() {
            notes.push(Note::warning(format!(
                "{} not in the data, and so not scored: {}. The plans of the sums above still hold what was planned there.",
                counted(self.gone.len(), "series is", "series are"),
                quoted_list(self.gone.iter().map(|labels| name(labels)))
            )));
        }
        let leaves = hierarchy.n_upper()..hierarchy.n_series();
        let is_new = |&series: &usize| placed.row(series).iter().all(|value| value.is_nan());
        let new: Vec<_> = leaves.clone().filter(is_new).collect();
        if !new.is_empty() {
            let actuals = dataset.panel.actuals(self.first..dataset.periods().min(self.first + self.length));
            let size = |series: usize| actuals.row(series).fold(0.0, |sum, value| sum + value.abs());
            let share = new.iter().copied().map(size).sum::<f64>()
                / leaves.map(size).sum::<f64>().max(f64::MIN_POSITIVE);
            let message = format!(
                "{} no forecast there, with {} of the actuals since. Those count in the sums above, and not on the bottom level.",
                counted(new.len(), "series has", "series have"),
                percent(share)
            );
            let series = new.iter().map(|&series| series as u32).collect();
            notes.extend(dataset.with_examples([Note {
                message,
                series,
                is_warning: share > NOTABLE,
                ..Note::default()
            }]));
        }
        notes
    }
}
