//! One table as text, with where its rows came from.

use std::borrow::Cow;

use tiercast_spec::{Diagnostic, Note, Reading};

use super::workbook::SAVE_AGAIN;
use crate::grid::Grid;

#[derive(Default)]
pub(crate) struct Table<'a> {
    /// That of its sheet or its file, or its title. It is empty for a data file whose name is not known.
    pub(super) name: String,
    /// Whether the user chose it by that name.
    pub(super) is_named: bool,
    pub text: Cow<'a, str>,
    /// The encoding that it had, where it was text.
    pub encoding: Option<&'static str>,
    pub notes: Vec<Note>,
    pub(super) bounds: Bounds,
    /// The tables that it was stacked from, if it was.
    pub(super) origins: Vec<Origin>,
}

/// The choices that say where a table lies in its text.
#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    pub separator: Option<char>,
    pub header_row: Option<usize>,
    pub last_row: Option<usize>,
}

/// The rows from `first` on are those of the table `name`, from its row `own_first` on.
pub(super) struct Origin {
    pub name: String,
    pub first: usize,
    pub own_first: usize,
}

impl Bounds {
    pub fn of(reading: &Reading) -> Self {
        Self { separator: reading.separator, header_row: reading.header_row, last_row: reading.last_row }
    }
}

impl<'a> Table<'a> {
    pub(super) fn new(text: impl Into<Cow<'a, str>>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    /// Its grid. Its own bounds count, since those of `reading` refer to the files that it was made from.
    pub fn grid(&self, reading: &Reading) -> Result<Grid<'_>, Diagnostic> {
        let Bounds { separator, header_row, last_row } = self.bounds;
        Grid::framed(&self.text, &Reading { separator, header_row, last_row, ..reading.clone() })
    }

    /// Its rows as they are, where it has no grid.
    pub fn raw(&self) -> Option<Grid<'_>> {
        Grid::raw(&self.text, self.bounds.separator)
    }

    /// Adds what the files alone can tell: results that they lack, and where a row is among them.
    pub fn explained(&self, mut problem: Diagnostic, notes: &[Note]) -> Diagnostic {
        if let Some(note) = notes.iter().find(|note| note.message.ends_with(SAVE_AGAIN)) {
            problem.hint = format!("{} {}", note.message, problem.hint);
        }
        let Some(row) = problem.cell.as_ref().map(|cell| cell.row) else { return problem };
        if let Some(origin) = self.origins.iter().rfind(|origin| origin.first <= row) {
            let own = row - origin.first + origin.own_first;
            problem.message += &format!(" In \"{}\" that is row {own}.", origin.name);
        }
        problem
    }

    /// The same problem, with the name of the table that it is in.
    pub(super) fn blamed(&self, problem: Diagnostic) -> Diagnostic {
        in_file(&self.name, problem)
    }

    /// Its notes, each with its name.
    pub(super) fn named_notes(&self) -> impl Iterator<Item = Note> {
        self.notes.iter().map(|note| Note { message: said_of(&self.name, &note.message), ..note.clone() })
    }

    pub(super) fn title(&self) -> &str {
        if self.name.is_empty() { "the data" } else { &self.name }
    }
}

/// A problem in another table than the one that the preview shows.
pub(super) fn in_file(name: &str, problem: Diagnostic) -> Diagnostic {
    Diagnostic { message: said_of(name, &problem.message), cell: None, ..problem }
}

fn said_of(name: &str, message: &str) -> String {
    if name.is_empty() { message.to_owned() } else { format!("In {name}: {message}") }
}
