//! What may recur in the calendar: days of the month, fixed dates, hours of the week, and the lengths of months.

use std::collections::BTreeMap;

use jiff::civil::Date;
use tiercast_series::numeric::median;
use tiercast_spec::{Calendar, Frequency, MONTH_NAMES};

use super::estimation::{Coefficients, Estimator};
use super::{Event, UNFORESEEN};

/// The weeks that hold neighbouring dates are nearly the same, so they are chosen one by one, and only this many.
const MOST_WEEKS: usize = 12;
const TO_BE_CHOSEN: f64 = 60.0;
/// The share of the dates that are taken which may be chance, and the threshold where that cannot be had.
const FALSE_DISCOVERIES: f64 = 0.5;
const TO_STAND_ALONE: f64 = 12.0;
/// The last days of a month count from its end.
const LAST_DAYS: i8 = 3;
pub(super) const WEEKDAYS: [&str; 7] =
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// In the order in which they are estimated: the more frequent first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Recurring {
    HourOfWeek {
        weekday: i8,
        hour: i8,
    },
    /// From 1 on, or back from −1.
    DayOfMonth(i8),
    Date {
        month: i8,
        day: i8,
    },
    /// The week counts from 0, and −1 is the last.
    Weekday {
        month: i8,
        week: i8,
        weekday: i8,
    },
}

impl Recurring {
    fn of_day(date: Date) -> [Self; 3] {
        let (month, day, weekday) = (date.month(), date.day(), date.weekday().to_monday_zero_offset());
        let from_end = day - date.days_in_month() - 1;
        [
            Self::DayOfMonth(if from_end >= -LAST_DAYS { from_end } else { day }),
            Self::Date { month, day },
            Self::Weekday { month, week: if day > 28 { -1 } else { (day - 1) / 7 }, weekday },
        ]
    }

    fn name(self) -> String {
        let month_name = |month: i8| MONTH_NAMES[month as usize - 1];
        match self {
            Self::HourOfWeek { weekday, .. } => format!("hours of {}", WEEKDAYS[weekday as usize]),
            Self::DayOfMonth(..0) => "the last days of the month".to_owned(),
            Self::DayOfMonth(day) => format!("day {day} of the month"),
            Self::Date { month, day } => format!("{day} {}", month_name(month)),
            Self::Weekday { month, week, weekday } => {
                let which = ["last", "first", "second", "third", "fourth"][(week + 1) as usize];
                format!("the {which} {} of {}", WEEKDAYS[weekday as usize], month_name(month))
            }
        }
    }
}

/// The events to try on periods up to `end`, beside those that are `known`. `total` has its values and its start.
pub(super) fn events(
    calendar: &Calendar,
    driver: usize,
    end: usize,
    total: (&[f64], usize),
    known: (&Estimator, &[Event]),
) -> Vec<Event> {
    let frequency = calendar.frequency();
    if frequency > Frequency::Week {
        return lengths(calendar, driver, end, total).into_iter().collect();
    }
    let mut periods: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for period in 0..end {
        let start = calendar.start(period);
        let mut add = |recurring| periods.entry(recurring).or_default().push((period as u32, 1.0));
        if frequency == Frequency::Hour {
            add(Recurring::HourOfWeek {
                weekday: start.weekday().to_monday_zero_offset(),
                hour: start.hour(),
            });
        }
        let days = std::iter::successors(Some(start.date()), |day| day.tomorrow().ok());
        days.take(if frequency == Frequency::Week { 7 } else { 1 }).flat_map(Recurring::of_day).for_each(add);
    }
    let event =
        |(recurring, periods): (Recurring, _)| Event::new(driver, recurring.name(), periods, UNFORESEEN);
    let mut all: Vec<_> = periods.into_iter().map(event).collect();
    if frequency == Frequency::Week {
        return chosen_weeks(all, total, known);
    }
    let threshold = threshold(&all, total, known);
    all.iter_mut().for_each(|event| event.threshold = threshold);
    all
}

