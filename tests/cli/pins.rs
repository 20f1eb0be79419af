//! Pins that outlive the data and the settings that they were made for.

use calamine::{Reader, Xlsx, open_workbook};
use serde_json::{Value, json};

use crate::support::{Folder, Output, Row, assert_adds_up, number, parse, sales};

const HEADER: &str = "region,store,date,until,forecast\n";
/// It can always hold.
const SOUND: &str = "South,Cedar,2024-05-01,,222\n";

fn sum(rows: &[Row], (region, store): (&str, &str), months: &[usize]) -> f64 {
    let is_wanted = |row: &&Row| {
        let is_month = months.iter().any(|month| row["date"] == format!("2024-{month:02}-01"));
        row["region"] == region && row["store"] == store && is_month
    };
    rows.iter().filter(is_wanted).map(|row| number(row, "forecast")).sum()
}

fn forecast(pins: &str, flags: &str) -> Output {
    let folder = Folder::with_sales(&sales());
    folder.write("pins.csv", &format!("{HEADER}{pins}"));
    folder.succeed(&format!("forecast sales.csv --model ets --horizon 6 --pins pins.csv {flags}"))
}

/// North's sales in the last two months of the data.
fn north_so_far() -> f64 {
    let rows = parse(&sales());
    let late = rows.iter().filter(|row| row["region"] == "North" && row["date"].as_str() >= "2023-11");
    late.map(|row| number(row, "sales")).sum()
}

#[test]
fn a_pin_that_cannot_apply_lapses_alone() {
    for (pin, flags, kind, words) in [
        (",,2023-12-01,,5", "", "note", "Total at 5 in 2023 Dec is past"),
        ("North,Gone,2023-10-01,2023-12-01,5", "", "note", "is past"),
        (",,2019-12-01,,5", "", "warning", "2019-12-01 is not one of their periods"),
        (",,2019-12-01,2024-02-01,5", "", "warning", "2019-12-01 is not one of their periods or the data's"),
        (",,2024-03-01,2024-12-01,5", "", "warning", "2024-12-01 is not one of their periods"),
        ("North,,2023-11-01,2024-02-01,5", "", "warning", "which is more already"),
        ("North,,2024-01-01,,5", "--level bottom", "warning", "The level region is not forecast"),
    ] {
        let output = forecast(&format!("{pin}\n{SOUND}"), flags);
        let is_said = output.stderr.lines().any(|line| line.starts_with(kind) && line.contains(words));
        assert!(is_said, "{pin}: {}", output.stderr);
        assert_eq!(output.stdout, forecast(SOUND, flags).stdout, "{pin}");
        assert_eq!(sum(&output.rows(), ("South", "Cedar"), &[5]), 222.0);
    }
}

#[test]
fn a_pin_on_a_store_is_no_pin_on_its_region_when_stores_are_summed_over() {
    let output = forecast(SOUND, "--structure region");
    assert!(output.stderr.contains("has no key \"store\""), "{}", output.stderr);
    assert_eq!(output.stdout, forecast(",,2023-12-01,,5\n", "--structure region").stdout);
}

#[test]
fn a_span_counts_the_actuals_that_have_come() {
    let output = forecast("North,,2023-11-01,2024-03-01,1500\nSouth,,2023-12-01,2024-02-01,+10%\n", "");
    let (rows, plain) = (output.rows(), forecast(",,2023-12-01,,5\n", "").rows());
    assert_adds_up(&rows, &["region", "store"]);
    assert!((north_so_far() + sum(&rows, ("North", ""), &[1, 2, 3]) - 1500.0).abs() < 1e-6);
    assert!((sum(&rows, ("South", ""), &[1, 2]) - 1.1 * sum(&plain, ("South", ""), &[1, 2])).abs() < 1e-6);
    assert!(
        output.stderr.contains(&format!("come to {}, which leaves", north_so_far())),
        "{}",
        output.stderr
    );
}

#[test]
fn a_scheduled_run_carries_on_and_its_exports_name_every_pin() {
    let pin = |store: &str, date: &str, value: u32| json!({"series": {"region": "North", "store": store}, "date": date, "to": {"value": value}});
    let folder = Folder::with_sales(&sales());
    let run = |pins: &[Value], out: &str| {
        let cells = json!([{"kind": "forecast", "pins": pins}]);
        folder.write(
            "plan.json",
            &json!({"format": 1, "models": [{"name": "ets"}], "cells": cells}).to_string(),
        );
        folder.run(&format!("run plan.json sales.csv --out {out}"))
    };
    let mut pins =
        vec![pin("Alder", "2023-12-01", 1), pin("Gone", "2024-01-01", 2), pin("Alder", "2024-01-01", 333)];
    let output = run(&pins, "out");
    assert!(output.code == Some(0) && output.stderr.contains("warning: "), "{}", output.stderr);
    assert_eq!(sum(&parse(&folder.read("out/1-forecast.csv")), ("North", "Alder"), &[1]), 333.0);
    let mut book: Xlsx<_> = open_workbook(folder.path.join("out/workbook.xlsx")).unwrap();
    let about: String = book.worksheet_range("About").unwrap().rows().map(|row| row[0].to_string()).collect();
    for words in ["at 1 in 2023 Dec is past", "Gone at 2 in 2024 Jan has lapsed", "at 333 in 2024 Jan holds"]
    {
        assert!(about.contains(words) && folder.read("out/report.html").contains(words), "{words}: {about}");
    }

    pins.push(pin("Alder", "2024-01-01", 334));
    let output = run(&pins, "refused");
    assert!(output.code == Some(1) && output.stderr.contains("cannot all hold"), "{}", output.stderr);
    assert!(!folder.path.join("refused/1-forecast.csv").exists());
}
