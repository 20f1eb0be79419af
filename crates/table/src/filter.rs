//! The rows that the user keeps or drops.

use std::collections::BTreeSet;

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Reading, RowFilter};

use crate::columns::Columns;
use crate::grid::{Grid, Row};
use crate::labels::label;

struct Test<'a> {
    filter: &'a RowFilter,
    position: usize,
    /// The position among the kept columns; nothing for a test that drops.
    kept_column: Option<usize>,
    has_matched: bool,
}

/// Loads the rows that pass the reading's filters and then `wanted`.
///
/// # Errors
/// A filter that matches no row is taken for a mistake, and so are filters that leave none.
pub(crate) fn load<'a>(
    grid: &'a Grid<'_>,
    positions: impl Iterator<Item = usize>,
    reading: &Reading,
    mut wanted: impl FnMut(&Row<'_>) -> bool,
) -> Result<Columns<'a>, Diagnostic> {
    let mut tests = Vec::new();
    for (idx, filter) in reading.keep.iter().chain(&reading.drop).enumerate() {
        let position = grid.position(&filter.column, Control::Rows)?;
        let first_alike = tests.iter().position(|test: &Test<'_>| test.position == position);
        let kept_column = (idx < reading.keep.len()).then_some(first_alike.unwrap_or(idx));
        tests.push(Test { filter, position, kept_column, has_matched: false });
    }
    let mut passed = vec![false; tests.len()];
    let columns = Columns::load(grid, positions, |row| passes(&mut tests, &mut passed, row) && wanted(row))?;
    if let Some(test) = tests.iter().find(|test| !test.has_matched) {
        return Err(unmatched(grid, test)?);
    }
    if columns.n_rows() == 0 {
        let message = "No row is left once the rows to keep and to drop are chosen.";
        return Err(Diagnostic::new(message, "Keep more rows, or drop fewer.").at(Control::Rows));
    }
    Ok(columns)
}

fn passes(tests: &mut [Test<'_>], passed: &mut [bool], row: &Row<'_>) -> bool {
    passed.fill(false);
    let mut dropped = false;
    for test in tests.iter_mut() {
        let (cell, wanted) = (row.cell(test.position), test.filter.value.as_str());
        let is_match =
            |text: &str| wanted.strip_suffix('*').map_or(text == wanted, |start| text.starts_with(start));
        if is_match(cell) || is_match(label(cell)) {
            test.has_matched = true;
            match test.kept_column {
                Some(column) => passed[column] = true,
                None => dropped = true,
            }
        }
    }
    !dropped && tests.iter().all(|test| test.kept_column.is_none_or(|column| passed[column]))
}

fn unmatched(grid: &Grid<'_>, test: &Test<'_>) -> Result<Diagnostic, Diagnostic> {
    let columns = Columns::load(grid, [test.position].into_iter(), |_| true)?;
    let choices: BTreeSet<_> = columns.list[0].texts.iter().map(label).collect();
    Ok(Diagnostic::new(
        format!("No row has \"{}\" in column \"{}\".", test.filter.value, grid.names[test.position]),
        format!("Choose among {}.", quoted_list(choices)),
    )
    .at(Control::Rows))
}
