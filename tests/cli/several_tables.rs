//! Data that comes in several sheets or files.

use serde_json::{Value, json};

use crate::support::{Folder, data_folder, sales_with};

/// One year of the usual sales, without the regions.
fn year(year: usize) -> String {
    let text = sales_with(|_, month, value| (month / 12 == year).then_some(value));
    text.replace("region,", "").replace("North,", "").replace("South,", "")
}

#[test]
fn files_and_lookups_give_what_one_file_gives_and_travel_with_the_notebook() {
    let folder = Folder::with_sales(&crate::support::sales());
    let files = [
        ("2022.csv", year(1)),
        ("2023.csv", year(2)),
        ("stores.csv", "store;region\nAlder;North\nBirch;North\nCedar;South\nDogwood;South\n".to_owned()),
    ];
    folder.write("2021.csv", &year(0));
    files.iter().for_each(|(name, text)| folder.write(name, text));
    let line = "forecast 2021.csv --also 2023.csv --also 2022.csv --lookup stores.csv --model snaive";
    let expected = folder.succeed("forecast sales.csv --model snaive").stdout;
    assert_eq!(folder.succeed(line).stdout, expected);

    let mut notebook = folder.succeed(&format!("{line} --print-notebook")).json();
    assert_eq!(notebook["format"], 2);
    let further = files.map(|(name, text)| json!({"name": name, "text": text}));
    notebook["files"] = json!({"data": {"name": "2021.csv", "text": year(0)}, "further": further});
    let elsewhere = Folder::with_sales("");
    elsewhere.write("plan.tiercast", &notebook.to_string());
    elsewhere.succeed("run plan.tiercast --out out");
    assert_eq!(elsewhere.read("out/1-forecast.csv"), expected);
}

#[test]
fn sheets_are_chosen_by_several_names_or_a_pattern() {
    let folder =
        Folder::with_sales(&format!("Year 2021\n{}\nYear 2022\n{}\nPlan\n{}", year(0), year(1), year(2)));
    assert!(folder.run("inspect sales.csv").stderr.contains("--sheet 'Year 2021' or"));
    for sheets in [&["--sheet", "year*"][..], &["--sheet", "Year 2021", "--sheet", "Year 2022"]] {
        let read = folder.run_with(&[&["inspect", "sales.csv", "--json"], sheets].concat()).json();
        assert_eq!((&read["periods"], &read["bottom_series"]), (&json!(24), &json!(4)));
    }
}

#[test]
fn exported_workbooks_and_parquet_have_their_right_totals() {
    let Some(data) = data_folder() else { return };
    let cases: Vec<Value> = serde_json::from_str(&data.read("exports/cases.json")).unwrap();
    let cases: Vec<_> =
        cases.iter().filter(|case| !case["file"].as_str().unwrap().ends_with(".csv")).collect();
    assert!(cases.len() >= 5);
    for case in cases {
        let flags: Vec<_> = case["flags"].as_array().unwrap().iter().filter_map(Value::as_str).collect();
        let file = format!("exports/{}", case["file"].as_str().unwrap());
        let read = data.succeed(&format!("inspect {file} --json {}", flags.join(" "))).json();
        for (name, right) in case["right"].as_object().unwrap() {
            match name.as_str() {
                "total_or_warning" => assert!(read["notes"].to_string().contains("formulas have no result")),
                "first" => assert_eq!(&read[name], right, "{file}"),
                _ => assert_eq!(read[name].as_f64(), right.as_f64(), "{file}: {name}"),
            }
        }
    }
}
