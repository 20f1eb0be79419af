//! Where a cell is, in the words of a message.

use std::fmt;

/// A cell, by the row number that a spreadsheet shows and the name of its column.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place<'a> {
    pub row: usize,
    pub column: &'a str,
}

impl Place<'_> {
    /// `Row 7, column "sales" holds "1O4", which is not a number.`
    pub fn holds(&self, text: &str, which: &str) -> String {
        const SHOWN: usize = 60;
        let text = text.trim();
        match text.char_indices().nth(SHOWN) {
            Some((cut, _)) => format!("{self} holds \"{}…\", which {which}.", &text[..cut]),
            None => format!("{self} holds \"{text}\", which {which}."),
        }
    }
}

impl fmt::Display for Place<'_> {
    /// The row has no thousands marks, so that it can be pasted into Go To.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Row {}, column \"{}\"", self.row, self.column)
    }
}
