//! What kind of cells a column holds.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use crate::columns::{Columns, TextColumn};
use crate::dates;
use crate::grid::Grid;
use crate::names::{Name, is_calendar_label};
use crate::numbers::{Evidence, Shape, is_digits, shape};

const SAMPLE: usize = 200;
/// Tests of a column's distinct numbers are for codes, which are fewer.
const MAX_CODES: usize = 5_000;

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
    /// The numbers of the first rows, with NaN for anything else. Empty for a column of labels.
    pub sample: Vec<f64>,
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
            sample: Vec::new(),
        };
        for (text, count) in column.texts.iter().zip(column.counts()) {
            profile.add(text, shape(text, missing_marks), count as usize);
        }
        if profile.is_numeric() {
            let mut reader = profile.evidence.settle(b',', missing_marks, &mut Vec::new());
            let rows = 0..column.codes.len().min(SAMPLE);
            profile.sample = rows.map(|row| reader.read(column.text(row)).unwrap_or(f64::NAN)).collect();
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

    pub fn is_blank(&self) -> bool {
        self.column.texts.iter().all(|text| text.trim().is_empty())
    }

    /// Whether the labels only say yes or no.
    pub fn is_flag(&self) -> bool {
        const ANSWERS: &str = "true false yes no y n ja nein oui non si sí sim não 0 1";
        let is_answer =
            |text: &str| ANSWERS.split(' ').any(|answer| answer.eq_ignore_ascii_case(text.trim()));
        self.n_distinct() <= 3
            && self.column.texts.iter().all(|text| text.trim().is_empty() || is_answer(text))
    }

    /// Each distinct text's number, if they are few and all are plain digits.
    pub fn whole_numbers(&self) -> Option<Vec<u64>> {
        (self.n_distinct() <= MAX_CODES).then(|| self.column.texts.iter().map(whole_number).collect())?
    }

    /// The run of numbers that it takes over and over, as the codes of a few things do.
    pub fn numbering(&self) -> Option<RangeInclusive<u64>> {
        let numbers = self.whole_numbers().filter(|numbers| 4 * numbers.len() <= self.filled)?;
        let (first, last) = (*numbers.iter().min()?, *numbers.iter().max()?);
        // Amounts thin out towards their largest, and may be zero.
        let counts = self.column.counts();
        let is_even = 4 * counts.iter().min()? >= *counts.iter().max()?;
        let is_short = first >= 100 || numbers.len() <= 12;
        (first > 0 && numbers.len() > 1 && last - first < numbers.len() as u64 && is_even && is_short)
            .then_some(first..=last)
    }

    /// Whether the cells are recurring numbers of one great length, as barcodes are.
    pub fn are_long_codes(&self) -> bool {
        let length = self.column.texts.get(0).len();
        let is_alike = |text: &str| text.len() == length && is_digits(text);
        length >= 8
            && (2..=self.filled / 3).contains(&self.n_distinct())
            && self.column.texts.iter().all(is_alike)
    }

    /// Whether the name and the numbers both suit a place in a list.
    pub fn may_be_position(&self) -> bool {
        let name = &self.name;
        let starts_low = || {
            let numbers =
                || self.column.texts.iter().filter_map(|text| whole_number(text.trim_end_matches('.')));
            let (first, last) = (numbers().min().unwrap_or(u64::MAX), numbers().max().unwrap_or(0));
            2 * numbers().count() > self.n_distinct() && first <= 1 && last <= 2 * self.n_distinct() as u64
        };
        // An `id` that recurs is a code, and an `n` that recurs is a count.
        let may_recur = name.is_code() && !self.column.name.eq_ignore_ascii_case("id");
        let is_row_number = name.is_row_number() && (may_recur || self.n_distinct() >= self.filled.max(2));
        name.is_ordering() || ((is_row_number || name.is_line()) && starts_low())
    }

    /// Whether each next number is rarer, as the numbers of orders' lines are.
    pub fn thins_out(&self) -> bool {
        let Some(numbers) = self.whole_numbers().filter(|numbers| numbers.len() > 2) else { return false };
        let mut counts: Vec<_> = numbers.into_iter().zip(self.column.counts()).collect();
        counts.sort_unstable();
        counts.is_sorted_by(|one, next| one.1 >= next.1) && counts[0].1 >= 3 * counts[counts.len() - 1].1
    }

    /// Whether it counts some rows off in even steps, and perhaps starts again under each heading.
    pub fn counts_off(&self, rows: &[usize]) -> bool {
        let Some(numbers) = self.whole_numbers().filter(|_| rows.len() > 3 && !self.name.is_code()) else {
            return false;
        };
        let number = |row: usize| numbers[self.column.codes[row] as usize];
        let first = number(rows[0]);
        let steps = || rows.windows(2).map(|pair| (number(pair[0]), number(pair[1])));
        let counts_on = |&(one, next): &(u64, u64)| one.checked_add(first.max(1)) == Some(next);
        [0, 1, 10, 100].contains(&first)
            && self.n_distinct() > 3
            && steps().all(|step| counts_on(&step) || step.1 == first)
            && 2 * steps().filter(counts_on).count() > rows.len()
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

pub(super) fn whole_number(text: &str) -> Option<u64> {
    let text = text.trim();
    text.strip_suffix(".0").unwrap_or(text).parse().ok()
}
