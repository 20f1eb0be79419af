//! The second layer: text to a header and a stream of rows.

mod frame;
mod header;
mod part;
mod sample;
pub(crate) mod separator;
mod stub;

use std::ops::ControlFlow;

use foldhash::HashSet;
use tiercast_spec::words::{counted, grouped, quoted_list};
use tiercast_spec::{BlankLabels, Control, Diagnostic, Fix, Note, Reading, Split};

use crate::account::Account;
use crate::container::TYPED_SEPARATOR;
use crate::guard::unguarded;
use crate::limits::{self, MAX_CELL_BYTES, MAX_COLUMNS};
use crate::names::Name;
use crate::place::{Place, excerpt};
use crate::records::{Record, Records};

use header::Header;
use sample::Line;
use stub::{Memory, Stub};

pub(crate) use header::Tier;
pub(crate) use part::Part;
pub(crate) use sample::Holds;

/// Reports are made to be read, and so are smaller than this.
const REPORT_BYTES: usize = 2_000_000;

/// A table of text cells. Its rows are parsed anew on each visit, and never held.
#[derive(Default)]
pub(crate) struct Grid<'a> {
    rows: &'a str,
    /// The number of the file's rows before `rows`.
    skipped: usize,
    pub separator: u8,
    /// The header's cells, trimmed. Those of a header of several rows are joined.
    pub header: Vec<String>,
    /// A distinct name for each column, also where the header is blank or repeats itself.
    pub names: Vec<String>,
    /// The header's first row, or 0 if there is none.
    pub header_row: usize,
    /// Whether spaces around cells are layout, as they are when the header has them.
    padded: bool,
    /// The cells of the header's last row, by which it is known if it comes again.
    repeated: Vec<String>,
    /// The number of cells that a row must have, and may have.
    widths: (usize, usize),
    completion: Stub,
    /// What each column holds in the first rows.
    pub holds: Vec<Holds>,
    /// The number of leading columns that hold labels and dates.
    pub stub: usize,
    pub tiers: Vec<Tier>,
    pub has_caption: bool,
    pub value_name: Option<String>,
    /// The titles and the header, with their row numbers, and the text under the table.
    pub above: Vec<(usize, Vec<String>)>,
    pub below: &'a str,
    /// What was guessed.
    blank_labels: Option<BlankLabels>,
    split: Option<Split>,
    notes: Vec<Note>,
}

/// One row under the header.
pub(crate) struct Row<'a> {
    /// Its number in a spreadsheet.
    pub number: usize,
    /// Whether it is a heading, or the header again.
    pub is_heading: bool,
    record: Record<'a>,
    /// Stands in for the record's first cells, and has `n_added` more.
    stub: &'a [String],
    n_added: usize,
    padded: bool,
}

impl<'a> Row<'a> {
    #[inline]
    pub fn cell(&self, column: usize) -> &'a str {
        let text = match self.stub.get(column) {
            Some(text) => text,
            None => self.record.cell(column - self.n_added),
        };
        if self.padded { text.trim() } else { text }
    }

    /// For each column, its value if it is one or two plain digits. Most cells of a large table of sales are.
    pub fn small_counts(&self, counts: &mut [u8]) {
        counts.fill(crate::records::NO_COUNT);
        let own = counts.get_mut(self.stub.len()..).unwrap_or_default();
        self.record.small_counts(self.stub.len() - self.n_added, own);
    }
}

impl<'a> Grid<'a> {
    /// A table whose first row is its header, and whose other rows are all read.
    pub fn new(text: &'a str) -> Result<Self, Diagnostic> {
        let (text, skipped, separator) = open(text, None)?;
        let records = Records::new(text, separator).after(skipped);
        let line = Line::read(records, text.len(), &[], |count, _| count > 0).pop().ok_or_else(empty)?;
        let header = line.cells.iter().map(|cell| unguarded(cell.trim()).to_owned()).collect();
        let mut grid =
            Self { rows: &text[line.end..], skipped: line.number, separator, header, ..Self::default() };
        grid.header_row = line.number;
        grid.measure(&line);
        Ok(grid)
    }

    /// The rows as they are, to show a file in which no table is found.
    pub fn raw(text: &'a str, separator: Option<char>) -> Option<Self> {
        let (rows, skipped, separator) = open(text, separator).ok()?;
        let lines = Line::read(Records::new(rows, separator), rows.len(), &[], |count, _| count >= 40);
        let header = vec![String::new(); lines.iter().map(|line| line.cells.len()).max()?];
        Some(Self { rows, skipped, separator, names: distinct_names(&header), header, ..Self::default() })
    }

