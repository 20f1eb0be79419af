//! Overrides, as a script would give them from one month to the next.

use crate::support::{Folder, Output, Row, assert_adds_up, number, parse, sales, sales_with};

const HEADER: &str = "region,store,date,until,change,reason\n";
const KEYS: [&str; 2] = ["region", "store"];

/// One series' sum of a column over some months of 2024.
pub fn sum(rows: &[Row], labels: &str, months: impl IntoIterator<Item = usize>, column: &str) -> f64 {
    let dates: Vec<_> = months.into_iter().map(|month| format!("2024-{month:02}-01")).collect();
    let is_wanted =
        |row: &&Row| format!("{},{}", row["region"], row["store"]) == labels && dates.contains(&row["date"]);
    let wanted: Vec<_> = rows.iter().filter(is_wanted).collect();
    assert_eq!(wanted.len(), dates.len(), "{labels}");
    wanted.into_iter().map(|row| number(row, column)).sum()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-8 * expected.abs().max(1.0), "{found} is not {expected}");
}

fn run(data: &str, overrides: &str, flags: &str) -> Output {
    let folder = Folder::with_sales(data);
    folder.write("overrides.csv", &format!("{HEADER}{overrides}"));
    folder.write("pins.csv", "region,store,date,forecast\n,,2024-01-01,2000\nNorth,Alder,2024-02-01,50\n");
    folder.run(&format!("forecast sales.csv --model theta --horizon 6 --overrides overrides.csv {flags}"))
}

#[track_caller]
fn forecast(overrides: &str, flags: &str) -> Output {
    let output = run(&sales(), overrides, flags);
    assert_eq!(output.code, Some(0), "{}", output.stderr);
    output
}

fn moved(rows: &[Row], labels: &str, months: impl IntoIterator<Item = usize> + Clone) -> f64 {
    sum(rows, labels, months.clone(), "forecast") - sum(rows, labels, months, "baseline")
}

#[test]
fn an_item_moves_its_totals_and_their_ranges_and_nothing_else() {
    let flags = "--intervals 80";
    let (plain, rows) =
        (forecast("", flags).rows(), forecast("North,Alder,2024-02-01,,+50,Fair\n", flags).rows());
    assert_adds_up(&rows, &KEYS);
    for (before, after) in plain.iter().zip(&rows) {
        assert_eq!(after["baseline"], before["forecast"]);
        let is_above =
            after["region"] != "South" && after["store"] != "Birch" && after["date"] == "2024-02-01";
        for column in ["forecast", "lo_80", "hi_80"] {
            assert_near(number(after, column) - number(before, column), if is_above { 50.0 } else { 0.0 });
            assert!(is_above || after[column] == before[column]);
        }
    }
}

#[test]
fn quantiles_and_paths_move_with_the_forecast() {
    for (table, column) in [("quantiles", "q_5"), ("paths --paths 20", "path_7")] {
        let flags = format!("--table {table}");
        let (plain, rows) =
            (forecast("", &flags).rows(), forecast("South,,2024-01-01,2024-03-01,+90,\n", &flags).rows());
        for (labels, amount) in [(",", 90.0), ("South,", 90.0), ("North,", 0.0)] {
            assert_near(sum(&rows, labels, 1..=3, column) - sum(&plain, labels, 1..=3, column), amount);
        }
    }
}

#[test]
fn a_rise_of_the_total_leaves_a_closed_store_and_a_set_one_alone() {
    let data = sales_with(|store, month, usual| Some(if store == 1 && month > 20 { 0.0 } else { usual }));
    let overrides = "South,Cedar,2024-01-01,,200,Contract\n,,2024-01-01,2024-06-01,5000,Target\n";
    let folder = Folder::with_sales(&data);
    folder.write("overrides.csv", &format!("{HEADER}{overrides}"));
    let line = "forecast sales.csv --model snaive --horizon 6 --overrides overrides.csv";
    for flags in ["", "--whole-numbers"] {
        let rows = folder.succeed(&format!("{line} {flags}")).rows();
        assert_adds_up(&rows, &KEYS);
        assert_near(sum(&rows, ",", 1..=6, "forecast"), 5000.0);
        assert_near(sum(&rows, "South,Cedar", [1], "forecast"), 200.0);
        assert_near(sum(&rows, "North,Birch", 1..=6, "forecast"), 0.0);
        assert_eq!(rows.iter().all(|row| number(row, "forecast").fract() == 0.0), !flags.is_empty());
    }
}

#[test]
fn a_percentage_applies_after_the_pins_and_a_pinned_part_stays() {
    let output = forecast("North,,2024-01-01,,-10%,\n,,2024-02-01,,+10%,\n", "--pins pins.csv");
    assert!(output.stderr.contains("on top of the pin of Total at 2000 in 2024 Jan"), "{}", output.stderr);
    let rows = output.rows();
    assert_near(sum(&rows, ",", [1], "baseline"), 2000.0);
    assert_near(moved(&rows, "North,", [1]), -0.1 * sum(&rows, "North,", [1], "baseline"));
    assert_near(moved(&rows, "South,", [1]), 0.0);
    assert_near(moved(&rows, ",", [2]), 0.1 * sum(&rows, ",", [2], "baseline"));
    assert_near(sum(&rows, "North,Alder", [2], "forecast"), 50.0);
}

