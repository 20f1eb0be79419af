//! Intervals, pins, and the rules that forecasts obey.

use crate::support::{Folder, Row, assert_adds_up, number, sales, sales_with};

const KEYS: [&str; 2] = ["region", "store"];
const PINS: &str = "region,store,date,until,forecast\n";

fn cell<'a>(rows: &'a [Row], region: &str, store: &str, date: &str) -> &'a Row {
    rows.iter().find(|row| [&row["region"], &row["store"], &row["date"]] == [region, store, date]).unwrap()
}

fn with_column(rows: &[Row], column: &str) -> Vec<Row> {
    let renamed =
        |row: &Row| row.clone().into_iter().chain([("forecast".to_owned(), row[column].clone())]).collect();
    rows.iter().map(renamed).collect()
}

/// One store falls steadily towards zero.
fn falling() -> Folder {
    Folder::with_sales(&sales_with(|store, month, value| {
        Some(if store == 0 { 4.0 * (36 - month) as f64 } else { value })
    }))
}

#[test]
fn every_method_gives_nested_bands_and_paths_that_add_up() {
    let folder = Folder::with_sales(&sales());
    for method in ["auto", "gaussian", "bootstrap", "permbu", "conformal"] {
        let line = format!("forecast sales.csv --model ets --horizon 3 --interval-method {method}");
        for row in
            folder.succeed(&format!("{line} --intervals 80,95 --reconcile auto --reconcile top-down")).rows()
        {
            let values = ["lo_95", "lo_80", "forecast", "hi_80", "hi_95"].map(|column| number(&row, column));
            assert!(values.is_sorted() && values[0] < values[4], "{method}: {row:?}");
        }
        let paths = folder.succeed(&format!("{line} --table paths --paths 5")).rows();
        (1..=5).for_each(|path| assert_adds_up(&with_column(&paths, &format!("path_{path}")), &KEYS));
        for row in folder.succeed(&format!("{line} --table quantiles")).rows() {
            assert!((5..100).step_by(5).map(|percent| number(&row, &format!("q_{percent}"))).is_sorted());
        }
    }
}

#[test]
fn interval_scores_reward_the_better_model() {
    let metrics = "--metric scaled-crps --metric quantile-loss --metric energy --metric winkler";
    let rows = falling()
        .succeed(&format!("evaluate sales.csv --horizon 3 --windows 2 --model ets --model mean {metrics}"))
        .rows();
    let overall: Vec<_> =
        rows.iter().filter(|row| row["level"] == "overall").map(|row| number(row, "value")).collect();
    assert!(
        (0..4).all(|metric| 0.0 < overall[metric] && overall[metric] < overall[metric + 4]),
        "{overall:?}"
    );
    let coverage = |level| {
        let line =
            format!("evaluate sales.csv --model ets --horizon 6 --metric coverage --intervals {level}");
        number(falling().succeed(&line).rows().last().unwrap(), "value")
    };
    assert!(coverage(10) < coverage(99));
}

#[test]
fn the_floor_at_zero_is_automatic_and_can_be_chosen() {
    let lowest = |flags: &str, column| {
        let rows =
            falling().succeed(&format!("forecast sales.csv --model drift --intervals 95 {flags}")).rows();
        assert_adds_up(&rows, &KEYS);
        rows.iter().map(|row| number(row, column)).fold(f64::INFINITY, f64::min)
    };
    for flags in ["", "--reconcile ols --non-negative", "--reconcile ols --non-negative=clip"] {
        assert_eq!([lowest(flags, "forecast"), lowest(flags, "lo_95")], [0.0; 2], "{flags}");
    }
    assert!(
        lowest("--non-negative=off", "forecast") < -40.0 && lowest("--reconcile ols", "forecast") < -40.0
    );
}

#[test]
fn whole_numbers_add_up() {
    let rows = falling().succeed("forecast sales.csv --model ets --whole-numbers --intervals 80").rows();
    assert_adds_up(&rows, &KEYS);
    assert!(
        rows.iter().all(|row| ["forecast", "lo_80", "hi_80"]
            .iter()
            .all(|column| number(row, column).fract() == 0.0))
    );
}

