//! Some rows of a file, with what their cells look like.

use crate::dates;
use crate::dates::dialect::{self, Clues};
use crate::names::is_total_over_time;
use crate::numbers::{Shape, is_percentage, is_withheld, shape};
use crate::records::Records;

/// What a cell looks like.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Blank,
    /// A mark for a missing value.
    Mark,
    Number,
    /// A number that may as well be a year.
    Year,
    Date,
    Text,
}

impl Kind {
    pub fn of(text: &str, missing_marks: &[String]) -> Self {
        let text = text.trim();
        let is_year = |digits: &str| digits.len() == 4 && ("1700".."2200").contains(&digits);
        match shape(text, missing_marks) {
            _ if text.is_empty() => Self::Blank,
            Shape::Missing => Self::Mark,
            Shape::Whole(Some(4)) if text.get(..4).is_some_and(is_year) => Self::Year,
            Shape::Text if dates::parse(text).is_some() => Self::Date,
            Shape::Text if is_withheld(text) => Self::Mark,
            Shape::Text if !is_percentage(text) => Self::Text,
            _ => Self::Number,
        }
    }

    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Number | Self::Year)
    }
}

/// What most cells of a column hold, among those that were sampled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holds {
    Nothing,
    Labels,
    Numbers,
    Years,
    Dates,
}

impl Holds {
    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Numbers | Self::Years)
    }
}

/// One row that is not blank.
pub(super) struct Line {
    pub number: usize,
    /// Where it ends in the text.
    pub end: usize,
    pub cells: Vec<String>,
    pub kinds: Vec<Kind>,
    pub n_filled: usize,
}

/// How well a line suits the columns of numbers and dates.
#[derive(Default)]
pub(super) struct Suit {
    numbers: usize,
    marks: usize,
    /// Words where numbers belong.
    clashes: usize,
    pub is_dated: bool,
    lacks_date: bool,
}

impl Line {
    /// Reads lines until there are `enough`, given the number of lines and of cells. The text ends at `text_end`.
    #[inline(never)]
    pub fn read(
        mut records: Records<'_>,
        text_end: usize,
        missing_marks: &[String],
        enough: impl Fn(usize, usize) -> bool,
    ) -> Vec<Self> {
        let (mut lines, mut n_cells) = (Vec::new(), 0);
        while let Some((number, record)) = records.next().filter(|_| !enough(lines.len(), n_cells)) {
            let cells: Vec<_> = record.cells().map(str::to_owned).collect();
            let kinds: Vec<_> = cells.iter().map(|cell| Kind::of(cell, missing_marks)).collect();
            let n_filled = kinds.iter().filter(|&&kind| kind != Kind::Blank).count();
            n_cells += cells.len();
            lines.push(Self { number, end: text_end - records.rest().len(), cells, kinds, n_filled });
        }
        lines
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell.trim())
    }

    pub fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Blank)
    }

    pub fn filled(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.kinds.len()).filter(|&column| self.kinds[column] != Kind::Blank)
    }

    /// Whether it starts as `Source:` or `# Made by` does.
    pub fn is_remark(&self) -> bool {
        let first = self.filled().next().filter(|&column| self.kinds[column] == Kind::Text);
        first
            .map(|column| self.cell(column))
            .is_some_and(|text| text.ends_with(':') || text.starts_with("# "))
    }

    #[inline(never)]
    pub fn suit(&self, holds: &[Holds]) -> Suit {
        let mut suit = Suit::default();
        for (column, (&kind, &holds)) in self.kinds.iter().zip(holds).enumerate() {
            match (holds, kind) {
                (Holds::Numbers | Holds::Years, Kind::Number | Kind::Year) => suit.numbers += 1,
                (Holds::Numbers | Holds::Years | Holds::Nothing, Kind::Mark) => suit.marks += 1,
                (Holds::Numbers | Holds::Years | Holds::Nothing, Kind::Text | Kind::Date) => {
                    suit.clashes += 1
                }
                (Holds::Dates, Kind::Date) => suit.is_dated = true,
                (Holds::Dates, Kind::Text) => suit.lacks_date |= !is_total_over_time(self.cell(column)),
                _ => {}
            }
        }
        suit
    }

    /// Whether its numbers are years in order, other dates, or count the months, weeks or hours.
    pub fn counts_periods(&self) -> bool {
        let cells = self.filled().filter(|&column| self.kinds[column].is_numeric());
        let cells: Vec<_> = cells.map(|column| self.cell(column)).collect();
        let moments: Vec<_> =
            cells.iter().filter_map(|cell| Some(dates::parse(cell)?.any()?.moment)).collect();
        let is_recent = moments.iter().all(|moment| (1700..2200).contains(&moment.year()));
        let are_near = moments.windows(2).all(|pair| (pair[0].year() - pair[1].year()).abs() <= 10);
        let is_in_order = moments.is_sorted() || moments.iter().rev().is_sorted();
        let are_dates = moments.len() >= 2 && 4 * moments.len() >= 3 * cells.len() && is_recent && are_near;
        let numbers = || cells.iter().map(|cell| cell.parse::<u8>().ok());
        let counts = |from: u8| {
            numbers().zip(numbers().skip(1)).all(|pair| match pair {
                (Some(one), Some(next)) => one.checked_add(1) == Some(next) || (next == from && one >= 4),
                _ => false,
            })
        };
        (are_dates && is_in_order)
            || (cells.len() >= 4 && numbers().next().flatten().is_some_and(|from| from <= 1 && counts(from)))
            || (cells.len() >= 3 && dialect::rewrite(&cells, Clues::default()).is_some())
    }
}

