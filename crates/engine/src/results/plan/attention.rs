//! The series that need a look, as a list and as a table.

use std::collections::HashSet;
use std::ops::Range;

use tiercast_plan::{Backtested, Exception, Signs, exceptions};
use tiercast_spec::plan::{Attention, AttentionRow};

use super::{CellState, Out, Results, WriteError, scores_of};
use crate::results::not_ready;

/// Only the largest adjustments to the history can have much at stake.
const MOST_ADJUSTED: usize = 1000;

impl Results {
    /// Hands the concerns under a cell's first pair to `then`, with a way to put each in words.
    fn with_exceptions<T>(
        &self,
        cells: &[CellState],
        cell: usize,
        then: impl FnOnce(&[Exception], &dyn Fn(&Exception) -> String) -> T,
    ) -> Option<T> {
        let pair = cells.get(cell)?.pairs.first()?;
        let backtest = scores_of(cells, pair).and_then(|(board, row)| {
            let latest = |row: usize| board.scored[row].errors.forecasts().last();
            Some(Backtested {
                origin: *board.origins.last()?,
                forecasts: latest(row)?,
                naive: latest(board.scored.len() - 1)?,
            })
        });
        let last_plan = self.last_plan().map(|last| (format!("the {}", last.name), last.values));
        let last_plan = last_plan.as_ref().map(|(name, values)| (name.as_str(), values.view()));
        let adjusted = self.adjustments(&pair.forecast, MOST_ADJUSTED).rows;
        let signs = Signs { forecasts: pair.values(), backtest, last_plan, adjusted: &adjusted };
        Some(then(&exceptions(self.setting(), &signs), &|exception| exception.detail(self.setting(), &signs)))
    }

    pub(in crate::results) fn attention(
        &self,
        cells: &[CellState],
        cell: usize,
        wanted: Range<usize>,
    ) -> Option<Attention> {
        let (items, as_of) = (&self.items, self.dataset.table.calendar.date(self.dataset.periods() - 1));
        let marks = cells
            .get(cell)?
            .pairs
            .first()?
            .plan
            .inputs
            .plan
            .reviewed
            .iter()
            .filter(|mark| mark.as_of == as_of);
        let reviewed: HashSet<_> = marks.filter_map(|mark| items.locate(&mark.series).ok()).collect();
        self.with_exceptions(cells, cell, |all, detail| {
            let mut is_listed = vec![false; items.n_series()];
            let largest: Vec<_> =
                all.iter().filter(|own| !std::mem::replace(&mut is_listed[own.series], true)).collect();
            let row = |&own: &&Exception| AttentionRow {
                series: own.series as u32,
                name: items.name(own.series),
                keys: items.keys(own.series),
                concern: own.concern,
                detail: detail(own),
                impact: own.impact,
                others: all.iter().filter(|other| other.series == own.series).skip(1).map(detail).collect(),
                is_reviewed: reviewed.contains(&own.series),
            };
            Attention {
                total: largest.len(),
                n_reviewed: reviewed.iter().filter(|&&series| is_listed[series]).count(),
                offset: wanted.start.min(largest.len()),
                rows: largest.iter().skip(wanted.start).take(wanted.len()).map(row).collect(),
                as_of,
            }
        })
    }

    pub(in crate::results) fn write_exceptions(
        &self,
        cells: &[CellState],
        cell: usize,
        sheet: &mut Out,
    ) -> Result<(), WriteError> {
        let write = |all: &[Exception], detail: &dyn Fn(&Exception) -> String| {
            sheet.series_header(&self.keys(), &["reason", "impact", "detail"])?;
            for exception in all.iter().filter(|own| {
                !cells[cell].pairs[0].plan.inputs.view.bottom || self.items.is_bottom(own.series)
            }) {
                sheet.series(&self.series_name(exception.series))?;
                sheet.texts([exception.concern.name()])?;
                sheet.numbers([exception.impact])?;
                sheet.texts([detail(exception).as_str()])?;
                sheet.end_row()?;
            }
            Ok(())
        };
        self.with_exceptions(cells, cell, write).ok_or_else(not_ready)?
    }
}
