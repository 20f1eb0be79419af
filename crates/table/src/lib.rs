//! Files to observations, and results to files.
//!
//! Reading has four layers, and each knows only the one before it:
//!
//! 1. `container` unpacks and decodes the files, and stacks and joins their tables to the text of one.
//! 2. `grid` finds the header and the rows in that text.
//! 3. `layout` finds the dates, the values and the keys, in a long table, a wide one or a crosstab.
//! 4. `observations` sets totals aside, and leaves one value for each series and period.
//!
//! Each writes its guesses into an `account`, from which `preview` shows the file as it was read.
//! `covariates` joins further files, and the data's other columns, to those series and periods.
//!
//! The order of a plain table's rows changes nothing. In a report it is evidence: for blank labels,
//! for headings, and for where a subtotal's parts are.
//!
//! Many steps are never inlined. A browser optimises a whole function once one of its loops is hot, and only
//! for later calls. Merged into one, steps that run once would keep a core compiling for nothing.
//!
//! ```
//! let file = "quarter,store,sales\n2024 Q1,Birch,3\n2024 Q2,Birch,4\n2024 Q2,Alder,5\n";
//! let table = tiercast_table::read(file.as_bytes(), &Default::default(), &[])?;
//! assert_eq!(table.keys[0].labels, ["Alder", "Birch"]);
//! assert!(table.values[[0, 0]].is_nan());
//! assert_eq!(table.calendar.date(2), "2024-07-01");
//! # Ok::<(), tiercast_spec::Diagnostic>(())
//! ```

mod account;
mod aliases;
mod bytes;
mod calendar;
mod columns;
mod container;
mod covariates;
mod date_column;
mod date_format;
mod dates;
mod dictionary;
mod filter;
mod fiscal;
mod grid;
mod groups;
mod guard;
mod labels;
mod layout;
mod limits;
mod mixture;
mod names;
mod numbers;
mod observations;
mod over_time;
mod own_calendar;
mod place;
mod preview;
mod records;
mod sentinels;
mod spacing;
mod spellings;
mod supplied;
mod timeline;
mod write;
mod zones;

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Preview, Reading, Role};

use account::Account;
use container::Opened;
use grid::Grid;

pub use aliases::Aliases;
pub use calendar::Calendar;
pub use container::{Files, file_roles};
#[doc(hidden)]
pub use covariates::{Combined, combine, join_renamed};
pub use covariates::{Join, Joined, Target, join_file, join_own, join_own_files};
#[doc(hidden)]
pub use date_format::{date_format_of, format_dates};
pub use layout::OtherColumns;
pub use limits::{check_file, within};
pub use observations::{Observations, Renamings};
#[doc(hidden)]
pub use supplied::{ForecastFile, SOURCE, Wanted, read_corrections, read_forecast_file};
pub use supplied::{
    Links, SuppliedForecasts, SuppliedLayout, SuppliedSeries, read_forecasts, read_links, read_pins,
};
#[doc(hidden)]
pub use supplied::{RowsOf, read_budget, read_new_items, read_overrides, read_pins_of, read_stock_rules};
pub use write::{Separator, Sheet, key_headers, write_forecasts, write_scores};

/// Reads a table. Whatever `reading` leaves unset is inferred, and `required_keys` become keys.
///
/// # Errors
/// Fails when the file is not a table of dates and numbers, can be read in two ways, is past a
/// limit, or lacks a column or a label that the arguments name.
pub fn read(bytes: &[u8], reading: &Reading, required_keys: &[String]) -> Result<Observations, Diagnostic> {
    read_with_preview(bytes, reading, required_keys).0
}

/// The same as [`read`], with part of the file as it was read, or as far as reading came.
pub fn read_with_preview(
    bytes: &[u8],
    reading: &Reading,
    required_keys: &[String],
) -> (Result<Observations, Diagnostic>, Preview) {
    read_files(Files::new(bytes, &[]), reading, required_keys)
}

/// The same as [`read_with_preview`], with the files of more rows and the lookups that `reading` names.
pub fn read_files(
    files: Files<'_>,
    reading: &Reading,
    required_keys: &[String],
) -> (Result<Observations, Diagnostic>, Preview) {
    let mut account = Account { in_effect: reading.clone(), ..Account::default() };
    let Opened { table: mut document, mut chosen } =
        match container::open(files, reading, required_keys, &mut account.sheets) {
            Ok(opened) => opened,
            Err(problem) => return (Err(problem), preview::new(None, account, None)),
        };
    account.notes.append(&mut document.notes);
    account.in_effect.sheet = if chosen.len() == 1 { chosen.pop() } else { None };
    account.in_effect.sheets = chosen;
    account.in_effect.encoding = document.encoding.map(str::to_lowercase);
    let (grid, table) = match document.grid(reading) {
        Ok(grid) => {
            grid.report(&mut account);
            let table = observe(&grid, reading, required_keys, &mut account);
            (Some(grid), table)
        }
        Err(problem) => (document.raw(), Err(problem)),
    };
    let table = table.map_err(|problem| document.explained(problem, &account.notes));
    let preview = preview::new(
        grid.as_ref(),
        account,
        table.as_ref().err().and_then(|problem| problem.cell.as_deref()),
    );
    (table, preview)
}

fn observe(
    grid: &Grid<'_>,
    reading: &Reading,
    required_keys: &[String],
    account: &mut Account,
) -> Result<Observations, Diagnostic> {
    let panel = layout::read(grid, reading, required_keys, account)?;
    let mut table = Observations::new(panel, &grid.names, (reading, required_keys), account)?;
    if let Some(measures) = filter::other_measures(grid, reading) {
        table.summary.alternatives.measures = measures;
    }
    let Some(key) = required_keys.iter().find(|&name| table.keys.iter().all(|key| key.name != *name)) else {
        return Ok(table);
    };
    let free = table.summary.columns.iter().filter(|column| matches!(column.role, Role::Key | Role::Unused));
    Err(Diagnostic::new(
        format!("The structure names \"{key}\", which is not a column of labels in the file."),
        format!("The columns that it can name are {}.", quoted_list(free.map(|column| &column.name))),
    )
    .at(Control::Structure))
}
