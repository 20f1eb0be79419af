//! The leading columns, where reports leave labels out, pack several in a cell, or give them rows of their own.

use std::fmt::Write;

use foldhash::HashSet;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{BlankLabels, Control, Diagnostic, Fix, Note, Reading, Split};

use crate::dates;
use crate::names::total_name;
use crate::numbers::{Evidence, shape};
use crate::records::{Record, Records};

use super::sample::{Holds, Kind, Line};
use super::{Grid, REPORT_BYTES};

const SECTION: &str = "section";

/// How the first cells of each row are completed. Positions are those in the file.
#[derive(Default)]
pub(super) struct Stub {
    /// The number of cells that it stands in for. With none, rows are read as they are.
    pub width: usize,
    /// The columns in which a blank means "as above".
    filled_down: Vec<usize>,
    /// A column of months or quarters that gives their year only now and then.
    carries_year: Option<usize>,
    inserted: Option<(usize, Inserted)>,
}

enum Inserted {
    /// The pieces of this column, in its place.
    Pieces { mark: String, count: usize },
    /// Before this column, the latest of the headings that these rows hold in it.
    Section(Vec<usize>),
}

/// A stub on its way down the rows.
#[derive(Default)]
pub(super) struct Memory {
    pub cells: Vec<String>,
    above: Vec<String>,
    year: i16,
    section: String,
}

impl Stub {
    /// The number of columns that it adds.
    pub fn n_added(&self) -> usize {
        match &self.inserted {
            Some((_, Inserted::Pieces { count, .. })) => count - 1,
            Some((_, Inserted::Section(_))) => 1,
            None => 0,
        }
    }

    /// The position in the file of one of the grid's columns, unless it was added.
    pub fn in_file(&self, position: usize) -> Option<usize> {
        match self.inserted {
            Some((at, Inserted::Pieces { .. })) if position == at => Some(at),
            Some((at, _)) if position >= at => position.checked_sub(self.n_added()).filter(|&own| {
                own > at || (own == at && matches!(self.inserted, Some((_, Inserted::Section(_)))))
            }),
            _ => Some(position),
        }
    }

    /// Completes a row's first cells, and tells whether the row is only a heading.
    pub fn complete(&self, memory: &mut Memory, number: usize, record: Record<'_>) -> bool {
        let Memory { cells, above, year, section } = memory;
        cells.resize(self.width + self.n_added(), String::new());
        above.resize(self.width, String::new());
        let (mut out, mut has_changed, mut is_heading) = (cells.iter_mut(), false, false);
        let mut put = |text: &str| out.next().into_iter().for_each(|cell| text.clone_into(cell));
        for (column, latest) in above.iter_mut().enumerate() {
            let mut text = record.cell(column);
            if self.filled_down.contains(&column) {
                // A new label starts those to its right anew.
                if !text.trim().is_empty() || has_changed {
                    has_changed = true;
                    text.clone_into(latest);
                    section.clear();
                }
                text = latest;
            }
            let mut dated = String::new();
            if self.carries_year == Some(column) {
                match dates::parse(text).and_then(|date| date.any()) {
                    Some(stamp) => *year = stamp.moment.year(),
                    None if dates::part_of_year(text).is_some() => {
                        _ = write!(dated, "{year} {}", text.trim());
                        text = &dated;
                    }
                    None => {}
                }
            }
            match self.inserted.as_ref().filter(|(at, _)| *at == column).map(|(_, inserted)| inserted) {
                None => put(text),
                Some(Inserted::Pieces { mark, count }) => {
                    let pieces = text.splitn(*count, mark.as_str()).chain(std::iter::repeat(""));
                    pieces.take(*count).for_each(|piece| put(piece.trim()));
                }
                Some(Inserted::Section(headings)) => {
                    let (text, is_total) = (text.trim(), total_name(text).is_some());
                    if text.to_lowercase().starts_with("grand") && is_total {
                        section.clear();
                    }
                    is_heading = headings.binary_search(&number).is_ok();
                    if is_heading {
                        text.clone_into(section);
                    }
                    // A total ends its section, and a row outside any is a section of its own.
                    put(if section.is_empty() && !is_total { text } else { section });
                    put(text);
                    if is_total && !is_heading {
                        section.clear();
                    }
                }
            }
        }
        is_heading
    }
}

