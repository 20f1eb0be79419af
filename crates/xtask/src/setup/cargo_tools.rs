//! Tools that are built from crates.io into the per-user cache.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::files;
use crate::shell::{Run, cargo, say};

const TRUNK_VERSION: &str = "0.21.14";

/// The folder that holds `trunk`.
pub fn trunk() -> Result<PathBuf> {
    install("trunk", "trunk", TRUNK_VERSION, &["--locked", "--no-default-features"])
}

/// The folder that holds `wasm-bindgen`, in the version of the crate, as it must be.
pub fn wasm_bindgen() -> Result<PathBuf> {
    let lock = files::read_text(&files::root().join("Cargo.lock"))?;
    let version = locked_version(&lock, "wasm-bindgen").context("Cargo.lock lacks wasm-bindgen")?;
    // Its own lock file does not resolve, so this one is not `--locked`.
    install("wasm-bindgen", "wasm-bindgen-cli", version, &[])
}

fn install(program: &str, package: &str, version: &str, flags: &[&str]) -> Result<PathBuf> {
    let home = files::cache()?.join(format!("{program}-{version}"));
    let _lock = files::lock(&home)?;
    if !home.join("bin").join(format!("{program}{EXE_SUFFIX}")).exists() {
        say(format!("Installing {package} {version} into {} (a few minutes, once)", home.display()));
        // Unoptimised, these tools build in a fraction of the time and still run in seconds.
        cargo()
            .args(["install", package, "--version", version, "--bin", program, "--debug", "--force"])
            .args(flags)
            .arg("--root")
            .arg(&home)
            .env("CARGO_PROFILE_DEV_DEBUG", "false")
            .run()?;
    }
    Ok(home.join("bin"))
}

fn locked_version<'a>(lock: &'a str, package: &str) -> Option<&'a str> {
    let name = format!("name = \"{package}\"");
    let line = lock.lines().skip_while(|line| *line != name).nth(1)?;
    line.strip_prefix("version = \"")?.strip_suffix('"')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_version_is_that_of_the_exact_package() {
        let lock =
            "name = \"tool-macro\"\r\nversion = \"2.0.0\"\r\n\r\nname = \"tool\"\r\nversion = \"1.2.3\"\r\n";
        assert_eq!(locked_version(lock, "tool"), Some("1.2.3"));
        assert_eq!(locked_version(lock, "too"), None);
    }
}