    /// Finds the table among titles and remarks, its header, and what its leading columns leave unsaid.
    pub fn framed(text: &'a str, reading: &Reading) -> Result<Self, Diagnostic> {
        const ROWS: usize = 300;
        const CELLS: usize = 30_000;
        let (text, skipped, separator) = open(text, reading.separator)?;
        let records = |text| Records::new(text, separator).after(skipped);
        let (text, cut_off) =
            reading.last_row.map_or((text, ""), |last| cut_after(text, records(text), last));
        let given = reading.header_row.unwrap_or(0);
        let enough = |count: usize, cells: usize| {
            count >= given.saturating_add(ROWS) || (count >= given.saturating_add(40) && cells >= CELLS)
        };
        let all = Line::read(records(text), text.len(), &reading.missing_marks, enough);
        let start = all.partition_point(|line| line.number < given);
        let lines = &all[start..];
        if given > 0 && lines.first().is_none_or(|line| line.number != given) {
            let message = format!("Row {given} is empty or beyond the table, and cannot be its header.");
            return Err(
                Diagnostic::new(message, "Choose the row that names the columns.").at(Control::Header)
            );
        } else if lines.is_empty() {
            return Err(empty());
        }
        let holds = sample::columns(lines);
        let mut header = match reading.header_row {
            Some(0) => [frame::first_row(lines, &holds); 2],
            _ => {
                let found = frame::header(lines, &holds, given > 0);
                [found.start, found.end]
            }
        };
        let tiers = &lines[header[0]..header[1]];
        let widest = |lines: &[Line]| lines.iter().map(|line| line.cells.len()).max();
        let width = if separator == TYPED_SEPARATOR { widest(&lines[header[0]..]) } else { widest(tiers) };
        // The header's own cells are no evidence, now that it is known.
        let mut holds = sample::columns(&lines[header[1]..]);
        holds.resize(width.unwrap_or_else(|| lines[header[0]].cells.len()), Holds::Nothing);
        let has_names = !tiers.is_empty() && header::names_stub(tiers, &lines[header[1]..], &holds);
        let mut notes = Vec::new();
        let found = Header::new(tiers, has_names.then(|| &lines[header[1]]), &holds, &mut notes);
        header[1] += usize::from(has_names);
        notes.extend(header::warn_of_rows(tiers));

        let above = &all[..start + header[1]];
        let (skipped, from) = above.last().map_or((skipped, 0), |line| (line.number, line.end));
        let (rows, below) = if reading.last_row.is_some() {
            (&text[from..], cut_off)
        } else {
            part_footer(&text[from..], separator, &holds)
        };
        let mut grid = Self {
            rows,
            skipped,
            separator,
            header: found.cells,
            header_row: tiers.first().map_or(0, |line| line.number),
            holds,
            stub: found.stub,
            tiers: found.tiers,
            has_caption: found.has_caption,
            value_name: found.value_name,
            above: above.iter().map(|line| (line.number, line.cells.clone())).collect(),
            below,
            notes,
            ..Self::default()
        };
        grid.measure(tiers.last().unwrap_or(&lines[header[0]]));
        grid.allow_short_rows(&lines[header[1]..]);
        grid.repeated = tiers.last().map(|line| line.cells.clone()).unwrap_or_default();
        grid.note_frame(reading, start + header[0]);
        grid.complete_stub(reading)?;
        Ok(grid)
    }

    /// Names the columns, and takes the table's width and padding from a line of its header.
    fn measure(&mut self, line: &Line) {
        let n_padded = line.cells.iter().filter(|cell| cell.trim() != *cell).count();
        let named_width = self.header.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let fewest =
            if self.header_row == 0 { line.filled().last().map_or(0, |last| last + 1) } else { named_width };
        self.widths = (if self.separator == TYPED_SEPARATOR { 0 } else { fewest }, self.header.len());
        self.padded = 2 * n_padded >= line.cells.len();
        self.names = distinct_names(&self.header);
    }

    /// Last columns of remarks may be left off, if most rows do so.
    fn allow_short_rows(&mut self, rows: &[Line]) {
        let mut widths: Vec<_> = rows.iter().map(|line| line.cells.len()).collect();
        widths.sort_unstable();
        let Some(&usual) = widths.get(widths.len() / 2) else { return };
        let are_remarks = |names: &[String]| names.iter().all(|name| Name::new(name).is_remark());
        if self.header.get(usual..self.widths.0).is_some_and(are_remarks) {
            self.widths.0 = usual;
        }
    }

