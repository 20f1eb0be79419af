//! Periods laid on dates.

use jiff::civil::DateTime;
use serde::{Deserialize, Serialize};

use crate::days::{
    DAY, HOUR, MONTH_END, ORIGIN, after, day_in, day_number, is_month_end, midnight, month_number,
    seconds_between,
};
use crate::frequency::Length;
use crate::{Clock, DateParts, FiscalYear, Frequency, WeekStart};

/// The periods of a table, counted from 0 at its first. It runs on past the table's end.
///
/// Times are those of the local clock, on which every day has 24 hours.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Calendar {
    pub(crate) frequency: Frequency,
    /// The date of period 0.
    pub(crate) first: DateTime,
    pub(crate) step: Step,
    pub(crate) fiscal: Option<FiscalYear>,
    clock: Option<Clock>,
}

/// How one period's date follows from the one before.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Step {
    Seconds(i64),
    /// From Monday to Friday only.
    Weekdays,
    /// On these two days of each month.
    HalfMonths([i8; 2]),
    /// On this day of the month, where the month is that long.
    Months {
        months: i8,
        day: i8,
    },
    /// Periods of a retail year's weeks.
    Retail {
        year: FiscalYear,
        by_last_day: bool,
    },
}

impl Calendar {
    /// Whole hours, days, weeks from Monday and so on, from the one that holds `first`.
    pub fn aligned(frequency: Frequency, first: DateTime) -> Self {
        Self::with_weeks_from(frequency, first, WeekStart::Monday)
    }

    /// The same with weeks from any day. Periods of several weeks start with the week that holds `first`.
    pub fn with_weeks_from(frequency: Frequency, first: DateTime, weekday: WeekStart) -> Self {
        let origin = match frequency.length() {
            Length::Weeks(_) => {
                let day = day_number(first);
                midnight(day - (day - weekday as i64).rem_euclid(7)).unwrap_or(first)
            }
            _ => ORIGIN,
        };
        Self::anchored(frequency, origin, 1).starting(first)
    }

    /// The periods of a fiscal year, from the one that holds `first`.
    pub fn fiscal(frequency: Frequency, first: DateTime, year: FiscalYear) -> Self {
        let plain = match frequency.length() {
            _ if year.cuts_by_weeks(frequency) => return Self::retail(frequency, first, year, false),
            Length::Months(_) => {
                let origin = day_in(month_number(ORIGIN) + i64::from(year.month) - 1, 1).unwrap_or(ORIGIN);
                Self::anchored(frequency, origin, 1).starting(first)
            }
            _ => Self::with_weeks_from(frequency, first, year.week_start()),
        };
        Self { fiscal: Some(year), ..plain }
    }

    /// Mondays to Fridays, from one of them.
    pub fn business_days(first: DateTime) -> Self {
        Self::new(Frequency::Day, first, Step::Weekdays)
    }

    pub(crate) fn new(frequency: Frequency, first: DateTime, step: Step) -> Self {
        Self { frequency, first, step, fiscal: None, clock: None }
    }

    /// Periods that are dated as `first` is. Months and longer ones are dated on `day`.
    pub(crate) fn anchored(frequency: Frequency, first: DateTime, day: i8) -> Self {
        let step = match frequency.length() {
            Length::Hour => Step::Seconds(HOUR),
            Length::Day => Step::Seconds(DAY),
            Length::Weeks(weeks) => Step::Seconds(i64::from(weeks) * 7 * DAY),
            Length::HalfMonth => Step::HalfMonths([1, 16]),
            Length::Months(months) => Step::Months { months, day },
        };
        Self::new(frequency, first, step)
    }

    pub(crate) fn retail(frequency: Frequency, first: DateTime, year: FiscalYear, by_last_day: bool) -> Self {
        let calendar = Self::new(frequency, first, Step::Retail { year, by_last_day });
        Self { fiscal: Some(year), ..calendar.starting(first) }
    }

    /// The same calendar, counted from the period that holds a moment.
    #[must_use]
    pub fn starting(&self, first: DateTime) -> Self {
        Self { first: self.moment(self.period_of(first)), ..self.clone() }
    }

