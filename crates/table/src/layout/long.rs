//! Tables with a row for each series and date.

use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{Aside, Control, Diagnostic, Fix, Layout, Note, Reading, Repeats, Role};

use crate::account::{Account, Use};
use crate::columns::Columns;
use crate::grid::Grid;
use crate::groups::Groups;
use crate::labels::{Series, merge_alike};
use crate::names::{TotalName, is_total_over_time, total_name};
use crate::numbers::{Shape, is_withheld, shape};
use crate::observations::{Panel, Source, Sums};
use crate::timeline::{Dates, longer_periods};
use crate::{dates, filter};

use super::dating::DateColumns;
use super::keys::Rows;
use super::profile::Profile;
use super::roles::Roles;
use super::sheet::OtherColumns;
use super::{Choices, crosstab};

pub(super) fn read(
    grid: &Grid<'_>,
    choices: Choices<'_>,
    account: &mut Account,
) -> Result<Panel, Diagnostic> {
    let reading = choices.reading;
    let positions: Vec<_> = choices.others(grid, &[]).collect();
    let (columns, _) = filter::load_in_parts(grid, &positions, reading, (), |(), _| {})?;
    let value = named(grid, &columns, reading.value.as_deref(), Control::Value)?;
    if value.is_some()
        && (reading.count_rows || value == named(grid, &columns, reading.time.as_deref(), Control::Time)?)
    {
        let fault = if reading.count_rows {
            "be summed while rows are counted"
        } else {
            "hold both the dates and the values"
        };
        let message = format!("Column \"{}\" cannot {fault}.", reading.value.as_deref().unwrap_or_default());
        return Err(Diagnostic::new(message, "Choose one or the other.").at(Control::Value));
    }
    assemble(grid, columns, value, choices, account)
}

/// The index of the column that the user names.
fn named(
    grid: &Grid<'_>,
    columns: &Columns<'_>,
    name: Option<&str>,
    control: Control,
) -> Result<Option<usize>, Diagnostic> {
    let Some(name) = name else { return Ok(None) };
    let position = grid.position(name, control)?;
    columns.list.iter().position(|column| column.position == position).map(Some).ok_or_else(|| {
        Diagnostic::new(
            format!("Column \"{name}\" is chosen, but also left out."),
            "Choose one or the other.",
        )
        .at(control)
    })
}

/// Dates the rows, sets aside those that sum over time, and gathers the others. `value` is an index.
pub(super) fn assemble(
    grid: &Grid<'_>,
    mut columns: Columns<'_>,
    value: Option<usize>,
    choices: Choices<'_>,
    account: &mut Account,
) -> Result<Panel, Diagnostic> {
    let reading = choices.reading;
    if reading.merge_labels {
        columns.list.iter_mut().for_each(merge_alike);
    }
    let given = named(grid, &columns, reading.time.as_deref(), Control::Time)?;
    let profiles = Profile::of_each(grid, &columns, &reading.missing_marks);
    let dating = DateColumns::find(&profiles, given, value, choices)
        .ok_or_else(|| no_dates(grid, &columns, &profiles))?;
    account.mark(dating.positions(), Use::As(Role::Time));
    account.in_effect.time = grid.names.get(dating.main).cloned();
    let time = columns.index(dating.main);
    let gathered = if dating.is_plain() && undated(&columns, time, reading).is_none() {
        gather(grid, &columns, &profiles, (dating, value), choices, account)?
    } else {
        drop(profiles);
        dating.compose(&mut columns, &mut account.notes);
        if let Some(verdicts) = undated(&columns, time, reading) {
            set_aside(&mut columns, &verdicts, account)?;
        }
        let profiles = Profile::of_each(grid, &columns, &reading.missing_marks);
        gather(grid, &columns, &profiles, (dating, value), choices, account)?
    };
    Ok(gathered.with_origins(columns))
}

