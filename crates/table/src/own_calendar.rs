//! The calendar that a table's dates have before any summing.

use jiff::civil::DateTime;
use tiercast_calendar::FiscalYear;
use tiercast_spec::words::grouped;
use tiercast_spec::{Control, Diagnostic, Fix, Frequency, MONTH_NAMES, Note, Reading, RetailPattern};

use crate::calendar::Calendar;
use crate::date_column::DateColumn;
use crate::dates;
use crate::fiscal;
use crate::spacing::Spacing;

/// The finest calendar that suits some dates, and what is to be made of it.
pub(crate) struct OwnCalendar {
    pub calendar: Calendar,
    /// Whether the dates keep to that calendar, or merely fall in its periods.
    pub is_even: bool,
    /// The period to sum by, if any was asked for or is called for.
    pub wanted: Option<Frequency>,
    pub since: Option<DateTime>,
}

impl OwnCalendar {
    /// Also puts the column's stamps on their local clock, and into their fiscal year.
    pub fn new(
        column: &mut DateColumn<'_>,
        reading: &Reading,
        notes: &mut Vec<Note>,
    ) -> Result<Self, Diagnostic> {
        fiscal::check(reading)?;
        let clock = column.settle_clock(reading, notes)?;
        let named_year = fiscal::of_names(&column.stamps, reading, notes);
        column.date_names(named_year)?;
        let mut spacing = Spacing::new(column.stamps.iter().copied());
        let (first, span) = (column.stamps[0], column.stamps[0].span);
        let year = if span.is_some() { named_year } else { fiscal::of_dates(column, &mut spacing, reading)? };
        if let (Some(span), Some(year), true) = (span, year, first.is_fiscal) {
            spacing.calendar = Some(Calendar::fiscal(span, spacing.moments[0], year));
        }
        let since = reading.since.as_deref().map(|typed| first_moment(typed, year)).transpose()?;
        refuse_far_date(column, &spacing, since)?;
        notes.extend(check_gap(column, &spacing, since)?);

        // The months of a year of 13 periods are those periods.
        let retail = year.and_then(FiscalYear::pattern).map(RetailPattern::frequency);
        let asked =
            reading.period.map(|period| retail.filter(|_| period == Frequency::Month).unwrap_or(period));
        let wanted = asked.or(retail).or_else(|| spacing.minutes_apart().map(|_| Frequency::Hour));
        let calendar = match (&spacing.calendar, wanted) {
            (_, None) if spacing.are_business_days() => {
                let message = "No date is a Saturday or a Sunday, so the periods are business days.";
                let all_days = Fix::read("Count weekends too", |change| change.period = Some(Frequency::Day));
                notes.push(Note::new(message).with_fix(all_days));
                Calendar::business_days(spacing.moments[0])
            }
            (Some(calendar), _) => calendar.clone(),
            (None, Some(wanted)) => {
                Calendar::aligned(span.unwrap_or(wanted.min(Frequency::Day)), spacing.moments[0])
            }
            (None, None) => return Err(uneven(column, &spacing)),
        };
        let own = calendar.frequency();
        if let Some(asked) = asked.filter(|&asked| asked < own) {
            return Err(Diagnostic::new(
                format!(
                    "The file has a value for each {}, which cannot be split by {}.",
                    own.unit(),
                    asked.unit()
                ),
                format!("Sum by {}, or by a longer period.", own.unit()),
            )
            .at(Control::Period)
            .with_fix(Fix::Period(own)));
        }
        let calendar = match year {
            Some(year) => calendar.within(year).ok_or_else(|| straddling(own, year))?,
            None => calendar,
        };
        let is_even = spacing.calendar.is_some();
        if is_even && spacing.moments.iter().any(|&moment| !calendar.has_date(moment)) {
            let unit = own.unit();
            notes.push(Note::new(format!(
                "The dates shift by a few days, and were read as one for each {unit}."
            )));
        }
        Ok(Self {
            calendar: calendar.on_clock(clock),
            is_even,
            wanted: wanted.map(|wanted| wanted.max(own)),
            since,
        })
    }
}

