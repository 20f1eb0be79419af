//! Tables with a row for each series and date.

use std::cmp::Reverse;

use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{Control, Diagnostic, Fix, Layout, Note};

use crate::columns::Columns;
use crate::grid::Grid;
use crate::labels::Series;
use crate::numbers::{Shape, shape};
use crate::observations::{Panel, Source, Sums};
use crate::timeline::Dates;
use crate::{dates, filter};

use super::Choices;
use super::keys::Rows;
use super::names::{TotalName, total_name};
use super::profile::Profile;
use super::roles::Roles;
use super::sheet::OtherColumns;

pub(super) fn read(
    grid: &Grid<'_>,
    choices: Choices<'_>,
    notes: &mut Vec<Note>,
) -> Result<Panel, Diagnostic> {
    let reading = choices.reading;
    let named =
        |name: &Option<String>, control| name.as_ref().map(|name| grid.position(name, control)).transpose();
    let (time, value) = (named(&reading.time, Control::Time)?, named(&reading.value, Control::Value)?);
    if value.is_some() && (reading.count_rows || value == time) {
        let fault = if reading.count_rows {
            "be summed while rows are counted"
        } else {
            "hold both the dates and the values"
        };
        let message = format!("Column \"{}\" cannot {fault}.", reading.value.as_deref().unwrap_or_default());
        return Err(Diagnostic::new(message, "Choose one or the other.").at(Control::Value));
    }
    let columns = filter::load(grid, 0..grid.names.len(), reading, |_| true)?;
    let profiles = Profile::of_each(grid, &columns, &reading.missing_marks);
    let time = time
        .or_else(|| choose_time(&profiles, value, choices))
        .ok_or_else(|| no_dates(grid, &columns, &profiles))?;
    refuse_missing_header(grid, time)?;
    let totals = undated_totals(&columns, time);
    if totals.is_empty() {
        return assemble(grid, &columns, &profiles, (time, value), totals, choices, notes);
    }
    notes.push(Note::new(format!(
        "{} set aside.",
        counted(totals.len(), "total row without a date was", "total rows without a date were")
    )));
    let columns =
        filter::load(grid, 0..grid.names.len(), reading, |row| totals.binary_search(&row.number).is_err())?;
    let profiles = Profile::of_each(grid, &columns, &reading.missing_marks);
    assemble(grid, &columns, &profiles, (time, value), totals, choices, notes)
}