impl Grid<'_> {
    /// Looks at the first rows for what the leading columns leave unsaid, and adds the columns that they pack.
    #[inline(never)]
    pub(super) fn complete_stub(&mut self, reading: &Reading) -> Result<(), Diagnostic> {
        let rows = self.leading_cells();
        let mut stub = Stub { filled_down: self.filled_down(&rows, reading.blank_labels), ..Stub::default() };
        if !stub.filled_down.is_empty() && reading.blank_labels.is_none() {
            let names = quoted_list(stub.filled_down.iter().map(|&column| &self.names[column]));
            let undo = Fix::read("Leave them blank", |change| change.blank_labels = Some(BlankLabels::Blank));
            self.notes.push(
                Note::new(format!("Blank labels in {names} were read as the label above.")).with_fix(undo),
            );
        }
        let has_blanks = rows.iter().any(|row| row[..self.stub].contains(&String::new()));
        self.blank_labels = if stub.filled_down.is_empty() {
            has_blanks.then_some(BlankLabels::Blank)
        } else {
            Some(BlankLabels::Above)
        };
        stub.carries_year = (0..self.stub).find(|&column| carries_year(&rows, column));
        if let Some(column) = stub.carries_year {
            self.holds[column] = Holds::Dates;
        }
        if let Some((column, mark, names)) = self.pieces(&rows, reading.split.as_ref())? {
            if reading.split.is_none() {
                let split = Split { column: self.names[column].clone(), at: String::new() };
                let message = format!("The first column was split into {}.", quoted_list(&names));
                self.notes.push(
                    Note::new(message)
                        .with_fix(Fix::read("Keep it whole", |change| change.split = Some(split))),
                );
            }
            self.split = Some(Split { column: self.names[column].clone(), at: mark.clone() });
            stub.inserted = Some((column, Inserted::Pieces { mark, count: names.len() }));
            self.splice(column..column + 1, names);
        } else if let Some((column, headings)) =
            self.any_headings(reading).filter(|_| stub.carries_year.is_none())
        {
            let message =
                format!("The headings in \"{}\" were read as the key \"{SECTION}\".", self.names[column]);
            self.notes.push(Note::new(message));
            stub.inserted = Some((column, Inserted::Section(headings)));
            self.splice(column..column, vec![SECTION.to_owned()]);
        }
        let used = stub
            .filled_down
            .iter()
            .copied()
            .chain(stub.carries_year)
            .chain(stub.inserted.as_ref().map(|(at, _)| *at));
        stub.width = used.max().map_or(0, |last| last + 1);
        self.completion = stub;
        Ok(())
    }

    /// The first rows' cells, up to and with the first column of values.
    #[inline(never)]
    fn leading_cells(&self) -> Vec<Vec<String>> {
        const ROWS: usize = 2_000;
        const BYTES: usize = 1 << 19;
        let (mut records, mut rows) = (Records::new(self.rows, self.separator), Vec::new());
        while rows.len() < ROWS && self.rows.len() - records.rest().len() < BYTES {
            let Some((_, record)) = records.next() else { break };
            rows.push((0..=self.stub).map(|column| record.cell(column).trim().to_owned()).collect());
        }
        rows
    }

    #[inline(never)]
    fn filled_down(&self, rows: &[Vec<String>], given: Option<BlankLabels>) -> Vec<usize> {
        let mut columns: Vec<usize> = Vec::new();
        for column in 0..self.stub {
            let is_filled = |row: &Vec<String>| !row[column].is_empty();
            if rows.iter().all(is_filled) {
                continue;
            }
            let is_total = |row: &Vec<String>| row[..=column].iter().any(|cell| total_name(cell).is_some());
            let starts: Vec<_> =
                (0..rows.len()).filter(|&idx| is_filled(&rows[idx]) && !is_total(&rows[idx])).collect();
            let is_ditto = |row: &Vec<String>| {
                !is_filled(row) && row[column + 1..self.stub].iter().any(|cell| !cell.is_empty())
            };
            let n_followed = starts.iter().filter(|&&idx| rows.get(idx + 1).is_some_and(is_ditto)).count();
            let repeats = |pair: &[usize]| {
                let is_under_same = rows[pair[0] + 1..=pair[1]]
                    .iter()
                    .all(|row| columns.iter().all(|&outer| row[outer].is_empty()));
                rows[pair[0]][column] == rows[pair[1]][column] && is_under_same
            };
            // In an outline, the outer labels have rows of their own.
            let starts_filled = rows.iter().take(column + 1).any(is_filled);
            let is_inferred = || {
                let n_dittos = rows.iter().filter(|row| is_ditto(row)).count();
                // With a single child each, many labels are not followed by a blank. None is then ever repeated.
                let labels: HashSet<_> = starts.iter().map(|&idx| &rows[idx][column]).collect();
                let is_outline = labels.len() == starts.len() && 3 * n_dittos >= rows.len() && n_followed > 1;
                starts_filled
                    && (2 * n_followed > starts.len() || is_outline)
                    && !starts.windows(2).any(repeats)
            };
            if given.map_or_else(is_inferred, |given| {
                given == BlankLabels::Above && rows.iter().any(|row| !is_filled(row))
            }) {
                columns.push(column);
            }
        }
        columns
    }

    /// A column to split, the mark to split it at, and the names of its pieces.
    #[inline(never)]
    fn pieces(
        &self,
        rows: &[Vec<String>],
        given: Option<&Split>,
    ) -> Result<Option<(usize, String, Vec<String>)>, Diagnostic> {
        // `geo\time` names the last key and the header's periods.
        let names = |header: &str, mark: &str| -> Vec<String> {
            header
                .split('\\')
                .next()
                .unwrap_or_default()
                .split(mark)
                .map(|name| name.trim().to_owned())
                .collect()
        };
        let Some(Split { column, at }) = given else {
            let is_packed = |mark: &&str| {
                let count = names(&self.header[0], mark).len();
                let is_prose = self.header[0].contains(&format!("{mark} "));
                count > 1 && !is_prose && rows.iter().all(|row| row[0].split(mark).count() == count)
            };
            let mark = [",", ";", "|"].into_iter().find(is_packed).filter(|_| self.holds[0] == Holds::Labels);
            return Ok(mark.map(|mark| (0, mark.to_owned(), names(&self.header[0], mark))));
        };
        let column = self.position(column, Control::Rows)?;
        if at.is_empty() {
            return Ok(None);
        }
        let (mut records, mut count) = (Records::new(self.rows, self.separator), 1);
        while let Some((_, record)) = records.next() {
            count = record.cell(column).split(at.as_str()).take(20).count().max(count);
        }
        if count == 1 {
            let message = format!("No label in column \"{}\" holds \"{at}\".", self.names[column]);
            return Err(
                Diagnostic::new(message, "Split it at a mark that its labels hold.").at(Control::Rows)
            );
        }
        let numbered = || (1..=count).map(|piece| format!("{} {piece}", self.names[column])).collect();
        let named = Some(names(&self.header[column], at)).filter(|names| names.len() == count);
        Ok(Some((column, at.clone(), named.unwrap_or_else(numbered))))
    }

    /// A column, and the rows in which it heads those below.
    fn any_headings(&self, reading: &Reading) -> Option<(usize, Vec<usize>)> {
        self.headings(reading).map(|rows| (self.stub - 1, rows)).or_else(|| self.headings_over_dates())
    }

    /// In a ledger's report, each account or item has a row of its own above its dated entries.
    #[inline(never)]
    fn headings_over_dates(&self) -> Option<(usize, Vec<usize>)> {
        let dates = self.holds.iter().position(|&holds| holds == Holds::Dates)?;
        let records = || Records::new(self.rows, self.separator).after(self.skipped);
        let lone_text = |line: &Line| {
            line.filled().next().filter(|&at| line.n_filled == 1 && line.kind(at) == Kind::Text)
        };
        let first = Line::read(records(), self.rows.len(), &[], |count, _| count > 0).pop()?;
        lone_text(&first).filter(|_| self.rows.len() <= REPORT_BYTES)?;
        let lines = Line::read(records(), self.rows.len(), &[], |_, _| false);
        let over_entries = lines.windows(2).filter(|pair| pair[1].kind(dates) == Kind::Date);
        let columns: Vec<_> = over_entries.filter_map(|pair| lone_text(&pair[0])).collect();
        let column = *columns
            .first()
            .filter(|&&first| columns.len() > 1 && first != dates && first < self.holds.len())?;
        // Outer headings may stand further left, where they are set aside as rows without a date.
        let is_heading =
            |line: &&Line| lone_text(line) == Some(column) && total_name(line.cell(column)).is_none();
        columns
            .iter()
            .all(|&own| own == column)
            .then(|| (column, lines.iter().filter(is_heading).map(|line| line.number).collect()))
    }

    /// The rows that head those below them, in the last column of labels: with no values, or with their sums.
    #[inline(never)]
    fn headings(&self, reading: &Reading) -> Option<Vec<usize>> {
        let column =
            self.stub.checked_sub(1).filter(|_| self.rows.len() <= REPORT_BYTES && !reading.keep_totals)?;
        let is_dated = self.holds[..column].iter().any(|&holds| matches!(holds, Holds::Dates | Holds::Years));
        if is_dated || self.holds[column].is_numeric() {
            return None;
        }
        let records = || Records::new(self.rows, self.separator).after(self.skipped);
        let first = Line::read(records(), self.rows.len(), &[], |count, _| count > 0).pop()?;
        let is_bare =
            |line: &Line| line.kind(column) == Kind::Text && line.filled().all(|filled| filled <= column);
        let mut labels = HashSet::default();
        let mut all = records();
        let mut repeats = false;
        while let Some((_, record)) = all.next().filter(|_| !repeats) {
            repeats = !labels.insert(record.cells().take(self.stub).collect::<Vec<_>>().join("\n"));
        }
        if first.kind(column) != Kind::Text || !(is_bare(&first) || repeats) {
            return None;
        }
        let lines = Line::read(records(), self.rows.len(), &[], |_, _| false);
        let headings: Vec<_> = if is_bare(&first) {
            let indent =
                |line: &Line| line.cells.get(column).map_or(0, |cell| cell.len() - cell.trim_start().len());
            let is_marked = repeats
                || lines
                    .iter()
                    .any(|line| indent(line) > indent(&first) || total_name(line.cell(column)).is_some());
            let heads = |pair: &&[Line]| is_marked && is_bare(&pair[0]) && !is_bare(&pair[1]);
            lines.windows(2).filter(heads).map(|pair| pair[0].number).collect()
        } else {
            self.summing_headings(&lines)?
        };
        (headings.len() > 1 && 2 * headings.len() <= lines.len()).then_some(headings)
    }

    /// The first of each block of rows, if the rows fall into blocks that each start with their sum.
    fn summing_headings(&self, lines: &[Line]) -> Option<Vec<usize>> {
        let mut evidence = Evidence::default();
        let values = |line: &'_ Line| line.cells.clone().into_iter().skip(self.stub);
        lines.iter().flat_map(values).for_each(|cell| evidence.add(shape(&cell, &[])));
        let mut reader = evidence.settle(self.separator, &[], &mut Vec::new());
        let mut sum = |line| {
            values(line)
                .filter_map(|cell| reader.read(&cell).ok())
                .filter(|value| !value.is_nan())
                .sum::<f64>()
        };
        let has_total = lines.last().is_some_and(|last| total_name(last.cell(self.stub - 1)).is_some());
        let lines = &lines[..lines.len() - usize::from(has_total)];
        let sums: Vec<_> = lines.iter().map(&mut sum).collect();
        let (mut headings, mut idx) = (Vec::new(), 0);
        while idx < lines.len() {
            let mut left = sums[idx];
            let count = sums[idx + 1..].iter().position(|part| {
                left -= part;
                left.abs() <= 1e-4 * sums[idx].abs() && sums[idx] != 0.0
            })?;
            headings.push(lines[idx].number);
            idx += count + 2;
            idx += sums[idx..].iter().take_while(|&&sum| sum == 0.0).count();
        }
        (2 * headings.len() < lines.len()).then_some(headings)
    }

    /// Replaces some columns by others that hold labels.
    fn splice(&mut self, columns: std::ops::Range<usize>, names: Vec<String>) {
        let count = names.len();
        for tier in self.tiers.iter_mut().filter(|tier| columns.end <= tier.labels.len()) {
            tier.labels.splice(columns.clone(), vec![String::new(); count]);
        }
        self.stub += if columns.start < self.stub { count - columns.len() } else { 0 };
        self.holds.splice(columns.clone(), vec![Holds::Labels; count]);
        self.header.splice(columns, names);
        self.names = super::distinct_names(&self.header);
    }
}

/// Whether a column starts with a year, or a date that has one, and goes on with months or quarters alone.
fn carries_year(rows: &[Vec<String>], column: usize) -> bool {
    let n_parts = rows.iter().take(50).filter(|row| dates::part_of_year(&row[column]).is_some()).count();
    rows.first().is_some_and(|row| dates::parse(&row[column]).is_some()) && 2 * n_parts >= rows.len().min(50)
}
