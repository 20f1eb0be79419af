use tiercast_spec::{Diagnostic, Frequency, Reading};
use tiercast_table::{Join, Target, join_file, join_own};

use crate::{filter, monthly, read_with, sales};

/// Stores A and B, from Monday 1 to Wednesday 10 January 2024.
const DAILY: &str = "store,2024-01-01,2024-01-02,2024-01-03,2024-01-04,2024-01-05,2024-01-06,2024-01-07,\
                     2024-01-08,2024-01-09,2024-01-10\nA,1,2,3,4,5,6,7,8,9,1\nB,2,2,2,3,3,3,4,4,4,9\n";
const QUARTERLY: &str = "store,2024 Q1,2024 Q2,2024 Q3\nA,1,2,3\nB,4,6,5\n";

/// Joins a further file, or else the data's own columns.
pub fn try_join(data: &str, file: Option<&str>, reading: &Reading) -> Result<Join, Diagnostic> {
    let table = read_with(data, reading);
    let (n_series, n_periods) = table.values.dim();
    let target = Target {
        calendar: &table.calendar,
        keys: &table.keys,
        n_series,
        n_periods,
        date_order: None,
        reading,
    };
    let join = match file {
        Some(file) => join_file("extra.csv", file.as_bytes(), &target)?,
        None => join_own(data.as_bytes(), table.other_columns.as_ref().unwrap(), &target)?,
    };
    join.check_overlap(n_periods + 4).map(|()| join)
}

fn join(data: &str, file: &str) -> Join {
    try_join(data, Some(file), &Reading::default()).unwrap()
}

/// The first covariate's first values for one series, with a dash where there is none.
pub fn values(join: &Join, series: usize, periods: usize) -> String {
    let covariate = &join.covariates[0];
    let group = covariate.group_of_series[series];
    let value = |step| group.map_or(f32::NAN, |group| covariate.values[[group as usize, step as usize]]);
    let texts: Vec<_> =
        covariate.step_of_period().take(periods).map(|step| value(step).to_string()).collect();
    texts.join(" ").replace("NaN", "-")
}

#[track_caller]
fn assert_told(join: &Join, part: &str) {
    assert!(join.notes.iter().any(|note| note.message.contains(part)), "no {part:?} in {:#?}", join.notes);
}

#[test]
fn weeks_carry_forward_from_any_weekday_and_stay_weeks() {
    let join = join(DAILY, "store,2023-12-30,2024-01-06\nA,2.5,3\nB,,4\n");
    assert_eq!(join.joined, "Joined on week and store; each week carries forward.");
    assert_eq!(values(&join, 0, 14), "2.5 2.5 2.5 2.5 2.5 3 3 3 3 3 3 3 3 3");
    assert_eq!(values(&join, 1, 7), "- - - - - 4 4");
    let covariate = &join.covariates[0];
    assert_eq!((covariate.name.as_str(), covariate.values.dim()), ("extra", (2, 4)));
    assert_eq!(
        covariate.describe_future(&crate::read(DAILY).calendar, 10..14),
        "Known for 2024-01-11 to 2024-01-12. For 2024-01-13 to 2024-01-14 it keeps its last value."
    );
}

#[test]
fn a_price_holds_until_the_next_whatever_the_order_of_the_rows() {
    let join =
        join(DAILY, "date,Store,price\n2024-01-04,A,7\n2023-06-17,A,5\n2024-01-03,B,9\n2023-02-02,A,4\n");
    assert_eq!(values(&join, 0, 12), "5 5 5 7 7 7 7 7 7 7 7 7");
    assert_eq!(values(&join, 1, 4), "- - 9 9");
}

#[test]
fn events_last_one_day_even_when_they_are_a_week_or_a_year_apart() {
    for (file, expected) in [
        ("date,event\n2024-01-02,Fair\n2024-01-05,Derby\n", "0 2 0 0 1 0 0 0 0 0 0"),
        ("date,promo\n2024-01-02,1\n2024-01-09,1\n", "0 1 0 0 0 0 0 0 1 0 0"),
        ("date,holiday\n2023-01-01,New Year\n2024-01-01,New Year\n", "1 0 0 0 0 0 0 0 0 0 0"),
        ("date\n2024-01-03\n", "0 0 1 0 0 0 0 0 0 0 0"),
        ("week,promo\n2024-01-01,yes\n2024-01-08,no\n", "1 1 1 1 1 1 1 0 0 0 0"),
        ("week,promo\n2024-W02,1\n", "0 0 0 0 0 0 0 1 1 1 1"),
    ] {
        assert_eq!(values(&join(DAILY, file), 1, 11), expected, "{file}");
    }
}

