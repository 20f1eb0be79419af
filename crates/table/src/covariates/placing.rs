//! One covariate's cells to a value for each group of series and each step of time.

use ndarray::Array2;

use crate::layout::{Cells, Content, Dating, NONE, Sheet};

use super::matching::Matching;
use super::reach::{Dates, Steps};

/// A cell: the rank of its date, and its value.
type Entry = (u32, f32);

/// What was seen on the way.
#[derive(Debug, Default)]
pub(super) struct Tally {
    /// The pairs of a group and a date that have a cell.
    pub dated: usize,
    /// Those that have several.
    pub repeated: usize,
    /// Those whose cells differ.
    pub disputed: usize,
    /// The first step that a cell falls in.
    pub first_step: Option<usize>,
    /// The step after the last one whose value is given.
    pub known_steps: usize,
    /// Whether anything is written for the periods after the history.
    pub is_planned: bool,
}

/// One column of a sheet, and what it is read by.
pub(super) struct Column<'a> {
    pub sheet: &'a Sheet,
    pub cells: &'a Cells,
    pub content: Content,
    pub dates: &'a Dates,
    pub matching: &'a Matching,
}

/// Groups × steps, and after them `spare_groups` rows of "none", with which of those values are given.
pub(super) fn place(
    column: &Column<'_>,
    steps: &Steps,
    spare_groups: usize,
) -> (Array2<f32>, Array2<bool>, Tally) {
    let shape = (column.matching.n_groups() + spare_groups, steps.len());
    let (mut values, mut given) = (vec![NONE; shape.0 * shape.1], vec![false; shape.0 * shape.1]);
    let mut placer = Placer { content: column.content, steps, tally: Tally::default() };
    let has_spans = matches!(column.sheet.dating, Dating::BySpan { .. });
    let mut entries = Vec::new();
    let rows = values.chunks_mut(shape.1).zip(given.chunks_mut(shape.1));
    for (group, (values, given)) in column.matching.rows_by_group().zip(rows) {
        column.gather(group, &mut entries);
        if has_spans {
            column.spread(&mut entries);
        }
        placer.fill(&entries, values, given);
        if has_spans && column.content.is_none_between() {
            given.iter_mut().zip(values).for_each(|(is_given, value)| *is_given &= *value != NONE);
        }
    }
    let whole = "there is a whole row for each group";
    let values = Array2::from_shape_vec(shape, values).expect(whole);
    (values, Array2::from_shape_vec(shape, given).expect(whole), placer.tally)
}

impl Column<'_> {
    /// The cells of one group's rows, by date. A row that is not quite the group's own only fills gaps.
    fn gather(&self, rows: &[u32], entries: &mut Vec<Entry>) {
        let (since, mut spare) = (self.matching.renamed_since(self.sheet, rows), Vec::new());
        entries.clear();
        for &row in rows {
            let link = self.matching.link(self.sheet, row);
            for (stamp, value) in self.sheet.cells_of(self.cells, row as usize) {
                let is_own = link.is_own(since, self.sheet.stamps.get(stamp));
                let entry = (self.dates.rank.get(stamp).copied().unwrap_or(0), value);
                if is_own { entries.push(entry) } else { spare.push(entry) }
            }
        }
        // By value too, so that no mean depends on the order of the rows.
        let order = |one: &Entry, other: &Entry| one.0.cmp(&other.0).then(one.1.total_cmp(&other.1));
        entries.sort_unstable_by(order);
        if !spare.is_empty() {
            spare.retain(|entry| entries.binary_search_by_key(&entry.0, |own| own.0).is_err());
            entries.append(&mut spare);
            entries.sort_unstable_by(order);
        }
    }

    /// Leaves one cell for each day of some spans: the best offer where they overlap, and 0 between them.
    fn spread(&self, entries: &mut Vec<Entry>) {
        entries.retain(|entry| !entry.1.is_nan());
        if !self.content.is_none_between() {
            return entries.dedup_by_key(|entry| entry.0);
        }
        let mut all: Vec<_> = (0..self.dates.moments.len() as u32).map(|rank| (rank, NONE)).collect();
        entries.iter().for_each(|&entry| all[entry.0 as usize] = entry);
        *entries = all;
    }
}

struct Placer<'a> {
    content: Content,
    steps: &'a Steps,
    tally: Tally,
}

impl Placer<'_> {
    fn fill(&mut self, entries: &[Entry], values: &mut [f32], given: &mut [bool]) {
        let (steps, is_amount) = (self.steps, !self.content.is_none_between());
        let steps_of = |entry: &Entry| steps.of_date[entry.0 as usize].clone();
        let (mut stand_in, mut filled) = (if is_amount { f32::NAN } else { NONE }, 0);
        for together in entries.chunk_by(|one, other| steps_of(one) == steps_of(other)) {
            let (mut own, value, before) = (steps_of(&together[0]), self.merge(together), stand_in);
            for same_date in together.chunk_by(|one, other| one.0 == other.0) {
                self.tally.dated += 1;
                self.tally.repeated += usize::from(same_date.len() > 1);
                self.tally.disputed += usize::from(same_date.iter().any(|entry| entry.1 > same_date[0].1));
                if self.content == Content::Amounts && same_date.iter().any(|entry| !entry.1.is_nan()) {
                    stand_in = self.merge(same_date);
                }
            }
            if !own.is_empty() {
                self.tally.first_step =
                    Some(self.tally.first_step.map_or(own.start, |step| step.min(own.start)));
            }
            if is_amount && value.is_nan() {
                // An empty cell is a fact about the past, and only a gap in a plan.
                own.end = own.end.min(steps.first_future).max(own.start);
            }
            values[filled..own.start].fill(before);
            given[own.clone()].fill(true);
            values[own.clone()].fill(if value.is_nan() && !is_amount { NONE } else { value });
            filled = own.end;
            if !own.is_empty() {
                self.tally.known_steps = self.tally.known_steps.max(own.end);
                // A formula for revenue gives 0 in the rows that have no sales yet.
                let is_event = matches!(self.content, Content::Flags | Content::Labels);
                let is_written = !value.is_nan() && (is_event || value != 0.0);
                self.tally.is_planned |= is_written && own.end > steps.first_future;
            }
        }
        values[filled..].fill(stand_in);
    }

    /// The mean of numbers, or the commonest label other than "none". NaN if all cells are empty.
    fn merge(&self, entries: &[Entry]) -> f32 {
        if let [(_, only)] = entries {
            return *only;
        }
        let values = || entries.iter().map(|entry| entry.1).filter(|value| !value.is_nan());
        if self.content != Content::Labels {
            let n_filled = values().count();
            let count = if self.content.is_none_between() && n_filled > 0 { entries.len() } else { n_filled };
            return (values().map(f64::from).sum::<f64>() / count as f64) as f32;
        }
        let mut counts = [0_u32; 256];
        values().for_each(|code| counts[code as usize] += 1);
        let commonest = values().max_by_key(|&code| (code != NONE, counts[code as usize], code as u8));
        commonest.unwrap_or(f32::NAN)
    }
}
