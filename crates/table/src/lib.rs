//! Files to observations, and results to files.
//!
//! Reading has four layers, and each knows only the one before it:
//!
//! 1. `bytes` decodes the file to text.
//! 2. `grid` splits the text into a header and rows.
//! 3. `layout` finds the dates, the values and the keys, in a long table or a wide one.
//! 4. `observations` sets totals aside, and leaves one value for each series and period.
//!
//! `covariates` joins further files, and the data's other columns, to those series and periods.
//!
//! No result depends on the order of a file's rows. The order of its columns sets only the order of
//! the keys, by which the series are sorted.
//!
//! ```
//! let file = "quarter,store,sales\n2024 Q1,Birch,3\n2024 Q2,Birch,4\n2024 Q2,Alder,5\n";
//! let table = tiercast_table::read(file.as_bytes(), &Default::default(), &[])?;
//! assert_eq!(table.keys[0].labels, ["Alder", "Birch"]);
//! assert!(table.values[[0, 0]].is_nan());
//! assert_eq!(table.calendar.date(2), "2024-07-01");
//! # Ok::<(), tiercast_spec::Diagnostic>(())
//! ```

mod bytes;
mod calendar;
mod columns;
mod covariates;
mod date_column;
mod dates;
mod dictionary;
mod filter;
mod grid;
mod groups;
mod guard;
mod labels;
mod layout;
mod limits;
mod numbers;
mod observations;
mod place;
mod records;
mod spacing;
mod supplied;
mod timeline;
mod write;

use tiercast_spec::{Diagnostic, Preview, PreviewColumn, PreviewRow, Reading};

use grid::Grid;

pub use calendar::Calendar;
pub use covariates::{Join, Joined, Target, join_file, join_own};
pub use layout::OtherColumns;
pub use observations::Observations;
pub use supplied::*;
pub use write::*;

/// Reads a table. Whatever `reading` leaves unset is inferred, and `required_keys` become keys.
///
/// # Errors
/// Fails when the file is not a table of dates and numbers, can be read in two ways, is past a
/// limit, or lacks a column or a label that the arguments name.
pub fn read(bytes: &[u8], reading: &Reading, required_keys: &[String]) -> Result<Observations, Diagnostic> {
    limits::check_file(bytes.len())?;
    let mut notes = Vec::new();
    let text = bytes::decode(bytes, &mut notes)?;
    let grid = Grid::new(&text)?;
    let panel = layout::read(&grid, layout::Choices { reading, required_keys }, &mut notes)?;
    Ok(Observations::new(panel, notes))
}

/// The first rows and columns of a file, as text. Only the top of the file is read.
///
/// # Errors
/// Fails when the file is empty or is not plain text.
pub fn preview(bytes: &[u8]) -> Result<Preview, Diagnostic> {
    const ROWS: usize = 8;
    const COLUMNS: usize = 30;
    let text = bytes::decode(bytes::top(bytes, 1 << 18), &mut Vec::new())?;
    let grid = Grid::new(&text)?;
    let column = |name: &String| PreviewColumn { name: name.clone(), role: None, remark: None };
    let row = |(cells, number)| PreviewRow { number, cells, aside: None, bad_cells: Vec::new() };
    Ok(Preview {
        sheets: Vec::new(),
        in_effect: Reading::default(),
        columns: grid.names.iter().take(COLUMNS).map(column).collect(),
        rows: grid.top(ROWS, COLUMNS).into_iter().zip(2..).map(row).collect(),
        more_columns: grid.names.len().saturating_sub(COLUMNS),
    })
}
