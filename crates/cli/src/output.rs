//! A cell's result as a table, with its notes beside it.

use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use tiercast_engine::Engine;
use tiercast_spec::{Answer, CellResult, Diagnostic, ForecastTable, Note, Query, ScoreRow, ScoresSummary};

use crate::destination::{Destination, Format};
use crate::run::{Report, about};
use crate::terminal;

/// Writes the notebook's one cell, with its notes on standard error.
pub fn write_cell(engine: &Engine, report: &Report, destination: Destination) -> Result<(), Diagnostic> {
    if let Some(CellResult::Scores(scores)) = &report.cell {
        if let Some(problem) = scores.refused.first() {
            return Err(problem.clone());
        }
        report.notes.iter().chain(&scores.notes).chain(&baseline_note(scores)).for_each(terminal::note);
        return match destination.format {
            Format::Json => destination.write_json(&Records(|| score_records(scores))),
            _ => destination.write(|out| tiercast_table::write_scores(scores, destination.separator(), out)),
        };
    }
    let (Some(CellResult::Forecast(summary)), Answer::Forecasts(table)) =
        (&report.cell, engine.query(&Query::Forecasts { cell: 0 })?)
    else {
        unreachable!("a cell that is not refused has its result");
    };
    report.notes.iter().for_each(terminal::note);
    for pair in &summary.pairs {
        let method = format!("{} with {}", pair.model, pair.reconciler);
        pair.notes.iter().for_each(|note| terminal::note(&about(&method, note.clone())));
    }
    match destination.format {
        Format::Json => destination.write_json(&Records(|| forecast_records(&table))),
        _ => destination.write(|out| tiercast_table::write_forecasts(&table, destination.separator(), out)),
    }
}

/// The table holds only the pairs that were asked for, so the yardstick goes beside it.
fn baseline_note(scores: &ScoresSummary) -> Option<Note> {
    let overall = |row: &ScoreRow| {
        let defined = row
            .metrics
            .iter()
            .filter_map(|scores| Some(format!("{} {:.4}", scores.metric.name(), scores.overall.value?)));
        defined.collect::<Vec<_>>().join(", ")
    };
    let figures = scores.baseline.as_ref().map(overall).filter(|figures| !figures.is_empty())?;
    Some(Note::new(format!("On {}, seasonal naive scores overall: {figures}.", scores.held_out)))
}

/// A JSON array that is written as it is made.
struct Records<F>(F);

impl<F: Fn() -> I, I: Iterator<Item = Value>> Serialize for Records<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

fn forecast_records(table: &ForecastTable) -> impl Iterator<Item = Value> {
    table.forecasts.iter().flat_map(move |pair| {
        let cells = table.series.iter().flat_map(|series| table.dates.iter().map(move |date| (series, date)));
        cells.zip(pair.values.iter()).map(move |((series, date), forecast)| {
            let keys: Value = table.keys.iter().zip(series.labels.iter().cloned()).collect();
            json!({
                "level": series.level, "keys": keys, "date": date,
                "model": pair.model, "reconciler": pair.reconciler, "forecast": forecast,
            })
        })
    })
}

fn score_records(scores: &ScoresSummary) -> impl Iterator<Item = Value> {
    scores.rows.iter().flat_map(move |row| {
        row.metrics.iter().flat_map(move |by_level| {
            let levels = scores
                .levels
                .iter()
                .map(String::as_str)
                .zip(&by_level.levels)
                .chain([("overall", &by_level.overall)]);
            levels.map(move |(level, score)| {
                json!({
                    "model": row.model, "reconciler": row.reconciler, "level": level,
                    "metric": by_level.metric, "value": score.value,
                })
            })
        })
    })
}
