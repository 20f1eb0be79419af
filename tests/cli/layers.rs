//! Each crate depends only on those that docs/architecture.md lets it know.

use std::process::Command;

use serde_json::Value;

const LAYERS: &[(&str, &[&str])] = &[
    ("calendar", &[]),
    ("spec", &["calendar"]),
    ("learn", &[]),
    ("xtask", &[]),
    ("table", &["calendar", "spec"]),
    ("export", &["spec"]),
    ("app", &["spec"]),
    ("series", &["spec"]),
    ("fitting", &["spec", "series"]),
    ("local", &["spec", "series", "fitting"]),
    ("global", &["spec", "series", "fitting", "local", "learn"]),
    ("models", &["spec", "series", "fitting", "local", "global"]),
    ("reconcile", &["spec", "series", "fitting", "local", "learn"]),
    ("studies", &["spec", "series", "fitting", "learn", "models", "reconcile"]),
    ("core", &["spec", "series", "fitting", "learn", "global", "models", "reconcile", "studies"]),
    ("engine", &["spec", "table", "core"]),
    ("worker", &["spec", "engine"]),
    ("export-worker", &["spec", "export"]),
    ("cli", &["spec", "table", "engine", "export"]),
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
