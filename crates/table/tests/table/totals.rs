//! Rows that sum other rows.

use crate::*;

/// Each row's labels, and the stores whose sales it sums.
fn table_of(header: &str, rows: &[(&str, &[usize])]) -> String {
    monthly(header, rows.len(), |row, period| {
        format!("{},{}", rows[row].0, rows[row].1.iter().map(|&store| sales(store, period)).sum::<usize>())
    })
}

const STORES: [(&str, &[usize]); 4] = [("N,Elm", &[0]), ("N,Oak", &[1]), ("S,Elm", &[2]), ("S,Yew", &[3])];

#[test]
fn totals_that_add_up_are_set_aside() {
    let all: &[usize] = &[0, 1, 2, 3];
    for totals in [
        [("N,All", &all[..2]), ("S,All", &all[2..]), ("Total,All", all)],
        [("N,", &all[..2]), ("S,", &all[2..]), (",", all)],
        [("N,N total", &all[..2]), ("All regions,Elm", &[0, 2]), ("Grand Total,", all)],
        [("N Total,", &all[..2]), ("S Total,", &all[2..]), ("Grand Total,", all)],
    ] {
        let table = read(&table_of("region,store,sales", &[&STORES[..], &totals].concat()));
        assert_eq!(table.summary.total, total(4), "{totals:?}");
        assert_eq!(table.keys[1].labels, ["Elm", "Oak", "Yew"]);
        assert_note(&table, "3 series are totals of others and were set aside");
    }
}

#[test]
fn a_total_may_have_a_code_of_its_own() {
    let table =
        read(&table_of("id,store,sales", &[("01,Elm", &[0]), ("02,Oak", &[1]), ("00,Total", &[0, 1])]));
    assert_eq!(table.summary.total, total(2));
}

#[test]
fn a_blank_that_does_not_add_up_is_a_series_and_part_of_the_total() {
    let rows = [&STORES[..3], &[("S,", &[3]), ("Total,", &[0, 1, 2, 3])]].concat();
    let table = read(&table_of("region,store,sales", &rows));
    assert_eq!((table.summary.total, &*table.keys[1].labels[0]), (total(4), "(blank)"));
    assert_note(&table, "Rows with nothing in column \"store\" were given the label \"(blank)\".");
}

#[test]
fn a_name_alone_or_a_sum_alone_is_a_warning() {
    let table = read(&stores("store,sales", &["Elm", "Oak", "Total", "All Saints"]));
    assert_eq!(table.summary.total, total(4));
    assert_note(&table, "1 series is named like a total but is not the sum of the others: \"Total\".");
    let table = read(&table_of("state,sales", &[("Elm", &[0]), ("Oak", &[1]), ("Nation", &[0, 1])]));
    assert_note(&table, "\"Nation\" equals the sum of all the other labels");
}

#[test]
fn totals_over_time_are_set_aside() {
    for footer in ["Total,,9999\n", ",Total,9999\n"] {
        let table = read(&(stores("store,sales", &["Elm", "Oak"]) + footer));
        assert_eq!(table.summary.total, total(2));
        assert_note(&table, "1 total row without a date was set aside.");
    }
    assert_eq!(read("store,2021,2022,Total\nElm,1,2,3\nOak,3,4,7\nTotal,4,6,10\n").summary.total, 10.0);
}
