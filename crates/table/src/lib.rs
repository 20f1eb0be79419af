//! Files to observations, and results to files.
#![allow(dead_code)]

mod bytes;
mod calendar;
mod dates;
mod grid;
mod guard;
mod limits;
mod observations;
mod write;

use tiercast_spec::{Diagnostic, Preview};

pub use calendar::Calendar;
pub use observations::{Observations, SuppliedSeries, read, read_forecasts};
pub use write::{Separator, write_forecasts, write_scores};

/// The first rows and columns of a file, as text. Only the top of the file is read.
///
/// # Errors
/// Fails when the file is empty or is not plain text.
pub fn preview(bytes: &[u8]) -> Result<Preview, Diagnostic> {
    const ROWS: usize = 8;
    const COLUMNS: usize = 30;
    let text = bytes::decode(bytes::top(bytes, 1 << 18), &mut Vec::new())?;
    let grid = grid::Grid::new(&text)?;
    Ok(Preview {
        columns: grid.names.iter().take(COLUMNS).cloned().collect(),
        rows: grid.top(ROWS, COLUMNS),
        more_columns: grid.names.len().saturating_sub(COLUMNS),
    })
}