#[test]
fn pins_hold_and_the_rest_adjusts() {
    let (folder, line) =
        (Folder::with_sales(&sales()), "forecast sales.csv --model ets --horizon 6 --intervals 80");
    folder.write(
        "pins.csv",
        &format!("{PINS}North,Alder,2024-01-01,,500\n,,2024 Feb,2024 Apr,3000\nSouth,,2024-05-01,,+10%\n"),
    );
    let (before, output) = (folder.succeed(line).rows(), folder.succeed(&format!("{line} --pins pins.csv")));
    let after = output.rows();
    assert_adds_up(&after, &KEYS);
    assert!(output.stderr.contains("The pins moved these most"));
    let close = |one: f64, other: f64| assert!((one - other).abs() < 1e-6, "{one} is not {other}");
    ["lo_80", "forecast", "hi_80"]
        .into_iter()
        .for_each(|column| close(number(cell(&after, "North", "Alder", "2024-01-01"), column), 500.0));
    close(
        (2..=4).map(|month| number(cell(&after, "", "", &format!("2024-0{month}-01")), "forecast")).sum(),
        3000.0,
    );
    let south = |rows| number(cell(rows, "South", "", "2024-05-01"), "forecast");
    close(south(&after), 1.1 * south(&before));
    for column in ["lo_80", "forecast", "hi_80"] {
        close(
            number(cell(&after, "", "", "2024-06-01"), column),
            number(cell(&before, "", "", "2024-06-01"), column),
        );
    }
    let paths = folder.succeed(&format!("{line} --pins pins.csv --table paths --paths 3")).rows();
    close(number(cell(&paths, "North", "Alder", "2024-01-01"), "path_2"), 500.0);
    assert_adds_up(&with_column(&paths, "path_2"), &KEYS);
}

#[test]
fn faulty_pins_are_named() {
    let folder = Folder::with_sales(&sales());
    for (pins, words) in [
        (
            ",,2024-01-01,,100\nNorth,Alder,2024-02-01,,7\nNorth,,2024-01-01,,80\nSouth,,2024-01-01,,30\n",
            "cannot all hold: Total at 100 in 2024 Jan; North at 80 in 2024 Jan; South at 30 in 2024 Jan.",
        ),
        ("North,,2024-01-01,,-5\n", "while no forecast is below zero: North at -5 in 2024 Jan"),
        ("North,Cedar,2024-01-01,,5\n", "store=Cedar\", which is no series"),
        (",Alder,2024-01-01,,5\n", "store=Alder\", which is no series"),
        (",,2024-03-01,2024-02-01,5\n", "runs from 2024-03-01 back to"),
        (",,2024-03-01,,\n", "In pins.csv: Row 2, column \"forecast\""),
    ] {
        folder.write("pins.csv", &format!("{PINS}{pins}"));
        let output = folder.run("forecast sales.csv --model ets --pins pins.csv");
        assert!(
            output.code == Some(1) && output.stdout.is_empty() && output.stderr.contains(words),
            "{}",
            output.stderr
        );
    }
}

#[test]
fn months_quarters_and_years_agree_with_each_other_and_across_stores() {
    let (folder, line) = (Folder::with_sales(&sales()), "forecast sales.csv --model ets --horizon 12");
    let rows = folder.succeed(&format!("{line} --temporal 3,6 --table temporal")).rows();
    let of_length =
        |periods: &str| rows.iter().filter(|row| row["periods"] == periods).cloned().collect::<Vec<_>>();
    let sum = |rows: &[Row]| rows.iter().map(|row| number(row, "forecast")).sum::<f64>();
    for periods in ["3", "6"] {
        assert_adds_up(&of_length(periods), &KEYS);
        assert!((sum(&of_length(periods)) - sum(&of_length("1"))).abs() < 1e-6);
    }
    assert!(
        (sum(&of_length("1")) - sum(&folder.succeed(line).rows())).abs() > 1e-3,
        "the longer periods had no say"
    );
}

#[test]
fn a_level_outside_0_to_100_is_named() {
    for level in ["0", "100", "120", "-5"] {
        let output = Folder::with_sales(&sales()).run(&format!("forecast sales.csv --intervals 80,{level}"));
        assert!(
            output.code == Some(2) && output.stderr.contains(&format!("the level {level}.")),
            "{}",
            output.stderr
        );
    }
}
