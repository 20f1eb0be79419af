//! Exports of tills, shops and ledgers, and the listed situations of a business's history.

use serde_json::Value;

use crate::support::{Folder, Output, Row, data_folder, number, sales, sales_with};

fn cases(folder: &Folder, name: &str) -> Vec<Value> {
    serde_json::from_str(&folder.read(&format!("{name}/cases.json"))).unwrap()
}

fn run(folder: &Folder, command: &[&str], name: &str, case: &Value) -> Output {
    let file = format!("{name}/{}", case["file"].as_str().unwrap());
    let flags = case["flags"].as_array().unwrap().iter().map(|flag| flag.as_str().unwrap());
    let placed = |flag: &str| if flag.ends_with(".csv") { format!("{name}/{flag}") } else { flag.to_owned() };
    let rest: Vec<_> = std::iter::once(file).chain(flags.map(placed)).collect();
    folder.run_with(&command.iter().copied().chain(rest.iter().map(String::as_str)).collect::<Vec<_>>())
}

/// Whether an inspection has one of a case's right values.
fn holds(found: &Value, name: &str, right: &Value) -> bool {
    let warns = found["notes"].as_array().unwrap().iter().any(|note| note["is_warning"] == true);
    let has_total = || (found["total"].as_f64().unwrap() - right.as_f64().unwrap()).abs() < 0.005;
    match name {
        "total" => has_total(),
        "total_or_warning" => warns || has_total(),
        "warns" => *right == warns,
        "not_key" => found["columns"]
            .as_array()
            .unwrap()
            .iter()
            .any(|own| own["name"] == *right && own["role"] != "key"),
        _ => found[name] == *right,
    }
}

