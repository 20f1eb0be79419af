//! Several tables in one text, each under a title of its own.

use tiercast_spec::{Diagnostic, Reading};

use super::{Bounds, Choice, Table};
use crate::dates;
use crate::numbers::{Shape, shape};
use crate::place::excerpt;
use crate::records::{Record, Records};

/// Reports are made to be read, and so are smaller than this.
const MOST_BYTES: usize = 2_000_000;

/// Where a table starts.
struct Start {
    title: String,
    /// The byte at which its titles start.
    offset: usize,
    /// The number of rows before that.
    n_before: usize,
    header_row: usize,
}

/// The tables of a text that has more than one with dates. Their rows keep their numbers.
pub(super) fn split(
    whole: &Table<'_>,
    reading: &Reading,
    choice: &mut Choice<'_>,
) -> Result<Option<Vec<Table<'static>>>, Diagnostic> {
    let is_bounded = reading.header_row.is_some() || reading.last_row.is_some();
    let text = whole.text.as_ref();
    if text.len() > MOST_BYTES || (is_bounded && choice.wanted.is_empty()) {
        return Ok(None);
    }
    let Some(separator) = crate::grid::Grid::raw(text, reading.separator).map(|grid| grid.separator) else {
        return Ok(None);
    };
    let starts = starts(text, separator);
    if starts.len() < 2 {
        return Ok(None);
    }
    let ends = starts.iter().skip(1).map(|start| start.offset).chain([text.len()]);
    let mut tables: Vec<Table> = Vec::new();
    for (start, end) in starts.iter().zip(ends) {
        let is_taken = start.title.is_empty() || tables.iter().any(|table| table.name == start.title);
        let table = Table {
            name: if is_taken { format!("Table {}", tables.len() + 1) } else { start.title.clone() },
            encoding: whole.encoding,
            notes: whole.notes.clone(),
            bounds: Bounds {
                separator: Some(separator.into()),
                header_row: Some(start.header_row),
                last_row: None,
            },
            ..Table::new("\n".repeat(start.n_before) + &text[start.offset..end])
        };
        if table.grid(&Reading::default()).is_ok_and(|grid| grid.has_dates()) {
            tables.push(table);
        }
    }
    if tables.len() < 2 {
        return Ok(None);
    }
    let names: Vec<_> = tables.iter().map(|table| table.name.clone()).collect();
    for (table, is_named) in tables.iter_mut().zip(choice.among(&names, |_| true)?) {
        table.is_named = is_named;
    }
    Ok(Some(tables))
}

/// The first header, and each later one that follows rows of values and then a title.
fn starts(text: &str, separator: u8) -> Vec<Start> {
    let (mut records, mut starts) = (Records::new(text, separator), Vec::new());
    // Since the latest row of values: the first title, and the start that a header would confirm.
    let (mut title, mut headed) = (None::<String>, None::<Start>);
    let (mut after_values, mut last_values) = (0, 0);
    while let Some((number, record)) = records.next() {
        let filled = || record.cells().map(str::trim).filter(|cell| !cell.is_empty());
        let (first, is_alone) = (filled().next().unwrap_or_default(), filled().nth(1).is_none());
        let may_start = title.is_some() || headed.is_some() || starts.is_empty();
        if is_alone {
            // A footer lies between the values and the next title, and a subtitle after it.
            let is_footer = title.as_deref().is_some_and(|title| title.contains(':'));
            if title.is_none() || is_footer {
                title = Some(excerpt(first));
            }
            headed = None;
        } else if may_start && is_header(record) {
            let title = title.clone().unwrap_or_default();
            headed.get_or_insert(Start {
                title,
                offset: after_values,
                n_before: last_values,
                header_row: number,
            });
        } else {
            starts.extend(headed.take());
            (title, last_values) = (None, number);
            after_values = text.len() - records.rest().len();
        }
    }
    starts
}

/// Whether a row holds words, or periods in order, where values would be.
pub(super) fn is_header(record: Record<'_>) -> bool {
    let (mut moments, mut n_words) = (Vec::new(), 0);
    for cell in record.cells().map(str::trim).filter(|cell| !cell.is_empty()) {
        match dates::parse(cell).and_then(|date| date.any()) {
            Some(stamp) if (1900..2200).contains(&stamp.moment.year()) => moments.push(stamp.moment),
            _ if shape(cell, &[]) == Shape::Text => n_words += 1,
            _ => return false,
        }
    }
    let follows =
        |pair: &[jiff::civil::DateTime]| pair[0] != pair[1] && (pair[1].year() - pair[0].year()).abs() <= 1;
    moments.is_empty() || (moments.len() >= n_words.max(2) && moments.windows(2).all(follows))
}
