//! The fiscal year that a file's dates lie in, from the user's choices and from the dates themselves.

use jiff::ToSpan;
use tiercast_calendar::{FiscalYear, RetailClues, YearNames};
use tiercast_spec::{
    Control, Diagnostic, Fix, Frequency, MONTH_NAMES, Note, Reading, RetailPattern, WeekStart,
};

use crate::calendar::Calendar;
use crate::date_column::DateColumn;
use crate::dates::{Part, PeriodName, Stamp};
use crate::spacing::Spacing;

/// The first moment of a named period, and its length. Nothing if its year has no such period.
///
/// Without a fiscal year, or where the name is not one of its own, the period is the calendar's.
pub(crate) fn dated(stamp: Stamp, year: Option<FiscalYear>) -> Option<Stamp> {
    let Some(name) = stamp.name else { return Some(stamp) };
    let Some(year) = year.filter(|&year| is_part_of(name, year)) else {
        let is_beyond = match name.part {
            Part::Counted(Frequency::Week, 53) => stamp.moment.date().iso_week_date().week() != 53,
            part => part == Part::Period(13),
        };
        return (!is_beyond).then_some(stamp);
    };
    let period = year.pattern().map_or(Frequency::Month, RetailPattern::frequency);
    let (span, moment) = match name.part {
        Part::Counted(span, number) => (span, year.start_of(name.year, name.names, span, number)?),
        Part::Period(number) => (period, year.start_of(name.year, name.names, period, number)?),
        Part::From(month, span) => {
            let months = year.in_pattern(None);
            let passed = (month + 12 - year.first_month()) % 12;
            let first = if name.is_fiscal() {
                months.start_of(name.year, name.names, Frequency::Month, passed + 1)?
            } else {
                stamp.moment
            };
            match year.pattern() {
                // A retail period goes by the month that holds most of it.
                Some(_) if period == Frequency::Month => {
                    (span, Calendar::fiscal(span, first.checked_add(14.days()).ok()?, year).moment(0))
                }
                _ => {
                    return Some(Stamp {
                        moment: first,
                        is_fiscal: year.pattern().is_none() && span == period,
                        ..stamp
                    });
                }
            }
        }
    };
    Some(Stamp { moment, span: Some(span), is_fiscal: true, ..stamp })
}

fn is_part_of(name: PeriodName, year: FiscalYear) -> bool {
    let are_bare = year.names() == YearNames::Bare;
    name.is_fiscal()
        || match name.part {
            Part::Counted(Frequency::Week, _) => are_bare && year.pattern().is_some(),
            Part::From(_, span) => span == Frequency::Month && year.pattern().is_some(),
            _ => are_bare,
        }
}

pub(crate) fn check(reading: &Reading) -> Result<(), Diagnostic> {
    match reading.fiscal_start.filter(|month| !(1..=12).contains(month)) {
        Some(month) => {
            let message = format!("A fiscal year cannot start in month {month}.");
            Err(Diagnostic::new(message, "Choose a month from 1 to 12.").at(Control::Period))
        }
        None => Ok(()),
    }
}

