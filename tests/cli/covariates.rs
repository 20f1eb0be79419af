use serde_json::json;

use crate::support::{Folder, Output, data_folder, number, sales};

const STORES: [&str; 4] = ["Alder", "Birch", "Cedar", "Dogwood"];
const HISTORY: usize = 84;
const TREES: &str = "--model trees:rounds=80,rate=0.2 --reconcile bottom-up --horizon 7";

/// A day of 2023, counted from 1 January.
fn date(day: usize) -> String {
    let (month, first) =
        [(4, 90), (3, 59), (2, 31), (1, 0)].into_iter().find(|&(_, first)| day >= first).unwrap();
    format!("2023-{month:02}-{:02}", day - first + 1)
}

/// Promotions follow no pattern. In the horizon, each store has one.
fn has_promotion(store: usize, day: usize) -> bool {
    let scrambled = ((day * 4 + store + 1) as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let scrambled = (scrambled ^ scrambled >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 40;
    if day < HISTORY { scrambled.is_multiple_of(5) } else { day == HISTORY + 1 + store }
}

fn units(store: usize, day: usize) -> usize {
    100 + (day * 3 + store) % 5 + if has_promotion(store, day) { 80 } else { 0 }
}

/// `cells` gives what follows the date and the store, if there is a row.
fn table(header: &str, days: usize, cells: impl Fn(usize, usize) -> Option<String>) -> String {
    let rows = (0..STORES.len()).flat_map(|store| (0..days).map(move |day| (store, day)));
    let row = |(store, day)| Some(format!("{},{},{}\n", date(day), STORES[store], cells(store, day)?));
    format!("date,store,{header}\n{}", rows.filter_map(row).collect::<String>())
}

fn with_promotions_file() -> Folder {
    let folder =
        Folder::with_sales(&table("units", HISTORY, |store, day| Some(units(store, day).to_string())));
    let listed = |store, day| has_promotion(store, day).then(|| "1".to_owned());
    folder.write("promotions.csv", &table("promo", HISTORY + 7, listed));
    folder
}

/// Whether the forecasts are high on the days of promotion, and only then.
fn foresees_promotions(output: &Output) -> bool {
    let rows = output.rows();
    STORES.iter().enumerate().all(|(store, name)| {
        (HISTORY..HISTORY + 7).all(|day| {
            let row = rows.iter().find(|row| row["store"] == *name && row["date"] == date(day)).unwrap();
            (number(row, "forecast") - units(store, day) as f64).abs() < 25.0
        })
    })
}

#[track_caller]
fn assert_says(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

#[test]
fn trees_forecast_a_promotion_that_a_further_file_plans() {
    let folder = with_promotions_file();
    let line = format!("forecast sales.csv {TREES} --with promotions.csv");
    let output = folder.succeed(&line);
    assert!(foresees_promotions(&output), "{}", output.stdout);
    assert_says(&output.stderr, "note: promotions.csv: Joined on date and store; for labels and flags");
    assert_says(&output.stderr, "For 2023-03-31 to 2023-04-01 it is 0.");
    let off = folder.succeed(&format!("{line} --covariate promo=off"));
    assert!(!foresees_promotions(&off));
    assert_eq!(off.stdout, folder.succeed(&format!("forecast sales.csv {TREES}")).stdout);
}

#[test]
fn the_default_learns_from_a_plan_and_not_otherwise() {
    let folder = with_promotions_file();
    let line = "forecast sales.csv --horizon 7 --with promotions.csv";
    let output = folder.succeed(line);
    assert!(foresees_promotions(&output), "{}", output.stdout);
    assert_says(&output.stderr, "The driver \"promo\": it gives +");
    let past = folder.succeed(&format!("{line} --covariate promo=past"));
    assert_says(&past.stderr, "No chosen model uses covariates.");
    assert_eq!(past.stdout, folder.succeed("forecast sales.csv --horizon 7").stdout);
}

#[test]
fn trees_forecast_a_promotion_that_rows_without_a_value_plan() {
    let folder = Folder::with_sales(&table("units,promo", HISTORY + 7, |store, day| {
        let units = if day < HISTORY { units(store, day).to_string() } else { String::new() };
        Some(format!("{units},{}", if has_promotion(store, day) { "flyer" } else { "" }))
    }));
    let output = folder.succeed(&format!("forecast sales.csv {TREES}"));
    assert!(foresees_promotions(&output), "{}", output.stdout);
    assert_says(&output.stderr, "\"promo\" (ahead): Known for the whole horizon, 2023-03-26 to 2023-04-01.");
    assert!(!folder.succeed("forecast sales.csv --model naive").stderr.contains("(ahead)"));
}

#[test]
fn revenue_does_not_give_the_held_out_values_away() {
    let score = |held_out_price: usize, flags: &str| {
        // The last rows are what a spreadsheet's formula leaves where there are no units yet.
        let folder = Folder::with_sales(&table("units,revenue", HISTORY + 2, |store, day| {
            let (units, price) = (units(store, day), if day < HISTORY - 7 { 3 } else { held_out_price });
            Some(if day < HISTORY { format!("{units},{}", price * units) } else { ",0".to_owned() })
        }));
        let rows =
            folder.succeed(&format!("evaluate sales.csv --value units {TREES} --metric mae {flags}")).rows();
        number(rows.iter().find(|row| row["level"] == "store").unwrap(), "value")
    };
    assert_eq!(score(3, ""), score(50, ""));
    assert!(3.0 * score(3, "--covariate revenue=ahead") < score(3, ""));
}

#[test]
fn inspect_lists_the_covariates_under_distinct_names_with_what_matched_nothing() {
    let folder = Folder::with_sales(&sales());
    folder.write("list.csv", "store,date,price\nAlder,2021-01-01,3\nAlder,2024-03-01,4\nElm,2021-01-01,9\n");
    folder.write("rival.csv", "year,price\n2021,2.5\n2022,2.75\n");
    let line = "inspect sales.csv --with list.csv --with rival.csv";
    let text = folder.succeed(line).stdout;
    assert_says(&text, "list.csv: 1 of 3 rows matches no series of the data: \"Elm\".");
    assert_says(&text, "list.csv: The file has no row for 3 of the 4 series: \"North · Birch\", ");
    assert_says(
        &text,
        "rival.csv: The file's dates leave out 12 of the history's 36 months: 2023 Jan to 2023 Dec",
    );
    assert_eq!(
        folder.succeed(&format!("{line} --json")).json()["covariates"][1],
        json!({
            "name": "price (rival.csv)", "file": "rival.csv", "is_label": false, "used": "ahead",
            "joined": "Joined on year; each year carries forward.",
            "future": "Not known for 2024 Jan to 2024 Dec, where it keeps its last value.",
        })
    );
    assert_eq!(folder.succeed("inspect sales.csv --json").json()["covariates"], json!([]));
}

#[test]
fn the_flags_reach_the_notebook_and_say_when_no_model_uses_them() {
    let folder = with_promotions_file();
    let line = "forecast sales.csv --model naive --with ./promotions.csv --covariate promo=past";
    assert_says(&folder.succeed(line).stderr, "note: No chosen model uses covariates.");
    assert_eq!(
        folder.succeed(&format!("{line} --print-notebook")).json()["covariates"],
        json!({ "files": ["promotions.csv"], "uses": { "promo": "past" } })
    );
}

#[test]
fn mistakes_are_refused_with_what_to_try() {
    let folder = with_promotions_file();
    folder.write("shops.csv", "store,area\nalder,30\n");
    let before = folder.read("promotions.csv");
    for (flags, code, part) in [
        ("--with shops.csv", 1, "In shops.csv: No row matches a series of the data. Row 2 has \"alder\""),
        ("--with absent.csv", 1, "absent.csv cannot be read"),
        (
            "--with promotions.csv --covariate prom=off",
            1,
            "Choose among \"promo\". See --with and --covariate.",
        ),
        ("--covariate promo=yes", 2, "NAME=ahead"),
        ("--with promotions.csv --with old/promotions.csv", 2, "Two further files are named promotions.csv"),
        ("--with promotions.csv --out ./promotions.csv", 2, "would replace the input"),
    ] {
        let output = folder.run(&format!("forecast sales.csv {flags}"));
        assert_eq!((output.code, output.stdout.as_str()), (Some(code), ""), "{flags}");
        assert_says(&output.stderr, part);
    }
    assert_eq!(folder.read("promotions.csv"), before);
}

#[test]
fn one_store_of_m5_takes_its_prices_and_events() {
    let Some(data) = data_folder() else { return };
    let output = data.succeed("inspect m5/one-store.csv --with m5/prices.csv --with m5/events.csv --json");
    let covariates = output.json()["covariates"].as_array().unwrap().clone();
    let names = |is_label: bool| {
        let alike = covariates.iter().filter(|covariate| covariate["is_label"] == is_label);
        alike.map(|covariate| covariate["name"].as_str().unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(names(false), ["prices", "snap_CA", "snap_TX", "snap_WI"]);
    assert_eq!(names(true), ["event_name_1", "event_type_1", "event_type_2"]);
    assert_eq!(covariates[0]["joined"], "Joined on week, item_id and store_id; each week carries forward.");
    assert_eq!(
        covariates[0]["future"],
        "Known for 2016-06-20 to 2016-06-24. For 2016-06-25 to 2016-07-17 it keeps its last value."
    );
    assert_eq!(
        covariates[1]["future"],
        "Not known for 2016-06-20 to 2016-07-17, where it is none, but for what recurs each year: 2016-07-04 (IndependenceDay)."
    );
    assert_says(&output.stdout, "27,441 of 30,490 rows match no series");
    assert!(!output.stdout.contains("has no row for"));
}
