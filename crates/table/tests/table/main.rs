//! Reading and writing, through the public functions alone.

mod awkward;
mod calendars;
mod containers;
mod covariates;
mod dates;
mod endings;
mod formats;
mod forms;
mod fuzz;
mod laws;
mod layouts;
mod limits;
mod logs;
mod measures;
mod numbers;
mod opendocument;
mod output;
mod plans;
mod real_files;
mod roles;
mod several;
mod text;
mod totals;
mod unfinished;
mod zones;

use std::ops::Range;

use tiercast_spec::{Diagnostic, Fix, Reading, RowFilter};
use tiercast_table::Observations;

#[track_caller]
fn read(text: &str) -> Observations {
    read_with(text, &Reading::default())
}

#[track_caller]
fn read_with(text: &str, reading: &Reading) -> Observations {
    tiercast_table::read(text.as_bytes(), reading, &[]).unwrap()
}

#[track_caller]
fn refusal(text: &str) -> Diagnostic {
    refusal_with(text, &Reading::default())
}

#[track_caller]
fn refusal_with(text: &str, reading: &Reading) -> Diagnostic {
    tiercast_table::read(text.as_bytes(), reading, &[]).unwrap_err()
}

fn key_names(table: &Observations) -> Vec<&str> {
    table.keys.iter().map(|key| key.name.as_str()).collect()
}

#[track_caller]
fn assert_note(table: &Observations, part: &str) {
    let notes = &table.summary.notes;
    assert!(notes.iter().any(|note| note.message.contains(part)), "no {part:?} in {notes:#?}");
}

#[track_caller]
fn assert_warning(table: &Observations, part: &str) {
    let notes = &table.summary.notes;
    assert!(
        notes.iter().any(|note| note.is_warning && note.message.contains(part)),
        "no {part:?} in {notes:#?}"
    );
}

/// The reading that a fix leads to.
#[track_caller]
fn fixed(fix: &Fix) -> Reading {
    let Fix::Read { change, .. } = fix else { panic!("{fix:?} is no change of reading") };
    (**change).clone()
}

#[track_caller]
fn assert_well_formed(table: &Observations) {
    let tuple = |series: usize| {
        table.keys.iter().map(|key| &key.labels[key.codes[series] as usize]).collect::<Vec<_>>()
    };
    assert!((0..table.values.nrows()).map(tuple).is_sorted_by(|one, other| one < other));
    assert!(table.keys.iter().all(|key| key.labels.is_sorted() && key.codes.len() == table.values.nrows()));
    assert!(table.values.nrows() > 0 && table.values.ncols() == table.summary.periods);
    assert!(table.values.rows().into_iter().all(|row| row.iter().any(|value| !value.is_nan())));
    assert!(table.summary.total.is_finite());
}

/// The seeds of a random test. `TIERCAST_SEEDS=0..100000` asks for a longer run.
fn seeds(usual: u64) -> Range<u64> {
    let Ok(given) = std::env::var("TIERCAST_SEEDS") else { return 0..usual };
    let (first, end) = given.split_once("..").expect("TIERCAST_SEEDS is written as 0..1000");
    first.parse().unwrap()..end.parse().unwrap()
}

fn filter(column: &str, value: &str) -> RowFilter {
    RowFilter { column: column.into(), value: value.into() }
}

/// The first day of a month, counted from January 2021.
fn month(idx: usize) -> String {
    format!("{}-{:02}-01", 2021 + idx / 12, idx % 12 + 1)
}

/// A whole number that differs between stores and wanders over time.
fn sales(store: usize, period: usize) -> usize {
    40 + 25 * store + (period * period * 7 + store * period * 3) % 23
}

/// A long table of two years. `cells` gives what follows the date, for a store and a month.
fn monthly(header: &str, n_stores: usize, cells: impl Fn(usize, usize) -> String) -> String {
    let rows = (0..n_stores).flat_map(|store| (0..24).map(move |period| (store, period)));
    let rows: String =
        rows.map(|(store, period)| format!("{},{}\n", month(period), cells(store, period))).collect();
    format!("date,{header}\n{rows}")
}

/// A table of these tuples of labels, with [`sales`].
fn stores(header: &str, labels: &[&str]) -> String {
    monthly(header, labels.len(), |store, period| format!("{},{}", labels[store], sales(store, period)))
}

/// The sum of what [`stores`] holds.
fn total(n_stores: usize) -> f64 {
    (0..n_stores).flat_map(|store| (0..24).map(move |period| sales(store, period) as f64)).sum()
}
