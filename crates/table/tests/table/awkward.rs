//! Small tables of the kinds that break other tools.

use tiercast_spec::{Control, Fix, Reading};

use crate::*;

#[test]
fn constant_zero_and_negative_values_are_values() {
    for value in ["5", "0", "-3.5"] {
        let table = read(&monthly("store,level", 2, |store, _| format!("s{store},{value}")));
        assert_eq!(key_names(&table), ["store"]);
        assert_eq!(table.summary.total, 48.0 * value.parse::<f64>().unwrap());
        assert_eq!(table.summary.notes, []);
    }
}

#[test]
fn a_series_is_a_tuple_of_labels() {
    for labels in [["A/B,C", "A,B/C", "A,E"], ["East,Mall", "West,Mall", "West,Quay"]] {
        assert_eq!(read(&stores("region,store,sales", &labels)).values.nrows(), 3);
    }
}

#[test]
fn labels_stay_as_typed() {
    let table = read(&stores("area,outlets,takings", &["NA,007", "NA,7", "EU,1E3", "EU,1000"]));
    assert_eq!(table.keys[0].labels, ["EU", "NA"]);
    assert_eq!(table.keys[1].labels, ["007", "1000", "1E3", "7"]);
    let table = read(&stores("store,sales", &["=2*3", "<i>Elm</i>", "\"\"\"Oak\"\", Ash\"", "@work"]));
    assert_eq!(table.keys[0].labels, ["\"Oak\", Ash", "<i>Elm</i>", "=2*3", "@work"]);
}

#[test]
fn labels_that_nearly_agree_are_pointed_out() {
    let text = stores("store,sales", &["Elm Inc", "Elm Inc.", "Oak"]);
    assert_warning(&read(&text), "\"Elm Inc\" and \"Elm Inc.\" differ only by a full stop");
    assert_eq!(read_with(&text, &Reading { merge_labels: true, ..Reading::default() }).values.nrows(), 2);
}

#[test]
fn absent_rows_are_nan_on_one_calendar() {
    let table = read(
        "date,store,sales\n2021-01-01,Elm,1\n2021-02-01,Elm,0\n2021-04-01,Elm,3\n2021-05-01,Elm,4\n2021-05-01,Oak,9\n",
    );
    assert_eq!(
        format!("{:?}", table.values.as_slice().unwrap()),
        "[1.0, 0.0, NaN, 3.0, 4.0, NaN, NaN, NaN, NaN, 9.0]"
    );
}

#[test]
fn periods_and_series_without_any_value_are_left_out() {
    let table = read("store,2020,2021,2022,2023,2024\nElm,,1,,3,\nOak,,,NA,,\n");
    assert_eq!(format!("{:?}", table.values.as_slice().unwrap()), "[1.0, NaN, 3.0]");
    assert_eq!(table.keys[0].labels, ["Elm"]);
    assert_note(&table, "1 series has no value and was left out: \"Oak\".");
    assert_note(&table, "Values run from 2021 to 2023.");
    assert_note(&table, "Cells that hold \"NA\" were read as missing");
}

#[test]
fn repeated_rows_are_summed() {
    let table = read(&(stores("store,sales", &["Elm", "Oak"]) + "2021-03-01,Oak,1000\n"));
    assert_eq!(table.summary.total, total(2) + 1000.0);
    assert_note(&table, "1 value repeats a series and period, first for \"Oak\" in 2021 Mar.");
}

#[test]
fn a_typo_is_refused_with_its_place_and_can_be_skipped() {
    let text = "date,store,takings\n2021-01-01,Elm,101\n\n2021-02-01,Elm,1O2\n2021-03-01,Elm,103\n";
    let problem = refusal(text);
    assert_eq!(problem.message, "Row 4, column \"takings\" holds \"1O2\", which is not a number.");
    assert_eq!(problem.fixes, [Fix::TreatAsMissing("1O2".into())]);
    let reading = Reading { missing_marks: vec!["1O2".into()], ..Reading::default() };
    assert_eq!(read_with(text, &reading).summary.total, 204.0);
    assert!(
        refusal("store,2021,2022\nElm,1,2\nOak,3,4x\n")
            .message
            .starts_with("Row 3, column \"2022\" holds \"4x\"")
    );
}

#[test]
fn a_table_without_dates_lists_its_columns() {
    let problem = refusal("town,takings\nElm,4\nOak,5\n");
    assert_eq!(problem.message, "No column holds dates. The columns are \"town\" and \"takings\".");
    assert_eq!(problem.control, Some(Control::Time));
}

#[test]
fn one_mistyped_label_is_pointed_out_and_costs_no_key() {
    let text = stores("region,store,sales", &["North,Elm", "North,Oak", "South,Yew"]);
    let table = read(&text.replacen("2021-05-01,North", "2021-05-01,Nroth", 1));
    assert_eq!(key_names(&table), ["region", "store"]);
    assert_note(
        &table,
        "\"Nroth · Elm\" has a value only in 2021 May, the one period that \"North · Elm\" lacks.",
    );
}
