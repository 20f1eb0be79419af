//! Cells of one or two digits, which fill most large tables of sales and need no parsing.

use crate::grid::{Grid, Row};
use crate::records::NO_COUNT;

/// Rows are kept while at most one cell in this many is something else.
const CELLS_PER_TEXT: usize = 32;
/// So many other cells are kept in any case.
const FEW_TEXTS: usize = 1000;

/// Finds the small counts in one row after another.
#[derive(Clone)]
pub(super) struct SmallCounts {
    by_position: Vec<u8>,
    /// A user's mark for missing values may itself be such a number.
    are_values: bool,
}

impl SmallCounts {
    pub fn new(grid: &Grid<'_>, missing_marks: &[String]) -> Self {
        let are_values = missing_marks.iter().all(|mark| mark.trim().parse::<u8>().is_err());
        Self { by_position: vec![NO_COUNT; grid.names.len()], are_values }
    }

    /// Each cell's value, or [`NO_COUNT`].
    pub fn of(&mut self, row: &Row<'_>) -> &[u8] {
        if self.are_values {
            row.small_counts(&mut self.by_position);
        }
        &self.by_position
    }
}

/// Rows at a byte for each cell, which spare a second pass over their text.
#[derive(Clone, Default)]
pub(super) struct KeptRows {
    counts: Vec<u8>,
    /// The row and the position of each cell that is no small count, in order, with its text.
    texts: Vec<((usize, usize), String)>,
    has_given_up: bool,
}

impl KeptRows {
    /// Keeps a cell of the row that is added next. Cells come from left to right.
    pub fn add_text(&mut self, row: &Row<'_>, position: usize) {
        if !self.has_given_up {
            self.texts.push(((row.number, position), row.cell(position).to_owned()));
        }
    }

    pub fn add_row(&mut self, counts: &[u8]) {
        if self.texts.len() > FEW_TEXTS + self.counts.len() / CELLS_PER_TEXT {
            *self = Self { has_given_up: true, ..Self::default() };
        }
        if !self.has_given_up {
            self.counts.extend_from_slice(counts);
        }
    }

    /// The rows' counts, unless too many cells were something else.
    pub fn rows(&self, width: usize) -> Option<impl Iterator<Item = &[u8]>> {
        (!self.has_given_up).then(|| self.counts.chunks_exact(width))
    }

    pub fn text(&self, row: usize, position: usize) -> &str {
        let found = self.texts.binary_search_by_key(&(row, position), |text| text.0);
        found.map_or("", |idx| &self.texts[idx].1)
    }
}
