//! Debian's packages: the only thing that is installed outside the user's own folders.

use std::io::{IsTerminal, stdin};
use std::process::Command;
use std::sync::Mutex;

use anyhow::{Context, Result, bail};

use crate::shell::{Run, command, say};

/// Whether the lists of packages are up to date. Its lock has checks that run side by side take turns.
static IS_UPDATED: Mutex<bool> = Mutex::new(false);

/// Whether this system installs packages with `apt-get`.
pub fn is_available() -> bool {
    cfg!(target_os = "linux") && which::which("apt-get").is_ok()
}

/// Installs `packages`, which provide `what`. `elsewhere` says what to do on other systems.
pub fn install(what: &str, packages: &[&str], elsewhere: &str) -> Result<()> {
    if !is_available() {
        bail!("{what} is missing. {elsewhere}");
    }
    let names = packages.join(" ");
    let by_hand = || {
        format!(
            "{what} is missing and could not be installed. As root, run \
             `apt-get update && apt-get install {names}`. Failing that: {elsewhere}"
        )
    };
    let mut is_updated = IS_UPDATED.lock().expect("nothing panics with this lock");
    say(format!("Installing {what} with apt-get: {names}"));
    // One unreachable source fails the update, although the others may have all that is needed.
    if !*is_updated && let Err(error) = apt_get().with_context(by_hand)?.args(["update", "-qq"]).run() {
        eprintln!("warning: {error}");
    }
    *is_updated = true;
    apt_get()?.args(["install", "-qq", "--no-install-recommends"]).args(packages).run().with_context(by_hand)
}

fn apt_get() -> Result<Command> {
    let mut env = if command("id").arg("-u").probe().as_deref() == Some("0") {
        command("env")
    } else {
        which::which("sudo").ok().context("this user is not root, and there is no sudo")?;
        let mut sudo = command("sudo");
        if !stdin().is_terminal() {
            sudo.arg("--non-interactive");
        }
        sudo.arg("env");
        sudo
    };
    env.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-o", "DPkg::Lock::Timeout=300"]);
    Ok(env)
}