    fn note_frame(&mut self, reading: &Reading, n_titles: usize) {
        let mut parts = Vec::new();
        if reading.header_row.is_none() {
            match (self.header_row, self.skipped) {
                (0, _) => {
                    parts.push("The file has no header, so its columns go by their numbers.".to_owned())
                }
                (first, last) if first < last => {
                    parts.push(format!("Rows {first} to {last} were read as the header."))
                }
                (first, _) if n_titles > 0 => parts.push(format!("Row {first} was read as the header.")),
                _ => {}
            }
        }
        let mut footer = Records::new(self.below, self.separator);
        if let Some((_, record)) = footer.next().filter(|_| reading.last_row.is_none()) {
            let start = excerpt(record.cells().find(|cell| !cell.trim().is_empty()).unwrap_or_default());
            parts.push(format!("The rows under the table, from \"{start}\" on, were not read."));
        }
        self.notes.splice(0..0, (!parts.is_empty()).then(|| Note::new(parts.join(" "))));
    }

    /// Tells what was guessed.
    pub fn report(&self, account: &mut Account) {
        account.notes.extend(self.notes.iter().cloned());
        account.uses = vec![None; self.names.len()];
        let in_effect = &mut account.in_effect;
        in_effect.separator = (self.separator != TYPED_SEPARATOR).then_some(self.separator.into());
        in_effect.header_row = Some(self.header_row);
        in_effect.blank_labels = in_effect.blank_labels.or(self.blank_labels);
        in_effect.split = in_effect.split.take().or_else(|| self.split.clone());
    }

    pub fn n_bytes(&self) -> usize {
        self.rows.len()
    }

    /// About as many as there are rows.
    pub fn n_lines(&self) -> usize {
        let count = |end| memchr::memchr_iter(end, self.rows.as_bytes()).count();
        count(b'\n').max(count(b'\r'))
    }

    /// The position in the file of a column, unless it was added.
    pub fn in_file(&self, position: usize) -> Option<usize> {
        self.completion.in_file(position)
    }