/// The lowest threshold at which few of the dates that pass would have done so by chance, after Benjamini and Hochberg.
fn threshold(
    candidates: &[Event],
    (values, start): (&[f64], usize),
    (estimator, known): (&Estimator, &[Event]),
) -> f64 {
    let coefficients = estimator.estimate(known, values, start, &Coefficients::default(), true);
    let comparison = estimator.compare(known, values, start, &coefficients);
    let strengths: Vec<_> =
        candidates.iter().filter_map(|event| Some(comparison.evidence(event, 0.0, 0.0)?.strength)).collect();
    let is_safe = |&threshold: &f64| {
        let by_chance = strengths.len() as f64 * libm::erfc((threshold / 2.0).sqrt());
        by_chance < FALSE_DISCOVERIES * strengths.iter().filter(|&&own| own > threshold).count() as f64
    };
    [4.0, 6.0, UNFORESEEN].into_iter().find(is_safe).unwrap_or(TO_STAND_ALONE)
}

/// The weeks that explain most of the total, each given the ones before it.
fn chosen_weeks(
    mut candidates: Vec<Event>,
    (values, start): (&[f64], usize),
    (estimator, known): (&Estimator, &[Event]),
) -> Vec<Event> {
    let (mut events, none) = (known.iter().map(Event::clone).collect::<Vec<_>>(), Coefficients::default());
    for _ in 0..MOST_WEEKS {
        let comparison = estimator.compare(
            &events,
            values,
            start,
            &estimator.estimate(&events, values, start, &none, true),
        );
        let strength = |event| comparison.evidence(event, 0.0, 0.0).map_or(0.0, |evidence| evidence.strength);
        let strengths: Vec<_> = candidates.iter().map(strength).collect();
        let most = strengths.iter().copied().fold(TO_BE_CHOSEN, f64::max);
        // Several dates have fallen in the same weeks so far, and the middle one is the least likely to stray.
        let best: Vec<_> = (0..strengths.len()).filter(|&idx| strengths[idx] == most).collect();
        let dated: Vec<_> =
            best.iter().copied().filter(|&idx| !candidates[idx].name.starts_with("the")).collect();
        let Some(&chosen) = dated.get(dated.len() / 2).or(best.first()) else { break };
        let event = candidates.remove(chosen);
        events.push(Event { name: format!("the week of {}", event.name), threshold: UNFORESEEN, ..event });
    }
    events.split_off(known.len())
}

/// The days that a period has beyond its usual ones, as in a leap year, where longer periods are seen to hold more.
fn lengths(
    calendar: &Calendar,
    driver: usize,
    end: usize,
    (values, start): (&[f64], usize),
) -> Option<Event> {
    let per_year = calendar.per_year();
    let length =
        |period: usize| calendar.end(period).duration_since(calendar.start(period)).as_hours() as f64;
    let bend = |[before, own, after]: [f64; 3]| libm::log(own * own / (before * after));
    let of_period = |(period, values): (usize, &[f64])| {
        let of_lengths = bend([period, period + 1, period + 2].map(length));
        let slope = bend([values[0], values[1], values[2]]) / of_lengths;
        (of_lengths.abs() > 0.15 && slope.is_finite()).then_some(slope)
    };
    let slope = median(&mut (start..).zip(values.windows(3)).filter_map(of_period).collect::<Vec<_>>());
    let usual = |period: usize| {
        (0..4).map(|year| length(period % per_year + year * per_year)).fold(f64::MAX, f64::min)
    };
    let extra = || {
        (0..end)
            .map(|period| (period as u32, (length(period) / usual(period) - 1.0) as f32))
            .filter(|own| own.1 > 0.0)
    };
    let name = "the extra days of some years".to_owned();
    (0.5..1.5)
        .contains(&slope)
        .then(|| Event { prior: 1.0, ..Event::new(driver, name, extra().collect(), f64::INFINITY) })
}
