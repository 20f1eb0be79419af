//! The `inspect` command's account of how a file was read.

use serde::Serialize;
use tiercast_spec::words::grouped;
use tiercast_spec::{
    Column, CovariateUse, Diagnostic, Frequency, Layout, LevelSummary, Missing, Note, Reading, Role,
    Structure,
};

use crate::covariates;
use crate::destination::{Destination, Format};
use crate::run::Report;
use crate::terminal::{printable, with_examples, with_remedies};

const NAMES_SHOWN: usize = 12;

/// The fields of `--json`. Scripts rely on them, so they are listed here and not taken wholesale.
#[derive(Serialize)]
struct Inspection<'a> {
    sheets: &'a [String],
    reading: &'a Reading,
    layout: Layout,
    rows: usize,
    columns: &'a [Column],
    frequency: Frequency,
    periods: usize,
    first: &'a str,
    last: &'a str,
    season: usize,
    horizon: usize,
    missing: Option<Missing>,
    total: f64,
    structure: &'a Structure,
    levels: &'a [LevelSummary],
    bottom_series: usize,
    series: usize,
    covariates: Vec<Covariate<'a>>,
    notes: Vec<Message>,
}

#[derive(Serialize)]
struct Covariate<'a> {
    name: &'a str,
    file: Option<&'a str>,
    is_label: bool,
    used: CovariateUse,
    joined: &'a str,
    future: &'a str,
}

#[derive(Serialize)]
struct Message {
    message: String,
    is_warning: bool,
}

pub fn write(report: &Report, destination: Destination) -> Result<(), Diagnostic> {
    let Report { data, preview, structure, timeline, joins, notes, .. } = report;
    if destination.format != Format::Json {
        return destination
            .write(|out| lines(report).iter().try_for_each(|line| writeln!(out, "{}", printable(line))));
    }
    let covariates = joins.iter().flat_map(|join| {
        join.covariates.iter().map(|own| Covariate {
            name: &own.name,
            file: join.file.as_deref(),
            is_label: own.is_label,
            used: own.used,
            joined: &join.joined,
            future: &own.future,
        })
    });
    let join_notes = joins.iter().flat_map(|join| {
        join.notes.iter().map(|note| Message {
            message: format!("{}: {}", covariates::source(join), note.message),
            is_warning: note.is_warning,
        })
    });
    let message = |note: &Note| Message { message: with_examples(note), is_warning: note.is_warning };
    destination.write_json(&Inspection {
        sheets: &preview.sheets,
        reading: &preview.in_effect,
        layout: data.layout,
        rows: data.rows,
        columns: &data.columns,
        frequency: data.frequency,
        periods: data.periods,
        first: &data.first,
        last: &data.last,
        season: timeline.season,
        horizon: timeline.horizon,
        missing: data.missing,
        total: data.total,
        structure: &structure.structure,
        levels: &structure.levels,
        bottom_series: structure.bottom_series,
        series: structure.series,
        covariates: covariates.collect(),
        notes: notes.iter().map(message).chain(join_notes).collect(),
    })
}

fn lines(Report { data, preview, structure, timeline, joins, notes, .. }: &Report) -> Vec<String> {
    let own = joins.iter().filter(|join| join.file.is_none()).flat_map(|join| &join.covariates);
    let is_covariate = |column: &Column| own.clone().any(|covariate| covariate.name == column.name);
    let columns = |role| {
        let with_role = data.columns.iter().filter(|column| column.role == role && !is_covariate(column));
        let names: Vec<_> = with_role.map(|column| column.name.as_str()).collect();
        match names.split_at_checked(NAMES_SHOWN) {
            Some((first, rest)) if rest.len() > 1 => {
                format!("{} and {} more", first.join(", "), grouped(rest.len()))
            }
            _ => names.join(", "),
        }
    };
    let layout = match data.layout {
        Layout::Long => "long",
        Layout::Wide => "wide, with a column for each period",
        Layout::Crosstab => "a crosstab, with several columns of values",
    };
    let facts = [
        ("Sheet", preview.in_effect.sheet.clone().unwrap_or_else(|| preview.in_effect.sheets.join(", "))),
        ("Table", format!("{} rows, {layout}", grouped(data.rows))),
        ("Dates", columns(Role::Time)),
        ("Values", columns(Role::Value)),
        ("Keys", columns(Role::Key)),
        ("Unused", columns(Role::Unused)),
        (
            "Periods",
            format!("{}, {} to {}", data.frequency.count(data.periods), data.first_label, data.last_label),
        ),
        ("Season", data.frequency.count(timeline.season)),
        ("Horizon", data.frequency.count(timeline.horizon)),
        ("Total", data.total.to_string()),
        ("Structure", structure.structure.to_string()),
        (
            "Series",
            format!(
                "{}, of which {} at the bottom",
                grouped(structure.series),
                grouped(structure.bottom_series)
            ),
        ),
    ];
    let facts = facts
        .into_iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(name, text)| format!("{name:<10} {text}"));
    let levels =
        structure.levels.iter().map(|level| format!("{:>20}  {}", grouped(level.series), level.name));
    facts
        .chain(levels)
        .chain(joins.iter().flat_map(covariates::lines).map(|line| format!("Covariates {line}")))
        .chain(notes.iter().map(|note| {
            format!("{:<10} {}", if note.is_warning { "Warning" } else { "Note" }, with_remedies(note))
        }))
        .collect()
}
