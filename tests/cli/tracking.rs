//! Earlier forecasts, and the user's own, scored on the periods that now have actuals.

use std::collections::BTreeMap;

use crate::support::{Folder, Output, Row, STORES, number, parse, sales, sales_with};

const FLAGS: &str = "--model theta --horizon 6";

/// Holds all 36 months as `sales.csv`, and those up to September and October 2023.
fn folder() -> Folder {
    let folder = Folder::with_sales(&sales());
    for (name, months) in [("sep.csv", 33), ("oct.csv", 34)] {
        folder.write(name, &sales_with(|_, month, value| (month < months).then_some(value)));
    }
    folder
}

/// Each value by its source, level, lag and metric, with spaces between them.
fn scores(output: &Output) -> BTreeMap<String, f64> {
    let key = |row: &Row| ["source", "level", "lag", "metric"].map(|name| row[name].as_str()).join(" ");
    output.rows().iter().map(|row| (key(row), row["value"].parse().unwrap_or(f64::NAN))).collect()
}

#[track_caller]
fn assert_alike(found: &BTreeMap<String, f64>, expected: &BTreeMap<String, f64>, what: &str) {
    assert!(found.keys().eq(expected.keys()), "{what}: {found:?}");
    for (key, value) in expected {
        assert!((found[key] - value).abs() < 1e-9, "{what}, {key}: {} is not {value}", found[key]);
    }
}

#[test]
fn the_errors_are_those_worked_out_by_hand() {
    let folder = Folder::with_sales("store,2020,2021,2022,2023\nElm,8,9,10,20\nOak,30,35,40,0\n");
    let plan = |rows: &str| format!("store,date,forecast,baseline,lo_80,hi_80\n{rows}");
    let first = "Elm,2022,12,11,11,13\nElm,2023,15,15,14,21\nElm,2024,9,9,8,10\n\
        Oak,2022,36,30,30,45\nOak,2023,5,5,0,9\nOak,2024,9,9,8,10\n";
    folder.write("2022.csv", &plan(first));
    folder.write("2023.csv", &plan("Elm,2023,22,22,21,23\nOak,2023,2,2,0,3\n"));
    let line = "track sales.csv --keep-last-zeros --forecast 2022.csv --forecast 2023.csv";
    let output = folder.succeed(line);
    assert!(output.stdout.starts_with("source,level,lag,metric,value\n"));
    let found = scores(&output);
    assert_eq!(found.len(), 3 * 3 * 2 * 4, "sources, levels with overall, lags with actuals, metrics");
    for (key, expected) in [
        ("final store 1 wape", (2.0 + 4.0 + 2.0 + 2.0) / 70.0),
        ("final store 1 mape", (0.2 + 0.1 + 0.1) / 3.0),
        ("final total 1 bias", (-2.0 + 4.0) / 70.0),
        ("final store 2 mae", 5.0),
        ("final total 2 wape", 0.0),
        ("baseline store 1 wape", (1.0 + 10.0 + 2.0 + 2.0) / 70.0),
        ("snaive store 1 mae", (1.0 + 5.0 + 10.0 + 40.0) / 4.0),
        ("snaive total 2 bias", (44.0 - 20.0) / 20.0),
    ] {
        assert!((found[key] - expected).abs() < 1e-12, "{key} is {}", found[key]);
    }
    let helped = "The overrides helped: the error by store was 22.2% with them and 27.8% without. \
        Of 2 forecasts that they moved, 1 came closer.";
    assert!(output.stderr.contains(helped), "{}", output.stderr);
    let covered = scores(&folder.succeed(&format!("{line} --metric coverage")));
    assert_eq!([covered["final store 1 coverage"], covered["final store 2 coverage"]], [0.5, 1.0]);
    assert!(covered["final total 1 coverage"].is_nan(), "bounds do not add up");
}

#[test]
fn every_layout_and_format_of_an_earlier_output_scores_alike() {
    let folder = folder();
    let track = |out: &str, flags: &str| {
        folder.succeed(&format!("forecast sep.csv {FLAGS} {flags} --out {out}"));
        folder.succeed(&format!("track sales.csv --forecast {out}"))
    };
    let expected = scores(&track("plain.csv", ""));
    assert_eq!(expected.len(), 2 * 4 * 3 * 4);
    for (out, flags) in [
        ("ranges.tsv", "--intervals 80,95 --excel"),
        ("wide.csv", "--table wide"),
        ("wide.xlsx", "--table wide"),
        ("long.xlsx", ""),
        ("long.parquet", "--intervals 80"),
        ("long.json", ""),
        ("ids.csv", "--table id-forecasts --intervals 80"),
        ("two.csv", "--model naive"),
    ] {
        let output = track(out, flags);
        assert_alike(&scores(&output), &expected, out);
        assert_eq!(output.stderr.contains("only \"theta\" and \"auto\" count"), out == "two.csv");
    }
    let uploaded =
        scores(&track("upload.csv", "--table upload --decimals 6 --semicolons --date-format DD.MM.YYYY"));
    assert!(expected.iter().all(|(key, value)| (uploaded[key] - value).abs() < 1e-5));
    assert_eq!(scores(&track("sums.csv", "--temporal 3 --table temporal")).len(), expected.len());

    let by_region: BTreeMap<_, _> =
        expected.into_iter().filter(|(key, _)| key.contains(" region ")).collect();
    let mut found =
        scores(&folder.succeed("track sales.csv --forecast upload.csv --structure region --metric mae"));
    found.retain(|key, _| key.contains(" region "));
    assert!(found.len() == 6 && found.iter().all(|(key, value)| (by_region[key] - value).abs() < 1e-5));
    let coarse = track("coarse.csv", "--structure region").rows();
    assert!(coarse.iter().all(|row| ["total", "region", "overall"].contains(&&*row["level"])));
}

