//! Running other programs.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, panic, thread};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::files;

/// Announces a step.
pub fn say(step: impl AsRef<str>) {
    eprintln!("==> {}", step.as_ref());
}

/// A command that runs at the top of the checkout.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    // Windows finds scripts such as npm.cmd only by their full name.
    let program = which::which(&program).map_or_else(|_| program.as_ref().into(), OsString::from);
    let mut command = Command::new(program);
    // The progress bars of Cargos that run side by side would overwrite each other.
    command.current_dir(files::root()).env("CARGO_TERM_PROGRESS_WHEN", "never");
    command
}

/// The Cargo that started this program.
pub fn cargo() -> Command {
    command(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// Builds a package's one program natively, and returns its path.
pub fn build_program(package: &str, profile: &str) -> Result<PathBuf> {
    say(format!("Building {package}"));
    let flags = ["--package", package, "--profile", profile, "--message-format=json-render-diagnostics"];
    let messages = cargo().arg("build").args(flags).read()?;
    let program_in = |line| Some(serde_json::from_str::<Value>(line).ok()?["executable"].as_str()?.into());
    messages.lines().rev().find_map(program_in).with_context(|| format!("{package} has no program"))
}

/// Does `work` on all the items at once, and returns the results in their order.
pub fn side_by_side<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    thread::scope(|scope| {
        let threads: Vec<_> = items.iter().map(|item| scope.spawn(|| work(item))).collect();
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
            .collect()
    })
}

/// Ways to run a command in which a failure names it.
pub trait Run {
    /// Runs it to its end, with its output shown.
    fn run(&mut self) -> Result<()>;
    /// Runs it for its standard output, with its errors shown.
    fn read(&mut self) -> Result<String>;
    /// Its standard output if it exists and succeeds. Nothing is shown.
    fn probe(&mut self) -> Option<String>;
    /// Makes it, and all that it starts, look in `folder` before the rest of `PATH`.
    fn prefer(&mut self, folder: &Path) -> &mut Self;
}

impl Run for Command {
    fn run(&mut self) -> Result<()> {
        let status = self.status().with_context(|| format!("cannot start `{}`", as_typed(self)))?;
        ensure!(status.success(), "`{}` failed ({status})", as_typed(self));
        Ok(())
    }

    fn read(&mut self) -> Result<String> {
        let output = self.stderr(Stdio::inherit()).output();
        let output = output.with_context(|| format!("cannot start `{}`", as_typed(self)))?;
        ensure!(output.status.success(), "`{}` failed ({})", as_typed(self), output.status);
        Ok(String::from_utf8(output.stdout)?.trim().to_owned())
    }

    fn probe(&mut self) -> Option<String> {
        let output = self.output().ok().filter(|output| output.status.success())?;
        Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    }

    fn prefer(&mut self, folder: &Path) -> &mut Self {
        let own = self.get_envs().find(|(name, _)| *name == "PATH").and_then(|(_, path)| path);
        let rest = own.map(OsString::from).or_else(|| env::var_os("PATH")).unwrap_or_default();
        let mut path = OsString::from(folder);
        path.push(if cfg!(windows) { ";" } else { ":" });
        path.push(rest);
        self.env("PATH", path)
    }
}

fn as_typed(command: &Command) -> String {
    let program = Path::new(command.get_program()).file_name().unwrap_or_default();
    let words = std::iter::once(program).chain(command.get_args());
    words.map(OsStr::to_string_lossy).collect::<Vec<_>>().join(" ")
}
