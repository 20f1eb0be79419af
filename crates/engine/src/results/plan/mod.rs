//! What is shown and written of a plan.

mod attention;
mod chart;
mod grid;
mod headline;
mod stock;

use tiercast_plan::{Prices, Setting};
use tiercast_spec::Numbers;
use tiercast_spec::plan::PlanFindings;
use tiercast_table::key_headers;

use super::{Board, CellState, Out, Pair, Results, WriteError};
pub(crate) use stock::StockKey;

/// The series that need a look which a report gets.
const MOST_REPORTED: usize = 20;

impl Results {
    fn setting(&self) -> Setting<'_> {
        self.dataset.setting(&self.items, self.timeline.horizon)
    }

    /// The first period of a series' history. A new one has none.
    pub(super) fn start(&self, series: usize) -> usize {
        if self.items.is_new(series) {
            self.dataset.periods()
        } else {
            self.dataset.panel.as_read().start(series)
        }
    }

    /// For each period ahead, the actual of the same one last year, or NaN.
    fn last_year(&self, prices: Option<&Prices>, series: usize) -> Vec<f64> {
        let periods = self.setting().periods;
        let known = |step| periods.last_year(step).filter(|&period| period >= self.start(series));
        let first = (0..periods.horizon).find_map(known).unwrap_or(periods.origin);
        let actuals = self.dataset.actuals(
            (&self.items, prices),
            series,
            first..periods.origin.min(first + periods.horizon),
        );
        (0..periods.horizon)
            .map(|step| known(step).map_or(f64::NAN, |period| actuals[period - first]))
            .collect()
    }

    /// The one number for the periods that the horizon is compared with.
    fn last(&self, prices: Option<&Prices>, series: usize) -> Option<f64> {
        let periods = self.setting().periods;
        let compared = periods.compared().filter(|compared| self.start(series) < compared.end)?;
        Some(periods.whole(&self.dataset.actuals((&self.items, prices), series, compared)))
    }

    pub(super) fn plan_findings(&self, cells: &[CellState]) -> Option<PlanFindings> {
        let cell = cells.iter().position(|cell| !cell.pairs.is_empty())?;
        let (plan, all) = (&cells[cell].pairs[0].plan, 0..self.items.n_series());
        let prices = plan.base().prices();
        Some(PlanFindings {
            headline: self.headline(cells, cell)?,
            summary: plan.summary.clone(),
            attention: self.attention(cells, cell, 0..MOST_REPORTED)?,
            last_year: Numbers(all.clone().flat_map(|series| self.last_year(prices, series)).collect()),
            last: all.map(|series| self.last(prices, series).unwrap_or(f64::NAN)).collect(),
            notes: plan.notes.clone(),
        })
    }

    /// A file of overrides, with what became of each in two further columns.
    pub(super) fn write_overrides(&self, pair: &Pair, sheet: &mut Out) -> Result<(), WriteError> {
        let (log, own) = (&pair.plan.summary.overrides, self.dataset.table.calendar.frequency());
        let mut keys = self.keys();
        for key in log.iter().flat_map(|status| status.entry.series.keys()) {
            keys.extend((!keys.contains(key)).then(|| key.clone()));
        }
        let has_periods = log.iter().any(|status| status.entry.period.is_some_and(|period| period != own));
        let fields = &["date", "until", "change", "reason", "period"][..4 + usize::from(has_periods)];
        sheet.texts(key_headers(&keys, fields).iter().map(String::as_str))?;
        sheet.texts(fields.iter().copied().chain(["override_status", "override_amount"]))?;
        sheet.end_row()?;
        for status in log {
            let entry = &status.entry;
            sheet.texts(keys.iter().map(|key| entry.series.get(key).map_or("", String::as_str)))?;
            sheet.texts([
                entry.date.as_str(),
                entry.until.as_deref().unwrap_or_default(),
                &entry.change.to_string(),
                &entry.reason,
            ])?;
            sheet.texts(
                has_periods
                    .then(|| entry.period.unwrap_or(own).name())
                    .into_iter()
                    .chain([status.state.name()]),
            )?;
            sheet.numbers([status.amount])?;
            sheet.end_row()?;
        }
        Ok(())
    }
}

/// The first scores of a pair's model under its reconciler, with their position among that cell's.
fn scores_of<'c>(cells: &'c [CellState], pair: &Pair) -> Option<(&'c Board, usize)> {
    let boards = cells.iter().filter_map(|cell| cell.board.as_ref()).filter(|board| !board.scored.is_empty());
    boards.into_iter().find_map(|board| {
        Some((
            board,
            board
                .summary
                .rows
                .iter()
                .position(|row| row.model == pair.model && row.reconciler == pair.reconciler)?,
        ))
    })
}

/// From `last` to `next`, as a fraction.
fn change(next: f64, last: Option<f64>) -> Option<f64> {
    last.filter(|&last| last != 0.0).map(|last| (next - last) / last.abs())
}
