//! Which of the data's periods each date of a sheet speaks for.

use std::ops::Range;

use jiff::civil::{DateTime, Time};
use tiercast_spec::Frequency;

use crate::calendar::{Calendar, named_periods};
use crate::dates::Stamp;
use crate::spacing::Spacing;

/// A sheet's distinct dates, in order.
pub(super) struct Dates {
    pub moments: Vec<DateTime>,
    /// Each stamp's position among them.
    pub rank: Vec<u32>,
    /// The periods that the dates keep to, if any, each from its first moment.
    own: Option<Calendar>,
    /// Whether the dates name periods, as `2024 Q1` does.
    are_named: bool,
    /// Whether most periods between the first date and the last have one.
    pub are_dense: bool,
    have_times: bool,
}

impl Dates {
    pub fn new(stamps: &[Stamp], data: &Calendar) -> Self {
        let mut moments: Vec<_> = stamps.iter().map(|stamp| stamp.moment).collect();
        moments.sort();
        moments.dedup();
        let rank = stamps.iter().map(|stamp| moments.partition_point(|&other| other < stamp.moment) as u32);
        let spacing = Spacing::new(stamps.iter().copied());
        let named = stamps.first().and_then(|&stamp| named_periods(stamp, data));
        // A few dates do not show a retail calendar, or show another.
        let is_retail = data.fiscal_year().and_then(|year| year.pattern()).is_some()
            && data.frequency() > Frequency::Fortnight;
        let are_the_datas = is_retail && moments.iter().all(|&moment| data.has_date(moment));
        let dated = if are_the_datas { Some(data) } else { spacing.calendar.as_ref() };
        Self {
            rank: rank.collect(),
            are_named: named.is_some(),
            own: named.or_else(|| dated.map(Calendar::dated_by_start)),
            are_dense: spacing.fill() >= 0.75,
            have_times: moments.iter().any(|moment| moment.time() != Time::midnight()),
            moments,
        }
    }

    /// How long a date lasts. Events, unless they fill a calendar, last no longer than their day.
    pub fn length(&self, are_events: bool, are_all_alike: bool) -> Option<Frequency> {
        let is_yearly = self.own.as_ref().is_some_and(|own| own.frequency() == Frequency::Year);
        let is_edge = |moment: &DateTime| [1, moment.days_in_month()].contains(&moment.day());
        let are_anniversaries = is_yearly && !self.moments.iter().all(is_edge);
        let fills_periods =
            self.are_named || !are_events || (self.are_dense && !are_all_alike && !are_anniversaries);
        self.own.as_ref().map(Calendar::frequency).filter(|_| fills_periods)
    }

    /// The calendar in which each date is one period, where it lasts for `length`. Nothing without dates.
    pub fn unit(&self, length: Option<Frequency>, data: &Calendar) -> Option<Calendar> {
        let &first = self.moments.first()?;
        Some(match (&self.own, length) {
            (Some(own), Some(length)) if length > Frequency::Day => own.clone(),
            _ if self.have_times && data.frequency() == Frequency::Hour => data.clone(),
            _ => Calendar::aligned(Frequency::Day, first),
        })
    }

    /// Each date's periods, where it lasts for `length`. They may lie outside the data's.
    pub fn periods(&self, length: Option<Frequency>, data: &Calendar) -> Vec<Range<i64>> {
        let Some(unit) = self.unit(length, data) else { return Vec::new() };
        self.moments.iter().map(|&moment| periods_of(&unit, moment, data)).collect()
    }
}

/// The data's periods for that of `unit` which holds a moment.
pub(super) fn periods_of(unit: &Calendar, moment: DateTime, data: &Calendar) -> Range<i64> {
    if unit.frequency() < data.frequency() {
        let holder = data.dated_by_start().period_of(moment);
        return holder..holder + 1;
    }
    let first_dated_from = |moment: DateTime| {
        let period = data.period_of(moment);
        period + i64::from(data.moment(period) < moment)
    };
    let period = unit.period_of(moment);
    first_dated_from(unit.moment(period))..first_dated_from(unit.moment(period + 1))
}

/// The periods cut into stretches, within each of which no value changes.
pub(super) struct Steps {
    /// The first period of each step, and last the end of all.
    pub cuts: Vec<usize>,
    /// Each date's steps. There are none for a date outside the periods.
    pub of_date: Vec<Range<usize>>,
    /// The first step after the history.
    pub first_future: usize,
}

impl Steps {
    pub fn new(periods: &[Range<i64>], n_history: usize, end: usize) -> Self {
        let within = |period: i64| period.clamp(0, end as i64) as usize;
        let ends = periods.iter().flat_map(|range| [within(range.start), within(range.end)]);
        let mut cuts: Vec<_> = ends.chain([0, n_history, end]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let step = |period: usize| cuts.partition_point(|&cut| cut < period);
        let of_date =
            periods.iter().map(|range| step(within(range.start))..step(within(range.end))).collect();
        Self { of_date, first_future: step(n_history), cuts }
    }

    pub fn len(&self) -> usize {
        self.cuts.len() - 1
    }
}
