//! Text to records of cells, numbered as a spreadsheet would number them.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

/// Stands for a cell that is no small count.
pub(crate) const NO_COUNT: u8 = u8::MAX;

/// The cells of one record.
#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    text: &'a str,
    /// Where each cell ends in `text`.
    ends: &'a [usize],
    /// Whether `text` had its quotation marks and separators taken out.
    pub was_quoted: bool,
}

impl<'a> Record<'a> {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// A cell's text; empty beyond the record's end.
    #[inline]
    pub fn cell(&self, idx: usize) -> &'a str {
        let Some(&end) = self.ends.get(idx) else { return "" };
        let start = if idx == 0 { 0 } else { self.ends[idx - 1] + usize::from(!self.was_quoted) };
        self.text.get(start..end).unwrap_or_default()
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> {
        (0..self.len()).map(move |idx| self.cell(idx))
    }

    /// Whether it is a line drawn across the table: `-----+-----`.
    #[inline]
    pub fn is_rule(&self) -> bool {
        self.text.starts_with(['-', '=', '+'])
            && (self.text.contains("----") || self.text.contains("===="))
            && !self.text.contains(char::is_alphanumeric)
    }

    /// For each cell from `first` on, its value if it is one or two digits and nothing else.
    pub fn small_counts(&self, first: usize, counts: &mut [u8]) {
        let (bytes, gap) = (self.text.as_bytes(), usize::from(!self.was_quoted));
        let Some(ends) = self.ends.get(first..) else { return };
        let mut start = first.checked_sub(1).map_or(0, |before| self.ends[before] + gap);
        for (count, &end) in counts.iter_mut().zip(ends) {
            *count = match bytes[start..end] {
                [ones @ b'0'..=b'9'] => ones - b'0',
                [tens @ b'0'..=b'9', ones @ b'0'..=b'9'] => 10 * (tens - b'0') + (ones - b'0'),
                _ => NO_COUNT,
            };
            start = end + gap;
        }
    }

    pub fn spans_lines(&self) -> bool {
        self.was_quoted && memchr::memchr2(b'\n', b'\r', self.text.as_bytes()).is_some()
    }
}

/// Reads one record after another into the same buffers.
///
/// A line without quotation marks is split where it lies, several times faster than a CSV parser copies it.
pub(crate) struct Records<'a> {
    rest: &'a str,
    separator: u8,
    parser: Option<Box<Reader>>,
    /// The latest record, unless it was quoted and so is in `unquoted`.
    line: Option<&'a str>,
    unquoted: Vec<u8>,
    ends: Vec<usize>,
    n_cells: usize,
    number: usize,
}

impl<'a> Records<'a> {
    pub fn new(text: &'a str, separator: u8) -> Self {
        let (unquoted, ends) = (Vec::new(), Vec::new());
        Self { rest: text, separator, parser: None, line: None, unquoted, ends, n_cells: 0, number: 0 }
    }

    /// The same records, for text that has this many rows before it.
    #[must_use]
    pub fn after(self, n_rows: usize) -> Self {
        Self { number: n_rows, ..self }
    }

    /// The text that has not been read yet.
    pub fn rest(&self) -> &'a str {
        self.rest
    }

    /// Moves to the next record that is not blank, and returns its row and its cells.
    pub fn next(&mut self) -> Option<(usize, Record<'_>)> {
        while !self.rest.is_empty() {
            self.number += 1;
            let bytes = self.rest.as_bytes();
            let stop = memchr::memchr3(b'\n', b'\r', b'"', bytes).unwrap_or(bytes.len());
            let end =
                if bytes.get(stop) == Some(&b'"') { self.parse_quoted() } else { self.split_line(stop) };
            let line_end = if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
            self.rest = self.rest.get(end + line_end..).unwrap_or_default();
            if !self.is_blank() {
                return Some((self.number, self.record()));
            }
        }
        None
    }

    fn is_blank(&self) -> bool {
        let bytes = self.line.map_or_else(|| &self.unquoted[..self.ends[self.n_cells - 1]], str::as_bytes);
        bytes.iter().all(|byte| byte.is_ascii_whitespace() || *byte == self.separator)
    }

    fn record(&self) -> Record<'_> {
        let ends = &self.ends[..self.n_cells];
        // Only ASCII marks were taken out of valid text.
        let unquoted = || str::from_utf8(&self.unquoted[..ends[ends.len() - 1]]).unwrap_or_default();
        Record { text: self.line.unwrap_or_else(unquoted), ends, was_quoted: self.line.is_none() }
    }

    /// Splits a line of the given length, and returns that length.
    fn split_line(&mut self, length: usize) -> usize {
        const BLOCK: usize = 256;
        let line = &self.rest[..length];
        let mut count = 0;
        for (block, start) in line.as_bytes().chunks(BLOCK).zip((0..).step_by(BLOCK)) {
            if self.ends.len() <= count + BLOCK {
                self.ends.resize(2 * (count + BLOCK), 0);
            }
            // Writing always and counting sometimes needs no branch, where cell lengths would defeat one.
            let (slots, mut found) = (&mut self.ends[count..count + BLOCK], 0);
            for (offset, &byte) in block.iter().enumerate() {
                slots[found % BLOCK] = start + offset;
                found += usize::from(byte == self.separator);
            }
            count += found;
        }
        self.ends.resize(self.ends.len().max(count + 1), 0);
        self.ends[count] = length;
        (self.line, self.n_cells) = (Some(line), count + 1);
        length
    }

    /// Parses a record that may run over several lines, and returns where its line end starts.
    fn parse_quoted(&mut self) -> usize {
        let separator = self.separator;
        let parser =
            self.parser.get_or_insert_with(|| Box::new(ReaderBuilder::new().delimiter(separator).build()));
        let (mut read, mut written, mut count) = (0, 0, 0);
        loop {
            let input = &self.rest.as_bytes()[read..];
            let (outcome, n_read, n_written, n_ends) =
                parser.read_record(input, &mut self.unquoted[written..], &mut self.ends[count..]);
            (read, written, count) = (read + n_read, written + n_written, count + n_ends);
            match outcome {
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => self.unquoted.resize(2 * written + 256, 0),
                ReadRecordResult::OutputEndsFull => self.ends.resize(2 * count + 16, 0),
                ReadRecordResult::Record | ReadRecordResult::End => {
                    (self.line, self.n_cells) = (None, count);
                    return if input.is_empty() { read } else { read - 1 };
                }
            }
        }
    }
}
