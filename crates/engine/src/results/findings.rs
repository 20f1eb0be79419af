//! Everything that a workbook or a report needs.

use tiercast_core::Level;
use tiercast_spec::{Finding, Findings, LevelSummary, OutlineRow};

use super::{CellState, Results};
use crate::cells::ADDS_UP_WITHIN;

/// The most parts of the total that get a chart of their own.
const MOST_CHARTS: usize = 6;
/// The most bounds of one forecast's intervals. They are several times the forecasts, and seldom read in such numbers.
const MOST_BOUNDS: usize = 500_000;
/// The most adjustments to the history that are listed. The table of them has all.
const MOST_ADJUSTMENTS: usize = 10_000;

impl Results {
    pub(super) fn findings(&self, cells: &[CellState]) -> Findings {
        let (dataset, calendar) = (&self.dataset, &self.dataset.table.calendar);
        let outline = self.browser.outline();
        let pins =
            |cell: &CellState| cell.pairs.first().map_or_else(Vec::new, |pair| pair.pins.statuses.clone());
        let level = |level: &Level| LevelSummary {
            name: level.name.clone(),
            title: level.title.clone(),
            series: level.series.len(),
        };
        let pairs =
            cells.iter().map(|cell| &cell.pairs[..]).find(|pairs| !pairs.is_empty()).unwrap_or_default();
        let models: Vec<_> = pairs.chunk_by(|one, other| one.model == other.model).collect();
        Findings {
            data: dataset.data_summary(),
            levels: self.items.hierarchy().levels().iter().map(level).collect(),
            timeline: self.timeline,
            background: self.background(cells),
            periods: (dataset.periods()..).take(self.timeline.horizon).map(|at| calendar.label(at)).collect(),
            cells: cells.iter().map(|cell| self.finding(cell, &outline)).collect(),
            pins: cells.iter().map(pins).collect(),
            plan: self.plan_findings(cells),
            models: models.iter().map(|own| dataset.model_summary(&own[0].model, &own[0].forecast)).collect(),
            adjustments: pairs
                .first()
                .map(|pair| self.adjustments(&pair.forecast, MOST_ADJUSTMENTS))
                .unwrap_or_default(),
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
        let gaps = cell.pairs.iter().map(|pair| self.items.incoherence(pair.values()));
        let charted = outline.iter().filter(|row| row.depth <= 1).take(1 + MOST_CHARTS);
        let sizes = self.dataset.hierarchy.levels().iter().map(|level| level.series.len());
        let bounds = self.timeline.horizon * 2 * self.interval_levels.len();
        let all: Vec<_> = (0..self.items.n_series()).collect();
        // New items come last, and so are a level more.
        let sizes = sizes.chain([all.len() - self.dataset.hierarchy.n_series()]);
        let n_with_bands = whole_levels_within(sizes, MOST_BOUNDS / bounds.max(1));
        let bases = cell.pairs.iter().map(|pair| (pair, pair.plan.base())).collect();
        Some(Finding::Forecast {
            table: self.with_aliases(self.table_with_bands(bases, &all, n_with_bands)?),
            adds_up: gaps.map(|gap| gap <= ADDS_UP_WITHIN).collect(),
            charts: charted.map(|row| self.series(cell, row.series)).collect(),
        })
    }
}

/// The series of as many of the first levels as have at most `most` together.
fn whole_levels_within(sizes: impl Iterator<Item = usize>, most: usize) -> usize {
    let so_far = sizes.scan(0, |sum, size| {
        *sum += size;
        Some(*sum)
    });
    so_far.take_while(|&sum| sum <= most).last().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    #[test]
    fn intervals_stop_before_the_first_level_that_does_not_fit() {
        let within = |most| super::whole_levels_within([1, 3, 50, 2, 100].into_iter(), most);
        assert_eq!([0, 1, 53, 54, 156].map(within), [0, 1, 4, 54, 156]);
    }
}
