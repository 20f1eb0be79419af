//! The licence notices of the crates that the site's modules are made from.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;

use super::Module;
use crate::files;
use crate::setup::rust::TARGET;
use crate::shell::{Run, cargo};
use crate::workspace::{items, text};

const NOTICE_NAMES: [&str; 6] = ["LICENSE", "LICENCE", "UNLICENSE", "COPYING", "COPYRIGHT", "NOTICE"];

/// The text of `licences.txt`: a list of the crates, then each distinct notice once.
pub fn notices() -> Result<String> {
    let query = ["metadata", "--format-version=1", "--all-features", "--filter-platform", TARGET];
    let metadata: Value = serde_json::from_str(&cargo().args(query).read()?)?;
    let linked = linked_packages(&metadata);

    let mut list = String::new();
    let mut users_by_notice: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for notice in notices_in(&files::root())? {
        users_by_notice.entry(notice).or_default().push("Tiercast".to_owned());
    }
    for notice in notices_in(&files::root().join(super::assemble::HOLIDAYS))? {
        users_by_notice.entry(notice).or_default().push("The list of holidays".to_owned());
    }
    for package in items(&metadata["packages"]) {
        if package["source"].is_null() || !linked.contains(text(&package["id"])) {
            continue;
        }
        let name = format!("{} {}", text(&package["name"]), text(&package["version"]));
        list += &format!("{name}: {} <{}>\n", text(&package["license"]), text(&package["repository"]));
        let folder = Path::new(text(&package["manifest_path"])).parent().context("a crate has no folder")?;
        for notice in notices_in(folder)? {
            users_by_notice.entry(notice).or_default().push(name.clone());
        }
    }

    let mut all = format!(
        "Tiercast and Rust's standard library are licensed MIT OR Apache-2.0.\n\
         This site also contains code from these crates. Their notices follow the list.\n\n{list}"
    );
    for (notice, users) in users_by_notice {
        all += &format!("\n{}\n{}\n\n{notice}\n", "=".repeat(80), users.join(", "));
    }
    Ok(all)
}

/// The ids of the packages that are compiled into the modules: not macros, build scripts or tests.
fn linked_packages(metadata: &Value) -> BTreeSet<String> {
    let by_id = |list| items(list).iter().map(|item| (text(&item["id"]), item)).collect::<BTreeMap<_, _>>();
    let (packages, nodes) = (by_id(&metadata["packages"]), by_id(&metadata["resolve"]["nodes"]));
    let is_macro =
        |id| items(&packages[id]["targets"]).iter().any(|target| target["kind"][0] == "proc-macro");

    let mut waiting: Vec<_> = packages.keys().copied().collect();
    waiting.retain(|id| Module::ALL.iter().any(|module| packages[id]["name"] == module.package()));
    let mut linked = BTreeSet::new();
    while let Some(id) = waiting.pop() {
        if !is_macro(id) && linked.insert(id.to_owned()) {
            let is_normal =
                |edge: &&Value| items(&edge["dep_kinds"]).iter().any(|kind| kind["kind"].is_null());
            waiting.extend(items(&nodes[id]["deps"]).iter().filter(is_normal).map(|edge| text(&edge["pkg"])));
        }
    }
    linked
}

fn notices_in(folder: &Path) -> Result<BTreeSet<String>> {
    let mut notices = BTreeSet::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_uppercase();
        if entry.path().is_file() && NOTICE_NAMES.iter().any(|start| name.starts_with(start)) {
            let notice = files::read(&entry.path())?;
            notices.insert(String::from_utf8_lossy(&notice).trim().replace("\r\n", "\n"));
        }
    }
    Ok(notices)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn only_code_that_ships_is_listed() {
        let package = |id, kind| json!({"id": id, "name": id, "targets": [{"kind": [kind]}]});
        let edge = |id, kind: Option<&str>| json!({"pkg": id, "dep_kinds": [{"kind": kind}]});
        let metadata = json!({
            "packages": [
                package("tiercast-app", "bin"), package("direct", "lib"), package("indirect", "lib"),
                package("macro", "proc-macro"), package("tester", "lib"), package("tiercast-cli", "bin"),
            ],
            "resolve": {"nodes": [
                {"id": "tiercast-app", "deps": [edge("direct", None), edge("tester", Some("dev"))]},
                {"id": "direct", "deps": [edge("indirect", None), edge("macro", None)]},
                {"id": "indirect", "deps": []},
            ]},
        });
        assert_eq!(Vec::from_iter(linked_packages(&metadata)), ["direct", "indirect", "tiercast-app"]);
    }
}
