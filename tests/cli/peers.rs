//! Agreement with statsforecast 2.1.1 and hierarchicalforecast 1.5.3 on real data.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::{Folder, Row, data_folder, number, parse};

const TOURISM_SMALL: &str = "purpose/state/area";
const TOURISM_LARGE: &str = "state/zone/region*purpose";

#[test]
fn every_reconciler_matches_the_reference() {
    let Some(data) = data_folder() else { return };
    for (set, structure) in [("tourism-small", TOURISM_SMALL), ("tourism-large", TOURISM_LARGE)] {
        let by_cell = |rows: Vec<Row>| -> BTreeMap<Vec<_>, f64> {
            let columns = || structure.split(['/', '*']).chain(["reconciler", "date"]);
            rows.iter()
                .map(|row| (columns().map(|column| row[column].clone()).collect(), number(row, "forecast")))
                .collect()
        };
        let expected = parse(&data.read(&format!("reference/{set}/reconciled.csv")));
        let flags: BTreeSet<_> =
            expected.iter().map(|row| format!(" --reconcile {}", row["reconciler"])).collect();
        let expected = by_cell(expected);
        let line = format!(
            "reconcile reference/{set}/history.csv --base reference/{set}/base.csv{}",
            String::from_iter(flags)
        );
        // Without a structure, the levels of the base forecasts give it.
        for line in [format!("{line} --structure {structure}"), line] {
            let found = by_cell(data.succeed(&line).rows());
            assert_eq!(found.len(), expected.len());
            for (cell, value) in &expected {
                assert!(
                    (found[cell] - value).abs() <= 1e-6 * value.abs().max(1.0),
                    "{cell:?}: {} is not {value}",
                    found[cell]
                );
            }
        }
    }
}

/// Our overall RMSSE over the peers'.
fn against_peers(data: &Folder, set: &str, flags: &str, model: &str, reconciler: &str) -> f64 {
    let rows = data
        .succeed(&format!("evaluate benchmarks/{set}.csv {flags} --model {model} --reconcile {reconciler}"))
        .rows();
    let ours = rows.iter().find(|row| row["level"] == "overall").unwrap();
    let peers = parse(&data.read("reference/accuracy.csv"));
    let peers = peers
        .iter()
        .find(|row| [&row["data"], &row["model"], &row["reconciler"]] == [set, model, reconciler])
        .unwrap();
    number(ours, "value") / number(peers, "rmsse")
}

#[test]
fn baselines_score_as_the_peers_do() {
    let Some(data) = data_folder() else { return };
    for (set, structure, horizon) in [
        ("tourism-small", TOURISM_SMALL, 8),
        ("tourism-large", TOURISM_LARGE, 12),
        ("labour", "state/sex/employment", 8),
        ("traffic", "group/subgroup/lane", 7),
        ("wiki2", "language/access/agent/article", 1),
    ] {
        for model in ["naive", "snaive"] {
            let ratio = against_peers(
                &data,
                set,
                &format!("--structure {structure} --horizon {horizon}"),
                model,
                "none",
            );
            assert!((ratio - 1.0).abs() < 2e-4, "{set} {model}: {ratio}");
        }
    }
}

#[test]
fn ets_and_theta_with_mint_are_within_two_percent_on_tourism() {
    let Some(data) = data_folder() else { return };
    for model in ["ets", "theta"] {
        let ratio = against_peers(&data, "tourism-large", "", model, "mint-shrink");
        assert!((ratio - 1.0).abs() < 0.02, "{model}: {ratio}");
    }
}

#[test]
fn a_benchmark_set_comes_by_its_name() {
    let Some(data) = data_folder() else { return };
    let output = data.succeed("dataset traffic --from benchmarks");
    assert!(output.stderr.contains("group/subgroup/lane") && output.stderr.contains("repeat its first 99"));
    let found = Folder::with_sales(&output.stdout).succeed("inspect sales.csv --json").json();
    assert_eq!(found["series"], 207);
    assert!(data.run("dataset wiki2 --from m5").stderr.contains("m5 has none of wiki2/data.csv"));
}

#[test]
fn the_structure_of_real_files_is_inferred() {
    let Some(data) = data_folder() else { return };
    for (file, structure, series) in [
        ("textbook/tourism.csv", "State/Region * Purpose", 425),
        ("textbook/prison.csv", "state * gender * legal * indigenous", 243),
        ("benchmarks/tourism-large.csv", "state/zone/region * purpose", 555),
        ("benchmarks/traffic.csv", "group/subgroup/lane", 207),
        ("m5/one-store.csv", "cat_id/dept_id/item_id", 3060),
    ] {
        let found = data.succeed(&format!("inspect {file} --json")).json();
        assert_eq!((found["structure"].as_str(), found["series"].as_u64()), (Some(structure), Some(series)));
    }
}

#[test]
fn trees_on_one_m5_store_score_as_well_as_lightgbm() {
    let Some(data) = data_folder() else { return };
    // LightGBM 4.7 with the same rounds, leaves and rate. Under its own loss it is allowed 3%.
    for (loss, limit) in [("squared", 1.03 * 0.688), ("hierarchical", 0.712)] {
        let model = format!("trees:loss={loss},rounds=150,leaves=255,rate=0.05");
        let rows =
            data.succeed(&format!("evaluate m5/one-store.csv --model {model} --reconcile none")).rows();
        let rmsse = number(rows.iter().find(|row| row["level"] == "overall").unwrap(), "value");
        assert!(rmsse <= limit, "{loss}: {rmsse}");
    }
}
