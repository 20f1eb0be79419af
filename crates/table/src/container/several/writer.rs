//! Rows copied into a new text, in which they keep their numbers.

use tiercast_spec::Diagnostic;

use super::Bounds;
use crate::limits;

pub(super) struct Writer {
    text: String,
    separator: char,
    n_rows: usize,
}

impl Writer {
    pub fn new(separator: u8) -> Self {
        Self { text: String::new(), separator: separator.into(), n_rows: 0 }
    }

    pub fn n_rows(&self) -> usize {
        self.n_rows
    }

    /// Writes the row of this number, after as many empty ones as that takes.
    pub fn row<'c>(&mut self, number: usize, cells: impl IntoIterator<Item = &'c str>) {
        // Past the limit nothing more is kept, and `finish` refuses.
        if limits::check_unpacked(self.text.len() as u64).is_err() {
            return;
        }
        self.text.extend(std::iter::repeat_n('\n', number.saturating_sub(self.n_rows + 1)));
        for (position, cell) in cells.into_iter().enumerate() {
            self.text.extend((position > 0).then_some(self.separator));
            if cell.contains([self.separator, '"', '\n', '\r']) {
                self.text.extend(["\"", &cell.replace('"', "\"\""), "\""]);
            } else {
                self.text.push_str(cell);
            }
        }
        self.text.push('\n');
        self.n_rows = number.max(self.n_rows + 1);
    }

    /// The text, and where its table lies.
    pub fn finish(self, header_row: usize) -> Result<(String, Bounds), Diagnostic> {
        limits::check_unpacked(self.text.len() as u64)?;
        let separator =
            Some(self.separator).filter(|&sign| sign != char::from(crate::container::TYPED_SEPARATOR));
        Ok((self.text, Bounds { separator, header_row: Some(header_row), last_row: None }))
    }
}
