//! A cell's result as a table, with its notes beside it.

use serde::{Serialize, Serializer};
use serde_json::{Value, json};
use tiercast_engine::{Engine, WriteError};
use tiercast_spec::plan::OverrideState;
use tiercast_spec::{
    Answer, Cell, CellResult, Control, Diagnostic, ForecastSummary, ForecastTable, Metric, Note, Notebook,
    PinState, Query, ScoreRow, ScoresSummary, StudySummary, Table,
};

use crate::destination::{Destination, Draft, Format};
use crate::host::Host;
use crate::run::{Report, about};

/// Writes a table of the notebook's one cell, and gives the host its notes.
pub fn write_cell(
    engine: &Engine,
    report: &Report,
    table: Table,
    destination: Destination,
    host: &mut dyn Host,
) -> Result<(), Diagnostic> {
    let notes = match report.cells.first() {
        Some(CellResult::Scores(scores)) => match scores.refused.first() {
            Some(problem) => return Err(problem.clone()),
            None => scores_notes(scores),
        },
        Some(CellResult::Forecast(summary)) => {
            check_pinned_series(summary)?;
            check_overridden_series(summary)?;
            forecast_notes(summary)?
        }
        Some(CellResult::Tune(study) | CellResult::Stress(study)) => match study.refused.first() {
            Some(problem) => return Err(problem.clone()),
            None => study_notes(study),
        },
        _ => unreachable!("a cell that is not refused has its result"),
    };
    report.notes.iter().chain(&notes).for_each(|note| host.note(note));
    if destination.format == Format::Json {
        return match (report.cells.first(), engine.query(&Query::Forecasts { cell: 0 })) {
            (Some(CellResult::Scores(scores)), _) => {
                destination.write_json(&Records(|| score_records(scores)))
            }
            (_, Ok(Answer::Forecasts(table))) => {
                destination.write_json(&Records(|| forecast_records(&table)))
            }
            _ => unreachable!("a finished forecast cell has its forecasts"),
        };
    }
    draft_table(engine, 0, table, &destination)?.publish()
}

pub fn write_track(
    engine: &Engine,
    report: &Report,
    destination: Destination,
    host: &mut dyn Host,
) -> Result<(), Diagnostic> {
    let draft = draft_table(engine, 0, Table::Track, &destination)?;
    report.notes.iter().chain(&track_notes(engine, 0)?).for_each(|note| host.note(note));
    draft.publish()
}

/// How the past plans did, and how the plan of the cell at this position stands to the last.
pub fn track_notes(engine: &Engine, cell: usize) -> Result<Vec<Note>, Diagnostic> {
    let Answer::Track(track) = engine.query(&Query::Track { cell, series: 0 })? else {
        unreachable!("a query gets the answer of its own name")
    };
    let comparisons = [track.against_actuals, track.against_last].into_iter().flatten().map(|it| it.sentence);
    let said = [track.sentence].into_iter().chain(track.overrides).chain(comparisons);
    Ok(track.notes.into_iter().chain(said.map(Note::new)).collect())
}

pub fn control_total(engine: &Engine, cell: usize) -> Result<Note, Diagnostic> {
    let Answer::Upload(upload) = engine.query(&Query::Upload { cell })? else {
        unreachable!("a query gets the answer of its own name")
    };
    Ok(Note::new(upload.sentence))
}

/// What goes with a forecast cell's table, and what the table has no room for.
pub fn table_notes(engine: &Engine, notebook: &Notebook, table: Table) -> Result<Vec<Note>, Diagnostic> {
    let Some(Cell::Forecast(cell)) = notebook.cells.first() else { return Ok(Vec::new()) };
    let mut notes = if notebook.tracking.cycles.is_empty() { Vec::new() } else { track_notes(engine, 0)? };
    let uses_ranges =
        matches!(table, Table::Main | Table::IdForecasts | Table::Quantiles | Table::Paths | Table::Stock);
    if !notebook.intervals.levels.is_empty() && !uses_ranges {
        notes.push(Note::warning(
            "This table cannot hold intervals, so --intervals has no effect on it. --table forecasts has them.",
        ));
    }
    if table == Table::Upload {
        let has_others =
            notebook.models.len() * cell.reconcilers.len() > 1 || !cell.plan.scenarios.is_empty();
        let message = "The file for upload holds one forecast: that of the first model and reconciler, with no scenario.";
        notes.extend(has_others.then(|| Note::warning(message)));
        notes.push(control_total(engine, 0)?);
    }
    Ok(notes)
}

pub fn draft_table(
    engine: &Engine,
    cell: usize,
    table: Table,
    destination: &Destination,
) -> Result<Draft, Diagnostic> {
    let mut refusal = None;
    let written = destination.draft_table(table, |out| {
        engine.write(cell, table, destination.separator(), out).map_err(|error| match error {
            WriteError::Output(error) => error,
            WriteError::Refused(problem) => std::io::Error::other(refusal.insert(problem).clone()),
        })
    });
    refusal.map_or(written, Err)
}

