//! Events that come back each year, carried on past the end of their file.

use std::ops::Range;

use jiff::civil::{Date, DateTime, Weekday};
use tiercast_spec::{Frequency, Holiday};

use crate::calendar::Calendar;

/// An event must have come in so many of the latest years, or in two if there are no more.
const YEARS: usize = 3;
const MOST_YEARS_BACK: i64 = 8;
const MOST_YEARS_AHEAD: i64 = 10;

/// A flag or a label that is on for one group of series in one period of the file's calendar.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Event {
    pub label: u8,
    pub group: u32,
    pub slot: i64,
}

/// What stays the same from year to year.
#[derive(Clone, Copy)]
enum Rule {
    Date,
    NthWeekday,
    LastWeekday,
    /// The week that holds a date, of which there are seven kinds.
    WeekHolding(i64),
    FromEaster,
}

/// Under one rule, each slot's like in the year before and in the year after.
struct Links {
    earlier: Vec<Option<usize>>,
    later: Vec<Option<usize>>,
}

/// The events from the end of the `known` slots of `unit` until `end`. `starts` has each group's first known slot.
pub(super) fn carry_on(
    mut events: Vec<Event>,
    starts: &[i64],
    unit: &Calendar,
    known: Range<i64>,
    end: i64,
) -> Vec<Event> {
    let year = unit.per_year() as i64;
    let known = known.start.max(known.end - MOST_YEARS_BACK * year)..known.end;
    if year == 1 || known.end - known.start < year || end <= known.end {
        return Vec::new();
    }
    events.retain(|event| known.contains(&event.slot));
    events.sort_unstable();
    events.dedup();
    let all = known.start..end.min(known.end + MOST_YEARS_AHEAD * year);
    let mut rules = match unit.frequency() {
        Frequency::Hour | Frequency::Day => vec![Rule::Date, Rule::NthWeekday, Rule::LastWeekday],
        Frequency::Week => (0..7).map(Rule::WeekHolding).collect(),
        _ => vec![Rule::Date],
    };
    rules.push(Rule::FromEaster);
    let links: Vec<_> = rules.iter().map(|&rule| Links::new(rule, unit, all.clone())).collect();
    let search = Search { links: &links, starts, known, year };
    events.chunk_by(|one, other| one.label == other.label).flat_map(|alike| search.of_label(alike)).collect()
}

struct Search<'a> {
    links: &'a [Links],
    starts: &'a [i64],
    known: Range<i64>,
    year: i64,
}

impl Search<'_> {
    /// The rule that explains most goes first, and the others get what it leaves.
    fn of_label(&self, events: &[Event]) -> Vec<Event> {
        let mut found: Vec<_> = self.links.iter().map(|links| (links, self.chains(links, events))).collect();
        let (mut is_explained, mut coming) = (vec![false; events.len()], Vec::new());
        while let Some(best) =
            (0..found.len()).rev().max_by_key(|&idx| found[idx].1.iter().map(Vec::len).sum::<usize>())
        {
            let (links, mut chains) = found.remove(best);
            chains.retain(|chain| 2 * chain.iter().filter(|&&idx| is_explained[idx]).count() < chain.len());
            for chain in chains {
                chain.iter().for_each(|&idx| is_explained[idx] = true);
                let latest = events[chain[0]];
                let later =
                    std::iter::successors(links.later[self.position(latest.slot)], |&own| links.later[own]);
                coming.extend(later.map(|own| Event { slot: self.known.start + own as i64, ..latest }));
            }
        }
        if self.is_beyond_chance(events, &is_explained) { coming } else { Vec::new() }
    }

    fn position(&self, slot: i64) -> usize {
        (slot - self.known.start) as usize
    }

    /// The runs of events in one year after another that reach the last known year, each from its latest.
    fn chains(&self, links: &Links, events: &[Event]) -> Vec<Vec<usize>> {
        let chain = |(idx, &event): (usize, &Event)| {
            let mut own = self.position(event.slot);
            links.later[own].filter(|&later| later >= self.position(self.known.end))?;
            let (mut chain, start) = (vec![idx], self.starts[event.group as usize] - self.known.start);
            while let Some(earlier) = links.earlier[own].filter(|&earlier| earlier as i64 >= start) {
                let Ok(found) =
                    events.binary_search(&Event { slot: self.known.start + earlier as i64, ..event })
                else {
                    return (chain.len() >= YEARS).then_some(chain);
                };
                chain.push(found);
                own = earlier;
            }
            (chain.len() > 1).then_some(chain)
        };
        events.iter().enumerate().filter_map(chain).collect()
    }

    /// Frequent promotions often meet last year's, so the rules must explain far more of the last year than that.
    fn is_beyond_chance(&self, events: &[Event], is_explained: &[bool]) -> bool {
        let latest = || (0..events.len()).filter(|&idx| events[idx].slot >= self.known.end - self.year);
        let share = latest().filter(|&idx| is_explained[idx]).count() as f64 / latest().count() as f64;
        let n_groups = events.chunk_by(|one, other| one.group == other.group).count();
        let density = latest().count() as f64 / (n_groups as f64 * self.year as f64);
        let has_three_years = self.known.end - self.known.start > 5 * self.year / 2;
        let needed =
            if has_three_years { (12.0 * density * density).max(0.2) } else { (8.0 * density).max(0.5) };
        share >= needed.min(0.9)
    }
}

impl Links {
    fn new(rule: Rule, unit: &Calendar, slots: Range<i64>) -> Self {
        let count = (slots.end - slots.start) as usize;
        let mut links = Self { earlier: vec![None; count], later: vec![None; count] };
        let mut latest = foldhash::HashMap::default();
        for (position, slot) in slots.enumerate() {
            if let Some(earlier) = rule.key(unit, slot).and_then(|key| latest.insert(key, position)) {
                (links.earlier[position], links.later[earlier]) = (Some(earlier), Some(position));
            }
        }
        links
    }
}

impl Rule {
    /// A number that a slot shares with its like in other years.
    fn key(self, unit: &Calendar, slot: i64) -> Option<i64> {
        let moment = unit.moment(slot);
        let of_day = |day: Date, number: i8| {
            (i64::from(day.month()) * 64 + i64::from(number)) * 24 + i64::from(moment.hour())
        };
        let weekday = |day: Date, nth: i8| of_day(day, 7 * nth + day.weekday().to_monday_zero_offset());
        let day = moment.date();
        Some(match self {
            Self::Date if unit.frequency() > Frequency::Week => slot.rem_euclid(unit.per_year() as i64),
            Self::Date => of_day(day, day.day()),
            Self::NthWeekday => {
                // Black Friday follows the fourth Thursday, and is not always the fourth Friday.
                let is_after_thursday = day.month() == 11 && day.weekday() == Weekday::Friday;
                weekday(day, (day.day() - 1 - i8::from(is_after_thursday)).div_euclid(7))
            }
            Self::LastWeekday => (day.days_in_month() - day.day() < 7).then(|| weekday(day, 0))?,
            Self::WeekHolding(shift) => {
                // The first kind holds Christmas and the New Year. Counting from both ends passes over the leap day.
                let last = day.checked_add(jiff::SignedDuration::from_hours(24 * (6 - shift))).ok()?;
                let (passed, left) = (last.day_of_year() - 1, last.days_in_year() - last.day_of_year());
                i64::from(if passed < 56 { passed / 7 } else { 100 + left / 7 })
            }
            Self::FromEaster => {
                let apart = slot - unit.period_of(DateTime::from(Holiday::easter(day.year())));
                (apart.abs() <= unit.per_year() as i64 / 5).then_some(apart)?
            }
        })
    }
}