#[test]
fn finer_dates_are_averaged_and_a_quarter_may_be_dated_by_its_end() {
    let months = "month,rain\n2024-01,1\n2024-02,2\n2024-03,6\n2024-04,8\n";
    assert_eq!(values(&join(QUARTERLY, months), 0, 3), "3 8 8");
    let by_end = QUARTERLY.replace("2024 Q1,2024 Q2,2024 Q3", "2024-03-31,2024-06-30,2024-09-30");
    assert_eq!(values(&join(&by_end, months), 0, 3), "3 8 8");
    assert_eq!(values(&join(QUARTERLY, "date,rate\n2024-03-31,4\n2024-06-30,5\n"), 0, 3), "4 5 5");
}

#[test]
fn a_file_without_dates_holds_for_all_periods() {
    let join = join(QUARTERLY, "store,area,opened\nA,120,2019-04-02\nB,80,2011-07-19\n");
    assert_eq!(values(&join, 1, 5), "80 80 80 80 80");
    assert_told(&join, "\"opened\" was left out");
}

#[test]
fn what_matches_nothing_or_repeats_is_counted() {
    let join =
        join(DAILY, "date,store,price\n2024-01-03,A,2\n2024-01-03,A,4\n2024-01-03,Z,9\n2024-01-04,Z,9\n");
    assert_eq!((values(&join, 0, 4), values(&join, 1, 4)), ("- - 3 3".into(), "- - - -".into()));
    assert_told(&join, "2 of 4 rows match no series of the data: \"Z\".");
    assert_told(&join, "no row for 1 of the 2 series: \"B\".");
    assert_told(&join, "same series and date, 1 time. Amounts were averaged");
    assert_told(&join, "9 of the history's 10 days: 2024-01-01 to 2024-01-02, where amounts have no value");
}

#[test]
fn labels_that_cannot_serve_are_left_out_with_a_note() {
    let rows: String =
        (0..300).map(|idx| format!("2024-01-02,Text {idx},{},7\n", ["x", "y"][idx % 2])).collect();
    let join = join(DAILY, &format!("date,remark,shop,price\n{rows}"));
    assert_eq!(join.covariates.len(), 1);
    assert_told(&join, "\"remark\" was left out: it has 301 labels");
    assert_told(&join, "\"shop\" tells the file's rows apart");
}

#[test]
fn a_file_that_cannot_be_joined_is_refused_with_its_place() {
    for (file, part) in [
        ("shop,area\nA,3\n", "No column holds dates or is a key"),
        ("store,area\na1,3\n", "Row 2 has \"a1\" under \"store\""),
        ("date,price\n2014-01-01,3\n2014-01-02,4\n", "runs from 2014-01-01 to 2014-01-02"),
        ("date,price\n2025-01-01,3\n2025-01-02,4\n", "runs from 2025-01-01 to 2025-01-02"),
        ("date,price\n2024-01-01,3\n2024-01-02,4o\n", "Row 3, column \"price\" holds \"4o\""),
        ("date,price\n2024-01-01,3\nsoon,4\n", "Row 3, column \"date\" holds \"soon\""),
        ("store,2024-01-01,2024-01-02\nA,1,2\nB,3,4o\n", "Row 3, column \"2024-01-02\" holds \"4o\""),
        ("date,price\n2024-01-01,\n", "No column can be used"),
    ] {
        let problem = try_join(DAILY, Some(file), &Reading::default()).unwrap_err();
        assert!(problem.message.contains(part), "{file}: {problem}");
    }
}

#[test]
fn own_columns_are_amounts_and_changing_labels_and_never_ids_or_dates() {
    let data = monthly("store,sales,price,promo,line,ticket,year,shipped", 3, |store, period| {
        let (row, promo) = (24 * store + period, ["yes", "no", "no"][(store + period) % 3]);
        let (year, shipped) = (2021 + period / 12, crate::month(period + store));
        format!("S{store},{},{period}.5,{promo},{row},{},{year},{shipped}", sales(store, period), 7000 + row)
    }) + "2023-01-01,S1,,,yes,72,7072,2023,2023-02-01\n";
    let join = try_join(&data, None, &Reading::default()).unwrap();
    let found: Vec<_> =
        join.covariates.iter().map(|own| (&*own.name, own.is_label, own.is_planned)).collect();
    assert_eq!(found, [("price", false, false), ("promo", true, true)]);
    assert!(values(&join, 1, 26).ends_with("22.5 23.5 23.5 23.5"));
    assert!(crate::read(&crate::stores("store,sales", &["A", "B"])).other_columns.is_none());
}

#[test]
fn own_columns_keep_to_the_filters_and_the_period() {
    let data =
        monthly("store,sales,price", 2, |store, period| format!("S{store},9,{}.5", 100 * store + period));
    let reading =
        Reading { drop: vec![filter("store", "S0")], period: Some(Frequency::Quarter), ..Reading::default() };
    assert_eq!(values(&try_join(&data, None, &reading).unwrap(), 0, 2), "101.5 104.5");
}
