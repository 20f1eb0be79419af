//! Which checks to run: a part of them all, or those that some changed files need.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::Path;

use clap::ValueEnum;

use crate::build::Module;
use crate::package;
use crate::workspace::{self, Crate};

/// A kind of check.
#[derive(ValueEnum, Clone, Copy, PartialEq)]
pub enum Kind {
    /// rustfmt, Clippy, ESLint, TypeScript, ruff and mypy
    Lint,
    /// The Rust tests, with the command line's
    Rust,
    /// The Python package's tests
    Python,
    /// The site's build, and the journeys in Chromium, Firefox and WebKit
    Browser,
    /// `cargo package`, and the command as `cargo install` makes it from the latest commit
    Packages,
}

/// The checks to run.
#[derive(Debug, Default, PartialEq)]
pub struct Plan {
    pub lints_rust: bool,
    pub lints_wasm: bool,
    pub lints_scripts: bool,
    pub lints_python: bool,
    /// The crates whose tests run, in that order.
    pub crates: Vec<String>,
    /// Whether the other crates run their tests of the docs.
    pub tests_docs: bool,
    /// Playwright's arguments, if it runs.
    pub browser: Option<Vec<String>>,
    pub packages: bool,
}

impl Plan {
    /// Every check, or those of one kind.
    pub fn whole(only: Option<Kind>, crates: &[Crate]) -> Self {
        let has = |kind| only.is_none_or(|only| only == kind);
        let is_tested =
            |one: &&Crate| has(if one.name == package::CRATE { Kind::Python } else { Kind::Rust });
        Self {
            lints_rust: has(Kind::Lint),
            lints_wasm: has(Kind::Lint),
            lints_scripts: has(Kind::Lint),
            lints_python: has(Kind::Lint),
            crates: crates.iter().filter(is_tested).map(|one| one.name.clone()).collect(),
            tests_docs: false,
            browser: has(Kind::Browser).then(Vec::new),
            packages: has(Kind::Packages),
        }
    }

    /// What changes to these files need. Their paths are from the top of the checkout.
    pub fn for_changes(paths: &[impl AsRef<str>], crates: &[Crate]) -> Self {
        let mut plan = Self::default();
        let mut changed = BTreeSet::new();
        let mut specs = Vec::new();
        let (mut needs_all_specs, mut needs_all_crates) = (false, false);
        for path in paths.iter().map(AsRef::as_ref) {
            match Change::of(path, crates) {
                Change::Crate(name) => {
                    changed.insert(name);
                    plan.packages |= path.ends_with("/Cargo.toml");
                    plan.lints_python |= path.ends_with(".py") || path.ends_with(".pyi");
                    plan.lints_scripts |= path.ends_with(".js");
                }
                Change::Docs => {
                    plan.tests_docs = true;
                    changed.extend(PYTHON_DOCS.contains(&path).then_some(package::CRATE));
                }
                Change::Python => plan.lints_python = true,
                Change::BenchScript => plan.lints_scripts = true,
                Change::Spec => specs.push(path.to_owned()),
                Change::Script => needs_all_specs = true,
                Change::Data => (needs_all_specs, needs_all_crates) = (true, true),
                Change::Other => return Self::whole(None, crates),
            }
        }
        plan.lints_scripts |= needs_all_specs || !specs.is_empty();

        let affected = workspace::with_dependents(&changed, crates);
        let is_affected = |module: Module| affected.iter().any(|one| one.name == module.package());
        plan.lints_rust = !affected.is_empty();
        plan.lints_wasm = Module::ALL.into_iter().any(is_affected) || changed.contains(BINDGEN);
        // What lies beneath the workers is the same code natively, where it is tested sooner.
        needs_all_specs |= is_affected(Module::Page)
            || Module::ALL.iter().any(|module| changed.contains(module.package()))
            || [BINDGEN, env!("CARGO_PKG_NAME")].iter().any(|builder| changed.contains(builder));
        plan.browser = if needs_all_specs { Some(Vec::new()) } else { (!specs.is_empty()).then_some(specs) };
        let tested = if needs_all_crates { crates.iter().collect() } else { affected };
        plan.crates = tested.iter().map(|one| one.name.clone()).collect();
        plan
    }

    pub fn tests_package(&self) -> bool {
        self.crates.iter().any(|name| name == package::CRATE)
    }

