//! The cells of a panel whose series start at different periods.

use std::ops::Range;

/// Says where each cell is in one flat vector: series by series, from each one's start to the common end.
#[derive(Debug, Clone)]
pub struct Ragged {
    periods: usize,
    /// The position of each series' first cell, and then the number of cells.
    offsets: Vec<usize>,
}

impl Ragged {
    /// A series that starts at or after `periods` has no cells.
    pub fn new(starts: impl IntoIterator<Item = usize>, periods: usize) -> Self {
        let mut offsets = vec![0];
        for start in starts {
            offsets.push(offsets[offsets.len() - 1] + periods.saturating_sub(start));
        }
        Self { periods, offsets }
    }

    pub(crate) fn n_series(&self) -> usize {
        self.offsets.len() - 1
    }

    pub(crate) fn n_cells(&self) -> usize {
        self.offsets[self.n_series()]
    }

    pub(crate) fn n_periods(&self) -> usize {
        self.periods
    }

    pub(crate) fn cells(&self, series: usize) -> Range<usize> {
        self.offsets[series]..self.offsets[series + 1]
    }

    pub(crate) fn start(&self, series: usize) -> usize {
        self.periods - self.cells(series).len()
    }

    /// The series and the period of a cell.
    pub(crate) fn locate(&self, cell: usize) -> (usize, usize) {
        let series = self.offsets.partition_point(|&offset| offset <= cell) - 1;
        (series, self.start(series) + cell - self.offsets[series])
    }

    /// Each series' part of a vector that has `width` entries for each cell.
    pub(crate) fn split<'a, T>(&self, mut entries: &'a mut [T], width: usize) -> Vec<&'a mut [T]> {
        let part = |series| entries.split_off_mut(..self.cells(series).len() * width).unwrap_or_default();
        (0..self.n_series()).map(part).collect()
    }
}