fn assemble(
    grid: &Grid<'_>,
    columns: &Columns<'_>,
    profiles: &[Profile<'_>],
    (time, value): (usize, Option<usize>),
    undated_rows: Vec<usize>,
    choices: Choices<'_>,
    notes: &mut Vec<Note>,
) -> Result<Panel, Diagnostic> {
    let reading = choices.reading;
    let time_column = profiles[time].column;
    let place = |code| columns.first_place(time_column, code);
    let dates = Dates::new(time_column.texts.iter().collect(), &place, reading, notes)?;
    let rows = Rows::dated(&time_column.codes, &dates.slots);
    let mut roles = Roles::new(profiles, &rows, (Some(time), value), choices)?;
    let value = match value {
        None if !reading.count_rows => Some(roles.choose_value().ok_or_else(|| no_values(grid))?),
        given => given,
    };
    let keys = roles.settle_keys();
    roles.refuse_split_dates(dates.frequency())?;
    let column_roles = roles.report(notes);

    let value = value.map(|idx| &profiles[idx]);
    let numbers =
        value.map(|value| numbers(grid, columns, value, &reading.missing_marks, notes)).transpose()?;
    let amount = |row: usize| match (value, &numbers) {
        (Some(value), Some(numbers)) => numbers[value.column.codes[row] as usize],
        _ => 1.0,
    };
    let mut has_value = vec![false; dates.slots.len()];
    for (row, &code) in time_column.codes.iter().enumerate() {
        has_value[code as usize] |= !amount(row).is_nan();
    }
    let timeline = dates.timeline(&has_value, notes)?;
    let series = Series::new(&keys, columns.n_rows());
    let mut sums = Sums::new(series.count, timeline.n_periods)?;
    for (row, (&code, &own)) in time_column.codes.iter().zip(&series.of_row).enumerate() {
        if let Some(period) = timeline.periods[code as usize] {
            sums.add(own as usize, period as usize, amount(row));
        }
    }
    if value.is_some() && !timeline.is_summed {
        notes.extend(sums.repeats_note(&series.keys, &timeline.calendar));
    }
    let value_name = value.map_or("Rows", |value| value.column.name).to_owned();
    let other_columns =
        Some(roles.covariates()).filter(|others| !others.is_empty()).map(|others| OtherColumns {
            time,
            keys: keys.iter().map(|key| key.position).collect(),
            others,
            undated_rows,
            date_order: timeline.date_order,
        });
    let source = Source {
        layout: Layout::Long,
        rows: columns.n_file_rows,
        columns: column_roles,
        value_name,
        other_columns,
    };
    Ok(Panel { timeline, keys: series.keys, values: sums.finish(), source })
}

/// The value of each distinct text of a column.
fn numbers(
    grid: &Grid<'_>,
    columns: &Columns<'_>,
    value: &Profile<'_>,
    missing_marks: &[String],
    notes: &mut Vec<Note>,
) -> Result<Vec<f64>, Diagnostic> {
    let column = value.column;
    let mut reader = value.evidence.settle(grid.separator, missing_marks, notes);
    let mut numbers = Vec::with_capacity(column.texts.len());
    for (code, text) in column.texts.iter().enumerate() {
        numbers.push(reader.read(text).map_err(|fault| fault.at(columns.first_place(column, code), text))?);
    }
    if value.filled < columns.n_rows() {
        let marks = column.texts.iter().filter(|text| shape(text, missing_marks) == Shape::Missing);
        let mut marks: Vec<_> = marks.map(str::trim).filter(|mark| !mark.is_empty()).collect();
        marks.sort_unstable();
        marks.dedup();
        notes.extend(super::missing_marks_note(marks));
    }
    Ok(numbers)
}

pub(super) fn choose_time(
    profiles: &[Profile<'_>],
    value: Option<usize>,
    choices: Choices<'_>,
) -> Option<usize> {
    let holds_dates = |profile: &&Profile<'_>| {
        let is_named = profile.name.is_time() && profile.name.amount_rank().is_none();
        Some(profile.column.position) != value
            && (profile.mostly(profile.dates)
                || (is_named && (profile.dates > 0 || profile.mostly(profile.bare_dates)))
                || is_run_of_bare_dates(profile))
    };
    let best = profiles.iter().filter(holds_dates).max_by_key(|profile| {
        (
            !choices.required_keys.iter().any(|key| key == profile.column.name),
            profile.n_distinct() > 1,
            !profile.name.is_other_time(),
            profile.name.is_time(),
            profile.n_distinct(),
            Reverse(profile.column.name),
        )
    });
    best.map(|profile| profile.column.position)
}

/// Without a name to go by, numbers are dates only if all can be, and years only if they run on.
fn is_run_of_bare_dates(profile: &Profile<'_>) -> bool {
    let name = &profile.name;
    if profile.bare_dates < profile.column.codes.len() || name.is_code() || name.amount_rank().is_some() {
        return false;
    }
    let years =
        || profile.column.texts.iter().filter_map(|text| Some(dates::parse(text)?.any()?.moment.year()));
    let (first, last) = (years().min().unwrap_or(0), years().max().unwrap_or(0));
    first >= 1800 && last <= 2100 && 2 * profile.n_distinct() > (last - first) as usize
}

pub(super) fn refuse_missing_header(grid: &Grid<'_>, time: usize) -> Result<(), Diagnostic> {
    if dates::parse(&grid.header[time]).is_none() {
        return Ok(());
    }
    Err(Diagnostic::new(
        format!(
            "The file has no header: row {} already holds the date \"{}\".",
            grid.header_row, grid.header[time]
        ),
        "Add a first row that names each column.",
    ))
}

/// The numbers of the rows that sum over time: named as a total where the date should be, or beside it.
fn undated_totals(columns: &Columns<'_>, time: usize) -> Vec<usize> {
    let is_total = |text: &str| total_name(text) == Some(TotalName::Plainly);
    let time = &columns.list[time];
    if !time.texts.iter().any(|text| text.trim().is_empty() || is_total(text)) {
        return Vec::new();
    }
    let is_undated_total = |&row: &usize| {
        let date = time.text(row);
        is_total(date)
            || (date.trim().is_empty() && columns.list.iter().any(|column| is_total(column.text(row))))
    };
    (0..columns.n_rows()).filter(is_undated_total).map(|row| columns.row_numbers[row] as usize).collect()
}

fn no_dates(grid: &Grid<'_>, columns: &Columns<'_>, profiles: &[Profile<'_>]) -> Diagnostic {
    let mut message = format!("No column holds dates. The columns are {}.", quoted_list(&grid.names));
    let nearest = profiles.iter().filter(|profile| profile.name.is_time()).find_map(|profile| {
        let (code, text) =
            profile.column.texts.iter().enumerate().find(|(_, text)| dates::parse(text).is_none())?;
        Some(columns.first_place(profile.column, code).holds(text, "is not a date"))
    });
    message.extend(nearest.map(|nearest| format!(" {nearest}")));
    Diagnostic::new(
        message,
        "Give the table a column of dates such as 2024-03-31 or 2024 Q1, or a column for each such date.",
    )
    .at(Control::Time)
}

fn no_values(grid: &Grid<'_>) -> Diagnostic {
    Diagnostic::new(
        format!("No column holds amounts. The columns are {}.", quoted_list(&grid.names)),
        "Choose the column of values, or count the rows of each period.",
    )
    .at(Control::Value)
    .with_fix(Fix::CountRows)
}