fn first_moment(typed: &str, year: Option<FiscalYear>) -> Result<DateTime, Diagnostic> {
    let stamp = dates::parse(typed).filter(|date| !date.needs_order).and_then(|date| date.any());
    stamp.and_then(|stamp| fiscal::dated(stamp, year)).map(|stamp| stamp.moment).ok_or_else(|| {
        let message = format!("\"{typed}\" is not a date to start from.");
        Diagnostic::new(message, "Write it like 2024-03-31 or 2024 Q1.").at(Control::Rows)
    })
}

/// The first text that stands for one of the spacing's moments.
fn text_of(column: &DateColumn<'_>, spacing: &Spacing, moment: DateTime) -> usize {
    let is_it = |other: DateTime| moment == if spacing.within_days { other } else { other.start_of_day() };
    column.stamps.iter().position(|stamp| is_it(stamp.moment)).unwrap_or(0)
}

fn refuse_far_date(
    column: &DateColumn<'_>,
    spacing: &Spacing,
    since: Option<DateTime>,
) -> Result<(), Diagnostic> {
    let Some(moment) = spacing.far_moment().filter(|&moment| since.is_none_or(|since| moment >= since))
    else {
        return Ok(());
    };
    let hint = "Correct its year, or leave that date out.";
    Err(column
        .refuse(text_of(column, spacing, moment), "is far from all the other dates", hint)
        .at(Control::Rows))
}

/// However many rows have a mistyped year, they leave a gap. One of a few years may be true, and gets a warning.
fn check_gap(
    column: &DateColumn<'_>,
    spacing: &Spacing,
    since: Option<DateTime>,
) -> Result<Option<Note>, Diagnostic> {
    const MOST_YEARS: i16 = 50;
    const LATEST_LIKELY: i16 = 2100;
    let Some([before, after]) = spacing.long_gap(since) else { return Ok(None) };
    let start = after.date().to_string();
    let fix = Fix::read(format!("Start from {start}"), |change| change.since = Some(start));
    let years = after.year() - before.year();
    if years <= MOST_YEARS {
        let message = format!(
            "No date lies between {} and {}. Check that their years are right.",
            before.date(),
            after.date()
        );
        return Ok(Some(Note::warning(message).with_fix(fix)));
    }
    let is_late = after.year() > LATEST_LIKELY;
    let (odd, side, next) = if is_late { (after, "after", before) } else { (before, "before", after) };
    let which =
        format!("lies {} years {side} {}, with no date between them", grouped(years as usize), next.date());
    let hint = "Correct the years of the dates on that side of the gap, or leave them out.";
    let problem = column.refuse(text_of(column, spacing, odd), &which, hint).at(Control::Rows);
    Err(if is_late { problem } else { problem.with_fix(fix) })
}

fn straddling(own: Frequency, year: FiscalYear) -> Diagnostic {
    let years = match year.pattern() {
        Some(pattern) => format!("the years of a {} calendar", pattern.title()),
        None => format!("years that start in {}", MONTH_NAMES[usize::from(year.first_month()) - 1]),
    };
    let hint = "Choose a fiscal year that starts when one of them does, or leave it to be inferred.";
    Diagnostic::new(format!("The file's {}s do not fit into {years}.", own.unit()), hint).at(Control::Period)
}

fn uneven(column: &DateColumn<'_>, spacing: &Spacing) -> Diagnostic {
    let mut problem = match spacing.stray_moment() {
        Some((moment, frequency)) => column.refuse(
            text_of(column, spacing, moment),
            &format!("is out of step with the other dates, one {} apart", frequency.unit()),
            "Correct it, or choose a period to sum the values by.",
        ),
        None if spacing.moments.len() == 1 => {
            let hint = "Add earlier periods, or choose the period that it stands for.";
            Diagnostic::new(column.holds(0, "is the only date in the file"), hint)
        }
        None => Diagnostic::new(
            format!(
                "The {} dates from {} to {} are not one hour, day, week, month, quarter or year apart.",
                grouped(spacing.moments.len()),
                spacing.moments[0].date(),
                spacing.moments[spacing.moments.len() - 1].date()
            ),
            "Choose a period to sum the values by.",
        ),
    };
    let span = column.stamps[0].span;
    problem.fixes.extend(spacing.sensible_periods().filter(|&period| Some(period) >= span).map(Fix::Period));
    problem.at(Control::Period)
}
