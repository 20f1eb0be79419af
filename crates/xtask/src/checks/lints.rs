//! The linters, with warnings denied.

use anyhow::Result;

use super::report::Report;
use crate::build::{self, Quality};
use crate::setup::node::{self, Packages};
use crate::setup::rust::{self, WasmRust};
use crate::setup::{bindgen, python};
use crate::shell::{Run, cargo, command};

const PYTHON_LINTERS: [&str; 2] = ["ruff==0.17.8", "mypy==2.5.0"];
const DENY_WARNINGS: [&str; 3] = ["--", "--deny", "warnings"];

/// rustfmt, and Clippy on native code and tests.
pub fn rust(report: &Report) {
    report.check("rustfmt", || {
        rust::install_linters()?;
        cargo().args(["fmt", "--all", "--check"]).run()
    });
    report.check("Clippy, native", || {
        cargo().args(["clippy", "--workspace", "--all-targets"]).args(DENY_WARNINGS).run()
    });
}

/// Clippy on the site's modules, and on the program that writes their bindings.
pub fn wasm(quality: Quality, report: &Report) {
    report.check("Clippy, WebAssembly", || {
        let runs = build::clippy(&WasmRust::install()?, quality);
        runs.map(|mut clippy| clippy.args(DENY_WARNINGS).run()).into_iter().collect::<Result<()>>()
    });
    report.check("Clippy, bindings", || {
        rust::install_linters()?;
        bindgen::cargo("clippy").args(DENY_WARNINGS).run()
    });
}

/// ESLint and TypeScript.
pub fn scripts(report: &Report) {
    let run = |tool, arguments: &[&str]| -> Result<()> {
        node::install(Packages::All)?;
        node::tool(tool).args(arguments).run()
    };
    report.check("ESLint", || run("eslint", &["--max-warnings=0", "."]));
    report.check("TypeScript", || run("tsc", &[]));
}

/// ruff and mypy.
pub fn python(report: &Report) {
    for line in ["ruff check", "ruff format --check", "mypy"] {
        report.check(line, || {
            command(python::environment("lint", &PYTHON_LINTERS)?).arg("-m").args(line.split(' ')).run()
        });
    }
}
