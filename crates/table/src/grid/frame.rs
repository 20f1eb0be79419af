//! Where the table lies among a file's titles and remarks.

use std::ops::Range;

use foldhash::HashSet;

use crate::names::Name;

use super::sample::{Holds, Kind, Line};

/// The lines of the header. The rows start where it ends, and it is empty if there is none.
///
/// With `is_given`, the header starts at the first line.
#[inline(never)]
pub(super) fn header(lines: &[Line], holds: &[Holds], is_given: bool) -> Range<usize> {
    let frame = Frame::new(lines, holds);
    let mut from = usize::from(is_given);
    let mut bare = None;
    // Rows with no header above them may be a preamble, so a header a little further down is preferred.
    while let Some(first) = frame.first_row(from).filter(|&first| bare.is_none_or(|bare| first < bare + 12)) {
        let lowest = frame.lowest_header(first).or(is_given.then_some(0));
        let is_plain = |lowest: usize| lines[lowest].n_filled > lines[bare.unwrap_or(0)].n_filled;
        if let Some(lowest) = lowest.filter(|&lowest| bare.is_none() || is_plain(lowest)) {
            return if is_given { 0 } else { frame.highest_header(lowest) }..lowest + 1;
        }
        (bare, from) = (bare.or(Some(first)), first + 1);
    }
    match bare {
        Some(first) if frame.is_dated(first) => first..first,
        Some(first) => first..first + 1,
        None if is_given => 0..1,
        None => {
            let widest = (0..lines.len().min(20)).rev().max_by_key(|&idx| lines[idx].n_filled.min(3));
            widest.map_or(0..0, |idx| idx..idx + 1)
        }
    }
}

/// The first line that is a row of the table.
pub(super) fn first_row(lines: &[Line], holds: &[Holds]) -> usize {
    Frame::new(lines, holds).first_row(0).unwrap_or(0)
}

/// How many of the file's last lines are rows of the table. Nothing, if none of them is one for sure.
#[inline(never)]
pub(super) fn rows_among_last(lines: &[Line], holds: &[Holds]) -> Option<usize> {
    let is_row = |line: &Line| line.n_filled > 1 && !line.is_remark() && line.suit(holds).is_data();
    let last = lines.iter().rposition(is_row)?;
    let has_dates = holds.iter().any(|&holds| matches!(holds, Holds::Dates | Holds::Years));
    // What follows with no gap may be a row with slips in it, or a series without values.
    let may_be_row = |pair: &&[Line]| {
        let (line, text) = (&pair[1], pair[1].filled().next().map_or("", |column| pair[1].cell(column)));
        let is_label =
            text.len() <= 60 && !text.contains([':', '©']) && text.starts_with(char::is_alphanumeric);
        let is_full = line.n_filled > 1 && line.n_filled >= lines[last].n_filled;
        line.number == pair[0].number + 1
            && !line.is_remark()
            && (is_full
                || line.suit(holds).is_data()
                || (is_label && !has_dates && line.cells.len() >= lines[last].cells.len()))
    };
    Some(last + 1 + lines[last..].windows(2).take_while(may_be_row).count())
}

struct Frame<'a> {
    lines: &'a [Line],
    holds: &'a [Holds],
    /// The columns of numbers or dates.
    typed: Vec<usize>,
    /// The usual number of filled cells in a row.
    usual: usize,
}

impl<'a> Frame<'a> {
    fn new(lines: &'a [Line], holds: &'a [Holds]) -> Self {
        let typed = (0..holds.len()).filter(|&idx| !matches!(holds[idx], Holds::Nothing | Holds::Labels));
        let rows = lines.iter().filter(|line| line.suit(holds).is_data());
        let mut filled: Vec<_> = rows.map(|line| line.n_filled).collect();
        filled.sort_unstable();
        Self {
            lines,
            holds,
            typed: typed.collect(),
            usual: filled.get(filled.len() / 2).copied().unwrap_or(0),
        }
    }

