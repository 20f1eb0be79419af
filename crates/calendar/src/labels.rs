//! Periods' dates and names as text.

use jiff::civil::{DateTime, Weekday};

use crate::calendar::{Step, signed};
use crate::days::{DAY, after};
use crate::frequency::Length;
use crate::{Calendar, FiscalYear, Frequency, YearNames};

/// The months' English names. The first three letters are the short form.
pub const MONTH_NAMES: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

impl Calendar {
    /// A period's date: `2019-03-31`, or `2019-03-31T14:00` for hours.
    pub fn date(&self, period: usize) -> String {
        let moment = self.moment(signed(period));
        match self.frequency {
            Frequency::Hour => format!("{}T{:02}:{:02}", moment.date(), moment.hour(), moment.minute()),
            _ => moment.date().to_string(),
        }
    }

    /// A period's name for people: `2019`, `2019 H1`, `2019 Q1`, `2019 Mar`, `2020-W53` or `2019-03-04`.
    /// In a fiscal year it is `FY2019`, `FY2019 Q1`, `FY2019 P03` or `FY2019 W09`.
    ///
    /// Weeks that are not dated by their Monday go by their date, since they are not ISO weeks.
    pub fn label(&self, period: usize) -> String {
        if let Some(label) = self.fiscal.and_then(|year| self.fiscal_label(year, period)) {
            return label;
        }
        let date = self.moment(signed(period));
        match self.frequency {
            Frequency::Year => date.year().to_string(),
            Frequency::HalfYear => half_year(self.start(period)),
            Frequency::Quarter => format!("{} Q{}", date.year(), (date.month() + 2) / 3),
            Frequency::Month => format!("{} {}", date.year(), short_month(date.month())),
            Frequency::Week if date.weekday() == Weekday::Monday => {
                let week = date.date().iso_week_date();
                format!("{}-W{:02}", week.year(), week.week())
            }
            _ => self.date(period).replace('T', " "),
        }
    }

    /// Nothing for periods that a fiscal year does not number.
    fn fiscal_label(&self, fiscal: FiscalYear, period: usize) -> Option<String> {
        let (date, per_year) = (self.moment(signed(period)), self.frequency.per_year() as i64);
        let (year, before) = match (self.step, self.frequency.length()) {
            (Step::Retail { .. }, _) => {
                let number = fiscal.period_of(self.frequency, date);
                (number.div_euclid(per_year), number.rem_euclid(per_year))
            }
            (_, Length::Months(months)) => {
                let (year, passed) = fiscal.year_and_month(date);
                (year, passed / i64::from(months))
            }
            (_, Length::Weeks(1)) => fiscal.year_and_week(date),
            _ => return None,
        };
        let (year, number) = (year + fiscal.name_ahead(), before + 1);
        let year = match fiscal.names {
            YearNames::Prefixed | YearNames::Bare => format!("FY{year}"),
            YearNames::Split => format!("{year}/{:02}", (year + 1) % 100),
        };
        Some(match self.frequency {
            Frequency::Year => year,
            Frequency::HalfYear => format!("{year} H{number}"),
            Frequency::Quarter => format!("{year} Q{number}"),
            Frequency::Week => format!("{year} W{number:02}"),
            _ => format!("{year} P{number:02}"),
        })
    }

    /// A period's first and last day: `2023-01-29 to 2023-02-25`.
    pub fn days(&self, period: usize) -> String {
        let last = after(self.end(period), -DAY).unwrap_or(DateTime::MAX);
        format!("{} to {}", self.start(period).date(), last.date())
    }
}

fn short_month(month: i8) -> &'static str {
    &MONTH_NAMES[(month - 1) as usize % 12][..3]
}

/// Halves that are not the calendar's go by their months.
fn half_year(start: DateTime) -> String {
    match start.month() {
        month @ (1 | 7) => format!("{} H{}", start.year(), month / 6 + 1),
        month => format!("{} {}–{}", start.year(), short_month(month), short_month(month + 5)),
    }
}
