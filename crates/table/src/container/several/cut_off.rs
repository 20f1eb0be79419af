//! A last row that was chosen for an earlier, shorter file.

use tiercast_spec::words::counted;
use tiercast_spec::{Fix, Note, Reading};

use super::Table;
use super::framed::Framed;
use crate::container::titled::is_header;
use crate::dates;
use crate::grid::Holds;
use crate::names::total_name;
use crate::numbers::{Shape, shape};
use crate::records::{Record, Records};

/// Warns where rows like the table's own follow its chosen last row, with no other header before them.
pub(super) fn warning(table: &Table<'_>, reading: &Reading) -> Option<Note> {
    let last_row = table.bounds.last_row?;
    let framed = Framed::new(table, reading).ok()?;
    // The rows that were cut off follow the last one that is not blank.
    let mut last_read = framed.n_above;
    let mut read = framed.grid.records();
    while let Some((number, _)) = read.next() {
        last_read = number;
    }
    let mut below = Records::new(framed.grid.below, framed.grid.separator).after(last_read);
    let (mut n_rows, mut end) = (0, last_row);
    while let Some((number, record)) = below.next().filter(|(_, record)| !starts_table(*record)) {
        if is_row(&framed, record) {
            (n_rows, end) = (n_rows + 1, number);
        }
    }
    let rows = counted(n_rows, "row", "rows");
    let message = format!("The table is set to end at row {last_row}, which cuts off {rows} like its own.");
    let fix = Fix::read(format!("Read to row {end}"), |change| change.last_row = Some(end));
    (n_rows > 0).then(|| Note::warning(message).with_fix(fix))
}

fn starts_table(record: Record<'_>) -> bool {
    record.cells().filter(|cell| !cell.trim().is_empty()).count() > 1 && is_header(record)
}

/// Whether it has a date or a number where the table has them, and is no total.
fn is_row(table: &Framed<'_>, record: Record<'_>) -> bool {
    let cells = |holds: Holds| {
        table.columns.iter().zip(record.cells()).filter(move |it| it.0.holds == holds).map(|it| it.1)
    };
    let is_number = |cell: &str| !matches!(shape(cell, &[]), Shape::Text | Shape::Missing);
    let has = |holds| table.columns.iter().any(|column| column.holds == holds);
    let is_dated = cells(Holds::Dates).any(|cell| dates::parse(cell).is_some());
    let has_values = cells(Holds::Numbers).chain(cells(Holds::Years)).any(is_number);
    (if has(Holds::Dates) { is_dated } else { has_values })
        && record.cells().all(|cell| total_name(cell).is_none())
}
