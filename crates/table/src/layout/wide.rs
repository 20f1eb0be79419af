//! Tables with a row for each series and a column for each period.
//!
//! The file is passed over twice, so that no cell is held as text: first for the keys and the style of
//! the numbers, then for the values, which go straight to their place.

use std::collections::BTreeSet;

use tiercast_spec::{Control, Diagnostic, Layout, Note, Reading};

use crate::columns::Columns;
use crate::grid::{Grid, Row};
use crate::labels::Series;
use crate::numbers::{Evidence, NumberReader, Shape, shape};
use crate::observations::{Panel, Source, Sums};
use crate::place::Place;
use crate::timeline::{Dates, Timeline};
use crate::{dates, filter};

use super::Choices;
use super::keys::Rows;
use super::names::{Name, total_name};
use super::profile::Profile;
use super::roles::Roles;

/// The positions of the columns headed by a date, if the table is a wide one.
pub(super) fn period_columns(grid: &Grid<'_>, reading: &Reading) -> Option<Vec<usize>> {
    let headed: Vec<_> =
        grid.header.iter().enumerate().filter_map(|(idx, text)| Some((idx, dates::parse(text)?))).collect();
    if headed.len() < 2 || reading.time.is_some() {
        return None;
    }
    let top = grid.top(20, grid.header.len());
    let holds_dates =
        |idx: usize| top.iter().any(|row| dates::parse(&row[idx]).is_some_and(|date| !date.bare));
    // Dates under a date are a long table that lacks its header.
    let lacks_header = headed.iter().any(|&(idx, _)| holds_dates(idx));
    // Beside a column of dates, headers such as 2001 and 2002 are the codes of stores.
    let are_codes = headed.iter().all(|(_, date)| date.bare)
        && (0..grid.header.len())
            .any(|idx| holds_dates(idx) && !Name::new(&grid.header[idx]).is_other_time());
    (!lacks_header && !are_codes).then(|| headed.into_iter().map(|(idx, _)| idx).collect())
}

pub(super) fn read(
    grid: &Grid<'_>,
    periods: &[usize],
    choices: Choices<'_>,
    notes: &mut Vec<Note>,
) -> Result<Panel, Diagnostic> {
    let reading = choices.reading;
    if reading.value.is_some() || reading.count_rows {
        return Err(Diagnostic::new(
            "The file has a column for each period, so it has no one column of values and no rows to count.",
            "Leave the choice of values unset.",
        )
        .at(Control::Value));
    }
    let mut survey = Survey { has_value: vec![false; periods.len()], ..Survey::default() };
    let others = (0..grid.names.len()).filter(|idx| periods.binary_search(idx).is_err());
    let columns = filter::load(grid, others, reading, |row| {
        survey.add(row, periods, &reading.missing_marks);
        true
    })?;
    let profiles = Profile::of_each(grid, &columns, &reading.missing_marks);
    refuse_mistyped_period(grid, periods, &profiles, choices)?;

    let place = |idx: usize| Place { row: grid.header_row, column: &grid.names[periods[idx]] };
    let dates =
        Dates::new(periods.iter().map(|&idx| grid.header[idx].as_str()).collect(), &place, reading, notes)?;
    let mut by_date: Vec<_> = (0..periods.len()).collect();
    by_date.sort_by_key(|&idx| (dates.slots[idx], dates.moment(idx)));
    if let Some(pair) = by_date.windows(2).find(|pair| dates.moment(pair[0]) == dates.moment(pair[1])) {
        let (one, other) = (periods[pair[0]], periods[pair[1]]);
        return Err(Diagnostic::new(
            format!(
                "Columns {} and {} are both headed by the date \"{}\".",
                one + 1,
                other + 1,
                grid.header[one]
            ),
            "Correct one of the dates, or remove one of the columns.",
        ));
    }

    let rows = Rows::undated(columns.n_rows());
    let mut roles = Roles::new(&profiles, &rows, (None, None), choices)?;
    let series = Series::new(&roles.settle_keys(), columns.n_rows());
    roles.refuse_split_dates(dates.frequency())?;
    let column_roles = roles.report(notes);

    let timeline = dates.timeline(&survey.has_value, notes)?;
    let reader = survey.evidence.settle(grid.separator, &reading.missing_marks, notes);
    notes.extend(super::missing_marks_note(&survey.marks));
    let cells: Vec<_> =
        by_date.iter().filter_map(|&idx| Some((periods[idx], timeline.periods[idx]? as usize))).collect();
    let sums = fill(grid, &columns, &series, (&timeline, &cells), reader)?;
    notes.extend(sums.repeats_note(&series.keys, &timeline.calendar));
    let source = Source {
        layout: Layout::Wide,
        rows: columns.n_file_rows,
        columns: column_roles,
        value_name: "Value".to_owned(),
        // A number beside the periods may sum them up, held-out ones and all.
        other_columns: None,
    };
    Ok(Panel { timeline, keys: series.keys, values: sums.finish(), source })
}

