//! Node.js, and the packages of package.json.

use std::process::Command;

use anyhow::{Result, ensure};

use super::apt;
use crate::files;
use crate::shell::{Run, command, say};

const ELSEWHERE: &str = "Install a current Node.js, with npm, from https://nodejs.org.";

/// Which of package.json's packages are needed.
#[derive(Clone, Copy, PartialEq)]
pub enum Packages {
    /// Those that build the site.
    Build,
    /// Also those that lint and test it.
    All,
}

/// Installs Node.js and `packages`, unless they are there.
pub fn install(packages: Packages) -> Result<()> {
    if which::which("node").is_err() || which::which("npm").is_err() {
        apt::install("Node.js", &["nodejs", "npm"], ELSEWHERE)?;
    }
    let version = command("node").arg("--version").read()?;
    let major = version.trim_start_matches('v').split('.').next().and_then(|major| major.parse().ok());
    let needed = if packages == Packages::All { 20 } else { 18 };
    ensure!(major >= Some(needed), "this task needs Node.js {needed} or later, not {version}. {ELSEWHERE}");

    let _lock = files::lock(&files::work("npm"))?;
    let lock_id = files::fingerprint(&[files::read(&files::root().join("package-lock.json"))?]);
    let modules = files::root().join("node_modules");
    let stamp = modules.join(format!(".installed-{lock_id}"));
    // An update for a build keeps the test tools, if they were there.
    let has_all = modules.join("@playwright").exists();
    let needs_all = has_all || packages == Packages::All;
    if !stamp.exists() || needs_all != has_all {
        let (flag, names) = if needs_all {
            ("--include=dev", "Binaryen, esbuild, ESLint, TypeScript, Playwright and axe-core")
        } else {
            ("--omit=dev", "Binaryen and esbuild")
        };
        say(format!("Installing {names} into node_modules"));
        command("npm").args(["ci", flag, "--ignore-scripts", "--no-audit", "--no-fund"]).run()?;
        files::write(&stamp, "")?;
    }
    Ok(())
}

/// A program of an installed package.
pub fn tool(name: &str) -> Command {
    command(files::root().join("node_modules").join(".bin").join(name))
}