#[test]
fn a_whole_plan_is_tracked_by_its_final_and_its_statistical_forecast() {
    let folder = folder();
    let prices = |factor: usize| {
        let row = |month: usize| {
            format!("{}-{:02}-01,{}\n", 2021 + month / 12, 1 + month % 12, factor * (5 + month % 5))
        };
        format!("date,price\n{}", (0..48).map(row).collect::<String>())
    };
    folder.write("prices.csv", &prices(1));
    folder.write("dear.csv", &prices(2));
    folder.write(
        "overrides.csv",
        "region,store,date,until,change,reason\nNorth,,2023-10-01,2023-11-01,+50%,Fair\n",
    );
    let track = |flags: &str| {
        folder.succeed(&format!("forecast sep.csv {FLAGS} --with prices.csv {flags} --out plan.csv"));
        folder.succeed("track sales.csv --forecast plan.csv")
    };
    let planned = track("--overrides overrides.csv");
    assert!(planned.stderr.contains("The overrides did harm") && planned.stderr.contains("Of 4 forecasts"));
    let (plain, planned) = (scores(&track("")), scores(&planned));
    for (key, value) in &plain {
        assert!((planned[&key.replace("final", "baseline")] - value).abs() < 1e-9, "{key}");
    }
    for flags in ["--bottom", "--scenario dear=dear.csv --intervals 80"] {
        assert_alike(&scores(&track(&format!("--overrides overrides.csv {flags}"))), &planned, flags);
    }
    let wide = track("--overrides overrides.csv --scenario dear=dear.csv --table wide");
    assert!(scores(&wide).iter().all(|(key, value)| (planned[key] - value).abs() < 1e-9));
    folder.write("new.csv", "region,store,like,scale,from\nNorth,Yew,Alder,0.5,2023-10-01\n");
    assert_alike(
        &scores(&track("--new new.csv --bottom")),
        &scores(&track("--new new.csv")),
        "an item that never came",
    );
}

#[test]
fn a_plan_scores_as_the_backtest_of_its_model_does() {
    let folder = folder();
    for (month, data) in [("oct", "sep.csv"), ("nov", "oct.csv")] {
        std::fs::create_dir(folder.path.join(month)).unwrap();
        folder.succeed(&format!("forecast {data} --model drift --horizon 2 --out {month}/plan.csv"));
    }
    let metrics = "--metric rmsse --metric mape --metric bias";
    let found = scores(
        &folder
            .succeed(&format!("track sales.csv --forecast oct/plan.csv --forecast nov/plan.csv {metrics}")),
    );
    let line = format!(
        "evaluate sales.csv --model drift --model snaive --horizon 2 --windows 2 --step 1 --by step {metrics}"
    );
    let rows = folder.succeed(&line).rows();
    assert_eq!(rows.len(), found.len());
    for row in rows {
        let source = if row["model"] == "drift" { "final" } else { "snaive" };
        let key = format!("{source} {} {} {}", row["level"], row["step"], row["metric"]);
        assert!((found[&key] - number(&row, "value")).abs() < 1e-9, "{key}");
    }
}

#[test]
fn series_that_are_renamed_new_or_gone_and_data_that_starts_later_are_followed() {
    let folder = folder();
    folder.succeed(&format!("forecast sep.csv {FLAGS} --out plan.csv"));
    let track = |data: &str| {
        folder.write("now.csv", data);
        let output = folder.succeed("track now.csv --forecast plan.csv --metric mae --period month");
        (scores(&output), output.stderr)
    };
    let (expected, _) = track(&sales());
    let (renamed, said) = track(&sales().replace("Birch", "Beech"));
    assert_alike(&renamed, &expected, "renamed");
    assert!(said.contains("renamed since, such as \"North · Birch\" to \"North › Beech\""), "{said}");

    let moved = sales().replace("2023-11-01,North,Birch", "2023-11-01,South,Birch");
    let (moved, said) = track(&moved.replace("2023-12-01,North,Birch", "2023-12-01,South,Birch"));
    assert!(said.contains("\"North · Birch\" to \"South › Birch\""), "{said}");
    for key in ["final region/store 3 mae", "final total 3 mae"] {
        assert!((moved[key] - expected[key]).abs() < 1e-9, "{key}");
    }
    assert!(moved["final region 3 mae"] < 30.0, "the plan moves with the store");

    let (new, said) = track(&(sales() + "2023-11-01,South,Elm,900\n2023-12-01,South,Elm,900\n"));
    assert!(
        said.contains("warning: In plan.csv: 1 series has no forecast there") && said.contains("Elm"),
        "{said}"
    );
    assert_eq!(new["final region/store 2 mae"], expected["final region/store 2 mae"]);
    assert!(new["final total 2 mae"] > 800.0);

    let (gone, said) = track(&sales_with(|store, _, value| (store > 0).then_some(value)));
    assert!(said.contains("1 series is not in the data, and so not scored: \"North · Alder\""), "{said}");
    assert!(gone["final region/store 1 mae"] < 20.0 && gone["final total 1 mae"] > 80.0);

    let (late, _) = track(&sales_with(|_, month, value| (month >= 34).then_some(value)));
    assert!(!late.contains_key("final total 1 mae") && late["snaive total 2 mae"].is_nan());
    assert_eq!(late["final total 3 mae"], expected["final total 3 mae"]);
}