#[test]
fn the_listed_exports_and_situations_come_out_right() {
    let Some(folder) = data_folder() else { return };
    let mut faults = Vec::new();
    for case in cases(&folder, "exports") {
        let (output, right) = (run(&folder, &["inspect", "--json"], "exports", &case), &case["right"]);
        if output.code == Some(0) {
            let found = output.json();
            let wrong = right.as_object().unwrap().iter().filter(|(name, right)| !holds(&found, name, right));
            faults
                .extend(wrong.map(|(name, right)| {
                    format!("{}: {name} is {}, not {right}", case["file"], found[name])
                }));
        } else if output.code != Some(1) || right.get("total_or_warning").is_none() {
            faults.push(format!("{}: {}", case["file"], output.stderr));
        }
    }
    for case in &cases(&folder, "situations") {
        let file = &case["file"];
        let output = run(&folder, &["forecast"], "situations", case);
        if output.code != Some(0) {
            faults.push(format!("{file}: {}", output.stderr));
            continue;
        }
        let rows = output.rows();
        for right in case["right"].as_array().unwrap() {
            let found = sum(&rows, right);
            if (found - right["sum"].as_f64().unwrap()).abs() > right["within"].as_f64().unwrap() {
                faults.push(format!("{file}: {} is {found}, not {}", right["what"], right["sum"]));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// The forecasts of one series over a span of dates.
fn sum(rows: &[Row], right: &Value) -> f64 {
    let (labels, [from, to]) =
        (right["series"].as_object().unwrap(), ["from", "to"].map(|end| right[end].as_str().unwrap()));
    let is_series = |row: &&Row| {
        (row["level"] == "total") == labels.is_empty() && labels.iter().all(|(key, label)| *label == row[key])
    };
    let is_within = |row: &&Row| (from..=to).contains(&&row["date"][..from.len()]);
    rows.iter().filter(is_series).filter(is_within).map(|row| number(row, "forecast")).sum()
}

#[test]
fn a_log_opens_on_months_and_a_few_keys_and_is_judged_on_those() {
    const FILE: &str = "as-saved/superstore_orders.csv";
    let Some(folder) = data_folder() else { return };
    let unaided = folder.succeed(&format!("inspect {FILE} --json")).json();
    assert_eq!(unaided["structure"], "Category/Sub-Category * Region");
    assert_eq!((&unaided["periods"], &unaided["bottom_series"]), (&48.into(), &68.into()));
    assert_eq!(
        folder.succeed(&format!("inspect {FILE} --json --structure Region")).json()["frequency"],
        "day"
    );
    for keys in ["--structure Region*Category", "--key Region --key Category"] {
        let found =
            folder.succeed(&format!("inspect {FILE} --json --period month --drop-stopped {keys}")).json();
        assert!(found["bottom_series"] == 12 && holds(&found, "total", &unaided["total"]), "{keys}: {found}");
    }
}

#[test]
fn gaps_and_stops_are_those_of_the_structure() {
    let folder =
        Folder::with_sales(&sales_with(|store, month, _| (store != 1 || month < 20).then_some(10.0)));
    for rule in ["--drop-stopped", "--missing interpolate"] {
        let output =
            folder.succeed(&format!("forecast sales.csv --structure region --model mean --horizon 1 {rule}"));
        let north = output.rows().into_iter().find(|row| row["region"] == "North").unwrap();
        assert!((number(&north, "forecast") - 560.0 / 36.0).abs() < 1e-9, "{rule}: {north:?}");
    }
}

#[test]
fn a_code_goes_with_its_name_as_the_last_column() {
    let coded = ["Alder", "Birch", "Cedar", "Dogwood"].iter().zip(71..);
    let data = coded.fold(sales(), |text, (name, code)| text.replace(name, &format!("00{code},{name}")));
    let folder = Folder::with_sales(&data.replace("store", "code,store"));
    let line = "forecast sales.csv --model naive --horizon 1";
    let output = folder.succeed(line).stdout;
    assert!(output.starts_with("level,region,store,date,model,reconciler,forecast,code\n"), "{output}");
    assert!(output.lines().any(|row| row.contains("Birch") && row.ends_with(",0072")), "{output}");
    assert!(output.lines().any(|row| row.starts_with("total") && row.ends_with(',')), "{output}");
    let by_code = folder.succeed(&format!("{line} --structure code")).rows();
    assert_eq!((&*by_code[2]["code"], &*by_code[2]["store"]), ("0072", "Birch"));
    folder.succeed(&format!("{line} --out plan.json"));
    assert!(folder.read("plan.json").contains("\"0072\""));
}

#[test]
fn a_hierarchy_file_keeps_the_chosen_structure() {
    // A gap makes reading sum over the keys that the structure leaves out.
    let text = sales_with(|store, month, value| ((store, month) != (0, 9)).then_some(value));
    let rows = ["shop", "web"]
        .map(|way| text.lines().skip(1).map(|row| format!("{way},{row}\n")).collect::<String>());
    let folder = Folder::with_sales(&format!("channel,date,region,store,sales\n{}", rows.concat()));
    folder
        .write("areas.csv", "store,area\nAlder,Hills\nBirch,Coast\nCedar,Hills\nDogwood,Coast\nElm,Isles\n");
    folder.write("tree.csv", "child,parent\nAlder,Hills\nBirch,Coast\nCedar,Hills\nDogwood,Coast\n");
    for (flags, structure, bottom_series) in [
        ("areas.csv", "area/store * channel * region", 8),
        ("areas.csv --structure area/store", "area/store", 4),
        ("areas.csv --structure store", "area/store", 4),
        ("areas.csv --structure channel", "area/store * channel", 8),
        ("tree.csv --structure channel*store", "store level 1/store * channel", 8),
        ("tree.csv --structure channel", "store level 1/store * channel", 8),
    ] {
        let found =
            folder.succeed(&format!("inspect sales.csv --json --keep-totals --hierarchy {flags}")).json();
        assert_eq!(
            (&found["structure"], &found["bottom_series"]),
            (&structure.into(), &bottom_series.into()),
            "{flags}"
        );
    }
    folder.write(
        "areas.csv",
        "store,area\nAlder,Hills\nBirch,Hills\nCedar,Coast\nDogwood,Coast\nAlder,Coast\n",
    );
    let problem = folder.run("inspect sales.csv --hierarchy areas.csv").stderr;
    assert!(
        problem.contains("Row 6, column \"store\" holds \"Alder\", which already has another parent"),
        "{problem}"
    );
}
