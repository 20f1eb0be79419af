//! The stretch of time that each of several tables covers.

use std::hash::BuildHasher;
use std::ops::RangeInclusive;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use jiff::civil::DateTime;
use tiercast_spec::{DateOrder, Reading};

use super::framed::Framed;
use crate::dates::{self, DateText};
use crate::records::Record;

/// Seconds, where a table's times can be put in order. Otherwise it only tells one time from another.
pub(super) type Instant = i64;

const EPOCH: DateTime = DateTime::constant(2000, 1, 1, 0, 0, 0, 0);

/// The times of one table.
pub(super) struct Times {
    columns: Vec<usize>,
    instants: HashMap<String, Instant>,
    /// In order, and each once.
    distinct: Vec<Instant>,
    pub is_ordered: bool,
}

impl Times {
    /// They are read alike for all the tables. `periods` has what their names add, where the rows lack the year.
    pub fn of(tables: &[&Framed<'_>], periods: Option<&[&str]>, reading: &Reading) -> Vec<Self> {
        let mut all: Vec<_> = tables.iter().map(|table| Self::unread(table, reading)).collect();
        let parse =
            |times: &Self| times.instants.keys().map(|text| dates::parse(text.trim_matches('\n'))).collect();
        let parsed: Vec<Vec<Option<DateText>>> = all.iter().map(parse).collect();
        // Totals and remarks are no dates.
        let are_dates =
            |dates: &Vec<Option<DateText>>| 2 * dates.iter().flatten().count() >= dates.len().max(1);
        let order = reading.date_order.or_else(|| likeliest_order(&parsed));
        let order = order.filter(|_| periods.is_none() && parsed.iter().all(are_dates));
        for (idx, (times, dates)) in all.iter_mut().zip(parsed).enumerate() {
            let mut dates = dates.into_iter();
            times.instants.retain(|text, instant| {
                let named = || FixedState::default().hash_one((periods.map(|all| all[idx]), text)) as Instant;
                let date = dates.next().flatten();
                let found = order.map_or_else(|| Some(named()), |order| seconds(&date?, order));
                found.inspect(|&found| *instant = found).is_some()
            });
            times.distinct = times.instants.values().copied().collect();
            times.distinct.sort_unstable();
            times.distinct.dedup();
            times.is_ordered = order.is_some();
        }
        all
    }

    fn unread(table: &Framed<'_>, reading: &Reading) -> Self {
        let columns = table.time_columns(reading);
        let mut times =
            Self { columns, instants: HashMap::default(), distinct: Vec::new(), is_ordered: false };
        let mut rows = foldhash::HashSet::<String>::default();
        let mut text = String::new();
        table.each_record(|_, record| {
            times.row_text(record, &mut text);
            if !rows.contains(&text) {
                rows.insert(text.clone());
            }
        });
        // Under dates of their own, the columns of a wide table are only parts of a day.
        let periods = table.columns.iter().filter(|column| column.is_period && times.columns.is_empty());
        let headed: Vec<_> = periods.map(|column| column.path.join(" ")).collect();
        let texts = if headed.is_empty() { rows.into_iter().collect() } else { headed };
        times.instants = texts.into_iter().map(|text| (text, 0)).collect();
        times
    }

    fn row_text(&self, record: Record<'_>, text: &mut String) {
        text.clear();
        for &column in &self.columns {
            text.extend([record.cell(column).trim(), "\n"]);
        }
    }

    /// When a row is. It is nothing where the header has the times. `text` is room to work in.
    pub fn of_row(&self, record: Record<'_>, text: &mut String) -> Option<Instant> {
        self.row_text(record, text);
        self.instants.get(text.as_str()).copied()
    }

    pub fn of_header(&self, path: &[String]) -> Option<Instant> {
        self.instants.get(&path.join(" ")).copied()
    }

    pub fn is_time(&self, column: usize) -> bool {
        self.columns.contains(&column)
    }

    /// The last time, where times have an order.
    pub fn end(&self) -> Option<Instant> {
        self.distinct.last().copied().filter(|_| self.is_ordered)
    }

    pub fn covers(&self, instant: Instant) -> bool {
        match self.distinct[..] {
            [first, .., last] if self.is_ordered => (first..=last).contains(&instant),
            _ => self.distinct.binary_search(&instant).is_ok(),
        }
    }

    /// How many of its times lie within the other's.
    fn n_within(&self, other: &Self) -> usize {
        match other.distinct[..] {
            [first, .., last] if other.is_ordered => {
                self.distinct.partition_point(|&it| it <= last)
                    - self.distinct.partition_point(|&it| it < first)
            }
            _ => self.distinct.iter().filter(|&&instant| other.covers(instant)).count(),
        }
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.n_within(other) + other.n_within(self) > 0
    }

    pub fn lies_mostly_in(&self, other: &Self) -> bool {
        2 * self.n_within(other) > self.distinct.len()
    }

    /// Whether most of one lies in the other's time, and not just between a stray date and the rest.
    pub fn runs_beside(&self, other: &Self) -> bool {
        let lies_in = |one: &Self, other: &Self| {
            one.lies_mostly_in(other) && 4 * other.n_within(one) >= one.distinct.len()
        };
        lies_in(self, other) || lies_in(other, self)
    }

    /// The years that all the tables' dates lie in.
    pub fn years(all: &[Self]) -> Option<RangeInclusive<i16>> {
        let ends = || all.iter().filter(|times| times.is_ordered).flat_map(|times| &times.distinct);
        let year = |&seconds: &Instant| EPOCH.saturating_add(jiff::SignedDuration::from_secs(seconds)).year();
        Some(year(ends().min()?)..=year(ends().max()?))
    }
}

fn seconds(date: &DateText, order: DateOrder) -> Option<Instant> {
    Some(date.in_order(order)?.moment.duration_since(EPOCH).as_secs())
}

/// The order under which every date exists, and the tables are shortest.
fn likeliest_order(tables: &[Vec<Option<DateText>>]) -> Option<DateOrder> {
    let length = |dates: &Vec<Option<DateText>>, order| {
        let instants: Vec<_> =
            dates.iter().flatten().map(|date| seconds(date, order)).collect::<Option<_>>()?;
        Some(instants.iter().max()? - instants.iter().min()?)
    };
    let total = |order| Some((tables.iter().map(|dates| length(dates, order)).sum::<Option<i64>>()?, order));
    [DateOrder::Dmy, DateOrder::Mdy].into_iter().filter_map(total).min_by_key(|it| it.0).map(|it| it.1)
}
