//! Every lint and test. A failure does not stop the other checks; they are all listed at the end.

use std::time::Instant;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use crate::build::{self, Quality};
use crate::packages;
use crate::setup::node::{self, Packages};
use crate::setup::rust::{self, WasmRust};
use crate::setup::{chromium, firefox, python};
use crate::shell::{Run, build_program, cargo, command, say};

const PYTHON_LINTERS: [&str; 2] = ["ruff==0.17.8", "mypy==2.5.0"];
const DOCS_TOOLS: [&str; 2] = ["mkdocs==1.6.1", "sphinx==8.1.3"];
const DENY_WARNINGS: [&str; 3] = ["--", "--deny", "warnings"];

/// Which checks to run.
#[derive(Args)]
pub struct Options {
    /// Run only this part
    part: Option<Part>,
    /// Run the browser tests on a quick build
    #[arg(long)]
    quick: bool,
    /// Arguments for Playwright, such as a file's name or `--grep WORDS`
    #[arg(last = true)]
    playwright: Vec<String>,
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum Part {
    /// rustfmt, Clippy, ESLint, TypeScript, ruff and mypy
    Lint,
    /// The Rust tests, with the command line's
    Rust,
    /// The site's build, and the journeys in Chromium and Firefox
    Browser,
    /// `cargo package`, and the command as `cargo install` makes it from the latest commit
    Packages,
}

/// Runs the checks.
pub fn run(options: &Options) -> Result<()> {
    let wanted = |part| options.part.is_none_or(|only| only == part);
    let mut report = Report::default();
    if wanted(Part::Lint) {
        lint(&mut report)?;
    }
    if wanted(Part::Rust) {
        report.check("Rust tests", || cargo().args(["test", "--workspace", "--no-fail-fast"]).run());
    }
    if wanted(Part::Browser) {
        report.check("Browser tests", || browser(options));
    }
    if wanted(Part::Packages) {
        report.check("cargo package", packages::pack_libraries);
        report.check("cargo install", packages::install_command);
    }
    report.conclude()
}

fn lint(report: &mut Report) -> Result<()> {
    let rust = WasmRust::install()?;
    rust::install_linters()?;
    node::install(Packages::All)?;
    let python = python::environment("lint", &PYTHON_LINTERS)?;

    report.check("rustfmt", || cargo().args(["fmt", "--all", "--check"]).run());
    report.check("ESLint", || node::tool("eslint").args(["--max-warnings=0", "."]).run());
    report.check("TypeScript", || node::tool("tsc").run());
    report.check("ruff", || command(&python).args(["-m", "ruff", "check"]).run());
    report.check("ruff format", || command(&python).args(["-m", "ruff", "format", "--check"]).run());
    report.check("mypy", || command(&python).args(["-m", "mypy"]).run());
    report.check("Clippy, native", || {
        cargo().args(["clippy", "--workspace", "--all-targets"]).args(DENY_WARNINGS).run()
    });
    report.check("Clippy, WebAssembly", || build::clippy(&rust, Quality::Release).args(DENY_WARNINGS).run());
    Ok(())
}

fn browser(options: &Options) -> Result<()> {
    node::install(Packages::All)?;
    let chromium = chromium::install()?;
    build::site(&[], Quality::quick_if(options.quick))?;
    let program = build_program("tiercast-cli", "dev")?;
    node::tool("playwright")
        .arg("test")
        .args(&options.playwright)
        .env(chromium::SETTING, chromium)
        .env(firefox::SETTING, firefox::install()?)
        .env("TIERCAST_DOCS_PYTHON", python::environment("docs", &DOCS_TOOLS)?)
        .env("TIERCAST_BIN", program)
        .run()
}

#[derive(Default)]
struct Report {
    lines: Vec<String>,
    failures: Vec<String>,
}

impl Report {
    fn check(&mut self, name: &str, check: impl FnOnce() -> Result<()>) {
        say(name);
        let start = Instant::now();
        let outcome = check();
        let verdict = if outcome.is_ok() { "ok" } else { "FAILED" };
        self.lines.push(format!("{verdict:<7}{name:<32}{:>5} s", start.elapsed().as_secs()));
        self.failures.extend(outcome.err().map(|error| format!("{name}: {error:#}")));
    }

    fn conclude(self) -> Result<()> {
        println!("\n{}", self.lines.join("\n"));
        ensure!(self.failures.is_empty(), "some checks failed\n{}", self.failures.join("\n"));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use anyhow::bail;

    use super::*;

    #[test]
    fn a_failure_is_not_hidden_by_later_checks() {
        let mut report = Report::default();
        report.check("first", || bail!("it broke"));
        report.check("second", || Ok(()));
        assert_eq!(report.conclude().unwrap_err().to_string(), "some checks failed\nfirst: it broke");
    }
}
