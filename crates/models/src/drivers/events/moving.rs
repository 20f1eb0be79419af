//! What differs from one year to the next, so that no season can hold it: a month's weekdays, and Easter.

use std::ops::RangeInclusive;

use jiff::ToSpan;
use tiercast_spec::{Calendar, Frequency, Holiday};

use super::dates::WEEKDAYS;
use super::holidays::shares;
use super::{Event, POSSIBLE, UNFORESEEN};

/// The working days come first, since one effect is found sooner than seven.
pub(super) fn weekdays(calendar: &Calendar, driver: usize, end: usize) -> Vec<Event> {
    if !matches!(calendar.frequency(), Frequency::HalfMonth | Frequency::Month | Frequency::Quarter) {
        return Vec::new();
    }
    let calendar = calendar.dated_by_start();
    let span = |period| {
        let first = calendar.start(period);
        let n_days = calendar.end(period).duration_since(first).as_hours() / 24;
        (i64::from(first.weekday().to_monday_zero_offset()), n_days)
    };
    let spans: Vec<_> = (0..end).map(span).collect();
    let event = |name: String, weekdays: RangeInclusive<i64>, threshold| {
        let usual = weekdays.clone().count() as f64 / 7.0;
        let excess = |&(first, n_days): &(i64, i64)| {
            let count = (first..first + n_days).filter(|day| weekdays.contains(&(day % 7))).count();
            (count as f64 / n_days as f64 - usual) as f32
        };
        let periods = (0..).zip(spans.iter().map(excess)).filter(|(_, x)| x.abs() > 1e-6).collect();
        Event { is_of_every_period: true, fewest: 12, ..Event::new(driver, name, periods, threshold) }
    };
    let singly = (0..).zip(WEEKDAYS).map(|(day, name)| event(format!("more {name}s"), day..=day, UNFORESEEN));
    std::iter::once(event("more working days".to_owned(), 0..=4, POSSIBLE)).chain(singly).collect()
}

pub(super) fn easter(calendar: &Calendar, driver: usize, end: usize) -> Vec<Event> {
    if calendar.per_year() < 4 {
        return Vec::new();
    }
    let calendar = calendar.dated_by_start();
    let sundays: Vec<_> =
        (calendar.start(0).year()..=calendar.start(end).year()).map(Holiday::easter).collect();
    let event = |name: &str, offsets: &[i32], threshold| {
        let days = sundays
            .iter()
            .flat_map(|sunday| offsets.iter().filter_map(|offset| sunday.checked_add(offset.days()).ok()));
        Event::new(driver, name.to_owned(), shares(&calendar, &days.collect(), end), threshold)
    };
    let mut events = vec![
        event("Easter", &[-2, -1, 0, 1], POSSIBLE),
        event("the days before Easter", &[-7, -6, -5, -4, -3], UNFORESEEN),
        event("the days after Easter", &[2, 3, 4, 5, 6, 7], UNFORESEEN),
    ];
    if calendar.frequency() <= Frequency::Week {
        let days = [
            ("Good Friday", -2),
            ("Easter Saturday", -1),
            ("Easter Sunday", 0),
            ("Easter Monday", 1),
            ("Ascension Day", 39),
            ("Whit Monday", 50),
        ];
        events.extend(days.map(|(name, offset)| event(name, &[offset], UNFORESEEN)));
    } else {
        events.push(event("Ascension and Whitsun", &[39, 40, 41, 48, 49, 50], UNFORESEEN));
    }
    events
}