/// Pins that come with the data were written for it, so a label that it lacks is taken for a slip.
fn check_pinned_series(summary: &ForecastSummary) -> Result<(), Diagnostic> {
    let mut pins = summary.pairs.iter().flat_map(|pair| &pair.pins);
    let Some(pin) = pins.find(|pin| pin.state == PinState::NoSeries) else { return Ok(()) };
    let message =
        format!("The pin of {} cannot hold. {}", pin.title, pin.reason.as_deref().unwrap_or_default());
    let hint = "Give its labels as in the data, with those of the keys above it, or remove the pin.";
    Err(Diagnostic::new(message, hint).at(Control::Pins))
}

/// The same goes for overrides, unless their periods are past.
fn check_overridden_series(summary: &ForecastSummary) -> Result<(), Diagnostic> {
    let mut log = summary.pairs.iter().flat_map(|pair| &pair.plan.overrides);
    let Some(status) = log.find(|status| status.state == OverrideState::NoSeries) else { return Ok(()) };
    let message = format!(
        "The override of {} cannot hold. {}",
        status.title(),
        status.remark.as_deref().unwrap_or_default()
    );
    Err(Diagnostic::new(message, "Give its labels as in the data, or remove the override.")
        .at(Control::Overrides))
}

/// A script must not get forecasts from pins that contradict each other, or without its intervals.
pub fn forecast_notes(summary: &ForecastSummary) -> Result<Vec<Note>, Diagnostic> {
    let mut notes = Vec::new();
    for pair in &summary.pairs {
        if let Some(problem) =
            pair.pins_refused.as_ref().or(pair.plan.refused.first()).or(pair.intervals_refused.as_ref())
        {
            return Err(problem.clone());
        }
        let moved: Vec<_> = pair
            .moved
            .iter()
            .take(3)
            .map(|moved| format!("{} by {:+}", moved.name, (moved.after - moved.before) as f32))
            .collect();
        let moved = (!moved.is_empty()).then(|| format!("The pins moved these most: {}.", moved.join("; ")));
        let said =
            pair.explanation.iter().cloned().chain(moved).map(Note::new).chain(pair.notes.iter().cloned());
        notes.extend(said.map(|note| about(&format!("{} with {}", pair.model, pair.reconciler), note)));
    }
    Ok(notes)
}

pub fn study_notes(study: &StudySummary) -> Vec<Note> {
    [study.notes.clone(), vec![Note::new(study.verdict.clone())]].concat()
}

pub fn scores_notes(scores: &ScoresSummary) -> Vec<Note> {
    let first_metric = scores.rows.first().and_then(|row| Some(row.metrics.first()?.metric));
    let winner = first_metric.and_then(|metric| winner_note(scores, metric));
    scores.notes.iter().cloned().chain(baseline_note(scores)).chain(winner).collect()
}

/// The table holds only the pairs that were asked for, so the baseline goes beside it.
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

fn winner_note(scores: &ScoresSummary, metric: Metric) -> Option<Note> {
    let [best, next, ..] = scores.ranked(metric)[..] else { return None };
    let name = |row: &ScoreRow| format!("{} with {}", row.model, row.reconciler);
    let evidence = match scores.windows.len() {
        _ if scores.separates(metric, best, next) => "steadily ahead of",
        1 => "but one window is too few to tell it from",
        _ => "though chance could explain its lead over",
    };
    let overall = |row: &ScoreRow| row.metrics.iter().find(|own| own.metric == metric)?.overall.value;
    let is_beaten =
        scores.baseline.as_ref().and_then(overall).zip(overall(best)).is_some_and(|(naive, own)| naive < own);
    let naive = if is_beaten && !matches!(metric, Metric::Bias | Metric::Coverage) {
        " Seasonal naive scores better than any of them."
    } else {
        ""
    };
    Some(Note::new(format!(
        "The best {} is that of {}, {evidence} {}.{naive}",
        metric.name(),
        name(best),
        name(next)
    )))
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
        cells.enumerate().map(move |(cell, (series, date))| {
            let keys: Value = table.keys.iter().zip(series.labels.iter().cloned()).collect();
            let mut record = json!({
                "level": series.level, "keys": keys, "date": date,
                "model": pair.model, "reconciler": pair.reconciler, "forecast": pair.values[cell],
            });
            for band in &pair.bands {
                record[format!("lo_{}", band.level)] = band.low[cell].into();
                record[format!("hi_{}", band.level)] = band.high[cell].into();
            }
            for (name, values) in [("baseline", &pair.baseline), ("budget", &pair.budget)] {
                values.iter().for_each(|values| record[name] = values[cell].into());
            }
            pair.scenario.iter().for_each(|name| record["scenario"] = name.as_str().into());
            record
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
