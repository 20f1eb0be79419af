//! Everything that a workbook or a report needs.

use tiercast_spec::{Finding, Findings, OutlineRow};

use super::{CellState, Results};
use crate::cells::ADDS_UP_WITHIN;

/// The most parts of the total that get a chart of their own.
const MOST_CHARTS: usize = 6;

impl Results {
    pub(super) fn findings(&self, cells: &[CellState]) -> Findings {
        let (dataset, calendar) = (&self.dataset, &self.dataset.table.calendar);
        let outline = self.browser.outline();
        Findings {
            data: dataset.data_summary(),
            levels: dataset.structure_summary(Vec::new()).levels,
            timeline: self.timeline,
            periods: (dataset.periods()..).take(self.timeline.horizon).map(|at| calendar.label(at)).collect(),
            cells: cells.iter().map(|cell| self.finding(cell, &outline)).collect(),
            outline,
        }
    }

    fn finding(&self, cell: &CellState, outline: &[OutlineRow]) -> Option<Finding> {
        if let Some(study) = &cell.study {
            return Some(Finding::Study(Box::new(study.summary.clone())));
        }
        if let Some(board) = &cell.board {
            return Some(Finding::Scores(Box::new(board.summary.clone())));
        }
        let gaps = cell.pairs.iter().map(|pair| self.dataset.hierarchy.incoherence(pair.values()));
        let charted = outline.iter().filter(|row| row.depth <= 1).take(1 + MOST_CHARTS);
        Some(Finding::Forecast {
            table: self.forecast_table(&cell.pairs)?,
            adds_up: gaps.map(|gap| gap <= ADDS_UP_WITHIN).collect(),
            charts: charted.map(|row| self.series(cell, row.series)).collect(),
        })
    }
}
