//! Checks that the crates work as others would get them.

use std::path::Path;

use anyhow::{Result, ensure};

use super::report::Report;
use crate::files;
use crate::shell::{Run, cargo, command};
use crate::workspace::Crate;

/// Packs the libraries, and installs the command.
pub fn check(crates: &[Crate], report: &Report) -> Result<()> {
    let libraries: Vec<_> =
        crates.iter().filter(|one| one.is_published_library).map(|one| &*one.name).collect();
    // In a folder that it has built in before, Cargo would take an old copy of a crate for the same version.
    let scratch = tempfile::tempdir()?;
    report.check("cargo package", || pack(&libraries, scratch.path()));
    report.check("cargo install", || install_command(&libraries, scratch.path()));
    Ok(())
}

/// Packs the library crates, and builds each from its package alone.
fn pack(libraries: &[&str], folder: &Path) -> Result<()> {
    cargo()
        .args(["package", "--allow-dirty", "--no-metadata"])
        .args(libraries.iter().map(|name| format!("--package={name}")))
        .env("CARGO_PROFILE_DEV_DEBUG", "false")
        .arg("--target-dir")
        .arg(folder.join("target"))
        .run()
}

/// Installs the command from the latest commit, and has it forecast and score an example in an empty folder.
fn install_command(libraries: &[&str], folder: &Path) -> Result<()> {
    let root = files::root();
    cargo()
        .args(["install", "tiercast-cli", "--locked", "--debug"])
        .arg(format!("--git=file://{}", root.display()))
        .args(libraries.iter().map(|name| format!("--config=profile.dev.package.{name}.opt-level=0")))
        // The tests' build has most of the dependencies already. Its programs stay, since this one's go to the next folder.
        .env("CARGO_BUILD_BUILD_DIR", root.join("target"))
        .arg("--target-dir")
        .arg(folder.join("target"))
        .arg("--root")
        .arg(folder)
        .run()?;
    files::copy(&root.join("web/examples/visitor-nights.csv"), &folder.join("nights.csv"))?;
    for (job, expected) in [("forecast", "\nState/Zone,"), ("evaluate", ",overall,")] {
        let mut tiercast = command(folder.join("bin/tiercast"));
        tiercast.current_dir(folder).args([job, "nights.csv", "--out", "out.csv"]).run()?;
        ensure!(files::read_text(&folder.join("out.csv"))?.contains(expected), "{job} wrote no {expected:?}");
    }
    Ok(())
}