    /// The same periods on the same dates, as parts of fiscal years. Nothing if they do not fit into those.
    pub fn within(&self, year: FiscalYear) -> Option<Self> {
        let fits = match self.step {
            Step::Months { months, .. } => {
                let passed = year.year_and_month(self.first).1 % i64::from(months);
                let is_first = passed == 0 && !is_month_end(self.first);
                year.pattern.is_none() && (is_first || passed + 1 == i64::from(months))
            }
            Step::Retail { year: own, .. } => own.named(year.names) == year,
            _ => true,
        };
        fits.then(|| Self { fiscal: Some(year), ..self.clone() })
    }

    /// The same calendar, which knows its clock's offsets from UTC.
    #[must_use]
    pub fn on_clock(self, clock: Option<Clock>) -> Self {
        Self { clock, ..self }
    }

    /// Longer periods of the same years and clock, from the one that holds the first of these.
    #[must_use]
    pub fn longer(&self, frequency: Frequency) -> Self {
        let longer = match self.fiscal {
            Some(year) => Self::fiscal(frequency, self.first, year),
            None => Self::aligned(frequency, self.first),
        };
        Self { clock: self.clock.clone(), ..longer }
    }

    /// The length of a period.
    pub fn frequency(&self) -> Frequency {
        self.frequency
    }

    /// The years that the periods are parts of, unless they are the calendar's.
    pub fn fiscal_year(&self) -> Option<FiscalYear> {
        self.fiscal
    }

    /// The clock's offsets from UTC, where the dates gave them.
    pub fn clock(&self) -> Option<&Clock> {
        self.clock.as_ref()
    }

    /// The number of periods in the usual season, which is 5 for business days.
    pub fn season(&self) -> usize {
        self.without_weekends(self.frequency.season())
    }

    /// The number of periods that are usually forecast: four weeks, also of business days.
    pub fn horizon(&self) -> usize {
        self.without_weekends(self.frequency.horizon())
    }

    /// The number of whole periods in a year that is no leap year.
    pub fn per_year(&self) -> usize {
        self.without_weekends(self.frequency.per_year())
    }

    /// How many periods back the same one of last year is. Hours and days keep their weekday.
    pub fn year_lag(&self) -> usize {
        self.without_weekends(self.frequency.year_lag())
    }

    /// The same period last year, unless that is before the first.
    pub fn year_earlier(&self, period: usize) -> Option<usize> {
        period.checked_sub(self.year_lag())
    }

    /// The lags at which something comes back that keeps to its season, its weekday of the year, or its date.
    pub fn recurring_lags(&self) -> Vec<usize> {
        let mut lags = vec![self.season()];
        if self.frequency == Frequency::Day {
            lags.extend((0..3).map(|days| self.year_lag() + days));
        }
        lags.retain(|&lag| lag > 1);
        lags
    }

    fn without_weekends(&self, periods: usize) -> usize {
        if self.step == Step::Weekdays { periods * 5 / 7 } else { periods }
    }

    /// A period's date in parts. A retail period, whose ends stray into other months, gives its middle.
    pub fn parts(&self, period: usize) -> DateParts {
        let middle = match self.step {
            Step::Retail { .. } => {
                midnight(day_number(self.start(period)).midpoint(day_number(self.end(period))))
            }
            _ => None,
        };
        DateParts::of(middle.unwrap_or_else(|| self.moment(signed(period))))
    }

    /// A period's first moment.
    pub fn start(&self, period: usize) -> DateTime {
        self.dated_by_start().moment(signed(period))
    }

    /// The moment at which a period is over. Only a Friday among business days ends before the next one starts.
    pub fn end(&self, period: usize) -> DateTime {
        match self.step {
            Step::Weekdays => after(self.start(period), DAY).unwrap_or(DateTime::MAX),
            _ => self.start(period.saturating_add(1)),
        }
    }

    /// Whether a period holds the 53rd week of a retail year, and so is a week longer than in other years.
    pub fn has_extra_week(&self, period: usize) -> bool {
        let days = |period: i64| day_number(self.dated_by_start().moment(period));
        let length = |period: i64| days(period.saturating_add(1)) - days(period);
        matches!(self.step, Step::Retail { .. })
            && length(signed(period)) > length(signed(period) - self.per_year() as i64)
    }