/// The fiscal year of periods that are given by name, if they have one.
pub(crate) fn of_names(stamps: &[Stamp], reading: &Reading, notes: &mut Vec<Note>) -> Option<FiscalYear> {
    let names = stamps.iter().map(|stamp| stamp.name).collect::<Option<Vec<_>>>()?;
    let marked = names.iter().find(|name| name.is_fiscal());
    if marked.is_none() && reading.fiscal_start.is_none() && reading.calendar.is_none() {
        return None;
    }
    let has_13 = names.iter().any(|name| name.part == Part::Period(13));
    let pattern = reading.calendar.or(has_13.then_some(RetailPattern::Thirteen));
    if pattern != reading.calendar {
        let message = "The years have a 13th period, so each period was taken to be four weeks. \
                       If the 13th holds closing entries, leave its rows out.";
        notes.push(Note::new(message));
    }
    let shown = first_month(&names).filter(|_| marked.is_some());
    let month = reading.fiscal_start.or(shown);
    let own_span = names[0].part.span();
    // Whoever sums quarters by fiscal year has the calendar's. Otherwise the choice could only be about the names.
    let are_bare = match names[0].part {
        Part::Counted(Frequency::Week, _) => reading.calendar.is_some(),
        Part::Counted(..) => {
            reading.calendar.is_some() || reading.period.is_none_or(|period| period <= own_span)
        }
        _ => false,
    };
    let style =
        marked.map_or(if are_bare { YearNames::Bare } else { YearNames::Prefixed }, |name| name.names);
    let year = FiscalYear::starting_in(month.unwrap_or(1)).in_pattern(pattern).named(style);
    let year = year.with_weeks_from(reading.week_start.unwrap_or(usual_week_start(pattern)));
    let are_months = matches!(names[0].part, Part::From(..));
    match month {
        None if marked.is_some() => {
            let message = "The file names fiscal years, but not the month in which they start. They \
                           are dated as if from January.";
            // A month's name with the wrong year puts the history out of order.
            let note = Note { is_warning: are_months && shown.is_none(), ..Note::new(message) };
            notes.push([4, 7, 10].into_iter().fold(note, |note, month| note.with_fix(start_in(month))));
        }
        Some(month @ 2..) if reading.fiscal_start.is_none() => {
            let is_open = style != YearNames::Split;
            let named = match month {
                _ if !is_open => "",
                2 => ", and to be named by the year in which they start",
                _ => ", and to be named by the year in which they end",
            };
            let message = format!("The years were taken to start in month {month}{named}.");
            notes.push(Note { is_warning: is_open, ..Note::new(message) });
        }
        _ => {}
    }
    Some(year)
}

fn start_in(month: u8) -> Fix {
    let title = format!("Years start in {}", MONTH_NAMES[usize::from(month) - 1]);
    Fix::read(title, |change| change.fiscal_start = Some(month))
}

/// The month that every whole year of named months is listed from.
fn first_month(names: &[PeriodName]) -> Option<u8> {
    let month = |name: &PeriodName| match name.part {
        Part::From(month, Frequency::Month) => Some((name.year, month)),
        _ => None,
    };
    let mut months = names.iter().map(month).collect::<Option<Vec<_>>>()?;
    months.sort_by_key(|&(year, _)| year);
    let whole_years = || months.chunk_by(|one, other| one.0 == other.0).filter(|year| year.len() == 12);
    let first = whole_years().next()?[0].1;
    let is_rotated = |year: &[(i16, u8)]| {
        year[0].1 == first && year.windows(2).all(|pair| pair[1].1 == pair[0].1 % 12 + 1)
    };
    whole_years().all(is_rotated).then_some(first)
}

/// The retail calendars of the United States are 4-5-4, and their weeks start on Sunday.
fn usual_week_start(pattern: Option<RetailPattern>) -> WeekStart {
    if pattern == Some(RetailPattern::FourFiveFour) { WeekStart::Sunday } else { WeekStart::Monday }
}

