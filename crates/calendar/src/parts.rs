//! A date in the parts that a model can learn from.

use jiff::civil::DateTime;
use serde::{Deserialize, Serialize};

use crate::Frequency;
use crate::frequency::Length;

/// The date of one period, in the parts that a model can learn from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct DateParts {
    /// The calendar year.
    pub year: i16,
    /// From 1 to 12.
    pub month: i8,
    /// The day of the month.
    pub day: i8,
    /// From 0 for Monday to 6.
    pub weekday: i8,
    /// From 0 to 23.
    pub hour: i8,
    /// The year that the ISO week belongs to.
    pub week_year: i16,
    /// The ISO week.
    pub week: i8,
}

impl DateParts {
    pub(crate) fn of(moment: DateTime) -> Self {
        let week = moment.date().iso_week_date();
        Self {
            year: moment.year(),
            month: moment.month(),
            day: moment.day(),
            weekday: moment.weekday().to_monday_zero_offset(),
            hour: moment.hour(),
            week_year: week.year(),
            week: week.week(),
        }
    }

    /// Whether both dates lie in one hour, ISO week, calendar month and so on.
    pub fn is_in_same(self, unit: Frequency, other: Self) -> bool {
        let name = |date: Self| match unit.length() {
            Length::Hour => (date.year, [date.month, date.day, date.hour]),
            Length::Day => (date.year, [date.month, date.day, 0]),
            Length::Weeks(weeks) => (date.week_year, [(date.week - 1) / weeks, 0, 0]),
            Length::HalfMonth => (date.year, [date.month, i8::from(date.day > 15), 0]),
            Length::Months(months) => (date.year, [(date.month - 1) / months, 0, 0]),
        };
        name(self) == name(other)
    }
}
