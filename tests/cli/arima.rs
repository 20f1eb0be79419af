//! ARIMA through the command.

use crate::support::{Folder, assert_adds_up, data_folder, number, sales};

#[test]
fn arima_with_mint_is_at_most_two_percent_behind_statsforecast_on_tourism() {
    // statsforecast 2.1.1 with hierarchicalforecast 1.5.3.
    const PEER: f64 = 0.4960;
    let Some(data) = data_folder() else { return };
    let flags = "--structure state/zone/region*purpose --model arima --reconcile mint-shrink";
    let rows = data.succeed(&format!("evaluate benchmarks/tourism-large.csv {flags}")).rows();
    let rmsse = number(rows.iter().find(|row| row["level"] == "overall").unwrap(), "value");
    assert!(rmsse <= 1.02 * PEER, "{rmsse}");
}

#[test]
fn fixed_orders_give_the_baselines_that_they_amount_to() {
    let folder = Folder::with_sales(&sales());
    let forecasts = |model: &str| {
        let rows = folder.succeed(&format!("forecast sales.csv --model {model} --reconcile none")).rows();
        rows.iter().map(|row| number(row, "forecast")).collect::<Vec<_>>()
    };
    for (baseline, settings) in [
        ("mean", "d=0,seasonal-d=0,constant=on"),
        ("naive", "d=1,seasonal-d=0,constant=off"),
        ("drift", "d=1,seasonal-d=0,constant=on"),
        ("snaive", "d=0,seasonal-d=1,constant=off"),
    ] {
        let found = forecasts(&format!("arima:p=0,q=0,seasonal-p=0,seasonal-q=0,{settings}"));
        let expected = forecasts(baseline);
        assert_eq!(found.len(), expected.len());
        assert!(found.iter().zip(expected).all(|(found, due)| (found - due).abs() < 1e-9), "{baseline}");
    }
}

#[test]
fn automatic_orders_reconcile_and_an_order_out_of_range_is_refused() {
    let folder = Folder::with_sales(&sales());
    let rows = folder.succeed("forecast sales.csv --model arima --reconcile mint-shrink").rows();
    assert_adds_up(&rows, &["region", "store"]);
    let refusal = folder.run("forecast sales.csv --model arima:d=3");
    assert!(refusal.code != Some(0) && refusal.stderr.contains("from 0 to 2"), "{}", refusal.stderr);
}
