//! Holidays and the days around them, as events on the data's periods.

use std::collections::{BTreeMap, BTreeSet};

use jiff::ToSpan;
use jiff::civil::Date;
use tiercast_spec::{Calendar, Frequency, Holiday};

use super::{EXPECTED, Event, POSSIBLE};

/// The days before a holiday, and after it, that it may move.
const WINDOW: i32 = 7;

/// All holidays together come first, so that a rare one has the usual effect until it shows its own.
pub(super) fn events(holidays: &[Holiday], calendar: &Calendar, driver: usize, end: usize) -> Vec<Event> {
    let calendar = calendar.dated_by_start();
    let event = |name: String, days: BTreeSet<Date>, threshold| {
        Event::new(driver, name, shares(&calendar, &days, end), threshold)
    };
    let is_daily = calendar.frequency() <= Frequency::Day;
    let every: BTreeSet<_> = holidays.iter().flat_map(|holiday| holiday.days.iter().copied()).collect();
    let mut events = vec![event("a holiday".to_owned(), every.clone(), EXPECTED)];
    if is_daily {
        events.push(event("the day before one".to_owned(), around(&every, -1..=-1), EXPECTED));
        events.push(event("the day after one".to_owned(), around(&every, 1..=1), EXPECTED));
    }
    let own = |holiday: &Holiday| holiday.days.iter().copied().collect::<BTreeSet<_>>();
    events.extend(
        holidays
            .iter()
            .map(|holiday| Event { fewest: 1, ..event(holiday.name.clone(), own(holiday), POSSIBLE) }),
    );
    for holiday in holidays {
        for (side, sign) in [("before", -1), ("after", 1)] {
            let name = || format!("the days {side} {}", holiday.name);
            let window = if sign < 0 { -WINDOW..=-1 } else { 1..=WINDOW };
            events.push(event(name(), around(&own(holiday), window), POSSIBLE));
            let singly = (1..=WINDOW).filter(|_| is_daily).map(|days| sign * days);
            events.extend(singly.map(|days| event(name(), around(&own(holiday), days..=days), POSSIBLE)));
        }
    }
    events
}

/// The days that lie so far before the first day of a holiday, or after its last.
fn around(days: &BTreeSet<Date>, offsets: std::ops::RangeInclusive<i32>) -> BTreeSet<Date> {
    let moved = |day: &Date, offset: i32| day.checked_add(offset.days()).ok();
    let ends = days
        .iter()
        .filter(|day| moved(day, offsets.start().signum()).is_some_and(|next| !days.contains(&next)));
    let near = ends.flat_map(|day| offsets.clone().filter_map(move |offset| moved(day, offset)));
    near.filter(|day| !days.contains(day)).collect()
}

/// The share of each period that the days take.
pub(super) fn shares(calendar: &Calendar, days: &BTreeSet<Date>, end: usize) -> Vec<(u32, f32)> {
    let mut shares = BTreeMap::new();
    for day in days {
        let first = calendar.period_of((*day).into());
        let n_periods = if calendar.frequency() == Frequency::Hour { 24 } else { 1 };
        for period in (first..first + n_periods)
            .filter_map(|period| usize::try_from(period).ok())
            .filter(|&period| period < end)
        {
            let (from, until) = (calendar.start(period), calendar.end(period));
            // A weekend lies in no business day.
            if until > (*day).into() {
                *shares.entry(period as u32).or_insert(0.0) +=
                    24.0 / until.duration_since(from).as_hours().max(24) as f32;
            }
        }
    }
    shares.into_iter().collect()
}
