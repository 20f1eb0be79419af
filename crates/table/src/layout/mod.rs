//! The third layer: where the dates, the values and the keys are.
//!
//! Each layout turns a grid into a [`Panel`], and knows nothing of what becomes of it.

mod cells;
mod keys;
mod long;
mod names;
mod profile;
mod roles;
mod sheet;
mod wide;

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Diagnostic, Note, Reading};

use crate::grid::Grid;
use crate::observations::Panel;

pub(crate) use cells::{Cells, Content, NONE};
pub(crate) use names::{TotalName, total_name, total_subject};
pub use sheet::OtherColumns;
pub(crate) use sheet::{Dating, Further, Sheet};

/// What the caller has settled.
#[derive(Clone, Copy)]
pub(crate) struct Choices<'a> {
    pub reading: &'a Reading,
    pub required_keys: &'a [String],
}

pub(crate) fn read(
    grid: &Grid<'_>,
    choices: Choices<'_>,
    notes: &mut Vec<Note>,
) -> Result<Panel, Diagnostic> {
    grid.refuse_title()?;
    match wide::period_columns(grid, choices.reading) {
        Some(periods) => wide::read(grid, &periods, choices, notes),
        None => long::read(grid, choices, notes),
    }
}

fn missing_marks_note<T: AsRef<str>>(marks: impl IntoIterator<Item = T>) -> Option<Note> {
    let mut marks = marks.into_iter().peekable();
    marks.peek()?;
    Some(Note::new(format!("Cells that hold {} were read as missing values.", quoted_list(marks))))
}
