//! Tables with a row for each series and a column for each period.
//!
//! The file is passed over twice, so that no cell is held as text: first for the keys and the style of
//! the numbers, then for the values, which go straight to their place. Small counts need one pass only.

use rayon::prelude::*;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Diagnostic, Fix, Layout, Note, Role};

use crate::account::{Account, Use};
use crate::columns::Columns;
use crate::grid::{Grid, Holds, Part, Row};
use crate::labels::Series;
use crate::names::{Name, total_name};
use crate::numbers::{Evidence, NumberReader, Shape, is_withheld, shape};
use crate::observations::{Panel, Source, Sums};
use crate::place::Place;
use crate::records::NO_COUNT;
use crate::spellings::Spelling;
use crate::timeline::{Dates, Timeline, longer_periods};
use crate::{dates, filter};

use super::Choices;
use super::counts::{KeptRows, SmallCounts};
use super::keys::Rows;
use super::periods::{self as longer, Days};
use super::profile::Profile;
use super::roles::Roles;

/// The positions of the columns headed by a date, if the table is a wide one.
pub(super) fn period_columns(grid: &Grid<'_>, choices: Choices<'_>) -> Option<Vec<usize>> {
    let headed: Vec<_> =
        choices.others(grid, &[]).filter_map(|idx| Some((idx, dates::parse(&grid.header[idx])?))).collect();
    if headed.len() < 2 || choices.reading.time.is_some() {
        return None;
    }
    let holds_dates = |idx: usize| grid.holds[idx] == Holds::Dates;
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
    headed: Vec<usize>,
    choices: Choices<'_>,
    account: &mut Account,
) -> Result<Panel, Diagnostic> {
    let reading = choices.reading;
    super::refuse_choice_of_values(reading, "period")?;
    let periods = &without_totals(grid, &headed, account);
    account.mark(periods.iter().copied(), Use::As(Role::Value));
    let mut survey =
        Survey { has_value: vec![false; periods.len()], n_empty: periods.len(), ..Survey::default() };
    let counts = SmallCounts::new(grid, &reading.missing_marks);
    let (others, start): (Vec<_>, _) =
        (choices.others(grid, &headed).collect(), (survey.clone(), counts.clone()));
    let (mut columns, parts) =
        filter::load_in_parts(grid, &others, reading, start, |(survey, counts), row| {
            survey.add(row, counts.of(row), periods, &reading.missing_marks);
        })?;
    parts.iter().for_each(|(part, _)| survey.absorb(part));
    let merged = Spelling::merge_all(reading, &mut columns);
    let profiles = Profile::of_each(grid, &columns, &reading.missing_marks);
    refuse_mistyped_period(grid, periods, &profiles, choices)?;

    let place = |idx: usize| Place { row: grid.header_row, column: &grid.names[periods[idx]] };
    let dates = Dates::new(
        periods.iter().map(|&idx| grid.header[idx].as_str()).collect(),
        &place,
        reading,
        &mut account.notes,
    )?;
    dates.report(&mut account.in_effect);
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
    let mut roles = Roles::new(&profiles, &rows, (&[], None), choices)?;
    roles.settle_keys();
    let series =
        Series::new(&roles.keys().iter().map(|key| key.column).collect::<Vec<_>>(), columns.n_rows());
    roles.refuse_split_dates(dates.frequency())?;
    let value_name = grid.value_name.as_deref().unwrap_or("Value");
    roles.report(value_name, &merged, false, account);

    let timeline = longer::timeline(&dates, &survey.has_value, value_name, account)?;
    let mut reader = survey.evidence.or_given(reading.decimal).settle(
        grid.separator,
        &reading.missing_marks,
        &mut account.notes,
    );
    let cells: Vec<_> =
        by_date.iter().filter_map(|&idx| Some((periods[idx], timeline.periods[idx]? as usize))).collect();
    let sums = fill(grid, &columns, &series, (&timeline, &cells), &parts, &mut reader)?;
    account.in_effect.decimal = reader.finish(&mut account.notes);
    sums.report(&series.keys, &timeline, account);
    // A number beside the periods may sum them up, held-out ones and all, so none is a covariate.
    let mut source = Source::new(Layout::Wide, &columns, value_name);
    source.wanted_keys = reading.only_keys.then(|| choices.named_keys.to_vec());
    source.alternatives.periods = Days::of(&dates).periods(dates.frequency(), timeline.calendar.frequency());
    Ok(Panel::new(timeline, series, sums.finish(reading.repeats), source).with_origins(columns))
}

/// The columns of the shortest periods. Years among months are their totals.
fn without_totals(grid: &Grid<'_>, headed: &[usize], account: &mut Account) -> Vec<usize> {
    let is_longer = longer_periods(headed.iter().map(|&idx| grid.header[idx].as_str()));
    let with = |wanted: bool| {
        headed.iter().zip(&is_longer).filter(move |&(_, &is)| is == wanted).map(|(&idx, _)| idx)
    };
    if is_longer.contains(&true) {
        let names = quoted_list(with(true).map(|idx| &grid.names[idx]));
        account
            .notes
            .push(Note::new(format!("The columns for longer periods were set aside as totals: {names}.")));
        account.mark(with(true), Use::TOTAL);
    }
    with(false).collect()
}

/// What the first pass learns of the period columns.
#[derive(Clone, Default)]
struct Survey {
    evidence: Evidence,
    has_value: Vec<bool>,
    /// How many of them have shown none yet.
    n_empty: usize,
    kept: KeptRows,
}