fn gather(
    grid: &Grid<'_>,
    columns: &Columns<'_>,
    profiles: &[Profile<'_>],
    (dating, value): (DateColumns, Option<usize>),
    choices: Choices<'_>,
    account: &mut Account,
) -> Result<Panel, Diagnostic> {
    let reading = choices.reading;
    let times: Vec<_> = dating.positions().map(|position| columns.index(position)).collect();
    let time = profiles[times[0]].column;
    let place = |code| columns.first_place(time, code);
    let dates = Dates::new(time.texts.iter().collect(), &place, reading, &mut account.notes)?;
    dates.report(&mut account.in_effect);
    let rows = Rows::dated(&time.codes, &dates.slots);
    let mut roles = Roles::new(profiles, &rows, (&times, value), choices)?;
    let value = match value {
        None if !reading.count_rows => Some(roles.choose_value().ok_or_else(|| no_values(grid))?),
        given => given,
    };
    let value = value.map(|idx| &profiles[idx]);
    let keys = roles.settle_keys();
    roles.refuse_split_dates(dates.frequency())?;
    let is_long = columns.melted.is_none();
    roles.report(is_long && crosstab::is_possible(grid, choices), account);
    account.in_effect.value = value.filter(|_| is_long).map(|value| value.column.name.to_owned());

    let numbers = value.map(|value| numbers(grid, columns, value, reading, account)).transpose()?;
    let amount = |row: usize| match (value, &numbers) {
        (Some(value), Some(numbers)) => numbers[value.column.codes[row] as usize],
        _ => 1.0,
    };
    let mut has_value = vec![false; dates.slots.len()];
    for (row, &code) in time.codes.iter().enumerate() {
        has_value[code as usize] |= !amount(row).is_nan();
    }
    let timeline = dates.timeline(&has_value, reading.over_time.unwrap_or_default(), &mut account.notes)?;
    let series = Series::new(&keys, columns.n_rows());
    let mut sums = Sums::new(series.count, timeline.n_periods)?;
    // Where several dates make a period, the mean is taken within each date.
    let shares = (timeline.is_summed && reading.repeats == Some(Repeats::Mean)).then(|| {
        let same = Groups { of: series.of_row.clone(), count: series.count }
            .split(time.codes.iter().copied(), time.texts.len());
        let mut counts = vec![0.0; same.count];
        (0..same.of.len())
            .filter(|&row| !amount(row).is_nan())
            .for_each(|row| counts[same.of[row] as usize] += 1.0);
        (same.of, counts)
    });
    for (row, (&code, &own)) in time.codes.iter().zip(&series.of_row).enumerate() {
        if let Some(period) = timeline.periods[code as usize] {
            let count = shares.as_ref().map_or(1.0, |(same, counts)| counts[same[row] as usize]);
            sums.add(own as usize, period as usize, amount(row) / count);
        }
    }
    let are_repeats = value.is_some() && !timeline.is_summed;
    if are_repeats {
        sums.report(&series.keys, &timeline, account);
    }
    if let Some(value) =
        value.filter(|value| value.name.is_rate() && (series.count > 1 || timeline.is_summed))
    {
        let name = value.column.name;
        account.notes.push(Note::warning(format!(
            "\"{name}\" is named like a rate or an average. The sums of such values mean nothing."
        )));
    }
    let other_columns =
        Some(roles.covariates()).filter(|others| is_long && !others.is_empty()).map(|others| OtherColumns {
            dating,
            keys: keys.iter().map(|key| key.position).collect(),
            others,
            undated_rows: account.aside.iter().map(|&(number, _)| number as usize).collect(),
            date_order: timeline.date_order,
        });
    let source = Source {
        layout: if is_long { Layout::Long } else { Layout::Crosstab },
        rows: columns.n_file_rows,
        value_name: value.map_or("Rows", |value| value.column.name).to_owned(),
        other_columns,
    };
    Ok(Panel::new(timeline, series, sums.finish(reading.repeats.filter(|_| are_repeats)), source))
}

/// The value of each distinct text of a column.
fn numbers(
    grid: &Grid<'_>,
    columns: &Columns<'_>,
    value: &Profile<'_>,
    reading: &Reading,
    account: &mut Account,
) -> Result<Vec<f64>, Diagnostic> {
    let column = value.column;
    let mut reader = value.evidence.or_given(reading.decimal).settle(
        grid.separator,
        &reading.missing_marks,
        &mut account.notes,
    );
    let mut numbers = Vec::with_capacity(column.texts.len());
    for (code, text) in column.texts.iter().enumerate() {
        numbers.push(reader.read(text).map_err(|fault| fault.at(columns.first_place(column, code), text))?);
    }
    account.in_effect.decimal = reader.finish(&mut account.notes);
    Ok(numbers)
}

/// Why a row has no period.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Undated {
    /// It sums over time.
    Total,
    /// It has words only, as a heading or a row of units does.
    Heading,
    /// It is an unused corner of a crosstab, such as 30 February.
    Corner,
}

