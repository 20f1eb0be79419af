//! Fiscal and retail years, from the flags to the forecasts.

use crate::support::{Folder, number};

/// One sale on each day of 2022 and 2023.
fn daily() -> Folder {
    let lengths = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let month = |idx: usize| {
        (1..=lengths[idx % 12])
            .map(move |day| format!("{}-{:02}-{day:02},1\n", 2022 + idx / 12, idx % 12 + 1))
    };
    Folder::with_sales(&format!("date,sales\n{}", (0..24).flat_map(month).collect::<String>()))
}

#[test]
fn days_make_the_periods_that_the_flags_describe() {
    let folder = daily();
    for (flags, date, last_value) in [
        ("--period half-year --fiscal-start april", "2023-10-01", 183.0),
        ("--period quarter --fiscal-start 2 --over-time mean", "2023-11-01", 1.0),
        ("--period half-month", "2024-01-01", 16.0),
        ("--calendar 445 --week-start sunday", "2023-12-31", 35.0),
        ("--calendar 13", "2024-01-01", 28.0),
    ] {
        let line = format!("forecast sales.csv --model naive --horizon 1 --whole-periods {flags}");
        let row = &folder.succeed(&line).rows()[0];
        assert_eq!((&*row["date"], number(row, "forecast")), (date, last_value), "{flags}");
    }
}

#[test]
fn a_pin_goes_by_its_fiscal_name() {
    let folder = daily();
    folder.write("pins.csv", "date,forecast\nFY2025 Q1,500\n");
    let flags = "--period quarter --fiscal-start 4 --horizon 2 --pins pins.csv";
    let rows = folder.succeed(&format!("forecast sales.csv --model naive {flags}")).rows();
    assert_eq!((&*rows[1]["date"], number(&rows[1], "forecast")), ("2024-04-01", 500.0));
}
