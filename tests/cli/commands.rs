use std::collections::BTreeSet;

use serde_json::json;

use crate::support::{Folder, assert_adds_up, number, parse, sales};

#[test]
fn inspect_tells_how_the_file_was_read() {
    let folder = Folder::with_sales(&sales());
    let found = folder.succeed("inspect sales.csv --json").json();
    let total: f64 = parse(&sales()).iter().map(|row| number(row, "sales")).sum();
    let expected = json!({
        "bottom_series": 4, "series": 7, "periods": 36, "first": "2021-01-01", "last": "2023-12-01",
        "frequency": "month", "season": 12, "structure": "region/store", "total": total, "notes": [],
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(found[field], *value, "{field}");
    }
    let text = folder.succeed("inspect sales.csv --structure region").stdout;
    assert!(text.contains("3, of which 2 at the bottom") && text.contains("leaves out \"store\""), "{text}");
}

#[test]
fn forecast_needs_no_flags() {
    let output = Folder::with_sales(&sales()).succeed("forecast sales.csv");
    assert!(
        output
            .stdout
            .starts_with("level,region,store,date,model,reconciler,forecast\ntotal,,,2024-01-01,auto,auto,")
    );
    assert_eq!(output.rows().len(), 7 * 12);
    // The automatic choices explain themselves, and there is nothing else to say.
    assert!(output.stderr.lines().all(|line| line.starts_with("note: auto")), "{}", output.stderr);
    assert!(output.stderr.contains("No forecast goes below zero."));
    assert_adds_up(&output.rows(), &["region", "store"]);
}

#[test]
fn the_output_holds_exactly_the_pairs_asked_for_named_as_typed() {
    let folder = Folder::with_sales(&sales());
    let (models, reconcilers) =
        (["ets:trend=auto,season=none", "naive"], ["ols", "top-down:shares=forecast"]);
    let flags =
        format!("--model {} --reconcile {}", models.join(" --model "), reconcilers.join(" --reconcile "));
    for command in ["forecast", "evaluate"] {
        let rows = folder.succeed(&format!("{command} sales.csv {flags}")).rows();
        let pairs: BTreeSet<_> =
            rows.iter().map(|row| (row["model"].as_str(), row["reconciler"].as_str())).collect();
        assert_eq!(
            pairs,
            models.iter().flat_map(|&model| reconcilers.map(|reconciler| (model, reconciler))).collect()
        );
    }
}

#[test]
fn evaluate_scores_back_to_back_windows_beside_seasonal_naive() {
    let folder = Folder::with_sales("store,2015,2016,2017,2018,2019,2020\nA,1,2,3,4,6,10\nB,5,4,3,2,1,0\n");
    let output = folder
        .succeed("evaluate sales.csv --model naive --reconcile none --horizon 1 --windows 2 --metric mae");
    let expected = "model,reconciler,level,metric,value\nnaive,none,total,mae,2\nnaive,none,store,mae,2\nnaive,none,overall,mae,2\n";
    assert_eq!(output.stdout, expected);
    assert!(
        output.stderr.contains("(2019 to 2020), seasonal naive scores overall: mae 2.0000"),
        "{}",
        output.stderr
    );
}

#[test]
fn reconcile_takes_back_what_forecast_wrote() {
    let folder = Folder::with_sales(&sales());
    folder.succeed("forecast sales.csv --horizon 5 --reconcile none --out base.csv");
    let forecasts = |line: &str| {
        folder.succeed(line).rows().iter().map(|row| number(row, "forecast")).collect::<Vec<_>>()
    };
    assert_eq!(
        forecasts("reconcile sales.csv --base base.csv --reconcile ols"),
        forecasts("forecast sales.csv --horizon 5 --reconcile ols")
    );
    assert!(folder.succeed("reconcile sales.csv --base base.csv").stderr.contains("no fitted values"));
}

#[test]
fn threads_and_the_order_of_rows_change_no_digit() {
    let folder = Folder::with_sales(&sales());
    let text = sales();
    let mut lines: Vec<_> = text.lines().collect();
    lines[1..].reverse();
    folder.write("reversed.csv", &lines.join("\n"));
    assert_eq!(
        folder.succeed("forecast sales.csv --threads 1").stdout,
        folder.succeed("forecast reversed.csv --threads 3").stdout
    );
}

#[test]
fn out_chooses_the_format_by_its_extension_and_leaves_nothing_else() {
    let folder = Folder::with_sales(&sales());
    let csv = folder.succeed("forecast sales.csv").stdout;
    for name in ["out.csv", "out.tsv", "out.json"] {
        assert_eq!(folder.succeed(&format!("forecast sales.csv --out {name}")).stdout, "");
    }
    assert_eq!((folder.read("out.csv"), folder.read("out.tsv")), (csv.clone(), csv.replace(',', "\t")));
    let records: Vec<serde_json::Value> = serde_json::from_str(&folder.read("out.json")).unwrap();
    assert_eq!(records[12]["keys"], json!({"region": "North", "store": null}));
    assert_eq!(records[12]["forecast"], number(&parse(&csv)[12], "forecast"));
    assert_eq!(folder.path.read_dir().unwrap().count(), 4);
}

#[test]
fn print_notebook_describes_the_flags_and_reads_no_file() {
    let folder = Folder::with_sales("");
    let flags = "--structure a/b*c --horizon 3 --where a=x --missing zero --model theta --reconcile ols --metric wape";
    let expected = json!({
        "format": 1,
        "data": {"where": [{"column": "a", "value": "x"}], "missing": "zero"},
        "structure": "a/b * c", "horizon": 3, "seed": 0,
        "models": [{"name": "theta", "variant": "standard", "transform": "none"}],
        "cells": [{"kind": "scores", "reconcilers": [{"name": "ols"}], "metrics": ["wape"], "windows": 1}],
    });
    assert_eq!(folder.succeed(&format!("evaluate absent.csv {flags} --print-notebook")).json(), expected);
    assert_eq!(folder.succeed("inspect absent.csv --print-notebook").json()["cells"], json!([]));
    let own = folder.succeed("reconcile absent.csv --base folder/own.csv --print-notebook").json();
    assert_eq!(own["models"], json!([{"name": "base", "file": "own.csv", "label": "base"}]));
}

#[test]
fn the_help_describes_each_method_and_setting() {
    let help = Folder::with_sales("").succeed("forecast --help").stdout;
    for text in ["mint-shrink: Blend all levels", "shares=forecast|average|totals", "theta:", "--date-order"]
    {
        assert!(help.contains(text), "{text}");
    }
}
