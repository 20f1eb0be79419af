//! Cells of key columns to labels, and rows to series.

use std::cmp::Ordering;

use tiercast_spec::{KeyColumn, Note};

use crate::columns::TextColumn;
use crate::groups::Groups;
use crate::guard::{restored, unguarded};
use crate::spellings::full_stop_warning;

/// The label of an empty cell. In output, an empty cell means "summed over".
pub(crate) const BLANK: &str = KeyColumn::BLANK;

pub(crate) fn label(cell: &str) -> &str {
    if cell.trim().is_empty() { BLANK } else { unguarded(cell) }
}

/// The distinct tuples of labels, sorted.
pub(crate) struct Series {
    pub keys: Vec<KeyColumn>,
    pub count: usize,
    /// Each row's series.
    pub of_row: Vec<u32>,
    /// Each series' first row.
    pub first_rows: Vec<usize>,
}

impl Series {
    pub fn new(columns: &[&TextColumn<'_>], n_rows: usize) -> Self {
        // Until the end, each key's codes translate its column's codes.
        let mut keys: Vec<_> = columns.iter().map(|column| sorted_labels(column)).collect();
        let mut groups = Groups::whole(n_rows);
        for (column, key) in columns.iter().zip(&keys) {
            groups =
                groups.split(column.codes.iter().map(|&code| key.codes[code as usize]), key.labels.len());
        }
        let code =
            |key: &KeyColumn, column: &TextColumn<'_>, row: usize| key.codes[column.codes[row] as usize];
        let mut firsts = groups.firsts();
        firsts.sort_unstable_by(|&one, &other| {
            let by_key =
                |(key, column): (_, &&TextColumn<'_>)| code(key, column, one).cmp(&code(key, column, other));
            keys.iter().zip(columns).map(by_key).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        });
        for (key, column) in keys.iter_mut().zip(columns) {
            key.codes = firsts.iter().map(|&row| code(key, column, row)).collect();
        }
        let mut rank = vec![0; groups.count];
        for (position, &row) in firsts.iter().enumerate() {
            rank[groups.of[row] as usize] = position as u32;
        }
        groups.of.iter_mut().for_each(|group| *group = rank[*group as usize]);
        Self { keys, count: groups.count, of_row: groups.of, first_rows: firsts }
    }
}

fn sorted_labels(column: &TextColumn<'_>) -> KeyColumn {
    let mut order: Vec<_> = column.texts.iter().map(|text| restored(label(text))).zip(0..).collect();
    order.sort_unstable();
    let (mut labels, mut codes) = (Vec::<String>::new(), vec![0; order.len()]);
    for (text, code) in order {
        if labels.last().is_none_or(|last| *last != text) {
            labels.push(text.into_owned());
        }
        codes[code] = labels.len() as u32 - 1;
    }
    KeyColumn { name: column.name.to_owned(), labels, codes }
}

/// A series' name in a note: `North · Alder`.
pub(crate) fn series_name(keys: &[KeyColumn], series: usize) -> String {
    keys.iter().map(|key| key.labels[key.codes[series] as usize].as_str()).collect::<Vec<_>>().join(" · ")
}

/// Points out blank labels, and labels that are probably one.
pub(crate) fn note_odd_labels(key: &KeyColumn, notes: &mut Vec<Note>) {
    if key.labels.iter().any(|label| label == BLANK) {
        notes.push(Note::new(format!(
            "Rows with nothing in column \"{}\" were given the label \"{BLANK}\".",
            key.name
        )));
    }
    notes.extend(full_stop_warning(key));
}
