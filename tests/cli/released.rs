//! All that a script could rely on in a release of the command is still there.
//!
//! `tests/released/RELEASE.json` lists it. With `TIERCAST_RECORD` naming a new release, the test writes that list
//! for the command in `TIERCAST_BIN`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde_json::Value;

use crate::support::{Folder, sales};

/// Names by what they belong to, such as the flags of a command or the settings of a model.
type Surface = BTreeMap<String, BTreeSet<String>>;

const FORECAST: &str = "forecast sales.csv --model naive --horizon 2";
const EVALUATE: &str = "evaluate sales.csv --model naive --horizon 2";
const TUNE: &str = "tune sales.csv --horizon 2 --trials 2 --space rounds=2..4 --teacher naive";
const STRESS: &str = "stress sales.csv --model naive --model mean --horizon 2 --samples 1 --transform jitter";

fn add(surface: &mut Surface, owner: &str, name: &str) {
    surface.entry(owner.to_owned()).or_default().insert(name.to_owned());
}

fn help(folder: &Folder, arguments: &[&str]) -> String {
    // So wide that no line is wrapped.
    String::from_utf8(folder.command().args(arguments).env("COLUMNS", "9999").output().unwrap().stdout)
        .unwrap()
}

fn add_commands(surface: &mut Surface, folder: &Folder) {
    let overview = help(folder, &["--help"]);
    add_flags(surface, "tiercast", &overview);
    let lines = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    for command in lines.map_while(|line| line.split_whitespace().next()) {
        add(surface, "commands", command);
        add_flags(surface, command, &help(folder, &["help", command]));
    }
}

fn add_flags(surface: &mut Surface, command: &str, help: &str) {
    let (mut flag, mut method) = (String::new(), String::new());
    for line in help.lines() {
        let (text, indent) = (line.trim(), line.len() - line.trim_start().len());
        let name_before =
            |mark: &str| Some(text.split_once(mark)?.0).filter(|name| !name.contains([' ', '[']));
        let has_methods = ["--model", "--reconcile"].iter().any(|own| flag.ends_with(own));
        if indent < 10 && text.starts_with('-') {
            let usage = text.split("  ").next().unwrap();
            let takes =
                [("[=", "[=VALUE]"), (" <", "=VALUE")].into_iter().find(|(sign, _)| usage.contains(sign));
            for name in usage.split([' ', ',', '[']).filter(|word| word.starts_with('-')) {
                add(
                    surface,
                    &format!("flags of {command}"),
                    &format!("{name}{}", takes.map_or("", |it| it.1)),
                );
                flag = if name == "--table" { format!("{command} {name}") } else { name.to_owned() };
            }
        } else if let Some(values) = text.strip_prefix("[possible values: ") {
            values.trim_end_matches(']').split(", ").for_each(|value| add(surface, &flag, value));
        } else if let Some(value) = text.strip_prefix("- ") {
            add(surface, &flag, value.split(':').next().unwrap());
        } else if let Some(name) = name_before(": ").filter(|_| has_methods && indent == 10) {
            add(surface, &flag, name);
            method = format!("{flag} {name}");
        } else if let Some((setting, values)) =
            name_before(": ").and_then(|it| it.split_once('=')).filter(|_| has_methods)
        {
            values.split('|').for_each(|value| add(surface, &method, &format!("{setting}={value}")));
        }
    }
}

fn add_headers(surface: &mut Surface, folder: &Folder) {
    let tables = ["wide", "quantiles", "paths --paths 2", "id-forecasts", "id-history", "id-matrix"];
    let mut lines = vec![FORECAST.to_owned(), format!("{FORECAST} --intervals 80,95")];
    lines.extend(tables.map(|table| format!("{FORECAST} --table {table}")));
    lines.push(format!("{FORECAST} --temporal 2 --table temporal"));
    lines.push("forecast sales.csv --model hired:epochs=1 --horizon 2 --table learned".to_owned());
    lines.push("reconcile sales.csv --base base.csv --reconcile ols".to_owned());
    lines.extend(["level", "step", "window", "series"].map(|by| format!("{EVALUATE} --by {by}")));
    lines.extend(["selectors", "trials", "charts"].map(|table| format!("{TUNE} --table {table}")));
    lines.extend(["scores", "ranks", "charts", "data"].map(|table| format!("{STRESS} --table {table}")));
    folder.write("base.csv", &folder.succeed(FORECAST).stdout);
    for line in lines {
        add(surface, &format!("header of {line}"), folder.succeed(&line).stdout.lines().next().unwrap());
    }
}

