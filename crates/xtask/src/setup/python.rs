//! Python environments in the per-user cache.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::apt;
use crate::files;
use crate::shell::{Run, command, say};

const ELSEWHERE: &str = "Install Python 3.10 or later, with its venv module, from https://www.python.org.";

/// The interpreter of an environment that has `packages`.
pub fn environment(name: &str, packages: &[&str]) -> Result<PathBuf> {
    let home = files::cache()?.join(format!("python-{name}"));
    let python = home.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    let stamp = home.join("installed.txt");
    let wanted = packages.join(" ");

    let _lock = files::lock(&home)?;
    if !python.exists() || files::read_text(&stamp).ok().as_ref() != Some(&wanted) {
        if find().is_none() {
            apt::install("Python", &["python3", "python3-venv"], ELSEWHERE)?;
        }
        say(format!("Installing {wanted} into {}", home.display()));
        command(find().context(ELSEWHERE)?).args(["-m", "venv", "--clear"]).arg(&home).run()?;
        command(&python).args(["-m", "pip", "install", "--quiet"]).args(packages).run()?;
        files::write(&stamp, wanted)?;
    }
    Ok(python)
}

fn find() -> Option<&'static str> {
    // Debian's Python has `venv` even when it lacks `ensurepip`, without which that fails.
    let check = "import ensurepip, sys, venv; assert sys.version_info >= (3, 10)";
    let names = ["python3", "python", "py", "/usr/bin/python3"];
    names.into_iter().find(|name| command(name).args(["-c", check]).probe().is_some())
}
