//! A Rust that can build WebAssembly with threads, which takes the standard library's source.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use super::apt;
use crate::files;
use crate::shell::{Run, cargo, command, say};

/// The target of the web builds.
pub const TARGET: &str = "wasm32-unknown-unknown";

const SETTING: &str = "TIERCAST_WASM_RUST";
const DEBIAN_BIN: &str = "/usr/bin";
const DEBIAN_PACKAGES: [&str; 4] = ["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy"];
const ELSEWHERE: &str = "Install rustup from https://rustup.rs, then run \
                         `rustup target add wasm32-unknown-unknown` and `rustup component add rust-src`.";

/// The compiler of the web builds.
pub enum WasmRust {
    /// The active toolchain, with a ready-made library for the target.
    Rustup,
    /// Debian's, which has neither that library nor a linker of its own.
    Debian { linker: PathBuf },
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Source {
    Rustup,
    Debian,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum State {
    Ready,
    Installable,
    Unavailable,
}

impl WasmRust {
    /// Finds one, or installs one.
    pub fn install() -> Result<Self> {
        let _lock = files::lock(&files::work("rust"))?;
        let setting = env::var(SETTING).unwrap_or_default();
        let rustup = state(Source::Rustup, which::which("rustup").is_ok());
        let debian = state(Source::Debian, apt::is_available());
        for source in sources_to_try(&setting, rustup, debian)? {
            match source.find().map_or_else(|| source.install(), Ok) {
                Ok(rust) => return Ok(rust),
                Err(error) => eprintln!("warning: {error:#}"),
            }
        }
        bail!("there is no Rust that can build WebAssembly. {ELSEWHERE}")
    }

    /// One of this Rust's programs, such as `cargo`.
    pub fn program(&self, name: &str) -> PathBuf {
        match self {
            Self::Rustup => name.into(),
            Self::Debian { .. } => Path::new(DEBIAN_BIN).join(name),
        }
    }

    /// Makes a command, and any Cargo that it starts, use this Rust.
    pub fn configure(&self, command: &mut Command) {
        if let Self::Debian { linker } = self {
            command
                .prefer(Path::new(DEBIAN_BIN))
                .env("CARGO", self.program("cargo"))
                .env("RUSTC", self.program("rustc"))
                .env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", linker);
        }
        // Building the standard library is unstable; the first setting allows it on a stable Rust.
        command.env("RUSTC_BOOTSTRAP", "1").env("CARGO_UNSTABLE_BUILD_STD", "std,panic_abort");
    }
}

/// Installs rustfmt and Clippy for the Rust that does the native builds.
pub fn install_linters() -> Result<()> {
    let _lock = files::lock(&files::work("rust"))?;
    for (task, component, package) in
        [("fmt", "rustfmt", "rustfmt-web"), ("clippy", "clippy", "rust-web-clippy")]
    {
        if cargo().args([task, "--version"]).probe().is_some() {
            continue;
        }
        if which::which("rustup").is_ok() {
            say(format!("Installing {component} with rustup"));
            command("rustup").args(["component", "add", component]).run()?;
        } else {
            apt::install(component, &[package], "Install it in the way that you installed Rust.")?;
        }
    }
    Ok(())
}

fn state(source: Source, has_installer: bool) -> State {
    match source.find() {
        Some(_) => State::Ready,
        None if has_installer => State::Installable,
        None => State::Unavailable,
    }
}

/// What is already there comes first. Otherwise rustup does, because it needs no root.
fn sources_to_try(setting: &str, rustup: State, debian: State) -> Result<Vec<Source>> {
    let mut sources = match setting {
        "" => vec![(Source::Rustup, rustup), (Source::Debian, debian)],
        "rustup" => vec![(Source::Rustup, rustup)],
        "debian" => vec![(Source::Debian, debian)],
        _ => bail!("{SETTING} cannot be \"{setting}\": set it to rustup or debian, or unset it"),
    };
    sources.retain(|(_, state)| *state != State::Unavailable);
    sources.sort_by_key(|(_, state)| *state != State::Ready);
    Ok(sources.into_iter().map(|(source, _)| source).collect())
}

impl Source {
    fn find(self) -> Option<WasmRust> {
        match self {
            Self::Rustup => {
                let libraries = libraries_with_source(Path::new("rustc"))?;
                libraries.join(TARGET).join("lib").is_dir().then_some(WasmRust::Rustup)
            }
            Self::Debian => {
                let bin = Path::new(DEBIAN_BIN);
                libraries_with_source(&bin.join("rustc"))?;
                let linker = bin.join(format!("wasm-ld-{}", debian_llvm()?));
                let needed = [&linker, &bin.join("cargo"), &bin.join("cargo-clippy")];
                needed.iter().all(|program| program.exists()).then_some(WasmRust::Debian { linker })
            }
        }
    }

    fn install(self) -> Result<WasmRust> {
        match self {
            Self::Rustup => {
                say("Installing Rust's WebAssembly target and the standard library's source with rustup");
                command("rustup").args(["target", "add", TARGET]).run()?;
                command("rustup").args(["component", "add", "rust-src"]).run()?;
            }
            Self::Debian => {
                apt::install("Rust for WebAssembly", &DEBIAN_PACKAGES, ELSEWHERE)?;
                let llvm = debian_llvm().context("Debian's Rust is too old for this project")?;
                apt::install("the WebAssembly linker", &[&format!("lld-{llvm}")], ELSEWHERE)?;
            }
        }
        self.find().context("Rust still cannot build WebAssembly after the installation")
    }
}

/// A compiler's folder of libraries, if that has the standard library's source.
fn libraries_with_source(rustc: &Path) -> Option<PathBuf> {
    let sysroot = command(rustc).args(["--print", "sysroot"]).probe()?;
    let libraries = Path::new(&sysroot).join("lib/rustlib");
    libraries.join("src/rust/library/std").is_dir().then_some(libraries)
}

fn debian_llvm() -> Option<u32> {
    llvm_of_recent_rust(&command(Path::new(DEBIAN_BIN).join("rustc")).arg("-vV").probe()?)
}

/// The LLVM version in the output of `rustc -vV`, unless that Rust is too old for this project.
fn llvm_of_recent_rust(details: &str) -> Option<u32> {
    let part = |version: &str, idx| version.split('.').nth(idx)?.parse::<u32>().ok();
    let field = |name| details.lines().find_map(|line| line.strip_prefix(name));
    let is_recent = part(field("release: ")?, 1)? >= part(env!("CARGO_PKG_RUST_VERSION"), 1)?;
    part(field("LLVM version: ")?, 0).filter(|_| is_recent)
}

#[cfg(test)]
mod tests {
    use super::Source::{Debian, Rustup};
    use super::State::{Installable, Ready, Unavailable};
    use super::*;

    #[test]
    fn nothing_is_installed_while_something_is_ready() {
        for (setting, rustup, debian, expected) in [
            ("", Ready, Ready, &[Rustup, Debian][..]),
            ("", Installable, Ready, &[Debian, Rustup]),
            ("", Installable, Installable, &[Rustup, Debian]),
            ("", Installable, Unavailable, &[Rustup]),
            ("", Unavailable, Installable, &[Debian]),
            ("", Unavailable, Unavailable, &[]),
            ("debian", Ready, Installable, &[Debian]),
            ("rustup", Installable, Ready, &[Rustup]),
        ] {
            assert_eq!(sources_to_try(setting, rustup, debian).unwrap(), expected);
        }
        let error = sources_to_try("brew", Ready, Ready).unwrap_err();
        assert!(error.to_string().contains("rustup or debian"));
    }

    #[test]
    fn an_old_system_rust_is_passed_over() {
        assert_eq!(llvm_of_recent_rust("rustc 1.96.0\nrelease: 1.96.0\nLLVM version: 22.1.8"), Some(22));
        assert_eq!(llvm_of_recent_rust("rustc 1.63.0\nrelease: 1.63.0\nLLVM version: 14.0.6"), None);
    }
}
