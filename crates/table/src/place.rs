//! Where a cell is, in the words of a message.

use std::fmt;

pub(crate) use tiercast_spec::words::excerpt;
use tiercast_spec::{Diagnostic, FileCell};

/// A cell, by the row number that a spreadsheet shows and the name of its column.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place<'a> {
    pub row: usize,
    pub column: &'a str,
}

impl Place<'_> {
    /// A refusal of this cell, which the preview can mark.
    pub fn refuse(&self, message: String, hint: impl Into<String>) -> Diagnostic {
        let cell = FileCell { row: self.row, column: self.column.to_owned() };
        Diagnostic { cell: Some(Box::new(cell)), ..Diagnostic::new(message, hint) }
    }

    /// `Row 7, column "sales" holds "1O4", which is not a number.`
    pub fn holds(&self, text: &str, which: &str) -> String {
        format!("{self} holds \"{}\", which {which}.", excerpt(text))
    }
}

/// A cell as a spreadsheet names it, from its row's number and its column's position: `B7`.
pub(crate) fn cell_name(row: usize, column: usize) -> String {
    fn letters(column: usize) -> String {
        let last = char::from(b'A' + (column % 26) as u8);
        (column / 26).checked_sub(1).map_or(last.to_string(), |rest| format!("{}{last}", letters(rest)))
    }
    format!("{}{row}", letters(column))
}

impl fmt::Display for Place<'_> {
    /// The row has no thousands marks, so that it can be pasted into Go To.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Row {}, column \"{}\"", self.row, self.column)
    }
}
