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
fn a_name_alone_is_a_warning() {
    let table = read(&stores("store,sales", &["Elm", "Oak", "Total", "All Saints"]));
    assert_eq!(table.summary.total, total(4));
    assert_note(&table, "1 series is named like a total but is not the sum of the others: \"Total\".");
}

#[test]
fn sums_with_ordinary_names_are_set_aside_and_reveal_groups() {
    let rows: [(&str, &[usize]); 7] = [
        ("Land", &[0, 1, 2, 3]),
        ("Hills", &[0, 1]),
        ("Elm", &[0]),
        ("Oak", &[1]),
        ("Coast", &[2, 3]),
        ("Ash", &[2]),
        ("Yew", &[3]),
    ];
    let text = table_of("area,sales", &rows);
    let table = read(&text);
    assert_eq!((table.summary.total, key_names(&table)), (total(4), vec!["area", "area group"]));
    assert_eq!(table.keys[1].labels, ["Coast", "Hills"]);
    let undone = read_with(&text, &fixed(&table.summary.notes[0].fixes[0]));
    assert_eq!(undone.summary.total, 3.0 * total(4));
}

#[test]
fn one_label_may_sum_other_parts_in_each_region() {
    for label in ["NULL", "*", "Region-wide"] {
        let (north, south) = (format!("N,{label}"), format!("S,{label}"));
        let rows: [(&str, &[usize]); 6] = [
            ("N,Elm", &[0]),
            ("N,Oak", &[1]),
            (&north, &[0, 1]),
            ("S,Ash", &[2]),
            ("S,Yew", &[3]),
            (&south, &[2, 3]),
        ];
        let table = read(&table_of("region,store,sales", &rows));
        assert_eq!((table.summary.total, key_names(&table)), (total(4), vec!["region", "store"]), "{label}");
    }
}

#[test]
fn an_average_is_set_aside_only_if_it_is_one() {
    let table = read("store,2021,2022\nElm,10,20\nOak,30,50\nAverage,20,35\n");
    assert_eq!(table.summary.total, 110.0);
    for label in ["Average", "Growth %", "of which online"] {
        let table = read(&format!("store,2021,2022\nElm,10,20\nOak,30,50\n{label},3,4\n"));
        assert_eq!(table.summary.total, 117.0);
        assert_warning(&table, label);
    }
}

#[test]
fn equal_halves_are_one_total_only_if_they_are_split_in_different_ways() {
    let halves = |labels: [&str; 2]| {
        let (first, second) = (format!("b,{}", labels[0]), format!("b,{}", labels[1]));
        let rows: [(&str, &[usize]); 4] =
            [("a,Elm", &[0, 1, 4]), ("a,Oak", &[2, 3]), (&first, &[0, 2]), (&second, &[1, 3, 4])];
        read(&table_of("part,item,sales", &rows)).summary.total
    };
    assert_eq!(halves(["Food", "Toys"]), total(5));
    assert_eq!(halves(["Elm", "Oak"]), 2.0 * total(5));
}

#[test]
fn totals_over_time_are_set_aside() {
    for footer in ["Total,,9999\n", ",Total,9999\n", ",,9999\n"] {
        let table = read(&(stores("store,sales", &["Elm", "Oak"]) + footer));
        assert_eq!(table.summary.total, total(2));
        assert_note(&table, "1 total row without a date was set aside.");
    }
    assert_eq!(read("store,2021,2022,Total\nElm,1,2,3\nOak,3,4,7\nTotal,4,6,10\n").summary.total, 10.0);
}

#[test]
fn unrelated_series_are_never_taken_for_sums() {
    for seed in seeds(150) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let (n_series, n_periods, noise) =
            (rng.usize(3..25), rng.usize(3..60), rng.choice([0.02, 0.1, 0.5]).unwrap());
        let mut text = format!("store,{}\n", (0..n_periods).map(month).collect::<Vec<_>>().join(","));
        for series in 0..n_series {
            let level = 10f64.powf(0.5 + 3.0 * rng.f64());
            // All share a trend and a season, as the stores of one firm do.
            let shared = |period: usize| 1.0 + 0.01 * period as f64 + 0.05 * (period % 12) as f64;
            let values = (0..n_periods)
                .map(|period| format!(",{:.0}", level * shared(period) * (1.0 + noise * rng.f64())));
            text += &format!("s{series}{}\n", values.collect::<String>());
        }
        assert_eq!(read(&text).values.nrows(), n_series, "seed {seed}");
    }
}
