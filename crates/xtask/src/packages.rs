//! Checks that the crates work as others would get them.

use anyhow::{Result, ensure};

use crate::files;
use crate::shell::{Run, cargo, command};

const LIBRARIES: [&str; 7] = ["calendar", "spec", "table", "learn", "core", "engine", "export"];

/// Packs the library crates, and builds each from its package alone.
pub fn pack_libraries() -> Result<()> {
    let packages = LIBRARIES.map(|name| format!("--package=tiercast-{name}"));
    // Cargo unpacks a sibling crate once for each target folder and version, and would build on that old copy.
    let scratch = tempfile::tempdir()?;
    cargo()
        .args(["package", "--allow-dirty", "--no-metadata"])
        .args(packages)
        .env("CARGO_PROFILE_DEV_DEBUG", "false")
        .arg("--target-dir")
        .arg(scratch.path())
        .run()
}

/// Installs the command from the latest commit, and has it forecast and score an example in an empty folder.
pub fn install_command() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (root, folder) = (files::root(), scratch.path());
    // In the workspace's own folder, Cargo would take the last build for this commit's.
    let quickly = ["core", "learn", "table"]
        .map(|name| format!("--config=profile.dev.package.tiercast-{name}.opt-level=0"));
    cargo()
        .args([
            "install",
            "tiercast-cli",
            "--locked",
            "--debug",
            "--git",
            &format!("file://{}", root.display()),
        ])
        .args(quickly)
        .env("CARGO_PROFILE_DEV_DEBUG", "false")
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
