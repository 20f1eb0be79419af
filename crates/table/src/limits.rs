//! The largest table that is read. Each limit is checked before the memory for it is taken.

use std::cell::Cell;

use tiercast_spec::words::grouped;
use tiercast_spec::{Control, Diagnostic, Limits};

/// Keeps every offset into the decoded text within 32 bits.
const MAX_BYTES: usize = 1_000_000_000;
/// In a tab, which holds the file, its text and the table at once, and natively.
const MAX_UNPACKED: (u64, u64) = (500_000_000, MAX_BYTES as u64);
/// Cells of a crosstab, each of which becomes a row of a long table: in a tab, and natively.
const MAX_CROSSTAB_CELLS: (u64, u64) = (40_000_000, MAX_CELLS as u64);
const MAX_SERIES: usize = 2_000_000;
/// Series × periods: 1.2 GB of values.
const MAX_CELLS: usize = 150_000_000;
pub(crate) const MAX_PERIODS: usize = 200_000;
pub(crate) const MAX_COLUMNS: usize = 250_000;
/// Columns that are not periods. Telling their roles compares them with each other.
pub(crate) const MAX_NAMED_COLUMNS: usize = 1_000;
/// Thirty times what a spreadsheet's cell can hold.
pub(crate) const MAX_CELL_BYTES: usize = 1_000_000;
const MAX_ROW_BYTES: u64 = 16_000_000;
/// The cells of a workbook that are stored as repeats of another.
const MAX_REPEATS: u64 = 10_000_000;
/// The cells of all the sheets of an XLS workbook, each of which is held as a whole rectangle: 640 MB.
const MAX_XLS_CELLS: u64 = 20_000_000;
/// Squares and sums of smaller numbers stay finite.
pub(crate) const MAX_MAGNITUDE: f64 = 1e100;
/// Where the largest value is smaller, the squares of errors round to zero.
const LEAST_MAGNITUDE: f64 = 1e-100;
/// Groups of series × steps of time, over all the covariates of one file: 200 MB.
pub(crate) const MAX_COVARIATE_CELLS: usize = 50_000_000;
/// With "none". A model keeps a label in one byte.
pub(crate) const MAX_COVARIATE_LABELS: usize = 255;
/// Covariates have single precision, in which sums of smaller numbers stay finite.
pub(crate) const MAX_COVARIATE_MAGNITUDE: f64 = 1e30;

thread_local! {
    static LIMITS: Cell<Limits> = Cell::default();
}

/// Has every file that `reading` opens on this thread keep within the caller's `limits`.
///
/// It is a scope, and no argument, because the readers' released signatures have no place for one.
#[doc(hidden)]
pub fn within<T>(limits: Limits, reading: impl FnOnce() -> T) -> T {
    let outer = LIMITS.replace(limits);
    let result = reading();
    LIMITS.set(outer);
    result
}

/// Those of the scope.
pub(crate) fn current() -> Limits {
    LIMITS.get()
}

pub(crate) fn most_unpacked() -> u64 {
    current().most(MAX_UNPACKED.0, MAX_UNPACKED.1)
}

/// Lets a caller refuse a file by its size, before loading it.
///
/// # Errors
/// Fails when the file is larger than any that is read.
pub fn check_file(n_bytes: usize) -> Result<(), Diagnostic> {
    if n_bytes <= MAX_BYTES {
        return Ok(());
    }
    Err(Diagnostic::new(
        format!("The file has {} bytes; the limit is {}.", grouped(n_bytes), grouped(MAX_BYTES)),
        "Split the file, or give each series one row and each period one column, which is far smaller.",
    ))
}

pub(crate) fn check_unpacked(n_bytes: u64) -> Result<(), Diagnostic> {
    if n_bytes <= most_unpacked() {
        return Ok(());
    }
    Err(Diagnostic::new(
        format!("The file unpacks to more than the limit of {} bytes.", grouped(most_unpacked() as usize)),
        "Export fewer rows or columns. If it is small, it is damaged: fetch it again.",
    ))
}

/// The refusal of a cell of more than [`MAX_CELL_BYTES`], in a row if that is known.
pub(crate) fn long_cell(row: Option<usize>) -> Diagnostic {
    let place = row.map_or("The file".to_owned(), |row| format!("Row {row}"));
    Diagnostic::new(
        format!("{place} has a cell that is longer than the limit of {} bytes.", grouped(MAX_CELL_BYTES)),
        "Shorten it, or export the table without its column.",
    )
}

pub(crate) fn check_row(row: usize, n_bytes: u64) -> Result<(), Diagnostic> {
    if n_bytes <= MAX_ROW_BYTES {
        return Ok(());
    }
    Err(Diagnostic::new(
        format!("Row {row} is longer than the limit of {} bytes.", grouped(MAX_ROW_BYTES as usize)),
        "Remove some columns, or check that the file has a line for each row.",
    ))
}

pub(crate) fn check_repeats(n_cells: u64) -> Result<(), Diagnostic> {
    if n_cells <= MAX_REPEATS {
        return Ok(());
    }
    Err(Diagnostic::new(
        format!(
            "The workbook repeats its cells more than the limit of {} times.",
            grouped(MAX_REPEATS as usize)
        ),
        "Clear any rows and columns that were filled by mistake, or save the sheet as CSV.",
    ))
}

pub(crate) fn most_xls_cells() -> usize {
    current().most(MAX_XLS_CELLS, MAX_XLS_CELLS) as usize
}

pub(crate) fn wide_xls() -> Diagnostic {
    Diagnostic::new(
        format!(
            "The workbook's sheets span more than the limit of {} cells, counting the empty ones.",
            grouped(most_xls_cells())
        ),
        "Clear any cells that lie far from the table, or save it as XLSX or CSV.",
    )
}

pub(crate) fn check_magnitude(values: &[f64]) -> Result<(), Diagnostic> {
    let reaches = |size: f64| values.iter().any(|value| value.abs() >= size);
    if reaches(LEAST_MAGNITUDE) || !reaches(f64::from_bits(1)) {
        return Ok(());
    }
    Err(Diagnostic::new(
        format!(
            "Every value is closer to zero than {LEAST_MAGNITUDE:e}, which is too small to compute with."
        ),
        "Give the values in a smaller unit.",
    )
    .at(Control::Value))
}

pub(crate) fn check_crosstab(n_rows: usize, n_columns: usize) -> Result<(), Diagnostic> {
    let most = current().most(MAX_CROSSTAB_CELLS.0, MAX_CROSSTAB_CELLS.1) as usize;
    if n_rows.saturating_mul(n_columns) <= most {
        return Ok(());
    }
    Err(Diagnostic::new(
        format!(
            "The file has {} rows of {} values; the limit for this layout is {} values in all.",
            grouped(n_rows),
            grouped(n_columns),
            grouped(most)
        ),
        "Export fewer rows or columns, or give each series one row and each period one column.",
    ))
}

pub(crate) fn check_panel(n_series: usize, n_periods: usize) -> Result<(), Diagnostic> {
    let (series, periods) = (grouped(n_series), grouped(n_periods));
    let message = if n_series > MAX_SERIES {
        format!("The file has {series} series; the limit is {}.", grouped(MAX_SERIES))
    } else if n_series.saturating_mul(n_periods) > MAX_CELLS {
        format!(
            "The file has {series} series of {periods} periods; the limit is {} values in all.",
            grouped(MAX_CELLS)
        )
    } else {
        return Ok(());
    };
    Err(Diagnostic::new(message, "Keep only some of the rows, or sum by a longer period.").at(Control::Rows))
}
