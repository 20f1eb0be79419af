//! Dates and periods' names, found on a calendar.

use jiff::civil::DateTime;
pub use tiercast_calendar::Calendar;
use tiercast_spec::Frequency;

use crate::dates::Stamp;

pub(crate) const HOUR: i64 = 3_600;
pub(crate) const DAY: i64 = 24 * HOUR;

/// The period that has this date, or whose date lies in this label's span.
pub(crate) fn locate(calendar: &Calendar, stamp: Stamp) -> Option<i64> {
    let Some(span) = stamp.span else {
        let is_hourly = calendar.frequency() == Frequency::Hour;
        let moment = if is_hourly { stamp.moment } else { stamp.moment.start_of_day() };
        return calendar.has_date(moment).then(|| calendar.period_of(moment));
    };
    let label = named_periods(stamp, calendar)?;
    let earliest = calendar.period_of(stamp.moment);
    (earliest..=earliest + 1)
        .find(|&period| span <= calendar.frequency() && label.period_of(calendar.moment(period)) == 0)
}

/// Periods like the one that a stamp names, counted from it. `data` has the fiscal year that it may be part of.
pub(crate) fn named_periods(stamp: Stamp, data: &Calendar) -> Option<Calendar> {
    Some(match data.fiscal_year().filter(|_| stamp.is_fiscal) {
        Some(year) => Calendar::fiscal(stamp.span?, stamp.moment, year),
        None => Calendar::aligned(stamp.span?, stamp.moment),
    })
}

pub(crate) fn seconds_between(from: DateTime, to: DateTime) -> i64 {
    to.duration_since(from).as_secs()
}
