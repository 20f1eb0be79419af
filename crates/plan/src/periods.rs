//! The periods of the history and the horizon, by their dates.

use std::ops::Range;

use tiercast_spec::plan::{GridColumn, Sums};
use tiercast_spec::words::when;
use tiercast_spec::{Calendar, Frequency, OverTime};

/// How far past the horizon a date is looked for.
const MOST_BEYOND: usize = 100_000;

/// A calendar, with the number of periods that have actuals and the number that are forecast.
#[derive(Clone, Copy)]
pub struct Periods<'a> {
    pub calendar: &'a Calendar,
    pub origin: usize,
    pub horizon: usize,
    /// How several periods make one number.
    pub over_time: OverTime,
}

impl Periods<'_> {
    pub fn ahead(self) -> Range<usize> {
        self.origin..self.origin + self.horizon
    }

    /// Whether the values add up over time, as sales do and stock does not.
    pub fn add_up(self) -> bool {
        self.over_time == OverTime::Sum
    }

    /// The one number for the values of some periods in a row.
    pub fn whole<'v>(self, values: impl IntoIterator<Item = &'v f64>) -> f64 {
        self.over_time.of(values.into_iter().copied())
    }

    /// What the one number for the horizon is, in words.
    pub fn next_title(self) -> String {
        match self.over_time {
            OverTime::Last => self.calendar.label(self.ahead().end - 1),
            OverTime::Mean if self.horizon > 1 => format!("Mean of the next {}", self.length()),
            _ => format!("Next {}", self.length()),
        }
    }

    /// What the one number for some steps ahead is of, unless it is that of the horizon.
    pub fn part_title(self, steps: &[usize]) -> Option<String> {
        match self.over_time {
            OverTime::Last => {
                let last = steps.last().filter(|&&last| last + 1 < self.horizon)?;
                Some(self.calendar.label(self.origin + last))
            }
            _ => (steps.len() < self.horizon).then(|| format!("{} of the {}", steps.len(), self.length())),
        }
    }

    /// `12 months`, or just `month`.
    fn length(self) -> String {
        let frequency = self.calendar.frequency();
        if self.horizon == 1 { frequency.unit().to_owned() } else { frequency.count(self.horizon) }
    }

    /// The period that has this date, as the forecasts give it.
    pub fn find(self, date: &str) -> Option<usize> {
        // Dates sort as their texts do.
        let (ahead, is_from) = (self.ahead(), |period| self.calendar.date(period).as_str() <= date);
        let (mut low, mut high) = match (is_from(ahead.start), is_from(ahead.end)) {
            (false, _) => (0, ahead.start),
            (true, false) => (ahead.start, ahead.end),
            (true, true) => (ahead.end, ahead.end + MOST_BEYOND),
        };
        while low < high {
            let middle = low.midpoint(high);
            if self.calendar.date(middle).as_str() < date { low = middle + 1 } else { high = middle }
        }
        (self.calendar.date(low) == date).then_some(low)
    }

    /// The same, with the first period for any earlier date, or a sentence on what is wrong.
    pub fn place(self, date: &str) -> Result<usize, String> {
        let is_early = || {
            date.starts_with(|first: char| first.is_ascii_digit()) && date < self.calendar.date(0).as_str()
        };
        self.find(date).or_else(|| is_early().then_some(0)).ok_or_else(|| {
            let (unit, next) = (self.calendar.frequency().unit(), self.calendar.date(self.origin));
            format!("{date} is not the date of any {unit}, as {next} is.")
        })
    }

    /// A date's period in words, or the date itself if it has none.
    pub fn label(self, date: &str) -> String {
        self.find(date).map_or_else(|| date.to_owned(), |period| self.calendar.label(period))
    }

    /// `in 2025 Mar`, or `from 2025 Mar to 2025 Jun`.
    pub fn when(self, periods: Range<usize>) -> String {
        when(self.calendar.label(periods.start), self.calendar.label(periods.end - 1))
    }

    /// The latest periods with actuals that lie whole years before the horizon, if the history has them.
    pub fn compared(self) -> Option<Range<usize>> {
        let first = self.origin.checked_sub(self.horizon.next_multiple_of(self.calendar.year_lag()))?;
        Some(first..first + self.horizon)
    }

    /// Those periods in words.
    pub fn compared_title(self) -> String {
        let (count, lag) = (self.length(), self.calendar.year_lag());
        match self.horizon.div_ceil(lag) {
            _ if self.over_time == OverTime::Last => {
                self.compared().map_or("last year".to_owned(), |periods| self.calendar.label(periods.end - 1))
            }
            _ if self.horizon.is_multiple_of(lag) => format!("the last {count}"),
            1 => format!("the same {count} last year"),
            years => format!("the same {count} {years} years earlier"),
        }
    }

    /// The same period last year as one ahead, if it has actuals.
    pub fn last_year(self, step: usize) -> Option<usize> {
        self.calendar.year_earlier(self.origin + step).filter(|&period| period < self.origin)
    }

    /// The sums that are longer than a period, after the period itself.
    pub fn sums(self) -> Vec<Sums> {
        let own = self.calendar.frequency().per_year();
        let is_longer = |sums: &Sums| frequency_of(*sums).is_none_or(|longer| longer.per_year() < own);
        [Sums::Period, Sums::Week, Sums::Month, Sums::Quarter, Sums::Year]
            .into_iter()
            .filter(is_longer)
            .collect()
    }

    /// The grid's columns, each with its periods ahead. A period that straddles two belongs where its middle lies.
    pub fn columns(self, sums: Sums) -> Vec<(GridColumn, Range<usize>)> {
        let calendar = self.calendar;
        let longer = frequency_of(sums).filter(|_| self.sums().contains(&sums));
        let longer = longer.map(|frequency| calendar.longer(frequency).dated_by_start());
        let group = |period: usize| {
            let Some(longer) = &longer else { return period as i64 };
            let start = calendar.start(period);
            let middle = start.saturating_add(start.duration_until(calendar.end(period)) / 2);
            longer.period_of(middle)
        };
        let periods: Vec<_> = self.ahead().map(|period| (period, group(period))).collect();
        let column = |own: &[(usize, i64)]| {
            let ((first, number), (last, _)) = (own[0], own[own.len() - 1]);
            let column = GridColumn {
                label: longer.as_ref().unwrap_or(calendar).label(number.max(0) as usize),
                date: calendar.date(first),
                until: (last > first).then(|| calendar.date(last)),
                periods: own.len(),
                is_partial: (first > 0 && group(first - 1) == number) || group(last + 1) == number,
            };
            (column, first - self.origin..last + 1 - self.origin)
        };
        periods.chunk_by(|one, next| one.1 == next.1).map(column).collect()
    }
}

fn frequency_of(sums: Sums) -> Option<Frequency> {
    match sums {
        Sums::Period => None,
        Sums::Week => Some(Frequency::Week),
        Sums::Month => Some(Frequency::Month),
        Sums::Quarter => Some(Frequency::Quarter),
        Sums::Year => Some(Frequency::Year),
    }
}
