//! One covariate's cells to a value for each group of series and each step of time.

use ndarray::Array2;

use crate::layout::{Cells, Content, NONE, Sheet};

use super::matching::Matching;
use super::reach::Steps;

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
    /// The first step after the history for which some group's value is not given.
    pub first_stand_in: Option<usize>,
    /// Whether anything is written for the periods after the history.
    pub is_planned: bool,
}

/// Groups × steps, and after them `spare_groups` rows of "none". `rank` orders the sheet's stamps.
pub(super) fn place(
    sheet: &Sheet,
    cells: &Cells,
    matching: &Matching,
    (steps, rank): (&Steps, &[u32]),
    spare_groups: usize,
) -> (Array2<f32>, Tally) {
    let shape = (matching.n_groups() + spare_groups, steps.len());
    let mut values = vec![NONE; shape.0 * shape.1];
    let mut placer = Placer { content: cells.content, steps, tally: Tally::default() };
    let mut entries = Vec::new();
    for (rows, values) in matching.rows_by_group().zip(values.chunks_mut(shape.1)) {
        entries.clear();
        for &row in rows {
            entries.extend(sheet.cells_of(cells, row as usize).map(|(stamp, value)| (rank[stamp], value)));
        }
        // By value too, so that no mean depends on the order of the rows.
        entries.sort_unstable_by(|one: &Entry, other| one.0.cmp(&other.0).then(one.1.total_cmp(&other.1)));
        placer.fill(&entries, values);
    }
    (Array2::from_shape_vec(shape, values).expect("there is a whole row for each group"), placer.tally)
}

struct Placer<'a> {
    content: Content,
    steps: &'a Steps,
    tally: Tally,
}

impl Placer<'_> {
    fn fill(&mut self, entries: &[Entry], values: &mut [f32]) {
        let (steps, is_amount) = (self.steps, self.content == Content::Amounts);
        let steps_of = |entry: &Entry| steps.of_date[entry.0 as usize].clone();
        let (mut stand_in, mut filled) = (if is_amount { f32::NAN } else { NONE }, 0);
        for together in entries.chunk_by(|one, other| steps_of(one) == steps_of(other)) {
            let (mut own, value, before) = (steps_of(&together[0]), self.merge(together), stand_in);
            for same_date in together.chunk_by(|one, other| one.0 == other.0) {
                self.tally.dated += 1;
                self.tally.repeated += usize::from(same_date.len() > 1);
                self.tally.disputed += usize::from(same_date.iter().any(|entry| entry.1 > same_date[0].1));
                if is_amount && same_date.iter().any(|entry| !entry.1.is_nan()) {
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
            self.stand_in(values, filled..own.start, before);
            values[own.clone()].fill(if value.is_nan() && !is_amount { NONE } else { value });
            filled = own.end;
            if !own.is_empty() {
                self.tally.known_steps = self.tally.known_steps.max(own.end);
                // A formula for revenue gives 0 in the rows that have no sales yet.
                let is_written = !value.is_nan() && (!is_amount || value != 0.0);
                self.tally.is_planned |= is_written && own.end > steps.first_future;
            }
        }
        self.stand_in(values, filled..steps.len(), stand_in);
    }

    fn stand_in(&mut self, values: &mut [f32], steps: std::ops::Range<usize>, value: f32) {
        let first = steps.start.max(self.steps.first_future);
        if first < steps.end {
            self.tally.first_stand_in = Some(self.tally.first_stand_in.map_or(first, |step| step.min(first)));
        }
        values[steps].fill(value);
    }

    /// The mean of numbers, or the commonest label other than "none". NaN if all cells are empty.
    fn merge(&self, entries: &[Entry]) -> f32 {
        if let [(_, only)] = entries {
            return *only;
        }
        let values = || entries.iter().map(|entry| entry.1).filter(|value| !value.is_nan());
        if self.content != Content::Labels {
            let n_filled = values().count();
            let count = if self.content == Content::Flags && n_filled > 0 { entries.len() } else { n_filled };
            return (values().map(f64::from).sum::<f64>() / count as f64) as f32;
        }
        let mut counts = [0_u32; 256];
        values().for_each(|code| counts[code as usize] += 1);
        let commonest = values().max_by_key(|&code| (code != NONE, counts[code as usize], code as u8));
        commonest.unwrap_or(f32::NAN)
    }
}