/// A verdict for each row, unless all have a period or are left to be refused.
fn undated(columns: &Columns<'_>, time: usize, reading: &Reading) -> Option<Vec<Option<Undated>>> {
    // So many distinct dates are the moments of a log.
    const MAX_LABELS: usize = 50_000;
    let time = &columns.list[time];
    let mut is_total = if time.texts.len() <= MAX_LABELS {
        longer_periods(time.texts.iter())
    } else {
        vec![false; time.texts.len()]
    };
    is_total
        .iter_mut()
        .zip(time.texts.iter())
        .for_each(|(is_total, text)| *is_total |= is_total_over_time(text));
    let cells = columns.melted.as_ref().and(columns.list.last());
    let is_odd = |text: &str| text.trim().is_empty() || (cells.is_some() && dates::parse(text).is_none());
    let is_odd: Vec<_> = time.texts.iter().map(is_odd).collect();
    if !is_total.contains(&true) && !is_odd.contains(&true) {
        return None;
    }
    let verdict = |row: usize| {
        let code = time.codes[row] as usize;
        let is_named =
            || columns.list.iter().any(|column| total_name(column.text(row)) == Some(TotalName::Plainly));
        let is_missing =
            |text: &str| shape(text, &reading.missing_marks) == Shape::Missing || is_withheld(text);
        let is_blank = is_odd[code] && time.text(row).trim().is_empty();
        let texts = || columns.list.iter().map(|column| column.text(row));
        // A sum under a spreadsheet's column often has no label.
        let is_last = columns.row_numbers.last() == Some(&columns.row_numbers[row]);
        let is_bare_sum =
            || is_last && cells.is_none() && texts().all(|text| shape(text, &[]) != Shape::Text);
        let has_digits = || texts().any(|text| text.contains(|sign: char| sign.is_ascii_digit()));
        if is_total[code] || (is_blank && (is_named() || is_bare_sum())) {
            Some(Undated::Total)
        } else if is_blank && cells.is_none() && !reading.count_rows && !has_digits() {
            Some(Undated::Heading)
        } else {
            (is_odd[code] && cells.is_some_and(|cells| is_missing(cells.text(row))))
                .then_some(Undated::Corner)
        }
    };
    Some((0..columns.n_rows()).map(verdict).collect())
}

fn set_aside(
    columns: &mut Columns<'_>,
    verdicts: &[Option<Undated>],
    account: &mut Account,
) -> Result<(), Diagnostic> {
    let (rows, positions) = columns.origins().wholly(|row| verdicts[row] == Some(Undated::Total));
    let (headings, _) = columns.origins().wholly(|row| verdicts[row] == Some(Undated::Heading));
    for (count, one, many) in [
        (headings.len(), "row without a date or a number was", "rows without a date or a number were"),
        (rows.len(), "total row without a date was", "total rows without a date were"),
        (positions.len(), "column that sums over time was", "columns that sum over time were"),
    ] {
        account
            .notes
            .extend((count > 0).then(|| Note::new(format!("{} set aside.", counted(count, one, many)))));
    }
    account.aside.extend(rows.into_iter().map(|number| (number, Aside::Total)));
    account.aside.extend(headings.into_iter().map(|number| (number, Aside::Heading)));
    account.aside.sort_unstable_by_key(|&(number, _)| number);
    account.mark(positions, Use::TOTAL);
    columns.retain(&verdicts.iter().map(Option::is_none).collect::<Vec<_>>());
    if columns.n_rows() > 0 {
        return Ok(());
    }
    Err(Diagnostic::new("No row has a date.", "Choose the column that holds the dates.").at(Control::Time))
}

fn no_dates(grid: &Grid<'_>, columns: &Columns<'_>, profiles: &[Profile<'_>]) -> Diagnostic {
    let mut message = format!("No column holds dates. The columns are {}.", quoted_list(&grid.names));
    let nearest = profiles.iter().filter(|profile| profile.name.is_time()).find_map(|profile| {
        let (code, text) =
            profile.column.texts.iter().enumerate().find(|(_, text)| dates::parse(text).is_none())?;
        Some(columns.first_place(profile.column, code).holds(text, "is not a date"))
    });
    message.extend(nearest.map(|nearest| format!(" {nearest}")));
    let hint = if grid.names.len() == 1 {
        "Choose the character between the cells, or open the file in a spreadsheet and save it as CSV."
    } else {
        "Give the table a column of dates such as 2024-03-31 or 2024 Q1, or a column for each such date."
    };
    Diagnostic::new(message, hint).at(Control::Time)
}

pub(super) fn no_values(grid: &Grid<'_>) -> Diagnostic {
    Diagnostic::new(
        format!("No column holds amounts. The columns are {}.", quoted_list(&grid.names)),
        "Choose the column of values, or count the rows of each period.",
    )
    .at(Control::Value)
    .with_fix(Fix::CountRows)
}