#[test]
fn a_span_that_has_begun_counts_its_actuals() {
    let is_late = |row: &&Row| row["region"] == "North" && row["date"].as_str() >= "2023-11";
    let so_far: f64 = parse(&sales()).iter().filter(is_late).map(|row| number(row, "sales")).sum();
    let output = forecast("North,,2023-11-01,2024-02-01,1500,\nSouth,,2023-12-01,2024-02-01,+300,\n", "");
    assert_near(sum(&output.rows(), "North,", 1..=2, "forecast"), 1500.0 - so_far);
    assert_near(moved(&output.rows(), "South,", 1..=2), 200.0);
    assert!(output.stderr.contains("The actuals from 2023 Nov to 2023 Dec come to"), "{}", output.stderr);
}

#[test]
fn an_override_that_cannot_apply_lapses_alone() {
    for (row, kind, words) in [
        ("North,Gone,2023-12-01,,5,", "note", "is past, and has lapsed"),
        (",,2019-12-01,,5,", "note", "is past"),
        (",,2024-03-01,2024-12-01,+5,", "warning", "The forecasts run only to 2024 Jun"),
        ("North,,2023-11-01,2024-02-01,5,", "warning", "which is more already"),
        (
            "South,Cedar,2024-05-01,,9,First",
            "note",
            "(First) has been replaced. A later override sets it to 222",
        ),
        ("North,Alder,2024-01-01,,-9999,", "note", "so it stops at zero"),
    ] {
        let output = forecast(&format!("{row}\n,Cedar,2024-05-01,,222,\n"), "");
        let is_said = output.stderr.lines().any(|line| line.starts_with(kind) && line.contains(words));
        assert!(is_said, "{row}: {}", output.stderr);
        assert_eq!(sum(&output.rows(), "South,Cedar", [5], "forecast"), 222.0);
    }
}

#[test]
fn a_conflict_names_its_two_sides_and_a_slip_its_place() {
    for (rows, words) in [
        (
            "North,Alder,2024-01-01,,900,Fair\nNorth,,2024-01-01,,500,Cap\n",
            &["North at 500 in 2024 Jan (Cap)", "North › Alder at 900 in 2024 Jan (Fair)", "below zero"][..],
        ),
        (
            "North,,2024-01-01,,300,\nSouth,,2024-01-01,,300,\n,,2024-01-01,,700,\n",
            &["Total at 700", "North at 300", "South at 300", "come to 600"],
        ),
        ("North,Adler,2024-01-01,,5,\n", &["store=Adler", "no series"]),
        ("North,,2024-01-01,,more,\n", &["overrides.csv", "Row 2", "\"more\""]),
        ("North,,2024-03-01,2024-01-01,5,\n", &["back to 2024-01-01"]),
        ("North,,2024-03-01,,=-5,\n", &["below zero"]),
    ] {
        let output = run(&sales(), rows, "");
        assert!(
            output.code != Some(0) && output.stdout.is_empty() && output.stderr.contains("--overrides"),
            "{rows}: {}",
            output.stderr
        );
        assert!(words.iter().all(|words| output.stderr.contains(words)), "{}", output.stderr);
    }
}

#[test]
fn the_log_that_is_written_gives_the_same_forecasts_again() {
    let overrides = "North,Alder,2024-02-01,,+50,\"=Fair, again\"\n,,2024-01-01,2024-03-01,-2.5%,\nSouth,,2024-04-01,,410,Cap\n";
    let (log, first) = (forecast(overrides, "--table overrides"), forecast(overrides, ""));
    let amounts: f64 = log.rows().iter().map(|row| number(row, "override_amount")).sum();
    assert_near(amounts, moved(&first.rows(), ",", 1..=6));
    let folder = Folder::with_sales(&sales());
    folder.write("log.csv", &log.stdout);
    let line = "forecast sales.csv --model theta --horizon 6 --overrides log.csv";
    assert_eq!(folder.succeed(line).stdout, first.stdout);
    assert_eq!(folder.succeed(&format!("{line} --table overrides")).stdout, log.stdout);
}

#[test]
fn the_bottom_alone_has_the_same_numbers() {
    for table in ["forecasts --intervals 80", "wide", "quantiles", "stock"] {
        let rows = |flag| forecast(",,2024-01-01,,+10%,\n", &format!("--table {table} {flag}")).rows();
        let all: Vec<_> = rows("").into_iter().filter(|row| !row["store"].is_empty()).collect();
        assert!(!all.is_empty() && rows("--bottom") == all, "{table}");
    }
}
