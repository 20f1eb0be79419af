//! Evenly spaced periods, and their dates and names.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Weekday};
use tiercast_spec::{DateParts, Frequency};

use crate::dates::Stamp;

pub(crate) const HOUR: i64 = 3_600;
pub(crate) const DAY: i64 = 24 * HOUR;
/// As a day of the month, stands for each month's last day.
pub(crate) const MONTH_END: i8 = 31;
const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/// The periods of a table, counted from 0 at its first. It runs on past the table's end.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Calendar {
    frequency: Frequency,
    start: DateTime,
    /// The day on which months, quarters and years are dated, where the month is that long.
    day_of_month: i8,
    /// Whether the days run from Monday to Friday only.
    skips_weekends: bool,
}

enum Step {
    Seconds(i64),
    Months(i64),
    Weekdays,
}

impl Calendar {
    /// The length of a period.
    pub fn frequency(&self) -> Frequency {
        self.frequency
    }

    /// The number of periods in the usual season, which is 5 for business days.
    pub fn season(&self) -> usize {
        if self.skips_weekends { 5 } else { self.frequency.season() }
    }

    /// The number of periods that are usually forecast: four weeks, also of business days.
    pub fn horizon(&self) -> usize {
        if self.skips_weekends { 20 } else { self.frequency.horizon() }
    }

    /// A period's date: `2019-03-31`, or `2019-03-31T14:00` for hours.
    pub fn date(&self, period: usize) -> String {
        let moment = self.moment(period.try_into().unwrap_or(i64::MAX));
        match self.frequency {
            Frequency::Hour => format!("{}T{:02}:{:02}", moment.date(), moment.hour(), moment.minute()),
            _ => moment.date().to_string(),
        }
    }

    /// A period's name for people: `2019`, `2019 Q1`, `2019 Mar`, `2020-W53` or `2019-03-04`.
    ///
    /// Weeks that are not dated by their Monday go by their date, since they are not ISO weeks.
    pub fn label(&self, period: usize) -> String {
        let date = self.moment(period.try_into().unwrap_or(i64::MAX)).date();
        match self.frequency {
            Frequency::Year => date.year().to_string(),
            Frequency::Quarter => format!("{} Q{}", date.year(), (date.month() + 2) / 3),
            Frequency::Month => format!("{} {}", date.year(), MONTHS[date.month() as usize - 1]),
            Frequency::Week if date.weekday() == Weekday::Monday => {
                let week = date.iso_week_date();
                format!("{}-W{:02}", week.year(), week.week())
            }
            _ => self.date(period).replace('T', " "),
        }
    }

    /// A period's date in parts.
    pub fn parts(&self, period: usize) -> DateParts {
        let moment = self.moment(period.try_into().unwrap_or(i64::MAX));
        let week = moment.date().iso_week_date();
        DateParts {
            year: moment.year(),
            month: moment.month(),
            day: moment.day(),
            weekday: moment.weekday().to_monday_zero_offset(),
            hour: moment.hour(),
            week_year: week.year(),
            week: week.week(),
        }
    }

    pub(crate) fn anchored(frequency: Frequency, start: DateTime, day_of_month: i8) -> Self {
        Self { frequency, start, day_of_month, skips_weekends: false }
    }

    /// Mondays to Fridays, from one of them.
    pub(crate) fn business_days(start: DateTime) -> Self {
        Self { skips_weekends: true, ..Self::anchored(Frequency::Day, start, 1) }
    }

    /// The same calendar, counted from another of its dates.
    pub(crate) fn starting(&self, start: DateTime) -> Self {
        Self { start, ..*self }
    }

    /// Whole hours, days, weeks from Monday and so on, from the one that holds `first`.
    pub(crate) fn aligned(frequency: Frequency, first: DateTime) -> Self {
        // 1 January 2001 was a Monday, and so starts a period of every length.
        let origin = Self::anchored(frequency, DateTime::constant(2001, 1, 1, 0, 0, 0, 0), 1);
        Self { start: origin.moment(origin.period_of(first)), ..origin }
    }

    /// The moment by which a period is dated. It stops at the year 9999.
    pub(crate) fn moment(&self, period: i64) -> DateTime {
        let moment = match self.step() {
            Step::Seconds(step) => {
                self.start.checked_add(SignedDuration::from_secs(period.saturating_mul(step))).ok()
            }
            Step::Months(step) => self.day_in(months(self.start).saturating_add(period.saturating_mul(step))),
            Step::Weekdays => {
                let from_monday = period.saturating_add(self.start_weekday());
                let days =
                    from_monday.div_euclid(5).saturating_mul(7).saturating_add(from_monday.rem_euclid(5));
                let seconds = days.saturating_sub(self.start_weekday()).saturating_mul(DAY);
                self.start.checked_add(SignedDuration::from_secs(seconds)).ok()
            }
        };
        moment.unwrap_or(DateTime::MAX)
    }

    /// The period that a moment falls in, negative before the start. Days of the month play no part.
    pub(crate) fn period_of(&self, moment: DateTime) -> i64 {
        match self.step() {
            Step::Seconds(step) => seconds_between(self.start, moment).div_euclid(step),
            Step::Months(step) => (months(moment) - months(self.start)).div_euclid(step),
            Step::Weekdays => {
                let from_monday = seconds_between(self.start, moment).div_euclid(DAY) + self.start_weekday();
                5 * from_monday.div_euclid(7) + from_monday.rem_euclid(7).min(4) - self.start_weekday()
            }
        }
    }

    fn start_weekday(&self) -> i64 {
        self.start.weekday().to_monday_zero_offset().into()
    }

    /// The period that has this date, or whose date lies in this label's span.
    pub(crate) fn locate(&self, stamp: Stamp) -> Option<i64> {
        let Some(span) = stamp.span else {
            let moment =
                if self.frequency == Frequency::Hour { stamp.moment } else { stamp.moment.start_of_day() };
            return Some(self.period_of(moment)).filter(|&period| self.moment(period) == moment);
        };
        let label = Self::aligned(span, stamp.moment);
        let earliest = self.period_of(stamp.moment);
        (earliest..=earliest + 1)
            .find(|&period| span <= self.frequency && label.period_of(self.moment(period)) == 0)
    }

    fn day_in(&self, month: i64) -> Option<DateTime> {
        let first = Date::new((month / 12).try_into().ok()?, (month % 12) as i8 + 1, 1).ok()?;
        let day = self.day_of_month.min(first.days_in_month());
        Date::new(first.year(), first.month(), day).ok().map(DateTime::from)
    }

    fn step(&self) -> Step {
        match self.frequency {
            Frequency::Hour => Step::Seconds(HOUR),
            Frequency::Day if self.skips_weekends => Step::Weekdays,
            Frequency::Day => Step::Seconds(DAY),
            Frequency::Week => Step::Seconds(7 * DAY),
            Frequency::Month => Step::Months(1),
            Frequency::Quarter => Step::Months(3),
            Frequency::Year => Step::Months(12),
        }
    }
}

pub(crate) fn seconds_between(from: DateTime, to: DateTime) -> i64 {
    to.duration_since(from).as_secs()
}

fn months(moment: DateTime) -> i64 {
    12 * i64::from(moment.year()) + i64::from(moment.month()) - 1
}
