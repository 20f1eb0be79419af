//! What kind of cells a column holds.

use rayon::prelude::*;

use crate::columns::{Columns, TextColumn};
use crate::dates;
use crate::grid::Grid;
use crate::names::{Name, is_calendar_label};
use crate::numbers::{Evidence, Shape, is_digits, shape};

/// A column with counts of its rows, by what their cells look like.
pub(super) struct Profile<'a> {
    pub column: &'a TextColumn<'a>,
    pub name: Name,
    pub evidence: Evidence,
    pub has_header: bool,
    /// Rows that are neither empty nor marked as missing.
    pub filled: usize,
    pub numbers: usize,
    /// Numbers with a point or a comma.
    pub marked: usize,
    /// Numbers like `007`.
    pub zero_padded: usize,
    /// Texts such as `12 kg`.
    pub number_like: usize,
    /// Dates that cannot be numbers.
    pub dates: usize,
    /// Dates such as `2019` and `20190304`.
    pub bare_dates: usize,
    pub clock_times: usize,
    pub calendar_labels: usize,
}

impl<'a> Profile<'a> {
    pub fn of_each(grid: &Grid<'_>, columns: &'a Columns<'a>, missing_marks: &[String]) -> Vec<Self> {
        let profile = |column: &'a TextColumn<'a>| {
            Self::new(
                column,
                grid.header.get(column.position).map_or(column.name, String::as_str),
                missing_marks,
            )
        };
        columns.list.par_iter().map(profile).collect()
    }

    pub fn new(column: &'a TextColumn<'a>, header: &str, missing_marks: &[String]) -> Self {
        let mut profile = Self {
            column,
            name: Name::new(header),
            evidence: Evidence::default(),
            has_header: !header.is_empty(),
            filled: 0,
            numbers: 0,
            marked: 0,
            zero_padded: 0,
            number_like: 0,
            dates: 0,
            bare_dates: 0,
            clock_times: 0,
            calendar_labels: 0,
        };
        for (text, count) in column.texts.iter().zip(column.counts()) {
            profile.add(text, shape(text, missing_marks), count as usize);
        }
        profile
    }

    fn add(&mut self, text: &str, shape: Shape, count: usize) {
        let count_if = |test: bool| if test { count } else { 0 };
        self.evidence.add(shape);
        self.filled += count_if(shape != Shape::Missing);
        match shape {
            Shape::Missing => {}
            Shape::Whole(length) => {
                let text = text.trim();
                self.numbers += count;
                self.zero_padded += count_if(text.len() > 1 && text.starts_with('0'));
                self.bare_dates += count_if(
                    matches!(length, Some(4 | 6 | 8)) && is_digits(text) && dates::parse(text).is_some(),
                );
            }
            Shape::Only(_) | Shape::Either(_) => {
                self.numbers += count;
                self.marked += count;
            }
            Shape::Text if dates::parse(text).is_some() => self.dates += count,
            Shape::Text if dates::clock_time(text.trim()).is_some() => self.clock_times += count,
            Shape::Text => {
                self.calendar_labels += count_if(is_calendar_label(text));
                self.number_like += count_if(text.contains(|sign: char| sign.is_ascii_digit()));
            }
        }
    }

    /// Whether `count` is more than half of the filled rows.
    pub fn mostly(&self, count: usize) -> bool {
        2 * count > self.filled
    }

    pub fn n_distinct(&self) -> usize {
        self.column.texts.len()
    }

    /// A few slips do not make a column of numbers into labels, and many do not under a name such as `sales`.
    pub fn is_numeric(&self) -> bool {
        let named = self.name.amount_rank().is_some() && self.name.is_single_word();
        (self.filled > 0 && 2 * self.numbers >= self.filled)
            || (named && self.mostly(self.numbers + self.number_like))
    }

    pub fn is_part_of_date(&self) -> bool {
        // "Week of year" has few values, and "Guests this week" has many.
        let could_be = self.is_numeric() && (self.n_distinct() <= 53 || self.mostly(self.bare_dates));
        let is_named = self.name.is_part_of_date() && (self.name.is_single_word() || could_be);
        self.mostly(self.calendar_labels) || (is_named && self.marked == 0)
    }

    /// Whether the cells are consecutive numbers from 0 or 1, one for each row.
    pub fn counts_rows(&self) -> bool {
        self.first_serial().is_some_and(|first| first <= 1)
    }

    /// Whether the cells count up through the file, as the numbers of receipts do.
    pub fn counts_up(&self) -> bool {
        let numbers = || self.column.texts.iter().map(|text| text.trim().parse::<u64>().ok());
        let is_next = |(one, next): (Option<u64>, Option<u64>)| {
            one.and_then(|one| one.checked_add(1)) == next && next.is_some()
        };
        self.n_distinct() >= 20
            && self.column.codes.is_sorted()
            && 4 * numbers().zip(numbers().skip(1)).filter(|&pair| is_next(pair)).count()
                >= 3 * self.n_distinct()
    }

    /// The lowest of the cells, if they are consecutive numbers, one for each row.
    pub fn first_serial(&self) -> Option<usize> {
        let numbers = || self.column.texts.iter().map(|text| text.trim().parse::<usize>().ok());
        let n_rows = self.column.codes.len();
        if self.n_distinct() != n_rows || self.marked > 0 {
            return None;
        }
        let (first, last) = (numbers().min()??, numbers().max()??);
        (last - first == n_rows - 1).then_some(first)
    }
}
