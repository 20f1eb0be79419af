//! The workspace's crates, as Cargo describes them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::Value;

use crate::shell::{Run, cargo};

/// One of them.
pub struct Crate {
    pub name: String,
    /// From the top of the checkout.
    pub folder: PathBuf,
    /// The crates that it or its tests are built from, and the one whose program its tests run.
    pub needs: Vec<String>,
    pub is_published_library: bool,
}

/// All of them.
pub fn crates() -> Result<Vec<Crate>> {
    let metadata = cargo().args(["metadata", "--format-version=1", "--no-deps"]).read()?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let root = Path::new(text(&metadata["workspace_root"]));
    items(&metadata["packages"]).iter().map(|package| describe(package, root)).collect()
}

fn describe(package: &Value, root: &Path) -> Result<Crate> {
    let folder = Path::new(text(&package["manifest_path"])).parent().context("a crate has no folder")?;
    let dependencies = items(&package["dependencies"]).iter().map(|dependency| text(&dependency["name"]));
    let program = package["metadata"]["tiercast"]["runs"].as_str();
    let has = |kind: &str| items(&package["targets"]).iter().any(|target| target["kind"][0] == kind);
    // The command's library serves only its own program and the Python package.
    let is_library = has("lib") && !has("bin");
    Ok(Crate {
        name: text(&package["name"]).to_owned(),
        folder: folder.strip_prefix(root)?.to_owned(),
        needs: dependencies.chain(program).map(str::to_owned).collect(),
        is_published_library: is_library && package["publish"].is_null(),
    })
}

/// The crates of these names, then those that need them, with the nearest first.
pub fn with_dependents<'a>(names: &BTreeSet<&str>, crates: &'a [Crate]) -> Vec<&'a Crate> {
    let mut found: Vec<_> = crates.iter().filter(|one| names.contains(&*one.name)).collect();
    let mut visited = 0;
    while let Some(&needed) = found.get(visited) {
        for one in crates.iter().filter(|one| one.needs.contains(&needed.name)) {
            if found.iter().all(|other| other.name != one.name) {
                found.push(one);
            }
        }
        visited += 1;
    }
    found
}

/// A list in Cargo's JSON, or none.
pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// A string in Cargo's JSON, or an empty one.
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_libraries_are_published_and_the_tools_are_not() {
        let crates = crates().unwrap();
        let is_published = |name| crates.iter().find(|one| one.name == name).unwrap().is_published_library;
        assert!(["tiercast-spec", "tiercast-core", "tiercast-engine"].into_iter().all(is_published));
        assert!(!["tiercast-cli", "tiercast-worker", "tiercast-xtask"].into_iter().any(is_published));
    }
}