    /// A line for each thing that it holds.
    pub fn describe(&self) -> Vec<String> {
        let lines = [
            (self.lints_rust, "rustfmt and Clippy"),
            (self.lints_wasm, "Clippy for WebAssembly"),
            (self.lints_scripts, "ESLint and TypeScript"),
            (self.lints_python, "ruff and mypy"),
            (!self.crates.is_empty(), &format!("The tests of {}", self.crates.join(", "))),
            (self.tests_docs, "The tests of the docs"),
            (
                self.browser.is_some(),
                &format!("Browser tests {}", self.browser.as_deref().unwrap_or(&[]).join(" ")),
            ),
            (self.packages, "cargo package and cargo install"),
        ];
        lines.iter().filter(|(is_held, _)| *is_held).map(|(_, line)| line.trim_end().to_owned()).collect()
    }
}

const BINDGEN: &str = "tiercast-bindgen";
/// The Python package's tests run the code in these.
const PYTHON_DOCS: [&str; 2] = ["docs/python.md", "docs/ray.md"];

/// What a changed file is.
enum Change<'a> {
    Crate(&'a str),
    Docs,
    Python,
    BenchScript,
    /// One file of browser tests.
    Spec,
    /// What any browser test may load.
    Script,
    /// Examples, fixtures and generated files, which the Rust tests read too.
    Data,
    /// It may affect anything, as the workspace's manifest does.
    Other,
}

impl<'a> Change<'a> {
    fn of(path: &str, crates: &'a [Crate]) -> Self {
        let file = Path::new(path);
        let is_in = |folder| file.starts_with(folder);
        let extension = file.extension().and_then(OsStr::to_str).unwrap_or_default();
        if let Some(owner) = crates.iter().find(|one| file.starts_with(&one.folder)) {
            return Self::Crate(&owner.name);
        }
        match extension {
            _ if is_in("docs") || path == "README.md" => Self::Docs,
            "py" => Self::Python,
            "js" if is_in("benches") => Self::BenchScript,
            "js" if is_in("tests/browser") && path.ends_with(".spec.js") => Self::Spec,
            "js" | "css" | "html" if is_in("web") || is_in("tests/browser") => Self::Script,
            _ if is_in("web") || is_in("tests") => Self::Data,
            _ => Self::Other,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plan(paths: &[&str]) -> Plan {
        Plan::for_changes(paths, &workspace::crates().unwrap())
    }

    #[test]
    fn a_crate_is_tested_first_and_then_all_that_need_it() {
        let plan = plan(&["crates/learn/src/lib.rs"]);
        let tests = |name: &str| plan.crates.contains(&format!("tiercast-{name}"));
        assert_eq!(plan.crates[0], "tiercast-learn");
        assert!(["core", "engine", "cli", "cli-journeys", "python"].into_iter().all(tests), "{plan:?}");
        assert!(!["spec", "table", "export", "app", "xtask"].into_iter().any(tests), "{plan:?}");
        assert!(plan.lints_rust && plan.lints_wasm);
        assert!(plan.browser.is_none() && !plan.packages && !plan.lints_scripts);
    }

    #[test]
    fn a_file_belongs_to_the_crate_of_its_whole_folder_name() {
        assert_eq!(plan(&["crates/export-worker/src/lib.rs"]).crates, ["tiercast-export-worker"]);
        let command = plan(&["crates/cli/Cargo.toml"]);
        assert!(command.packages && !command.lints_wasm && !command.lints_python);
        assert!(plan(&["crates/cli/generate.py"]).lints_python);
    }

    #[test]
    fn the_browser_runs_for_what_only_it_can_test() {
        let spec = "tests/browser/cells.spec.js";
        assert_eq!(plan(&[spec]).describe(), ["ESLint and TypeScript", &format!("Browser tests {spec}")]);
        for path in [
            "crates/app/src/main.rs",
            "crates/spec/src/lib.rs",
            "crates/worker/src/lib.rs",
            "crates/xtask/src/build/mod.rs",
            "tests/browser/page.helpers.js",
            "web/styles.css",
            "web/examples/jobs.csv",
        ] {
            assert_eq!(plan(&[spec, path]).browser, Some(Vec::new()), "{path}");
        }
        assert!(plan(&["web/examples/jobs.csv"]).crates.contains(&"tiercast-cli-journeys".to_owned()));
    }

    #[test]
    fn other_files_need_their_own_checks_or_else_all() {
        assert_eq!(plan(&[]), Plan::default());
        assert_eq!(plan(&["docs/data.md", "README.md"]).describe(), ["The tests of the docs"]);
        assert!(plan(&["docs/python.md"]).tests_package());
        assert_eq!(plan(&["benches/compare/ets.py"]).describe(), ["ruff and mypy"]);
        let whole = Plan::whole(None, &workspace::crates().unwrap());
        assert_eq!(plan(&["docs/data.md", "Cargo.lock"]), whole);
        assert_eq!(plan(&["crates/removed/src/lib.rs"]), whole);
    }
}
