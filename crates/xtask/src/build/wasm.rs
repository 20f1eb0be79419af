//! The three WebAssembly modules, and the flags that each is compiled with.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use super::Quality;
use crate::setup::rust::{TARGET, WasmRust};
use crate::shell::{Run, command, say};

const THREAD_FLAGS: &str = "-C target-feature=+atomics,+bulk-memory,+simd128 \
    -C link-arg=--shared-memory -C link-arg=--import-memory -C link-arg=--max-memory=4294967296 \
    -C link-arg=--export=__wasm_init_tls -C link-arg=--export=__tls_size -C link-arg=--export=__tls_align \
    -C link-arg=--export=__tls_base -C link-arg=--export=__heap_base";
/// Leptos then compiles one body of code for all elements of a kind, which saves a tenth of the page.
const ERASED_VIEWS: &str = "--cfg erase_components";
/// The file and line of every possible panic would be a twentieth of the download.
const NO_LOCATIONS: &str = "-Z location-detail=none";
/// Nor do the page and the exporter need its message.
const NO_MESSAGES: &str = "-Z unstable-options -C panic=immediate-abort -Z fmt-debug=none";

/// A WebAssembly module of the site.
#[derive(Clone, Copy, PartialEq)]
pub enum Module {
    /// The page.
    Page,
    /// What makes workbooks and reports, and sets text cells.
    Exporter,
    /// The engine. [`unshared`](super::unshared) makes the one without threads from it.
    Engine,
}

impl Module {
    /// Every module.
    pub const ALL: [Self; 3] = [Self::Page, Self::Exporter, Self::Engine];

    /// Its name in files and messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Page => "page",
            Self::Exporter => "exporter",
            Self::Engine => "threads",
        }
    }

    /// The crate that it is made from.
    pub fn package(self) -> &'static str {
        match self {
            Self::Page => "tiercast-app",
            Self::Exporter => "tiercast-export-worker",
            Self::Engine => "tiercast-worker",
        }
    }
}

/// The modules that one run of Cargo compiles, because they have the same flags.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Batch {
    /// The page and the exporter.
    Page,
    Engine,
}

impl Batch {
    /// Every batch.
    pub const ALL: [Self; 2] = [Self::Page, Self::Engine];

    /// What it makes.
    pub fn modules(self) -> &'static [Module] {
        match self {
            Self::Page => &[Module::Page, Module::Exporter],
            Self::Engine => &[Module::Engine],
        }
    }

    /// Compiles its modules.
    pub fn compile(self, rust: &WasmRust, quality: Quality) -> Result<()> {
        say(match self {
            Self::Page => "Compiling the page and the exporter",
            Self::Engine => "Compiling the engine",
        });
        self.cargo(rust, "build", quality).run()
    }

    /// Where Cargo leaves one of them.
    pub fn compiled(self, module: Module, quality: Quality) -> PathBuf {
        // Cargo keeps the hyphens in a program's name, but not in a library's.
        let package = module.package();
        let stem = if module == Module::Page { package.to_owned() } else { package.replace('-', "_") };
        self.target_dir(quality).join(TARGET).join(self.profile(quality)).join(format!("{stem}.wasm"))
    }

    /// Each batch has its own, so that they can be compiled side by side.
    fn target_dir(self, quality: Quality) -> PathBuf {
        quality.work(self.modules()[0].name())
    }

    fn profile(self, quality: Quality) -> &'static str {
        match (quality, self) {
            (Quality::Quick, _) => "quick",
            (Quality::Release, Self::Page) => "page",
            (Quality::Release, Self::Engine) => "engine",
        }
    }

    fn rustflags(self, quality: Quality) -> String {
        let own = match self {
            Self::Page => ERASED_VIEWS,
            Self::Engine => THREAD_FLAGS,
        };
        match (quality, self) {
            (Quality::Quick, _) => own.to_owned(),
            (Quality::Release, Self::Page) => format!("{own} {NO_LOCATIONS} {NO_MESSAGES}"),
            (Quality::Release, Self::Engine) => format!("{own} {NO_LOCATIONS}"),
        }
    }

    fn cargo(self, rust: &WasmRust, task: &str, quality: Quality) -> Command {
        // Cargo would look for its subcommands in the user's own Rust first.
        let mut cargo = command(rust.program(if task == "clippy" { "cargo-clippy" } else { "cargo" }));
        rust.configure(&mut cargo);
        cargo
            .args([task, "--target", TARGET, "--profile", self.profile(quality)])
            .args(self.modules().iter().map(|module| format!("--package={}", module.package())))
            .args((self == Self::Engine).then_some("--features=threads"))
            .env("CARGO_TARGET_DIR", self.target_dir(quality))
            .env("RUSTFLAGS", self.rustflags(quality))
            .env_remove("CARGO_ENCODED_RUSTFLAGS");
        if quality == Quality::Release {
            // Above all this picks the standard library's small sorts. Its fast ones would be a fifteenth of the engine.
            cargo.env("CARGO_UNSTABLE_BUILD_STD_FEATURES", "optimize_for_size");
        }
        cargo
    }
}

/// The runs of Clippy that cover every module.
///
/// They use the build's own folders and profiles, so that the two share their compiled macros.
pub fn clippy(rust: &WasmRust, quality: Quality) -> [Command; 2] {
    Batch::ALL.map(|batch| batch.cargo(rust, "clippy", quality))
}
