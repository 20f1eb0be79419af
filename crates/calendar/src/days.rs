//! Dates as counts of days and of months, in which sums cannot leave the range of a date.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};

pub(crate) const HOUR: i64 = 3_600;
pub(crate) const DAY: i64 = 24 * HOUR;
/// As a day of the month, stands for each month's last day.
pub(crate) const MONTH_END: i8 = 31;
/// A Monday and the first of January, and so the start of a period of every length.
pub(crate) const ORIGIN: DateTime = DateTime::constant(2001, 1, 1, 0, 0, 0, 0);

pub(crate) fn seconds_between(from: DateTime, to: DateTime) -> i64 {
    to.duration_since(from).as_secs()
}

/// The days since the origin. Its remainder by 7 is the weekday, from Monday.
pub(crate) fn day_number(moment: DateTime) -> i64 {
    seconds_between(ORIGIN, moment).div_euclid(DAY)
}

pub(crate) fn midnight(day_number: i64) -> Option<DateTime> {
    after(ORIGIN, day_number.checked_mul(DAY)?)
}

pub(crate) fn after(moment: DateTime, seconds: i64) -> Option<DateTime> {
    moment.checked_add(SignedDuration::from_secs(seconds)).ok()
}

/// The months since the year 0.
pub(crate) fn month_number(moment: DateTime) -> i64 {
    12 * i64::from(moment.year()) + i64::from(moment.month()) - 1
}

/// That day of a month, or its last if it is shorter.
pub(crate) fn day_in(month_number: i64, day: i8) -> Option<DateTime> {
    let year = month_number.div_euclid(12).try_into().ok()?;
    let first = Date::new(year, month_number.rem_euclid(12) as i8 + 1, 1).ok()?;
    Date::new(year, first.month(), day.min(first.days_in_month())).ok().map(DateTime::from)
}

pub(crate) fn is_month_end(moment: DateTime) -> bool {
    moment.day() == moment.days_in_month()
}
