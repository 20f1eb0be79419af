//! The second layer: text to a header and a stream of rows.

use foldhash::HashSet;
use tiercast_spec::words::{counted, grouped, quoted_list};
use tiercast_spec::{Control, Diagnostic};

use crate::guard::unguarded;
use crate::limits::MAX_COLUMNS;
use crate::records::{Record, Records};

const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];

/// A table of text cells. Its rows are parsed anew on each visit, and never held.
pub(crate) struct Grid<'a> {
    text: &'a str,
    /// The number of rows before `text`.
    skipped: usize,
    pub separator: u8,
    /// The header's cells, trimmed.
    pub header: Vec<String>,
    /// A distinct name for each column, also where the header is blank or repeats itself.
    pub names: Vec<String>,
    pub header_row: usize,
    /// Whether spaces around cells are layout, as they are when the header has them.
    padded: bool,
}

/// One row under the header.
pub(crate) struct Row<'a> {
    /// Its number in a spreadsheet.
    pub number: usize,
    record: Record<'a>,
    padded: bool,
}

impl<'a> Row<'a> {
    #[inline]
    pub fn cell(&self, column: usize) -> &'a str {
        let text = self.record.cell(column);
        if self.padded { text.trim() } else { text }
    }
}

impl<'a> Grid<'a> {
    /// Finds the separator and the header.
    pub fn new(text: &'a str) -> Result<Self, Diagnostic> {
        // DOS programs end a file with Control-Z.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
        refuse_markup(text)?;
        let (text, skipped, separator) = match declared_separator(text) {
            Some((separator, rest)) => (rest, 1, separator),
            None => (text, 0, likeliest_separator(text)),
        };
        let mut records = Records::new(text, separator);
        let Some((number, cells)) = records.next() else {
            return Err(Diagnostic::new("The file is empty.", "Choose a table with a header and some rows."));
        };
        if cells.len() > MAX_COLUMNS {
            return Err(Diagnostic::new(
                format!(
                    "The file has {} columns; the limit is {}.",
                    grouped(cells.len()),
                    grouped(MAX_COLUMNS)
                ),
                "Remove some columns, or check that the file has a line for each row.",
            ));
        }
        let header: Vec<_> = cells.cells().map(|cell| unguarded(cell.trim()).to_owned()).collect();
        let n_padded = cells.cells().filter(|cell| cell.trim() != *cell).count();
        Ok(Self {
            text,
            skipped,
            separator,
            names: distinct_names(&header),
            header_row: number + skipped,
            padded: 2 * n_padded >= header.len(),
            header,
        })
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

    /// The first rows as they are, ragged or not.
    pub fn top(&self, n_rows: usize, n_columns: usize) -> Vec<Vec<String>> {
        let mut records = Records::new(self.text, self.separator);
        let mut rows = Vec::new();
        records.next();
        while let Some((number, record)) = records.next().filter(|_| rows.len() < n_rows) {
            let row = Row { number, record, padded: self.padded };
            rows.push((0..n_columns.min(self.header.len())).map(|idx| row.cell(idx).to_owned()).collect());
        }
        rows
    }

    /// Visits each row that is not blank, and refuses one that does not match the header.
    pub fn for_each_row(
        &self,
        mut visit: impl FnMut(&Row<'_>) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let width = self.header.len();
        let named_width = self.header.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let mut records = Records::new(self.text, self.separator);
        records.next();
        while let Some((number, record)) = records.next() {
            let number = number + self.skipped;
            if record.spans_lines() {
                self.refuse_open_quote(record, number)?;
            }
            let overflows =
                record.len() > width && record.cells().skip(width).any(|cell| !cell.trim().is_empty());
            if overflows || record.len() < named_width {
                return Err(self.ragged(record.len(), number));
            }
            visit(&Row { number, record, padded: self.padded })?;
        }
        Ok(())
    }

    /// Refuses a first row that is a title, or the upper half of a header.
    pub fn refuse_title(&self) -> Result<(), Diagnostic> {
        let filled = |cells: &[String]| cells.iter().filter(|cell| !cell.trim().is_empty()).count();
        let below = self.top(20, self.header.len()).iter().map(|row| filled(row)).max().unwrap_or(0);
        if 2 * filled(&self.header) >= below {
            return Ok(());
        }
        Err(Diagnostic::new(
            format!("Row {} names too few of the columns to be the header.", self.header_row),
            "Remove any title above the table, so that its first row names each column.",
        ))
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
        let hint = if found > self.header.len() {
            "Remove any title above the header, and put quotation marks around a cell that holds the separator."
        } else {
            "Complete the row, or remove it if it is a note or was cut off."
        };
        let message = format!(
            "Row {} has {}, but the header in row {} has {}.",
            number,
            counted(found, "cell", "cells"),
            self.header_row,
            grouped(self.header.len())
        );
        Diagnostic::new(message, hint)
    }
}

fn refuse_markup(text: &str) -> Result<(), Diagnostic> {
    let start: String = text.chars().filter(|letter| !letter.is_whitespace()).take(9).collect();
    let starts = |signs: &[&str]| signs.iter().any(|sign| start.to_lowercase().starts_with(sign));
    let kind = if starts(&["{\"", "[{", "[["]) {
        "JSON"
    } else if starts(&["<?xml", "<!doctype", "<html", "<table"]) {
        "a web page or XML"
    } else {
        return Ok(());
    };
    Err(Diagnostic::new(
        format!("The file is {kind}, not a table in plain text."),
        "Convert it, save as CSV and try again.",
    ))
}

/// Excel's first line `sep=;`, and the text after it.
fn declared_separator(text: &str) -> Option<(u8, &str)> {
    let (separator, rest) = text.strip_prefix("sep=")?.split_at_checked(1)?;
    let rest = ["\r\n", "\n", "\r"].iter().find_map(|end| rest.strip_prefix(end))?;
    Some((separator.as_bytes()[0], rest))
}

/// The separator that splits the header, and splits the most of the first rows alike.
fn likeliest_separator(text: &str) -> u8 {
    let score = |separator: u8| {
        let mut records = Records::new(text, separator);
        let widths: Vec<_> = (0..20).map_while(|_| records.next().map(|(_, record)| record.len())).collect();
        let width = widths.first().copied().unwrap_or(0);
        let alike = widths.iter().filter(|&&other| other == width).count();
        let split = widths.iter().filter(|&&other| other > 1).count();
        if width > 1 { (2 * alike > widths.len(), split, width) } else { (false, split, 0) }
    };
    // Commas come last and lose ties, as they also occur in numbers and names.
    SEPARATORS.into_iter().rev().max_by_key(|&separator| score(separator)).unwrap_or(b',')
}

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