/// The fiscal year of real dates, if they have one. Where they date retail periods, `spacing` gets their calendar.
pub(crate) fn of_dates(
    column: &DateColumn<'_>,
    spacing: &mut Spacing,
    reading: &Reading,
) -> Result<Option<FiscalYear>, Diagnostic> {
    let mut clues = RetailClues::default();
    (clues.pattern, clues.first_month) = (reading.calendar, reading.fiscal_start);
    (clues.week_start, clues.are_ends) = (reading.week_start, column.is_named_for_ends());
    let is_chosen = reading.calendar.is_some() || reading.fiscal_start.is_some();
    let own = spacing.calendar.as_ref().map(Calendar::frequency);
    let is_retail = spacing.calendar.as_ref().is_some_and(|calendar| calendar.fiscal_year().is_some());
    if is_retail || (is_chosen && own.is_none_or(|own| own == Frequency::FourWeeks)) {
        if let Some(calendar) = Calendar::infer_retail(&spacing.moments, clues) {
            return Ok(spacing.calendar.insert(calendar).fiscal_year());
        }
        if is_retail {
            return Err(no_retail_dates(column, reading));
        }
    }
    if reading.calendar.is_some() && own.is_some_and(|own| own >= Frequency::HalfMonth) {
        return Err(no_retail_dates(column, reading));
    }
    if !is_chosen {
        return Ok(None);
    }
    let first = spacing.moments[0];
    let shown = matches!(own, Some(Frequency::Week | Frequency::Fortnight)).then(|| {
        // Weeks are dated by a Friday or a Saturday because they end then.
        let is_end =
            clues.are_ends || matches!(WeekStart::of(first), WeekStart::Friday | WeekStart::Saturday);
        WeekStart::of(first.saturating_add(i32::from(is_end).days()))
    });
    let week_start = reading.week_start.or(shown);
    let year =
        |month, weekday| FiscalYear::starting_in(month).in_pattern(reading.calendar).with_weeks_from(weekday);
    let usual =
        year(reading.fiscal_start.unwrap_or(1), week_start.unwrap_or(usual_week_start(reading.calendar)));
    // An export from a retailer's system tends to start with one of its years.
    let months = reading.fiscal_start.map_or(vec![1, 2], |month| vec![month]);
    let weekdays = week_start.map_or(vec![WeekStart::Sunday, WeekStart::Monday], |weekday| vec![weekday]);
    let mut years =
        months.iter().flat_map(|&month| weekdays.iter().map(move |&weekday| year(month, weekday)));
    let opens = |&year: &FiscalYear| {
        let weeks = Calendar::fiscal(Frequency::Week, first, year);
        let start = if shown.is_some() { weeks.moment(0) } else { first.start_of_day() };
        year.pattern().is_some() && Calendar::fiscal(Frequency::Year, first, year).moment(0) == start
    };
    Ok(Some(years.find(opens).unwrap_or(usual)))
}

fn no_retail_dates(column: &DateColumn<'_>, reading: &Reading) -> Diagnostic {
    let pattern = reading.calendar.map_or("retail", RetailPattern::title);
    let month = reading.fiscal_start.map(|month| format!(" from {}", MONTH_NAMES[usize::from(month) - 1]));
    let weekday = reading.week_start.map(|day| format!(" with weeks from {}", day.title()));
    let which = format!(
        "is one of dates that are not the first or last days of the periods of a {pattern} calendar{}{}",
        month.unwrap_or_default(),
        weekday.unwrap_or_default()
    );
    let hint = "Choose another calendar or start of the year, or leave both to be inferred.";
    Diagnostic::new(column.holds(0, &which), hint).at(Control::Period)
}

/// Says which days the fiscal periods cover, or that the choice of a fiscal year changes nothing.
pub(crate) fn describe(calendar: &Calendar, n_periods: usize, reading: &Reading, notes: &mut Vec<Note>) {
    let (frequency, year) = (calendar.frequency(), calendar.fiscal_year());
    let is_numbered = frequency == Frequency::Week
        || frequency >= Frequency::Month
        || year.and_then(FiscalYear::pattern).is_some_and(|pattern| pattern.frequency() == frequency);
    let Some(year) = year.filter(|_| is_numbered) else {
        if reading.calendar.is_some() || reading.fiscal_start.is_some() {
            let unit = frequency.unit();
            notes.push(Note::new(format!("The fiscal year has no effect, since the periods are {unit}s.")));
        }
        return;
    };
    let years = calendar.longer(Frequency::Year);
    let last_year = years.period_of(calendar.moment(n_periods as i64 - 1)).max(0) as usize;
    let example = format!("{} runs from {}", years.label(last_year), years.days(last_year));
    match year.pattern() {
        Some(pattern) => {
            let (title, weekday) = (pattern.title(), year.week_start().title());
            notes.push(Note::new(format!(
                "The periods follow a {title} calendar with weeks from {weekday}, in which {example}."
            )));
        }
        None if reading.fiscal_start.is_some() => {
            notes.push(Note::new(format!("The fiscal year {example}.")))
        }
        None => {}
    }
    let mut recent = n_periods.saturating_sub(calendar.per_year())..n_periods + calendar.horizon();
    if let Some(long) = recent.find(|&period| calendar.has_extra_week(period)) {
        let message = format!(
            "{} holds a 53rd week. The models take it for a {} of the usual length.",
            calendar.label(long),
            frequency.unit()
        );
        notes.push(Note { is_warning: long >= n_periods, ..Note::new(message) });
    }
}
