//! Some of a grid's columns, held in memory as a code for each cell.

use tiercast_spec::Diagnostic;
use tiercast_spec::words::grouped;

use crate::dictionary::Dictionary;
use crate::grid::{Grid, Row};
use crate::limits::MAX_NAMED_COLUMNS;
use crate::place::Place;

pub(crate) struct Columns<'a> {
    pub list: Vec<TextColumn<'a>>,
    /// The spreadsheet's number for each row held.
    pub row_numbers: Vec<u32>,
    /// The number of rows under the header, held or not.
    pub n_file_rows: usize,
}

pub(crate) struct TextColumn<'a> {
    /// Its position in the grid.
    pub position: usize,
    pub name: &'a str,
    pub texts: Dictionary,
    pub codes: Vec<u32>,
}

impl<'a> Columns<'a> {
    /// Loads the columns at `positions`, for the rows that `wanted` accepts.
    pub fn load(
        grid: &'a Grid<'_>,
        positions: impl Iterator<Item = usize>,
        mut wanted: impl FnMut(&Row<'_>) -> bool,
    ) -> Result<Self, Diagnostic> {
        let column = |position: usize| TextColumn {
            position,
            name: &grid.names[position],
            texts: Dictionary::new(),
            codes: Vec::new(),
        };
        let mut list: Vec<_> = positions.map(column).collect();
        if list.len() > MAX_NAMED_COLUMNS {
            return Err(Diagnostic::new(
                format!(
                    "The file has {} columns that are not headed by a date; the limit is {}.",
                    grouped(list.len()),
                    grouped(MAX_NAMED_COLUMNS)
                ),
                "Give each series a row, and head each period's column with a date such as 2024-03-31.",
            ));
        }
        let (mut row_numbers, mut n_file_rows) = (Vec::new(), 0);
        grid.for_each_row(|row| {
            n_file_rows += 1;
            if wanted(row) {
                row_numbers.push(row.number as u32);
                for column in &mut list {
                    column.codes.push(column.texts.code(row.cell(column.position)));
                }
            }
            Ok(())
        })?;
        if n_file_rows == 0 {
            return Err(Diagnostic::new(
                "The file has no rows under its header.",
                "Choose a table with a header and some rows.",
            ));
        }
        Ok(Self { list, row_numbers, n_file_rows })
    }

    pub fn n_rows(&self) -> usize {
        self.row_numbers.len()
    }

    /// The first cell of a column that holds a given text.
    pub fn first_place(&self, column: &TextColumn<'a>, code: usize) -> Place<'a> {
        let row = column.codes.iter().position(|&other| other as usize == code).unwrap_or(0);
        Place { row: self.row_numbers[row] as usize, column: column.name }
    }
}

impl TextColumn<'_> {
    pub fn text(&self, row: usize) -> &str {
        self.texts.get(self.codes[row] as usize)
    }

    /// How many rows hold each text.
    pub fn counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.texts.len()];
        self.codes.iter().for_each(|&code| counts[code as usize] += 1);
        counts
    }
}
