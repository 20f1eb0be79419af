//! The program of `crates/bindgen`, which writes a module's JavaScript bindings.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::files;
use crate::shell::{self, Run};

/// Builds it, and returns its path.
pub fn install() -> Result<PathBuf> {
    cargo("build").run()?;
    Ok(files::work("bindgen").join(format!("debug/tiercast-bindgen{EXE_SUFFIX}")))
}

/// Runs a task of Cargo's on it, in a folder where it waits for no other build.
pub fn cargo(task: &str) -> Command {
    let mut cargo = shell::cargo();
    cargo.args([task, "--package=tiercast-bindgen", "--features=program", "--target-dir"]);
    cargo.arg(files::work("bindgen"));
    cargo
}