impl Survey {
    fn absorb(&mut self, other: &Self) {
        self.evidence.absorb(&other.evidence);
        self.has_value.iter_mut().zip(&other.has_value).for_each(|(own, other)| *own |= other);
    }

    fn add(&mut self, row: &Row<'_>, counts: &[u8], periods: &[usize], missing_marks: &[String]) {
        let span = &counts[periods[0]..=periods[periods.len() - 1]];
        if self.n_empty > 0 || span.contains(&NO_COUNT) {
            self.add_cells(row, counts, periods, missing_marks);
        }
        self.kept.add_row(counts);
    }

    fn add_cells(&mut self, row: &Row<'_>, counts: &[u8], periods: &[usize], missing_marks: &[String]) {
        for (&position, has_value) in periods.iter().zip(&mut self.has_value) {
            if counts[position] == NO_COUNT {
                self.kept.add_text(row, position);
                let text = row.cell(position);
                match shape(text, missing_marks) {
                    Shape::Missing => continue,
                    Shape::Text if is_withheld(text) => continue,
                    shape => self.evidence.add(shape),
                }
            }
            self.n_empty -= usize::from(!std::mem::replace(has_value, true));
        }
    }
}

/// The second pass. `cells` has each period column's position and period, in the order of time.
fn fill(
    grid: &Grid<'_>,
    columns: &Columns<'_>,
    series: &Series,
    (timeline, cells): (&Timeline, &[(usize, usize)]),
    surveys: &[(Survey, SmallCounts)],
    reader: &mut NumberReader<'_>,
) -> Result<Sums, Diagnostic> {
    let mut sums = Sums::new(series.count, timeline.n_periods)?;
    // A series' first row goes straight to its place. Any further one waits, to be added afterwards.
    let mut places: Vec<_> = sums.series_mut().map(Some).collect();
    let held = columns.row_numbers.iter().zip(&series.of_row);
    let mut held: Vec<_> =
        held.map(|(&number, &own)| (number as usize, own as usize, places[own as usize].take())).collect();
    let (mut jobs, mut rest) = (Vec::new(), &mut held[..]);
    for (part, survey) in grid.parts().into_iter().zip(surveys).rev() {
        let (before, own) = rest.split_at_mut(rest.partition_point(|&(number, ..)| number <= part.skipped));
        jobs.push((part, survey, own));
        rest = before;
    }
    jobs.reverse();
    let read_part =
        |(part, (survey, counts), held): (Part<'_>, &(Survey, SmallCounts), &mut [HeldRow<'_>])| {
            let (mut reader, mut repeats, mut spare) =
                (reader.clone(), Vec::new(), vec![f64::NAN; timeline.n_periods]);
            let mut take = |(number, own, place): &mut HeldRow<'_>, counts: &[u8], text: Text<'_>| {
                let values = place.as_deref_mut().unwrap_or(&mut spare);
                read_row(grid, (*number, counts, text), cells, &mut reader, values)?;
                for &(_, period) in if place.is_none() { cells } else { &[] } {
                    repeats.push((*own, period, std::mem::replace(&mut spare[period], f64::NAN)));
                }
                Ok::<_, Diagnostic>(())
            };
            if let Some(rows) = survey.kept.rows(grid.names.len()) {
                for (row, counts) in held.iter_mut().zip(rows) {
                    let number = row.0;
                    take(row, counts, &|position| survey.kept.text(number, position))?;
                }
            } else {
                let (mut held, mut counts) = (held.iter_mut().peekable(), counts.clone());
                grid.for_each_row(part, |row| match held.next_if(|(number, ..)| *number == row.number) {
                    Some(held) => take(held, counts.of(row), &|position| row.cell(position)),
                    None => Ok(()),
                })?;
            }
            Ok((reader, repeats))
        };
    let outcomes: Vec<Result<_, Diagnostic>> = jobs.into_par_iter().map(read_part).collect();
    for outcome in outcomes {
        let (used, repeats) = outcome?;
        reader.absorb(used);
        repeats.into_iter().for_each(|(own, period, value)| sums.add(own, period, value));
    }
    Ok(sums)
}

/// A row's number, its series, and that series' values if it is the first to give them.
type HeldRow<'a> = (usize, usize, Option<&'a mut [f64]>);

/// Gives the text at a position of one row.
type Text<'a> = &'a dyn Fn(usize) -> &'a str;

fn read_row(
    grid: &Grid<'_>,
    (row, counts, text): (usize, &[u8], Text<'_>),
    cells: &[(usize, usize)],
    reader: &mut NumberReader<'_>,
    values: &mut [f64],
) -> Result<(), Diagnostic> {
    for &(position, period) in cells {
        let value = match counts[position] {
            NO_COUNT => {
                let (text, place) = (text(position), Place { row, column: &grid.names[position] });
                reader.read(text).map_err(|fault| fault.at(place, text))?
            }
            count => count.into(),
        };
        if values[period].is_nan() {
            values[period] = value;
        } else if !value.is_nan() {
            values[period] += value;
        }
    }
    Ok(())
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
            && !choices.is_key(name)
    };
    let Some(profile) = profiles.iter().find(is_mistyped) else { return Ok(()) };
    let position = profile.column.position;
    let name = &grid.names[position];
    Err(Place { row: grid.header_row, column: name }
        .refuse(
            format!(
                "Row {}, column {} holds \"{}\", which is not a date like the other headers.",
                grid.header_row,
                position + 1,
                grid.header[position]
            ),
            "Correct the date, or leave the column out.",
        )
        .with_fix(Fix::read("Leave the column out", |change| change.ignore.push(name.clone()))))
}
