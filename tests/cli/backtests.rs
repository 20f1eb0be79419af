//! Rolling origins, breakdowns and weights.

use crate::support::{Folder, Row, number, sales, sales_with};

fn overall(rows: &[Row]) -> Vec<f64> {
    rows.iter().filter(|row| row["level"] == "overall").map(|row| number(row, "value")).collect()
}

#[track_caller]
fn assert_close(one: f64, other: f64) {
    assert!((one - other).abs() <= 1e-9 * other.abs().max(1.0), "{one} is not {other}");
}

/// One series that counts the months from 1 to 36.
fn ramp() -> Folder {
    Folder::with_sales(&sales_with(|store, month, _| (store == 0).then_some(month as f64 + 1.0)))
}

#[test]
fn windows_start_a_step_apart_and_are_scored_by_step_ahead() {
    let line = "evaluate sales.csv --model naive --horizon 4 --windows 3 --step 2 --metric mae";
    let rows = ramp().succeed(&format!("{line} --by window")).rows();
    let mut windows: Vec<_> = rows.iter().map(|row| row["window"].as_str()).collect();
    windows.dedup();
    assert_eq!(windows, ["2023-05-01", "2023-07-01", "2023-09-01"]);
    assert_eq!(overall(&rows), [2.5; 3]);
    assert_eq!(overall(&ramp().succeed(&format!("{line} --by step")).rows()), [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn a_sliding_window_is_fitted_on_its_latest_periods_alone() {
    let line = "evaluate sales.csv --model mean --horizon 1 --windows 2 --metric mae --by window";
    assert_eq!(overall(&ramp().succeed(line).rows()), [17.5, 18.0]);
    assert_eq!(overall(&ramp().succeed(&format!("{line} --sliding 5")).rows()), [3.0, 3.0]);
}

#[test]
fn a_window_is_scored_as_if_the_file_ended_with_it() {
    let line =
        "evaluate sales.csv --horizon 4 --metric rmsse --metric scaled-crps --reconcile auto --reconcile erm";
    let first_of_three =
        Folder::with_sales(&sales()).succeed(&format!("{line} --windows 3 --by window")).rows();
    let cut = Folder::with_sales(&sales_with(|_, month, value| (month < 28).then_some(value)));
    let first: Vec<_> = first_of_three.into_iter().filter(|row| row["window"] == "2023-01-01").collect();
    assert_eq!(overall(&first), overall(&cut.succeed(line).rows()));
    assert_eq!(overall(&first).len(), 4);
}

#[test]
fn series_average_to_their_level_and_levels_count_by_their_weights() {
    let (folder, line) =
        (Folder::with_sales(&sales()), "evaluate sales.csv --model snaive --horizon 3 --windows 2");
    let levels: Vec<_> = folder.succeed(line).rows().iter().map(|row| number(row, "value")).collect();
    let series = folder.succeed(&format!("{line} --by series")).rows();
    let stores = series.iter().filter(|row| row["level"] == "region/store").map(|row| number(row, "value"));
    assert_close(stores.sum::<f64>() / 4.0, levels[2]);
    let weighted = overall(&folder.succeed(&format!("{line} --level-weights total@3+bottom")).rows());
    assert_close(weighted[0], 0.75 * levels[0] + 0.25 * levels[2]);
}

#[test]
fn wrmsse_weighs_by_recent_values_or_revenue_and_scales_from_the_first_sale() {
    let folder = Folder::with_sales(
        "year,item,units,revenue\n2001,a,0,0\n2002,a,0,0\n2003,a,2,20\n2004,a,4,40\n2005,a,6,60\n2006,a,10,100\n\
         2001,b,6,6\n2002,b,5,5\n2003,b,4,4\n2004,b,3,3\n2005,b,2,2\n2006,b,3,3\n",
    );
    folder.write("prices.csv", "year,item,price\n2001,a,10\n2002,a,10\n2003,a,10\n2004,a,10\n2005,a,10\n2006,a,99\n2001,b,1\n2002,b,1\n2003,b,1\n2004,b,1\n2005,b,1\n2006,b,1\n");
    // Naive misses a by two of its usual steps, and b by one.
    for (flags, weight_of_a) in [
        ("--metric wrmsse", 6.0 / 8.0),
        ("--weigh-by revenue", 60.0 / 62.0),
        ("--with prices.csv --price price", 60.0 / 62.0),
    ] {
        let line = format!(
            "evaluate sales.csv --value units --model naive --reconcile bottom-up --horizon 1 {flags}"
        );
        assert_close(number(&folder.succeed(&line).rows()[1], "value"), 1.0 + weight_of_a);
    }
}

#[test]
fn the_winner_is_named_with_whether_the_windows_can_tell() {
    let line = "evaluate sales.csv --model naive --model drift --horizon 2 --metric mae";
    assert!(
        ramp()
            .succeed(line)
            .stderr
            .contains("drift with auto, but one window is too few to tell it from naive")
    );
    assert!(
        ramp()
            .succeed(&format!("{line} --windows 3"))
            .stderr
            .contains("drift with auto, steadily ahead of naive")
    );
}

#[test]
fn what_the_history_cannot_support_is_refused_with_the_most_that_it_can() {
    let folder = Folder::with_sales(&sales());
    for (flags, refusal, remedy) in [
        ("--horizon 12 --windows 3", "at most 2 windows", "--horizon 12 --windows 2"),
        ("--horizon 12 --windows 9 --step 5", "at most 5 windows", "--horizon 12 --windows 5 --step 5"),
        ("--horizon 40 --windows 2", "at most 16 months", "--horizon 16 --windows 2"),
        ("--horizon 40 --windows 2 --step 3", "at most 29 months", "--horizon 29 --windows 2 --step 3"),
        ("--horizon 6 --sliding 31", "from 4 to 30 months", "--horizon 6 --sliding 30"),
        ("--level-weights shelf", "\"region/store\"", "--level-weights region/store"),
        ("--weigh-by revenue", "\"revenue\"", "--metric wrmsse"),
    ] {
        let output = folder.run(&format!("evaluate sales.csv --model naive {flags}"));
        assert!(output.code == Some(1) && output.stderr.contains(refusal), "{flags}: {}", output.stderr);
        folder.succeed(&format!("evaluate sales.csv --model naive {remedy}"));
    }
}
