//! The Rust tests.
//!
//! Cargo picks its dependencies' features by the crates that it is asked for, so each choice of crates
//! would compile them anew. The whole workspace is built instead, which costs nothing for the crates that
//! are up to date, and the chosen crates' test programs are run from here.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::Value;

use super::plan::Plan;
use super::report::Report;
use crate::package;
use crate::setup::libreoffice;
use crate::shell::{Run, cargo, command};
use crate::workspace::{Crate, text};

/// The setting that names the `tiercast` command to the tests that run it.
pub const COMMAND_SETTING: &str = "TIERCAST_BIN";
/// The tests of the docs have this in their names.
const DOCS_FILTER: &str = "docs";

/// What Cargo has built.
pub struct Programs {
    /// The `tiercast` command.
    pub command: PathBuf,
    /// The Python package's compiled module.
    module: PathBuf,
    tests: Vec<TestProgram>,
}

struct TestProgram {
    path: PathBuf,
    target: String,
    crate_folder: PathBuf,
}

/// Builds every test, the command and the Python module.
pub fn build() -> Result<Programs> {
    let targets = ["--workspace", "--lib", "--tests", "--bin=tiercast"];
    let messages =
        cargo().arg("build").args(targets).arg("--message-format=json-render-diagnostics").read()?;
    let (mut command, mut module, mut tests) = (None, None, Vec::new());
    for message in messages.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok()) {
        module = module.or_else(|| package::module_in(&message));
        let Some(path) = message["executable"].as_str().map(PathBuf::from) else { continue };
        let target = text(&message["target"]["name"]).to_owned();
        if message["profile"]["test"] == true {
            let manifest = Path::new(text(&message["manifest_path"]));
            let crate_folder = manifest.parent().context("a crate has no folder")?.to_owned();
            tests.push(TestProgram { path, target, crate_folder });
        } else if target == "tiercast" {
            command = Some(path);
        }
    }
    tests.sort_by(|one, other| one.path.cmp(&other.path));
    let (command, module) =
        command.zip(module).context("Cargo built no tiercast command or Python module")?;
    Ok(Programs { command, module, tests })
}

/// Runs the tests that the plan asks for.
pub fn test(plan: &Plan, crates: &[Crate], programs: &Programs, report: &Report) {
    let chosen = plan.crates.iter().filter_map(|name| crates.iter().find(|one| one.name == *name));
    for one in chosen {
        // The journeys through the command recalculate its workbooks.
        if one.name == "tiercast-cli-journeys" {
            report.check("LibreOffice", libreoffice::install);
        }
        for test in programs.tests_of(one) {
            report.check(&format!("Tests of {} ({})", one.name, test.target), || programs.run(test, None));
        }
    }
    if plan.tests_package() {
        let command = (COMMAND_SETTING, &*programs.command);
        report.check("Tests of the Python package", || package::test(&programs.module, command));
    }
    if plan.crates.iter().any(|name| name != package::CRATE) {
        report.check("Examples in Rust's doc comments", || {
            cargo().args(["test", "--workspace", "--doc", "--no-fail-fast", "--quiet"]).run()
        });
    }
    if plan.tests_docs {
        let others = crates.iter().filter(|one| !plan.crates.contains(&one.name));
        let mut tests = others.flat_map(|one| programs.tests_of(one));
        report
            .check("Tests of the docs", || tests.try_for_each(|test| programs.run(test, Some(DOCS_FILTER))));
    }
}

impl Programs {
    fn tests_of<'a>(&'a self, one: &'a Crate) -> impl Iterator<Item = &'a TestProgram> {
        self.tests.iter().filter(|test| test.crate_folder.ends_with(&one.folder))
    }

    /// Runs a test program as Cargo would.
    fn run(&self, test: &TestProgram, filter: Option<&str>) -> Result<()> {
        command(&test.path)
            .arg("--quiet")
            .args(filter)
            .current_dir(&test.crate_folder)
            .env("CARGO_MANIFEST_DIR", &test.crate_folder)
            .env(COMMAND_SETTING, &self.command)
            .run()
    }
}