    /// Some columns of the first rows.
    pub fn top(&self, n_rows: usize, columns: &[usize]) -> Vec<Vec<String>> {
        let mut rows = Vec::new();
        self.walk(|row| {
            rows.extend(
                (!row.is_heading)
                    .then(|| columns.iter().map(|&column| row.cell(column).to_owned()).collect()),
            );
            if rows.len() < n_rows { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        rows
    }

    /// Whether it looks like a table of dates and numbers.
    pub fn has_dates(&self) -> bool {
        let is_dated = self.holds.iter().any(|&holds| matches!(holds, Holds::Dates | Holds::Years));
        (is_dated || self.tiers.iter().any(|tier| tier.is_time)) && self.holds.len() > 1
    }

    /// The column that the user names: exactly, or else in another case.
    pub fn position(&self, name: &str, control: Control) -> Result<usize, Diagnostic> {
        let loosely =
            || self.names.iter().position(|other| other.to_lowercase() == name.trim().to_lowercase());
        self.names.iter().position(|other| other == name).or_else(loosely).ok_or_else(|| {
            let hint = format!("Choose among {}.", quoted_list(&self.names));
            Diagnostic::new(format!("The file has no column \"{name}\"."), hint).at(control)
        })
    }

    /// The tier of labels that has this name, unless a column has it.
    pub fn tier_named(&self, name: &str) -> Option<usize> {
        let is_named = |tier: &Tier| tier.name.to_lowercase() == name.trim().to_lowercase();
        self.tiers.iter().position(is_named).filter(|_| self.position(name, Control::Rows).is_err())
    }

    /// Visits each row that is not blank, whatever is wrong with it.
    pub fn walk<B>(&self, visit: impl FnMut(&Row<'_>) -> ControlFlow<B>) -> Option<B> {
        self.walk_part(self.whole(), visit)
    }

    fn walk_part<B>(&self, part: Part<'_>, mut visit: impl FnMut(&Row<'_>) -> ControlFlow<B>) -> Option<B> {
        let (mut records, mut memory) =
            (Records::new(part.text, self.separator).after(part.skipped), Memory::default());
        let n_added = self.completion.n_added();
        while let Some((number, record)) = records.next() {
            let is_header = self.is_header(record) || record.is_rule();
            let is_heading =
                self.completion.width > 0 && self.completion.complete(&mut memory, number, record);
            let row = Row {
                number,
                is_heading: is_header || is_heading,
                record,
                stub: &memory.cells,
                n_added,
                padded: self.padded,
            };
            if let ControlFlow::Break(outcome) = visit(&row) {
                return Some(outcome);
            }
        }
        None
    }

    /// Files that were joined each bring their header, and may bring a byte-order mark.
    #[inline(always)]
    fn is_header(&self, record: Record<'_>) -> bool {
        let [first, rest @ ..] = &self.repeated[..] else { return false };
        let own = record.cell(0);
        (own.len() == first.len() || own.starts_with('\u{feff}'))
            && own.trim_start_matches('\u{feff}') == first
            && record.cells().skip(1).eq(rest)
    }

    /// Visits each row that is neither blank nor a heading, and refuses one that does not match the header.
    pub fn for_each_row(
        &self,
        part: Part<'_>,
        mut visit: impl FnMut(&Row<'_>) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        self.refuse_titled_table()?;
        let (fewest, most) = self.widths;
        let is_timed = self.tiers.iter().any(|tier| tier.is_time);
        let mut check = |row: &Row<'_>| {
            let record = row.record;
            if record.spans_lines() {
                if self.separator != TYPED_SEPARATOR {
                    self.refuse_open_quote(record, row.number)?;
                }
                if record.cells().any(|cell| cell.len() > MAX_CELL_BYTES) {
                    return Err(limits::long_cell(Some(row.number)));
                }
            }
            if is_timed {
                self.refuse_second_table(row)?;
            }
            let overflows =
                record.len() > most && record.cells().skip(most).any(|cell| !cell.trim().is_empty());
            if overflows || record.len() < fewest {
                return Err(self.ragged(record.len(), row.number));
            }
            visit(row)
        };
        let fault = self.walk_part(part, |row| match if row.is_heading { Ok(()) } else { check(row) } {
            Ok(()) => ControlFlow::Continue(()),
            Err(problem) => ControlFlow::Break(problem),
        });
        fault.map_or(Ok(()), Err)
    }

    /// The years that head a second table would pass for values.
    fn refuse_second_table(&self, row: &Row<'_>) -> Result<(), Diagnostic> {
        let record = row.record;
        let is_alike = |column: usize| {
            self.repeated.get(column).is_some_and(|cell| cell.trim() == record.cell(column).trim())
        };
        let is_period =
            |cell: &str| matches!(sample::Kind::of(cell, &[]), sample::Kind::Year | sample::Kind::Date);
        let stub = self.stub - self.completion.n_added().min(self.stub);
        if stub == 0
            || !(0..stub).all(is_alike)
            || !(stub..stub + 2).all(|column| is_period(record.cell(column)))
        {
            return Ok(());
        }
        Err(second_table(row.number - 1, row.number))
    }

    /// Under a title of its own, the same header starts another year, another region or another measure.
    fn refuse_titled_table(&self) -> Result<(), Diagnostic> {
        if self.rows.len() > REPORT_BYTES {
            return Ok(());
        }
        let (mut records, mut last_row, mut has_title) =
            (Records::new(self.rows, self.separator).after(self.skipped), None, false);
        while let Some((number, record)) = records.next() {
            if let Some(last_row) = last_row.filter(|_| has_title && self.is_header(record)) {
                return Err(second_table(last_row, number));
            }
            has_title = record.cells().filter(|cell| !cell.trim().is_empty()).nth(1).is_none()
                && self.header.len() > 1;
            last_row = if has_title { last_row } else { Some(number) };
        }
        Ok(())
    }

    /// A quote left open swallows whole rows into one cell.
    fn refuse_open_quote(&self, record: Record<'_>, number: usize) -> Result<(), Diagnostic> {
        let is_row =
            |line: &str| line.matches(char::from(self.separator)).count() + 1 >= self.header.len().max(2);
        match record.cells().zip(&self.names).find(|(cell, _)| cell.split(['\n', '\r']).skip(1).any(is_row)) {
            Some((_, name)) => Err(Diagnostic::new(
                format!(
                    "Row {}, column \"{name}\" opens a quotation mark that runs on into the next rows.",
                    number
                ),
                "Close or remove the quotation mark.",
            )),
            None => Ok(()),
        }
    }

    fn ragged(&self, found: usize, number: usize) -> Diagnostic {
        let hint = if found > self.widths.1 {
            "Put quotation marks around a cell that holds the separator, or choose another row as the header."
        } else {
            "Complete the row, or remove it if it is a note or was cut off."
        };
        let other = match self.header_row {
            0 => "the first row".to_owned(),
            row => format!("the header in row {row}"),
        };
        let message = format!(
            "Row {number} has {}, but {other} has {}.",
            counted(found, "cell", "cells"),
            grouped(self.widths.1)
        );
        Place { row: number, column: "" }.refuse(message, hint)
    }
}

fn second_table(last_of_first: usize, header_row: usize) -> Diagnostic {
    let hint = "Read one table at a time, or join them into one with a column that tells them apart.";
    Diagnostic::new(format!("A second table starts at row {header_row}."), hint)
        .at(Control::Header)
        .with_fix(Fix::read("Read the first table", |change| change.last_row = Some(last_of_first)))
        .with_fix(Fix::read("Read the second table", |change| change.header_row = Some(header_row)))
}

fn empty() -> Diagnostic {
    Diagnostic::new("The file is empty.", "Choose a table with a header and some rows.")
}

/// The text of the rows, the number of rows before it, and the separator.
#[inline(never)]
fn open(text: &str, separator: Option<char>) -> Result<(&str, usize, u8), Diagnostic> {
    // DOS programs end a file with Control-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    refuse_markup(text)?;
    let (text, skipped, separator) = separator::find(text, separator)?;
    let mut records = Records::new(text, separator);
    match (0..40).map_while(|_| records.next().map(|(_, record)| record.len())).max() {
        Some(width) if width > MAX_COLUMNS => Err(Diagnostic::new(
            format!("The file has {} columns; the limit is {}.", grouped(width), grouped(MAX_COLUMNS)),
            "Remove some columns, or check that the file has a line for each row.",
        )),
        _ => Ok((text, skipped, separator)),
    }
}

/// The text up to the end of a row, and the rest.
fn cut_after<'a>(text: &'a str, mut records: Records<'a>, last_row: usize) -> (&'a str, &'a str) {
    let mut rest = text;
    while records.next().is_some_and(|(number, _)| number <= last_row) {
        rest = records.rest();
    }
    text.split_at(text.len() - rest.len())
}

/// The rows of the table, and the remarks under it. Only the end of the text is looked at.
#[inline(never)]
fn part_footer<'a>(text: &'a str, separator: u8, holds: &[Holds]) -> (&'a str, &'a str) {
    // Most files end with a row, which a short look settles.
    for length in [1 << 12, 1 << 17] {
        // Empty rows do not count, since a remark may lie far down.
        let (mut room, mut from) = (length + 20 * holds.len(), text.len());
        for line in text.as_bytes().rsplit(|byte| matches!(byte, b'\n' | b'\r')) {
            let is_blank = line.iter().all(|&byte| byte == separator);
            let Some(left) = room.checked_sub(if is_blank { 0 } else { line.len() + 1 }) else { break };
            (room, from) = (left, line.as_ptr().addr() - text.as_ptr().addr());
        }
        let tail = &text[from..];
        let lines = Line::read(Records::new(tail, separator), text.len(), &[], |_, _| false);
        if let Some(n_rows) = frame::rows_among_last(&lines, holds) {
            return text.split_at(lines[n_rows - 1].end);
        }
    }
    (text, "")
}

fn refuse_markup(text: &str) -> Result<(), Diagnostic> {
    let start: String = text.chars().filter(|letter| !letter.is_whitespace()).take(9).collect();
    if !["<?xml", "<!doctype", "<html", "<table"].iter().any(|sign| start.to_lowercase().starts_with(sign)) {
        return Ok(());
    }
    Err(Diagnostic::new(
        "The file is a web page or XML, whatever its name says.",
        "Open it in a spreadsheet, then save as CSV or XLSX and try again.",
    ))
}

#[inline(never)]
fn distinct_names(header: &[String]) -> Vec<String> {
    let mut taken: HashSet<String> = HashSet::default();
    let name = |(idx, cell): (usize, &String)| {
        let mut name = if cell.is_empty() { format!("Column {}", idx + 1) } else { cell.clone() };
        while !taken.insert(name.clone()) {
            name = format!("{name} (column {})", idx + 1);
        }
        name
    };
    header.iter().enumerate().map(name).collect()
}
