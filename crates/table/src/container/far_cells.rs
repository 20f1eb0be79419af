//! A few cells far to the right of a table are notes, and the empty columns before them no part of it.

use tiercast_spec::Note;
use tiercast_spec::words::counted;

use super::{TYPED_SEPARATOR, Table};
use crate::grid::separator;
use crate::place::cell_name;
use crate::records::{Record, Records};

/// So many columns that are empty from top to bottom end a table.
const GAP: usize = 32;
/// More cells than this beyond them are a table of their own.
const FEW: usize = 100;

/// Cuts off the columns from such a gap on, with a note if they held anything.
pub(super) fn set_aside(table: &mut Table<'_>, given: Option<char>) {
    let is_gap = |bytes: &[u8; GAP / 2]| {
        *bytes == [bytes[0]; GAP / 2] && matches!(bytes[0], b',' | b';' | b'\t' | b'|' | TYPED_SEPARATOR)
    };
    if !table.text.as_bytes().as_chunks().0.iter().any(is_gap) {
        return;
    }
    let Ok((rows, skipped, separator)) = separator::find(&table.text, given) else { return };
    let Some((width, n_far)) = own_width(Records::new(rows, separator)) else { return };
    let mut text = table.text[..table.text.len() - rows.len()].to_owned();
    let (mut records, mut written, mut first) = (Records::new(rows, separator).after(skipped), skipped, None);
    while let Some((row, record)) = records.next() {
        first = first.or_else(|| filled(record).find(|&column| column >= width).map(|column| (row, column)));
        text.extend(std::iter::repeat_n('\n', row - 1 - std::mem::replace(&mut written, row)));
        for (column, cell) in record.cells().take(width).enumerate() {
            text.extend((column > 0).then_some(char::from(separator)));
            if cell.contains(['"', '\n', '\r', char::from(separator)]) {
                text += &format!("\"{}\"", cell.replace('"', "\"\""));
            } else {
                text += cell;
            }
        }
        text.push('\n');
    }
    table.notes.extend(first.map(|(row, column)| {
        let cells = counted(
            n_far,
            "cell far to the right of the table was",
            "cells far to the right of the table were",
        );
        Note::new(format!("{cells} not read, from {} on.", cell_name(row, column)))
    }));
    table.text = text.into();
}

/// The number of columns before the gap, and of the cells beyond it.
fn own_width(mut records: Records<'_>) -> Option<(usize, usize)> {
    let (mut counts, mut n_rows) = (Vec::<usize>::new(), 0);
    while let Some((_, record)) = records.next() {
        counts.resize(counts.len().max(record.len()), 0);
        filled(record).for_each(|column| counts[column] += 1);
        n_rows += 1;
    }
    let width = counts.windows(GAP + 1).position(|run| run[0] > 0 && run[1..].iter().all(|&n| n == 0))? + 1;
    let (n_near, n_far): (usize, usize) = (counts[..width].iter().sum(), counts[width..].iter().sum());
    (width > 1 && n_far <= FEW && n_far < n_rows && 10 * n_far <= n_near).then_some((width, n_far))
}

fn filled(record: Record<'_>) -> impl Iterator<Item = usize> {
    (0..record.len()).filter(move |&column| !record.cell(column).trim_ascii().is_empty())
}