/// Each path to a value, with the value's type.
fn add_fields(surface: &mut Surface, owner: &str, path: &str, value: &Value) {
    match value {
        Value::Object(fields) => fields
            .iter()
            .for_each(|(name, value)| add_fields(surface, owner, &format!("{path}.{name}"), value)),
        Value::Array(items) if items.is_empty() => add(surface, owner, &format!("{path}[]")),
        Value::Array(items) => {
            add(surface, owner, &format!("{path}[]"));
            items.iter().for_each(|item| add_fields(surface, owner, &format!("{path}[]"), item));
        }
        Value::Null => add(surface, owner, path),
        Value::Bool(_) => add(surface, owner, &format!("{path}: boolean")),
        Value::Number(_) => add(surface, owner, &format!("{path}: number")),
        Value::String(_) => add(surface, owner, &format!("{path}: string")),
    }
}

fn add_files(surface: &mut Surface, folder: &Folder) {
    folder.write("prices.csv", "store,price\nAlder,1\nBirch,2\nCedar,3\nDogwood,4\n");
    let inspect = "inspect sales.csv --json --with prices.csv --structure region/store --drop store=Birch";
    for line in [inspect, &format!("{FORECAST} --intervals 80"), EVALUATE] {
        folder.succeed(&format!("{line} --out out.json"));
        let written = serde_json::from_str(&folder.read("out.json")).unwrap();
        add_fields(surface, &format!("JSON of {}", line.split(' ').next().unwrap()), "", &written);
    }
    let cells = r#"[{"kind": "text"}, {"kind": "forecast"}, {"kind": "scores"}]"#;
    folder.write(
        "plan.json",
        &format!(r#"{{"format": 1, "models": [{{"name": "naive"}}], "cells": {cells}}}"#),
    );
    folder.succeed("run plan.json sales.csv --out results");
    for entry in folder.path.join("results").read_dir().unwrap() {
        add(surface, "files of run", entry.unwrap().file_name().to_str().unwrap());
    }
}

/// A setting's range may grow. Anything else must be there as it was.
fn is_kept(name: &str, now: &BTreeSet<String>) -> bool {
    fn range(name: &str) -> Option<(&str, f64, f64)> {
        let (setting, values) = name.split_once('=')?;
        let (low, high) = values.split_once("..")?;
        Some((setting, low.parse().ok()?, high.parse().ok()?))
    }
    let ranges = || now.iter().filter_map(|name| range(name));
    now.contains(name)
        || range(name)
            .is_some_and(|old| ranges().any(|new| new.0 == old.0 && new.1 <= old.1 && new.2 >= old.2))
}

fn lost(released: &Surface, now: &Surface) -> Vec<String> {
    let names = released.iter().flat_map(|(owner, names)| names.iter().map(move |name| (owner, name)));
    let lost = names.filter(|(owner, name)| !now.get(*owner).is_some_and(|now| is_kept(name, now)));
    lost.map(|(owner, name)| format!("{owner}: {name}")).collect()
}

#[test]
fn every_released_flag_setting_column_and_field_remains() {
    // One gap, so that there is a note and a rule for it.
    let folder = Folder::with_sales(&sales().replacen("2021-06-01,North,Alder", "2021-06-01,North,Birch", 1));
    let mut now = Surface::new();
    add_commands(&mut now, &folder);
    add_headers(&mut now, &folder);
    add_files(&mut now, &folder);

    let records = Path::new(env!("CARGO_MANIFEST_DIR")).join("../released");
    if let Ok(release) = std::env::var("TIERCAST_RECORD") {
        let lines = now.iter().map(|(owner, names)| format!("  {owner:?}: {}", serde_json::json!(names)));
        let text = format!("{{\n{}\n}}\n", lines.collect::<Vec<_>>().join(",\n"));
        std::fs::write(records.join(release + ".json"), text).unwrap();
    }
    let paths = records.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension() == Some("json".as_ref())).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let released = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        assert_eq!(lost(&released, &now), [""; 0], "since {}", path.display());
    }
}

#[test]
fn a_loss_is_found_and_an_addition_is_not() {
    let surface =
        |names: &[&str]| Surface::from([("trees".into(), names.iter().map(|&it| it.into()).collect())]);
    let released = surface(&["rounds=1..100", "loss=squared"]);
    assert_eq!(lost(&released, &surface(&["rounds=0..200", "loss=squared", "loss=new"])), [""; 0]);
    assert_eq!(lost(&released, &surface(&["rounds=1..99", "loss=new"])).len(), 2);
    assert_eq!(lost(&released, &Surface::new()).len(), 2);
}