    /// The same periods, dated by their start. A quarter dated 31 March, or 1 March, starts in January.
    #[must_use]
    pub fn dated_by_start(&self) -> Self {
        let (step, first) = match self.step {
            Step::Seconds(_) | Step::Weekdays => return self.clone(),
            Step::HalfMonths([_, second]) => (Step::HalfMonths([1, second.min(16)]), self.first),
            Step::Retail { year, .. } => (Step::Retail { year, by_last_day: false }, self.first),
            Step::Months { months, .. } => {
                let passed = match self.fiscal {
                    Some(year) => year.year_and_month(self.first).1 % i64::from(months),
                    None if is_month_end(self.first) || self.first.month() % months == 0 => {
                        i64::from(months) - 1
                    }
                    None => 0,
                };
                let first = day_in(month_number(self.first) - passed, 1).unwrap_or(self.first);
                (Step::Months { months, day: 1 }, first)
            }
        };
        Self { step, first, ..self.clone() }.starting(first)
    }

    /// The moment by which a period is dated. It stops at the year 9999.
    pub fn moment(&self, period: i64) -> DateTime {
        self.checked_moment(period).unwrap_or(DateTime::MAX)
    }

    fn checked_moment(&self, period: i64) -> Option<DateTime> {
        match self.step {
            Step::Seconds(step) => after(self.first, period.checked_mul(step)?),
            Step::Weekdays => {
                let from_monday = period.checked_add(self.first_weekday())?;
                let days =
                    from_monday.div_euclid(5).checked_mul(7)?.checked_add(from_monday.rem_euclid(5))?;
                after(self.first, (days - self.first_weekday()).checked_mul(DAY)?)
            }
            Step::HalfMonths(days) => {
                let half = half_month_number(self.first, days).checked_add(period)?;
                day_in(half.div_euclid(2), days[half.rem_euclid(2) as usize])
            }
            Step::Months { months, day } => {
                day_in(month_number(self.first).checked_add(period.checked_mul(months.into())?)?, day)
            }
            Step::Retail { year, by_last_day } => {
                let (own, next) = (year.period_of(self.frequency, self.first), i64::from(by_last_day));
                midnight(year.first_day_of(self.frequency, period.checked_add(own + next)?)? - next)
            }
        }
    }

    /// The period that a moment falls in, negative before the first.
    ///
    /// Months and longer periods count from the month of their date. For the period whose span holds
    /// the moment, ask [`dated_by_start`](Self::dated_by_start).
    pub fn period_of(&self, moment: DateTime) -> i64 {
        match self.step {
            Step::Seconds(step) => seconds_between(self.first, moment).div_euclid(step),
            Step::Weekdays => {
                let from_monday = seconds_between(self.first, moment).div_euclid(DAY) + self.first_weekday();
                5 * from_monday.div_euclid(7) + from_monday.rem_euclid(7).min(4) - self.first_weekday()
            }
            Step::HalfMonths(days) => half_month_number(moment, days) - half_month_number(self.first, days),
            Step::Months { months, .. } => {
                (month_number(moment) - month_number(self.first)).div_euclid(months.into())
            }
            Step::Retail { year, .. } => {
                year.period_of(self.frequency, moment) - year.period_of(self.frequency, self.first)
            }
        }
    }

    /// Whether a moment is the date of some period.
    pub fn has_date(&self, moment: DateTime) -> bool {
        self.moment(self.period_of(moment)) == moment
    }

    /// Whether periods are dated by their last day.
    pub fn is_dated_by_end(&self) -> bool {
        matches!(
            self.step,
            Step::Retail { by_last_day: true, .. }
                | Step::Months { day: MONTH_END, .. }
                | Step::HalfMonths([_, MONTH_END])
        )
    }

    fn first_weekday(&self) -> i64 {
        day_number(self.first).rem_euclid(7)
    }
}

pub(crate) fn signed(period: usize) -> i64 {
    period.try_into().unwrap_or(i64::MAX)
}

/// The second half of a month starts on the 16th, or on its own date if that is earlier.
fn half_month_number(moment: DateTime, [_, second]: [i8; 2]) -> i64 {
    2 * month_number(moment) + i64::from(moment.day() >= second.min(16))
}
