//! The Python package: as a folder that can be imported, and as a wheel.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use serde_json::Value;

use crate::build::{self, Quality};
use crate::files;
use crate::setup::python;
use crate::shell::{Run, cargo, command, say};
use crate::workspace::{items, text};

/// The crate of its compiled module.
pub const CRATE: &str = "tiercast-python";
const FOLDER: &str = "crates/python";
const SOURCES: &str = "python/tiercast";
/// All that `tiercast.show` needs of the site.
const PAGE: &str = "tiercast.html";
const MATURIN: &str = "maturin==1.17.3";

/// How to make the wheel.
#[derive(Args)]
pub struct Options {
    /// Take the page from this built site, and build none
    #[arg(long, value_name = "FOLDER")]
    site: Option<PathBuf>,
}

/// Writes a wheel that holds the page to `target/wheels`.
pub fn wheel(options: &Options) -> Result<()> {
    if options.site.is_none() {
        build::site(&[], Quality::Release)?;
    }
    let folder = files::root().join(FOLDER);
    let site = options.site.clone().unwrap_or_else(files::dist);
    files::copy(&site.join(PAGE), &folder.join(SOURCES).join(PAGE))?;
    say("Building the wheel");
    let python = python::environment("wheel", &[MATURIN])?;
    command(python).args(["-m", "maturin", "build", "--release"]).current_dir(folder).run()
}

/// The compiled module, if one of Cargo's messages tells of it.
pub fn module_in(message: &Value) -> Option<PathBuf> {
    let name = format!("{DLL_PREFIX}{}{DLL_SUFFIX}", CRATE.replace('-', "_"));
    items(&message["filenames"])
        .iter()
        .map(|path| PathBuf::from(text(path)))
        .find(|path| path.ends_with(&name))
}

/// Builds the module with every optimisation, and returns its path.
pub fn build_module() -> Result<PathBuf> {
    build_module_with("release")
}

/// The same with any of Cargo's profiles.
pub fn build_module_with(profile: &str) -> Result<PathBuf> {
    say(format!("Building {CRATE}"));
    let flags = ["--package", CRATE, "--profile", profile, "--message-format=json-render-diagnostics"];
    let messages = cargo().arg("build").args(flags).read()?;
    let module = messages.lines().find_map(|line| module_in(&serde_json::from_str(line).ok()?));
    module.context("Cargo built no Python module")
}

/// Puts a compiled `module` together with the Python files, and returns the folder for `PYTHONPATH`.
pub fn assemble(module: &Path, name: &str) -> Result<PathBuf> {
    let (folder, sources) = (files::work(name), files::root().join(FOLDER).join(SOURCES));
    files::remove(&folder)?;
    let package = folder.join("tiercast");
    for file in files::list(&sources)?.iter().filter(|file| file.extension().is_some_and(|it| it == "py")) {
        files::copy(file, &package.join(file.strip_prefix(&sources)?))?;
    }
    files::copy(module, &package.join(if cfg!(windows) { "_engine.pyd" } else { "_engine.abi3.so" }))?;
    Ok(folder)
}

/// The interpreter of an environment that has all that the tests import.
pub fn test_environment() -> Result<PathBuf> {
    let listed = files::read_text(&files::root().join(FOLDER).join("tests/requirements.txt"))?;
    python::environment("package", &listed.lines().collect::<Vec<_>>())
}

/// Runs the tests, which compare the package with `tiercast`, the command.
pub fn test(module: &Path, (setting, tiercast): (&str, &Path)) -> Result<()> {
    command(test_environment()?)
        .args(["-m", "pytest", "--quiet", FOLDER])
        .env("PYTHONPATH", assemble(module, "python")?)
        .env(setting, tiercast)
        .run()
}