impl Suit {
    pub fn has_values(&self) -> bool {
        if self.numbers > 0 {
            self.numbers + self.marks > self.clashes
        } else {
            self.marks > 0 && self.clashes == 0
        }
    }

    pub fn is_data(&self) -> bool {
        self.is_dated || (self.has_values() && !self.lacks_date)
    }
}

/// What each column holds, judged by the lines that look like rows of a table.
#[inline(never)]
pub(super) fn columns(lines: &[Line]) -> Vec<Holds> {
    let has_figure = |line: &&Line| line.kinds.iter().any(|&kind| kind.is_numeric() || kind == Kind::Date);
    let fewest = if lines.iter().filter(has_figure).any(|line| line.n_filled > 1) { 2 } else { 1 };
    let rows: Vec<_> = lines.iter().filter(has_figure).filter(|line| line.n_filled >= fewest).collect();
    let width = lines.iter().map(|line| line.cells.len()).max().unwrap_or(0);
    let mut counts = vec![[0_usize; 6]; width];
    for line in &rows {
        line.kinds.iter().zip(&mut counts).for_each(|(&kind, counts)| counts[kind as usize] += 1);
    }
    let holds = |(column, &[_, _, numbers, years, dates, texts]): (usize, &[usize; 6])| {
        // One date in a column may be its header, if that row has others.
        let is_alone = |line: &&Line| {
            line.kind(column) == Kind::Date
                && line.kinds.iter().filter(|&&kind| kind == Kind::Date).count() == 1
        };
        if dates > numbers + years && dates >= texts && (dates > 1 || rows.iter().any(is_alone)) {
            Holds::Dates
        } else if texts > numbers + years {
            Holds::Labels
        } else if years > 0 && numbers == 0 && are_years(rows.iter().copied(), column) {
            Holds::Years
        } else if numbers + years > 0 {
            Holds::Numbers
        } else {
            Holds::Nothing
        }
    };
    counts.iter().enumerate().map(holds).collect()
}

/// Years mostly repeat the one above or follow it, and amounts of their size do not.
fn are_years<'a>(rows: impl Iterator<Item = &'a Line>, column: usize) -> bool {
    let years = rows.filter(|line| line.kind(column) == Kind::Year);
    let mut years: Vec<i32> = years.filter_map(|line| line.cell(column).get(..4)?.parse().ok()).collect();
    years.sort();
    years.dedup();
    years.last().is_some_and(|last| ((last - years[0]) as usize) < 2 * years.len())
}
