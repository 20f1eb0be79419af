//! Where a cell is, in the words of a message.

use std::fmt;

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

/// As much of a cell's text as a message can take.
pub(crate) fn excerpt(text: &str) -> String {
    const SHOWN: usize = 60;
    let text = text.trim();
    text.char_indices().nth(SHOWN).map_or_else(|| text.to_owned(), |(cut, _)| format!("{}…", &text[..cut]))
}

impl fmt::Display for Place<'_> {
    /// The row has no thousands marks, so that it can be pasted into Go To.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Row {}, column \"{}\"", self.row, self.column)
    }
}
