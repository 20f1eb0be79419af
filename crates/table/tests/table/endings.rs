//! The end of the data: periods still to come, and series that go on under another label.

use tiercast_spec::{Reading, Renamed};
use tiercast_table::Observations;

use crate::*;

#[test]
fn last_zeros_are_no_history_unless_the_season_has_them() {
    let table_with = |is_zero: fn(usize) -> bool| {
        monthly("store,sales", 2, |store, period| {
            format!("s{store},{}", if is_zero(period) { 0 } else { sales(store, period) })
        })
    };
    let text = table_with(|period| period >= 19);
    let table = read(&text);
    assert_eq!((table.values.ncols(), &*table.summary.last), (19, "2022-07-01"));
    assert_eq!(read_with(&text, &fixed(&table.summary.notes[0].fixes[0])).values.ncols(), 24);
    assert_eq!(read(&table_with(|period| period % 12 >= 10)).values.ncols(), 24);
}

/// Five stores, of which the first has other labels and perhaps another level from its 19th month on.
fn changing(later: &str, times: f64) -> String {
    let labels = ["N,A1,Elm", "N,A2,Oak", "S,A3,Ash", "S,A4,Fir", "S,A5,Yew"];
    monthly("region,code,store,sales", 5, |store, period| {
        let (labels, times) = if store == 0 && period >= 18 { (later, times) } else { (labels[store], 1.0) };
        format!("{labels},{:.0}", times * (300 + sales(store, period)) as f64)
    })
}

/// The number of periods in which the series with these labels has a value.
fn history(table: &Observations, labels: &str) -> usize {
    let has_labels = |&idx: &usize| {
        table.keys.iter().map(|key| &key.labels[key.codes[idx] as usize]).eq(labels.split(','))
    };
    let series = (0..table.values.nrows()).find(has_labels).unwrap();
    table.values.row(series).iter().filter(|value| !value.is_nan()).count()
}

#[test]
fn a_renamed_or_moved_series_keeps_its_history() {
    for (later, times) in [("N,A1,Mall", 1.4), ("S,A1,Elm", 1.0), ("N,A9,Elm (new)", 1.4), ("N,A9,Mall", 1.0)]
    {
        let text = changing(later, times);
        let table = read(&text);
        assert_well_formed(&table);
        assert_eq!((table.values.nrows(), history(&table, later)), (5, 24), "{later}");
        let apart = read_with(&text, &Reading { renamed: Some(Renamed::Apart), ..Reading::default() });
        assert_eq!((history(&apart, later), apart.summary.total), (6, table.summary.total), "{later}");
    }
}

#[test]
fn a_successor_that_is_in_doubt_is_only_offered() {
    let text = changing("N,A9,Mall", 1.5);
    let table = read(&text);
    assert_note(&table, "Perhaps \"A1\" became \"A9\" in 2022 Jul.");
    let joined = read_with(&text, &fixed(&table.summary.notes[0].fixes[0]));
    assert_eq!([&table, &joined].map(|table| history(table, "N,A9,Mall")), [6, 24]);
    for (later, times) in [("N,A9,Mall", 3.0), ("S,A9,Mall", 1.0)] {
        assert_eq!(read(&changing(later, times)).summary.notes, [], "{later}");
    }
}
