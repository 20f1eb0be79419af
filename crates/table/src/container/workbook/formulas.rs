//! Formulas that no spreadsheet has calculated. The programs that write them store no result, or 0.

use calamine::{DataRef, Xlsx};
use foldhash::HashSet;
use tiercast_spec::words::counted;
use tiercast_spec::{Diagnostic, Note};

use super::{File, broken};
use crate::names::{Name, total_name};
use crate::place::cell_name;

pub(in crate::container) const SAVE_AGAIN: &str = "Open the file in a spreadsheet, and save it again.";
/// The rows in which a column's heading may be.
const HEADER_ROWS: u32 = 20;

type Position = (u32, u32);

/// The cells of one sheet whose formulas have no result.
#[derive(Default)]
pub(super) struct Uncalculated {
    /// In the sheet's order.
    cells: Vec<Position>,
    /// Those that are not in a row or a column of totals, which would be set aside anyway.
    needed: Vec<Position>,
    /// Whether they hold zeros, which must not be read.
    pub has_zeros: bool,
}

impl Uncalculated {
    /// Zeros and empty texts are no results where the workbook asks to be calculated, and none of the sheet's formulas has another.
    pub fn find(
        workbook: &mut Xlsx<File<'_>>,
        sheet: &str,
        wants_calculating: bool,
    ) -> Result<Self, Diagnostic> {
        let mut reader = workbook.worksheet_cells_reader(sheet).map_err(broken)?;
        let (mut total_rows, mut total_columns) = (HashSet::default(), HashSet::default());
        let (mut cells, mut zeros, mut has_results) = (Vec::new(), Vec::new(), false);
        // The latest of the first rows that names a measure.
        let mut measures_row = None;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(broken)? {
            let (row, column) = cell.pos;
            let label = match &cell.value {
                DataRef::SharedString(label) => *label,
                DataRef::String(label) => label,
                _ => "",
            };
            match (&cell.formula, &cell.value) {
                (Some(_), DataRef::Empty) => cells.push(cell.pos),
                (Some(_), DataRef::Float(0.0)) => zeros.push(cell.pos),
                (Some(_), DataRef::DateTime(serial)) if serial.as_f64() == 0.0 => zeros.push(cell.pos),
                (Some(_), DataRef::String(text)) if text.is_empty() => zeros.push(cell.pos),
                (Some(_), _) => has_results = true,
                (None, _) if total_name(label).is_some() => {
                    total_rows.insert(row);
                    // Beside periods it is their sum, and beside a quantity and a price it is the amount.
                    total_columns.extend((row < HEADER_ROWS && measures_row != Some(row)).then_some(column));
                }
                (None, _) if row < HEADER_ROWS && Name::new(label).measure().is_some() => {
                    measures_row = Some(row)
                }
                (None, _) => {}
            }
        }
        let has_zeros = wants_calculating && !has_results && !zeros.is_empty();
        cells.extend(zeros.into_iter().filter(|_| has_zeros));
        cells.sort_unstable();
        let is_needed =
            |(row, column): &Position| !total_rows.contains(row) && !total_columns.contains(column);
        Ok(Self { needed: cells.iter().copied().filter(is_needed).collect(), cells, has_zeros })
    }

    pub fn has(&self, cell: Position) -> bool {
        self.cells.binary_search(&cell).is_ok()
    }

    pub fn note(&self) -> Option<Note> {
        let &(row, column) = self.needed.first()?;
        Some(Note::warning(format!(
            "{} no result, from cell {} on, so their values are missing. {SAVE_AGAIN}",
            counted(self.needed.len(), "formula has", "formulas have"),
            cell_name(row as usize + 1, column as usize),
        )))
    }
}
