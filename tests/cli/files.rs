//! Real files as their publishers saved them, and the data of the textbooks.

use serde_json::Value;

use crate::support::data_folder;

/// The number of bottom series, the number of periods, and their frequency.
type Shape = (u64, u64, &'static str);

#[track_caller]
fn inspect(file: &str, choices: &[&str]) -> Option<Value> {
    let output = data_folder()?.run_with(&[&["inspect", file, "--json"], choices].concat());
    assert_eq!(output.code, Some(0), "{file}: {}", output.stderr);
    Some(output.json())
}

#[track_caller]
fn check(file: &str, choices: &[&str], (series, periods, frequency): Shape, total: f64) -> Option<Value> {
    let found = inspect(file, choices)?;
    let shape = [&found["bottom_series"], &found["periods"], &found["frequency"]];
    assert_eq!(shape, [&Value::from(series), &periods.into(), &frequency.into()], "{file}");
    assert!((found["total"].as_f64().unwrap() - total).abs() < 0.001, "{file}: {}", found["total"]);
    Some(found)
}

/// All the warnings, as one text.
fn warnings(inspection: &Value) -> String {
    let notes = inspection["notes"].as_array().unwrap().iter().filter(|note| note["is_warning"] == true);
    notes.map(|note| note["message"].as_str().unwrap()).collect()
}

#[test]
fn published_tables_need_no_help() {
    for (file, shape, total) in [
        ("destatis_genesis_births.csv", (2, 868, "month"), 65_523_862.0),
        ("abs_births_month_rows_year_columns.csv", (8, 576, "month"), 12_724_547.0),
        ("smard_power_german_numbers.csv", (12, 102, "month"), 4_417_643_833.13),
        // Without its 23 series and its last 7 weeks that have no value.
        ("rki_survstat_utf16.csv", (72, 985, "week"), 6_454_866.0),
        ("rki_influenza_isoweeks.tsv", (63, 338, "week"), 1_368_191.0),
        ("excel_pivot_coffee.xlsx", (4, 44, "month"), 45_134.255),
        ("abs_cattle_slaughtered.xls", (8, 558, "month"), 351_758.8),
        ("ttc_ridership_subtotals.xlsx", (29, 33, "year"), 14_735_352.0),
    ] {
        let Some(found) = check(&format!("as-saved/{file}"), &[], shape, total) else { return };
        // The births of the table's last month stand at a third of their usual number.
        let unfinished =
            "The last month, 2022 Dec, has only 32% of its expected total. It may be unfinished.";
        assert_eq!(warnings(&found), if file.starts_with("abs_births") { unfinished } else { "" }, "{file}");
    }
}

#[test]
fn order_lines_are_summed_by_month() {
    let choices = [
        "--value",
        "Sales",
        "--time",
        "Order Date",
        "--period",
        "month",
        "--structure",
        "Region * Category/Sub-Category",
    ];
    check("as-saved/superstore_orders.csv", &choices, (68, 48, "month"), 2_326_534.354_3);
}

#[test]
fn a_till_log_without_a_header_is_counted() {
    const FILE: &str = "as-saved/bakery_till_log_no_header.csv";
    check(FILE, &[], (95, 162, "day"), 21_293.0);
    check(FILE, &["--count-rows"], (95, 162, "day"), 21_293.0);
}

#[test]
fn packed_keys_can_be_filtered() {
    const FILE: &str = "as-saved/eurostat_tour_occ_nim.tsv";
    let choices = ["c_resid=TOTAL", "nace_r2=I551-I553", "geo=EU*", "geo=EA*"].map(|rows| ["--drop", rows]);
    check(FILE, choices.as_flattened(), (228, 434, "month"), 57_065_887_278.0);
    let Some(unaided) = inspect(FILE, &[]) else { return };
    assert!(warnings(&unaided).contains("groups of countries stand among the labels"));
}

#[test]
fn unmarked_groups_of_countries_are_warned_of() {
    const FILE: &str = "as-saved/worldbank_population_wide.csv";
    let Some(unaided) = inspect(FILE, &[]) else { return };
    assert!(warnings(&unaided).contains("The series under \"World"));
    check(FILE, &["--where", "Country Code=WLD"], (1, 56, "year"), 285_524_179_541.0);
}

#[test]
fn states_that_are_far_from_their_sums_are_named_and_can_be_dropped() {
    const FILE: &str = "as-saved/tra_superweb_trips.csv";
    let Some(unaided) = inspect(FILE, &[]) else { return };
    let states = ["Tasmania", "Northern Territory"];
    assert!(states.iter().all(|state| warnings(&unaided).contains(state)), "{}", warnings(&unaided));
    let [one, other] = states.map(|state| format!("Stopover state/region/SA2={state}"));
    check(FILE, &["--drop", &one, "--drop", &other], (532, 80, "quarter"), 1_756_070.028);
}

#[test]
fn textbook_data_gives_its_structure() {
    for (file, shape, total, structure) in [
        ("tourism", (304, 80, "quarter"), 1_724_201.618, "State/Region * Purpose"),
        ("prison", (64, 48, "quarter"), 1_433_877.0, "state * gender * legal * indigenous"),
        ("aus_retail", (114, 441, "month"), 5_832_381.5, "Industry group/Industry * State"),
        ("ansett", (30, 283, "week"), 21_290_418.0, "Airports * Class"),
        ("infant_deaths", (16, 71, "year"), 255_115.0, "State * Sex"),
        ("houston_crime_2010", (741, 243, "day"), 87_316.0, "district/beat * offense"),
    ] {
        let Some(found) = check(&format!("textbook/{file}.csv"), &[], shape, total) else { return };
        assert_eq!(found["structure"], structure, "{file}");
    }
}

#[test]
fn absent_rows_of_counts_are_zeros() {
    let Some(found) = inspect("textbook/houston_crime_2010.csv", &[]) else { return };
    assert_eq!(found["missing"], "zero");
}
