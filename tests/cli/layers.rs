//! Each crate depends only on those that docs/architecture.md lets it know.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::Command;

use serde_json::Value;

const LAYERS: &[(&str, &[&str])] = &[
    ("calendar", &[]),
    ("spec", &["calendar"]),
    ("learn", &[]),
    ("chronos", &[]),
    ("bindgen", &[]),
    ("datasets", &[]),
    ("xtask", &["datasets"]),
    ("table", &["calendar", "spec"]),
    ("export", &["spec"]),
    ("app", &["spec"]),
    ("series", &["spec"]),
    ("plan", &["spec", "series"]),
    ("fitting", &["spec", "series"]),
    ("local", &["spec", "series", "fitting"]),
    ("global", &["spec", "series", "fitting", "local", "learn"]),
    ("models", &["spec", "series", "fitting", "local", "global", "chronos"]),
    ("reconcile", &["spec", "series", "fitting", "local", "learn"]),
    ("studies", &["spec", "series", "fitting", "learn", "models", "reconcile"]),
    ("core", &["spec", "series", "fitting", "learn", "global", "models", "reconcile", "studies"]),
    ("engine", &["spec", "series", "fitting", "reconcile", "plan", "table", "core"]),
    ("worker", &["spec", "engine"]),
    ("export-worker", &["spec", "export"]),
    ("cli", &["datasets", "spec", "table", "engine", "export"]),
    ("python", &["spec", "fitting", "learn", "local", "models", "studies", "core", "engine", "cli"]),
];
const WEB: [&str; 4] = ["js-sys", "leptos", "wasm-bindgen", "web-sys"];

#[test]
fn no_crate_knows_what_it_must_not() {
    let arguments = ["metadata", "--no-deps", "--offline", "--format-version", "1"];
    let output = Command::new(env!("CARGO")).args(arguments).output().unwrap();
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    for &(name, allowed) in LAYERS {
        let mut packages = metadata["packages"].as_array().unwrap().iter();
        let package = packages.find(|package| package["name"] == format!("tiercast-{name}")).unwrap();
        for dependency in package["dependencies"].as_array().unwrap() {
            let used = dependency["name"].as_str().unwrap();
            let is_allowed = match used.strip_prefix("tiercast-") {
                Some(own) => allowed.contains(&own),
                None => !WEB.contains(&used) || ["app", "worker", "export-worker"].contains(&name),
            };
            assert!(is_allowed, "{name} depends on {used}");
        }
    }
}

/// The text of a module, with all the modules inside it and without their tests.
fn source(path: &Path) -> String {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| source(&entry.unwrap().path())).collect(),
        Err(_) => std::fs::read_to_string(path)
            .unwrap()
            .split("#[cfg(test)]\nmod tests {")
            .next()
            .unwrap()
            .to_owned(),
    }
}

/// For each of a crate's top modules, the others that it names, by their own paths or by the crate's re-exports.
fn imports(folder: &Path) -> BTreeMap<String, BTreeSet<String>> {
    let words = |text: &str| -> Vec<String> {
        text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').map(str::to_owned).collect()
    };
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut sources: BTreeMap<_, _> =
        paths.map(|path| (path.file_stem().unwrap().to_str().unwrap().to_owned(), source(&path))).collect();
    let mut homes: BTreeMap<_, _> = sources.keys().map(|name| (name.clone(), name.clone())).collect();
    for export in sources.remove("lib").unwrap().split("pub use ").skip(1) {
        let names = words(export.split(';').next().unwrap());
        homes.extend(
            names[1..]
                .iter()
                .filter(|name| name.starts_with(char::is_uppercase))
                .map(|name| (name.clone(), names[0].clone())),
        );
    }
    let named = |(own, text): (&String, &String)| {
        let code: String = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        let names = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
            Some(list) => words(list.split(';').next().unwrap()),
            None => words(rest).into_iter().take(1).collect(),
        });
        (own.clone(), names.filter_map(|name| homes.get(&name).cloned()).filter(|home| home != own).collect())
    };
    sources.iter().map(named).collect()
}

#[test]
fn no_modules_behind_core_import_each_other_in_a_circle() {
    for name in ["series", "fitting", "local", "global", "models", "reconcile", "studies"] {
        let mut left =
            imports(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../../crates").join(name).join("src"));
        assert!(left.values().any(|used| !used.is_empty()), "no imports were found in {name}");
        let is_free = |left: &BTreeMap<_, BTreeSet<_>>, module: &String| {
            left[module].iter().all(|used| !left.contains_key(used))
        };
        while let Some(free) = left.keys().find(|module| is_free(&left, module)).cloned() {
            left.remove(&free);
        }
        assert!(left.is_empty(), "{name} has a circle among {left:?}");
    }
}
