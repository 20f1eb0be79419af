//! Further files in a fixed layout: the user's own forecasts, pins, and hierarchies.

mod corrections;
mod dates;
mod forecast_columns;
mod forecasts;
mod links;
mod pins;
mod plan;
mod rows;

use tiercast_spec::Diagnostic;
use tiercast_spec::words::quoted_list;

use crate::grid::Grid;
use crate::guard::unguarded;
use crate::write::key_headers;
use crate::{bytes, limits};
pub use corrections::read_corrections;
pub use forecasts::{ForecastFile, SOURCE, Wanted, read_forecast_file};
pub use forecasts::{Layout as SuppliedLayout, SuppliedForecasts, SuppliedSeries, read_forecasts};
pub use links::{Links, read_links};
pub use pins::{read_pins, read_pins_of};
pub use plan::{read_budget, read_new_items, read_overrides, read_stock_rules};
pub use rows::RowsOf;

fn with_grid<T>(
    bytes: &[u8],
    read: impl FnOnce(&Grid<'_>) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    limits::check_file(bytes.len())?;
    read(&Grid::new(&bytes::decode(bytes, &mut Vec::new())?)?)
}

fn label(cell: &str) -> Option<&str> {
    (!cell.trim().is_empty()).then(|| unguarded(cell))
}

/// The first column that has this name, in any case, and is no key.
fn find(grid: &Grid<'_>, name: &str, keys: &[String]) -> Option<usize> {
    grid.names.iter().position(|other| other.eq_ignore_ascii_case(name) && !keys.contains(other))
}

/// The positions of the `fixed` columns, and then of each key.
fn positions(grid: &Grid<'_>, fixed: &[&str], keys: &[String]) -> Result<Vec<usize>, Diagnostic> {
    let headers = key_headers(keys, fixed);
    let needed = || fixed.iter().copied().chain(headers.iter().map(String::as_str));
    let plain = fixed.iter().copied().chain(keys.iter().map(String::as_str));
    let mut positions = Vec::new();
    for (header, plain) in needed().zip(plain) {
        let free = || (0..grid.names.len()).filter(|idx| !positions.contains(idx));
        let exactly = |name: &str| free().find(|&idx| grid.names[idx] == name);
        let loosely = || {
            free()
                .find(|&idx| grid.names[idx].eq_ignore_ascii_case(header) && !keys.contains(&grid.names[idx]))
        };
        let position = exactly(header).or_else(|| exactly(plain)).or_else(loosely).ok_or_else(|| {
            Diagnostic::new(
                format!(
                    "Row {} has no column \"{header}\". Its columns are {}.",
                    grid.header_row,
                    quoted_list(&grid.names)
                ),
                format!("Give the file the columns {}.", quoted_list(needed())),
            )
        })?;
        positions.push(position);
    }
    Ok(positions)
}
