//! Awkward data under every model and reconciler.

use crate::support::{Folder, Output, Row, assert_adds_up, number, sales, sales_with};

const MODELS: &str = "auto ets trees trees:scope=levels,strategy=direct theta naive snaive mean drift";
const RECONCILERS: &str = "auto bottom-up top-down top-down:shares=average top-down:shares=totals \
    middle-out:level=region ols wls-struct wls-var mint-shrink mint-sample";

#[track_caller]
fn forecast_every_way(data: &str) -> (Folder, Output) {
    let folder = Folder::with_sales(data);
    let repeat =
        |flag: &str, names: &str| names.split(' ').map(|name| format!(" {flag} {name}")).collect::<String>();
    let output = folder.succeed(&format!(
        "forecast sales.csv{}{}",
        repeat("--model", MODELS),
        repeat("--reconcile", RECONCILERS)
    ));
    assert_adds_up(&output.rows(), &["region", "store"]);
    (folder, output)
}

fn forecasts(output: &Output, keep: impl Fn(&Row) -> bool) -> Vec<f64> {
    let kept: Vec<_> =
        output.rows().iter().filter(|row| keep(row)).map(|row| number(row, "forecast")).collect();
    assert!(!kept.is_empty());
    kept
}

#[test]
fn a_constant_series_keeps_its_value_and_is_left_out_of_scaled_scores() {
    let (folder, output) =
        forecast_every_way(&sales_with(|store, _, value| Some(if store == 0 { 5.0 } else { value })));
    let kept = forecasts(&output, |row| {
        row["store"] == "Alder" && ["auto", "bottom-up", "wls-var"].contains(&&*row["reconciler"])
    });
    assert!(kept.iter().all(|forecast| (forecast - 5.0).abs() < 1e-4), "{kept:?}");
    let scores = folder.succeed("evaluate sales.csv");
    assert!(scores.stderr.contains("1 series is left out of RMSSE"), "{}", scores.stderr);
    assert!(scores.rows().iter().all(|row| number(row, "value").is_finite()));
}

#[test]
fn zeros_give_zeros_with_a_note() {
    let (_, output) = forecast_every_way(&sales_with(|_, _, _| Some(0.0)));
    assert!(forecasts(&output, |_| true).iter().all(|&forecast| forecast == 0.0));
    assert!(output.stderr.contains("weighed by size"));
}

#[test]
fn an_only_child_equals_its_parent() {
    let (_, output) = forecast_every_way(&sales_with(|store, _, value| (store < 3).then_some(value)));
    let south = forecasts(&output, |row| row["region"] == "South" && row["store"].is_empty());
    assert_eq!(south, forecasts(&output, |row| row["store"] == "Cedar"));
}

#[test]
fn a_store_with_one_value_is_forecast_near_it() {
    let late = |store, month, value| match store {
        1 => (month >= 20).then_some(value),
        3 => (month == 35).then_some(150.0),
        _ => Some(value),
    };
    let (_, output) = forecast_every_way(&sales_with(late));
    let kept = forecasts(&output, |row| row["store"] == "Dogwood" && row["reconciler"] == "auto");
    assert!(kept.iter().all(|forecast| (forecast - 150.0).abs() < 1.0), "{kept:?}");
    assert!(output.stderr.contains("repeats its last value. (South › Dogwood)"), "{}", output.stderr);
}

#[test]
fn lags_follow_the_calendar_over_absent_rows() {
    let folder = Folder::with_sales(&sales_with(|_, month, _| (month != 26).then_some(100.0 + month as f64)));
    for (rule, march) in [("zero", 0.0), ("interpolate", 126.0)] {
        let output = folder.succeed(&format!("forecast sales.csv --model snaive --missing {rule}"));
        assert_eq!(forecasts(&output, |row| row["store"] == "Birch")[..4], [124.0, 125.0, march, 127.0]);
    }
}

#[test]
fn shutdowns_and_collapses_give_forecasts_of_the_size_of_the_data() {
    for low in [0.0, 0.001] {
        let (_, output) = forecast_every_way(&sales_with(|_, month, value| {
            Some(if (15..18).contains(&month) { low } else { value })
        }));
        // Trees may take a shutdown in one of three years for part of the season.
        for (is_trees, lowest) in [(false, 200.0), (true, 0.0)] {
            let totals = forecasts(&output, |row| {
                row["level"] == "total" && row["model"].starts_with("trees") == is_trees
            });
            assert!(totals.iter().all(|total| (lowest..1200.0).contains(total)), "{totals:?}");
        }
    }
}

#[test]
fn returns_are_not_clipped() {
    let (_, output) = forecast_every_way(&sales_with(|store, _, value| {
        Some(if store == 2 { 150.0 - value } else { value })
    }));
    assert!(
        forecasts(&output, |row| row["store"] == "Cedar"
            && row["model"] == "auto"
            && row["reconciler"] == "auto")[11]
            < 0.0
    );
    assert!(output.stderr.contains("rules out multiplicative models"));
}

#[test]
fn three_quarters_are_forecast_but_not_scored() {
    let folder = Folder::with_sales("store,2023 Q1,2023 Q2,2023 Q3\nA,4,5,6\nB,9,7,8\n");
    let output = folder.succeed("forecast sales.csv");
    assert_eq!(forecasts(&output, |row| row["date"] == "2023-10-01"), [14.0, 6.0, 8.0]);
    assert!(output.stderr.contains("3 series are too short"));
    assert!(folder.run("evaluate sales.csv").stderr.contains("too short to score"));
}

#[test]
fn one_series_with_no_keys_is_its_own_total() {
    let alone: String = sales()
        .lines()
        .take(37)
        .map(|line| line.replace("North,Alder,", "").replace("region,store,", "") + "\n")
        .collect();
    let output =
        Folder::with_sales(&alone).succeed("forecast sales.csv --reconcile auto --reconcile top-down");
    assert_eq!(forecasts(&output, |row| row["level"] == "total").len(), 24);
}

#[test]
fn blending_gives_a_closed_store_no_sales() {
    let closed =
        |store, month, value| if store == 3 { (month < 15).then_some(5.0 * value) } else { Some(value) };
    let folder = Folder::with_sales(&sales_with(closed));
    let [base, blended] = ["none", "auto"].map(|name| {
        forecasts(&folder.succeed(&format!("forecast sales.csv --reconcile {name}")), |row| {
            row["store"] == "Dogwood"
        })
    });
    assert!(base.iter().chain(&blended).all(|forecast| forecast.abs() < 0.5), "{base:?} {blended:?}");
}
