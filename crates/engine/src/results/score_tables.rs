//! The finer tables of a scores cell.

use tiercast_core::{Errors, Slice};
use tiercast_spec::{Diagnostic, Metric, ScoreRow};

use super::{Board, Out, Results, WriteError};

impl Board {
    /// Each row's errors, once for each metric.
    fn entries(&self) -> impl Iterator<Item = (&ScoreRow, &Errors, Metric)> {
        let rows = self.summary.rows.iter().zip(&self.scored);
        rows.flat_map(|(row, scored)| {
            row.metrics.iter().map(move |scores| (row, &scored.errors, scores.metric))
        })
    }
}

impl Results {
    pub(super) fn write_by_step(&self, board: &Board, sheet: &mut Out) -> Result<(), WriteError> {
        let steps = (0..self.timeline.horizon).map(|step| ((step + 1).to_string(), Slice::Step(step)));
        self.write_slices(board, "step", &steps.collect::<Vec<_>>(), sheet)
    }

    pub(super) fn write_by_window(&self, board: &Board, sheet: &mut Out) -> Result<(), WriteError> {
        let first_dates = board.origins.iter().map(|&origin| self.dataset.table.calendar.date(origin));
        self.write_slices(
            board,
            "window",
            &first_dates.zip((0..).map(Slice::Window)).collect::<Vec<_>>(),
            sheet,
        )
    }

    fn write_slices(
        &self,
        board: &Board,
        column: &str,
        slices: &[(String, Slice)],
        sheet: &mut Out,
    ) -> Result<(), WriteError> {
        sheet.texts(["model", "reconciler", column, "level", "metric", "value"])?;
        sheet.end_row()?;
        for (row, errors, metric) in board.entries() {
            for (name, slice) in slices {
                let (levels, overall) = errors.by_level(&self.dataset.hierarchy, metric, *slice);
                for (level, score) in
                    board.summary.levels.iter().map(String::as_str).zip(levels).chain([("overall", overall)])
                {
                    sheet.texts([row.model.as_str(), &row.reconciler, name, level, &metric.name()])?;
                    sheet.numbers([score.value.unwrap_or(f64::NAN)])?;
                    sheet.end_row()?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn write_by_series(&self, board: &Board, sheet: &mut Out) -> Result<(), WriteError> {
        if board.entries().all(|(.., metric)| metric.judges_intervals()) {
            let message = "Intervals are scored level by level, not series by series.";
            return Err(
                Diagnostic::new(message, "Add a metric of the forecasts themselves, such as rmsse.").into()
            );
        }
        sheet.series_header(&self.keys(), &["model", "reconciler", "metric", "value"])?;
        for (row, errors, metric) in board.entries() {
            for (series, value) in errors.by_series(metric).into_iter().flatten().enumerate() {
                sheet.series(&self.series_name(series))?;
                sheet.texts([row.model.as_str(), &row.reconciler, &metric.name()])?;
                sheet.numbers([value.unwrap_or(f64::NAN)])?;
                sheet.end_row()?;
            }
        }
        Ok(())
    }
}