/// What the first pass learns of the period columns.
#[derive(Default)]
struct Survey {
    evidence: Evidence,
    has_value: Vec<bool>,
    marks: BTreeSet<String>,
}

impl Survey {
    fn add(&mut self, row: &Row<'_>, periods: &[usize], missing_marks: &[String]) {
        for (&position, has_value) in periods.iter().zip(&mut self.has_value) {
            let text = row.cell(position);
            match shape(text, missing_marks) {
                Shape::Missing if text.trim().is_empty() || self.marks.contains(text.trim()) => {}
                Shape::Missing => _ = self.marks.insert(text.trim().to_owned()),
                shape => {
                    self.evidence.add(shape);
                    *has_value = true;
                }
            }
        }
    }
}

/// The second pass. `cells` has each period column's position and period, in the order of time.
fn fill(
    grid: &Grid<'_>,
    columns: &Columns<'_>,
    series: &Series,
    (timeline, cells): (&Timeline, &[(usize, usize)]),
    mut reader: NumberReader<'_>,
) -> Result<Sums, Diagnostic> {
    let mut sums = Sums::new(series.count, timeline.n_periods)?;
    let mut held = columns.row_numbers.iter().zip(&series.of_row).peekable();
    grid.for_each_row(|row| {
        let Some((_, &own)) = held.next_if(|&(&number, _)| number as usize == row.number) else {
            return Ok(());
        };
        for same_period in cells.chunk_by(|one, other| one.1 == other.1) {
            let mut sum = f64::NAN;
            for &(position, _) in same_period {
                let text = row.cell(position);
                let place = || Place { row: row.number, column: &grid.names[position] };
                let value = reader.read(text).map_err(|fault| fault.at(place(), text))?;
                if !value.is_nan() {
                    sum = if sum.is_nan() { value } else { sum + value };
                }
            }
            sums.add(own as usize, same_period[0].1, sum);
        }
        Ok(())
    })?;
    Ok(sums)
}

/// Numbers under a header that is nearly a date would otherwise be dropped, or become a key.
fn refuse_mistyped_period(
    grid: &Grid<'_>,
    periods: &[usize],
    profiles: &[Profile<'_>],
    choices: Choices<'_>,
) -> Result<(), Diagnostic> {
    let n_digits = |text: &str| text.bytes().filter(u8::is_ascii_digit).count();
    let fewest = periods.iter().map(|&idx| n_digits(&grid.header[idx])).min().unwrap_or(0);
    let is_mistyped = |profile: &&Profile<'_>| {
        let (position, name) = (profile.column.position, profile.column.name);
        let is_among_periods = periods[0] < position && position < periods[periods.len() - 1];
        let is_date_like = n_digits(&grid.header[position]) >= fewest.saturating_sub(2).max(2);
        profile.is_numeric()
            && (is_date_like || (is_among_periods && !profile.has_header))
            && total_name(name).is_none()
            && !choices.required_keys.iter().any(|key| key == name)
    };
    let Some(profile) = profiles.iter().find(is_mistyped) else { return Ok(()) };
    let position = profile.column.position;
    Err(Diagnostic::new(
        format!(
            "Row {}, column {} holds \"{}\", which is not a date like the other headers.",
            grid.header_row,
            position + 1,
            grid.header[position]
        ),
        "Correct the date, or remove the column.",
    ))
}
