//! The browser tests.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::native::COMMAND_SETTING;
use crate::setup::node::{self, Packages};
use crate::setup::{chromium, firefox, python, webkit};
use crate::shell::Run;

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

    /// Runs the tests on `dist/`.
    pub fn test(mut self, arguments: &[String], command: &Path) -> Result<()> {
        self.0.arg("test").args(arguments).env(COMMAND_SETTING, command).run()
    }
}