    fn first_row(&self, from: usize) -> Option<usize> {
        (from..self.lines.len()).find(|&idx| {
            let line = &self.lines[idx];
            let is_full = line.n_filled >= 3 || 2 * line.n_filled > self.usual;
            is_full && !line.is_remark() && line.suit(self.holds).is_data() && !self.heads_periods(idx)
        })
    }

    /// Whether a line of numbers is a header of periods. Under a complete header it is a row like any other.
    fn heads_periods(&self, idx: usize) -> bool {
        let line = &self.lines[idx];
        let is_complete = |above: &Line| {
            let mut seen = HashSet::default();
            let mut numbers = line.filled().filter(|&column| line.kind(column).is_numeric());
            numbers.all(|column| !above.cell(column).is_empty() && seen.insert(above.cell(column)))
        };
        !line.suit(self.holds).is_dated
            && line.counts_periods()
            && !self.lines[..idx].last().is_some_and(is_complete)
    }

    fn is_dated(&self, idx: usize) -> bool {
        let line = &self.lines[idx];
        line.suit(self.holds).is_dated || (self.holds[0] == Holds::Years && line.kind(0) == Kind::Year)
    }

    /// Whether a line has something over half of the columns of numbers and dates.
    fn covers(&self, line: &Line) -> bool {
        let covered = self.typed.iter().filter(|&&column| line.kind(column) != Kind::Blank).count();
        2 * covered >= self.typed.len()
            && (line.n_filled > 1 || line.cells.len() >= self.usual)
            && !line.is_remark()
    }

    fn lowest_header(&self, first_row: usize) -> Option<usize> {
        let covering = || (0..first_row).rev().filter(|&idx| self.covers(&self.lines[idx]));
        let has_words = |&idx: &usize| {
            let suit = self.lines[idx].suit(self.holds);
            (!suit.has_values() && !suit.is_dated && !self.is_under_periods(idx)) || self.heads_periods(idx)
        };
        // Failing that, the columns are headed by numbers, such as the codes of stores.
        covering()
            .find(has_words)
            .or_else(|| covering().rfind(|&idx| !self.lines[idx].suit(self.holds).is_data()))
    }

    /// A label and words, right under a date for each column, are a row whose values cannot be read.
    fn is_under_periods(&self, idx: usize) -> bool {
        let (line, Some(above)) = (&self.lines[idx], self.lines[..idx].last()) else { return false };
        let mut seen = HashSet::default();
        let is_period = |&column: &usize| {
            matches!(above.kind(column), Kind::Year | Kind::Date) && seen.insert(above.cell(column))
        };
        line.kind(0) == Kind::Text && above.kind(0) == Kind::Text && self.typed.iter().all(is_period)
    }

    fn highest_header(&self, lowest: usize) -> usize {
        let names = &self.lines[lowest];
        let values =
            self.holds.iter().position(|&holds| holds == Holds::Numbers).unwrap_or(usize::MAX).max(1);
        // A line that names the column of dates needs no help, so that what has a label above it is a preamble.
        let names_dates =
            (0..values.min(names.cells.len())).any(|column| Name::new(names.cell(column)).is_time());
        let has_spans = |line: &Line| {
            let spans = |column: usize| {
                line.cell(column + 1).is_empty() || line.cell(column + 1) == line.cell(column)
            };
            line.filled()
                .filter(|&column| column >= values && column + 1 < names.cells.len() && spans(column))
                .count()
                > 1
        };
        let is_header = |&idx: &usize| {
            let line = &self.lines[idx];
            let n_over_values = line.filled().filter(|&column| column >= values).count();
            line.number + 1 == self.lines[idx + 1].number
                && !line.is_remark()
                && n_over_values > 0
                && !(names_dates
                    && line.kind(0) != Kind::Blank
                    && line.kind(1) != Kind::Blank
                    && !has_spans(line))
        };
        (0..lowest).rev().take_while(is_header).last().unwrap_or(lowest)
    }
}