#[test]
fn a_plan_that_cannot_be_tracked_says_why() {
    let folder = folder();
    let plan = folder.succeed(&format!("forecast sep.csv {FLAGS}")).stdout;
    folder.write("plan.csv", &plan);
    let days = (1..=30).flat_map(|day| STORES.map(|store| format!("2023-10-{day:02},{store},5\n")));
    folder.write("days.csv", &format!("date,region,store,sales\n{}", days.collect::<String>()));
    folder.write("other.csv", "region,store,date,forecast\nEast,Fir,2023-10-01,5\n");
    folder.write("stores.csv", "date,forecast\n2023-10-01,5\n");
    for (line, words) in [
        (
            "sep.csv --forecast plan.csv",
            "the data ends with 2023 Sep, and the 2023 Oct plan starts with 2023 Oct",
        ),
        ("days.csv --forecast plan.csv", "so it may not be by day as the data is"),
        ("sales.csv --forecast other.csv", "None of its series is in the data"),
        ("sales.csv --forecast stores.csv", "no column \"region\" and \"store\""),
        ("sales.csv --forecast plan.csv --metric coverage", "needs the plans' own intervals"),
    ] {
        let output = folder.run(&format!("track {line}"));
        assert!(output.code == Some(1) && output.stdout.is_empty(), "{line}: {}", output.stdout);
        assert!(output.stderr.contains(words), "{line}: {}", output.stderr);
    }
}

#[test]
fn own_forecasts_are_scored_where_they_have_actuals_under_any_names_and_with_their_own_intervals() {
    let folder = folder();
    let plan = folder.succeed(&format!("forecast sep.csv {FLAGS}")).stdout;
    let bottom: Vec<_> = parse(&plan).into_iter().filter(|row| !row["store"].is_empty()).collect();
    let written = |header: &str, line: &dyn Fn(&Row) -> String| {
        format!("{header}\n{}\n", bottom.iter().map(line).collect::<Vec<_>>().join("\n"))
    };
    let plain = |row: &Row| format!("{},{},{}", row["date"], row["store"], row["forecast"]);
    folder.write("plan.csv", &plan);
    folder.write("named.csv", &written("Month,store,sales", &plain));
    folder.write("cut.csv", &written("date,store,forecast,cutoff", &|row| plain(row) + ",2023-09-01"));
    folder.succeed(&format!("forecast sep.csv {FLAGS} --table wide --out wide.csv"));
    folder.write("sales.csv", &sales().replace("date", "Month"));
    let values = |flags: &str| {
        let rows = folder.succeed(&format!("evaluate sales.csv {flags}")).rows();
        rows.iter().map(|row| row["value"].parse().unwrap_or(f64::NAN)).collect::<Vec<f64>>()
    };
    let expected = values("--model theta --horizon 3");
    for file in ["plan.csv", "named.csv", "cut.csv", "wide.csv", "plan.csv --horizon 6"] {
        let found = values(&format!("--base {file}"));
        assert!(found.len() == 4 && found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-9), "{file}");
    }

    // Only Alder's intervals, which are 1,000 wide, hold anything.
    let bounded = |row: &Row| plain(row) + if row["store"] == "Alder" { ",0,1000" } else { ",0,1" };
    for header in ["date,store,forecast,lo_80,hi_80", "ds,store,ETS,ETS-lo-80,ETS-hi-80"] {
        folder.write("own.csv", &written(header, &bounded));
        let found = values("--base own.csv --metric coverage");
        assert!(found[0].is_nan() && found[2] == 0.25, "{header}: {found:?}");
    }
    let other = folder.succeed("evaluate sales.csv --base own.csv --metric coverage --intervals 95").stderr;
    assert!(
        other.contains("warning: In the held-out fit of “base”: Your own intervals are at 80%"),
        "{other}"
    );
}

#[test]
fn fitted_values_are_not_taken_for_an_earlier_forecast() {
    let folder = folder();
    let ahead = STORES.map(|store| format!("2024-01-01,{store},100\n")).concat();
    folder.write("base.csv", &(sales() + &ahead));
    let output = folder.run("evaluate sales.csv --base base.csv");
    assert!(output.code == Some(1) && output.stderr.contains("cutoff"), "{}", output.stderr);
}
