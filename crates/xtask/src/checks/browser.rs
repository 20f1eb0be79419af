//! The browser tests.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, anyhow};
use serde_json::Value;

use super::native::COMMAND_SETTING;
use crate::files;
use crate::setup::node::{self, Packages};
use crate::setup::{chromium, firefox, python, webkit};
use crate::shell::Run;
use crate::workspace::text;

const DOCS_TOOLS: [&str; 2] = ["mkdocs==1.6.1", "sphinx==8.1.3"];

/// Playwright, with all that the tests need but the site and the command.
pub struct Playwright(Command);

impl Playwright {
    /// Installs it, the browsers, and the docs generators that the widget is tried in.
    pub fn install() -> Result<Self> {
        node::install(Packages::All)?;
        let mut playwright = node::tool("playwright");
        playwright
            .env(chromium::SETTING, chromium::install()?)
            .env(firefox::SETTING, firefox::install()?)
            .envs(webkit::install()?.map(|path| (webkit::SETTING, path)))
            .env("TIERCAST_DOCS_PYTHON", python::environment("docs", &DOCS_TOOLS)?);
        Ok(Self(playwright))
    }

    /// Runs the tests on `dist/`. The error names those that failed, since a long log is often cut to its end.
    pub fn test(mut self, arguments: &[String], command: &Path) -> Result<()> {
        let folder = tempfile::tempdir()?;
        let report = folder.path().join("report.json");
        self.0.args(["test", "--reporter=list,json"]).args(arguments);
        self.0.env(COMMAND_SETTING, command).env("PLAYWRIGHT_JSON_OUTPUT_FILE", &report);
        self.0.run().map_err(|error| {
            let report = files::read_text(&report).ok().and_then(|text| serde_json::from_str(&text).ok());
            anyhow!("{error:#}{}", failures(&report.unwrap_or_default()))
        })
    }
}

/// A line for each failed test in a suite of Playwright's report, with the start of its error.
fn failures(suite: &Value) -> String {
    let all = |name: &str| suite[name].as_array().into_iter().flatten();
    let line = |spec: &Value| {
        let error = text(&spec["tests"][0]["results"][0]["error"]["message"]);
        let start: Vec<_> = error.split_whitespace().take(60).collect();
        format!("\n  {}: {}: {}", text(&spec["file"]), text(&spec["title"]), start.join(" "))
    };
    all("specs").filter(|spec| spec["ok"] == false).map(line).chain(all("suites").map(failures)).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    #[test]
    fn only_the_failed_tests_are_named() {
        let spec = |title, ok| {
            let tests = json!([{"results": [{"error": {"message": "It\n  hung"}}]}]);
            json!({"file": "a.spec.js", "title": title, "ok": ok, "tests": tests})
        };
        let file = json!({"specs": [spec("one", true)], "suites": [{"specs": [spec("two", false)]}]});
        assert_eq!(super::failures(&json!({"suites": [file]})), "\n  a.spec.js: two: It hung");
    }
}
