//! The four WebAssembly modules, and the flags that each is compiled and optimised with.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::files;
use crate::setup::node;
use crate::setup::rust::{TARGET, WasmRust};
use crate::shell::{Run, command, say};

const THREAD_FLAGS: &str = "-C target-feature=+atomics,+bulk-memory,+simd128 \
    -C link-arg=--shared-memory -C link-arg=--import-memory -C link-arg=--max-memory=4294967296 \
    -C link-arg=--export=__wasm_init_tls -C link-arg=--export=__tls_size -C link-arg=--export=__tls_align \
    -C link-arg=--export=__tls_base -C link-arg=--export=__heap_base";

/// The file and line of every possible panic would be a twentieth of the download.
const NO_LOCATIONS: &str = "-Z location-detail=none";
/// Nor do the page and the exporter need its message, except in a quick build.
const NO_MESSAGES: &str = "-Z unstable-options -C panic=immediate-abort -Z fmt-debug=none";
/// Leptos then compiles one body of code for all elements of a kind, which saves a tenth of the page.
const ERASED_VIEWS: &str = "--cfg erase_components";

/// What Rust uses by default. Binaryen cannot tell once a module's list of features is stripped.
const BASE_FEATURES: [&str; 6] = [
    "--enable-bulk-memory",
    "--enable-multivalue",
    "--enable-mutable-globals",
    "--enable-nontrapping-float-to-int",
    "--enable-reference-types",
    "--enable-sign-ext",
];

/// Browsers optimise function by function, and a call under way keeps its slow code. So merging each
/// function into its only caller makes a first run slower.
const KEEP_FUNCTIONS_APART: &str = "--one-caller-inline-max-function-size=0";

/// Copies of one generic function then lie side by side, and compress far better.
const ALIKE_TOGETHER: &str = "--reorder-functions-by-name";

/// The Rust paths whose code is fetched when it is first called, with all that only they use.
const ENGINE_ON_DEMAND: [&str; 8] = [
    "calamine",
    "rand_distr",
    "tiercast_core::forecast::neural",
    "tiercast_core::stress",
    "tiercast_core::study::run",
    "tiercast_core::tune",
    "tiercast_engine::studies",
    "tiercast_learn::net",
];
const PAGE_ON_DEMAND: [&str; 14] = [
    "plotters_svg",
    "tiercast_app::cells::forecast::settings",
    "tiercast_app::cells::loss",
    "tiercast_app::cells::models::learned",
    "tiercast_app::cells::scores::settings",
    "tiercast_app::cells::stress",
    "tiercast_app::cells::structure::editor",
    "tiercast_app::cells::structure::levels",
    "tiercast_app::cells::structure::matrix",
    "tiercast_app::cells::structure::settings",
    "tiercast_app::cells::studies",
    "tiercast_app::cells::tune",
    "tiercast_app::chart::exhibit",
    "tiercast_app::chart::paint::paint_svg",
];

/// A WebAssembly module of the site.
#[derive(Clone, Copy, PartialEq)]
pub enum Module {
    /// The page.
    Page,
    /// The engine with a pool of threads.
    Threads,
    /// The engine for browsers that give no shared memory.
    Plain,
    /// What makes workbooks and reports, and sets text cells.
    Exporter,
}

impl Module {
    /// Its name in files and messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Page => "page",
            Self::Threads => "threads",
            Self::Plain => "plain",
            Self::Exporter => "exporter",
        }
    }

    /// The Rust paths that go to its second module. Without any, it has none.
    pub fn on_demand(self) -> &'static [&'static str] {
        match self {
            Self::Page => &PAGE_ON_DEMAND,
            Self::Threads | Self::Plain => &ENGINE_ON_DEMAND,
            Self::Exporter => &[],
        }
    }

    /// The arguments that make Cargo work on it.
    pub fn cargo_args(self) -> Vec<&'static str> {
        let own: &[_] = match self {
            Self::Page => &["--package", "tiercast-app", "--profile", "page"],
            Self::Threads => {
                &["--package", "tiercast-worker", "--profile", "engine", "--features", "threads"]
            }
            Self::Plain => &["--package", "tiercast-worker", "--profile", "engine"],
            Self::Exporter => &["--package", "tiercast-export-worker", "--profile", "page"],
        };
        [own, &["--target", TARGET]].concat()
    }

    /// Each set of flags has its own, so that one build never undoes or waits for another.
    pub fn target_dir(self, quick: bool) -> PathBuf {
        let flags_of = if self == Self::Exporter { Self::Page } else { self };
        files::work(&format!("{}{}", flags_of.name(), if quick { "-quick" } else { "" }))
    }

    /// What Cargo makes of a worker's crate.
    pub fn compiled(self, quick: bool) -> PathBuf {
        let file = if self == Self::Exporter {
            "page/tiercast_export_worker.wasm"
        } else {
            "engine/tiercast_worker.wasm"
        };
        self.target_dir(quick).join(TARGET).join(file)
    }

    /// Runs `program` so that any Cargo within it compiles with this module's flags.
    pub fn command(self, program: impl AsRef<OsStr>, rust: &WasmRust, quick: bool) -> Command {
        let mut command = command(program);
        rust.configure(&mut command);
        let own = match self {
            Self::Threads => THREAD_FLAGS.to_owned(),
            Self::Plain => "-C target-feature=+simd128".to_owned(),
            Self::Page | Self::Exporter => {
                command.env("CARGO_UNSTABLE_BUILD_STD_FEATURES", "optimize_for_size");
                if quick { ERASED_VIEWS.to_owned() } else { format!("{NO_MESSAGES} {ERASED_VIEWS}") }
            }
        };
        let flags = if quick { own } else { format!("{own} {NO_LOCATIONS}") };
        command
            .env("CARGO_TARGET_DIR", self.target_dir(quick))
            .env("RUSTFLAGS", flags)
            .env_remove("CARGO_ENCODED_RUSTFLAGS");
        if quick {
            // The page's profile inherits these.
            command.envs([
                ("CARGO_PROFILE_ENGINE_LTO", "off"),
                ("CARGO_PROFILE_ENGINE_CODEGEN_UNITS", "16"),
                ("CARGO_PROFILE_ENGINE_INCREMENTAL", "true"),
            ]);
        }
        command
    }

    /// Rewrites `file` with wasm-opt. That is slow, so the last result is kept.
    pub fn optimise(self, file: &Path) -> Result<()> {
        let flags: &[_] = match self {
            Self::Page | Self::Exporter => &["-Oz"],
            Self::Threads => &["-O3", KEEP_FUNCTIONS_APART, "--enable-simd", "--enable-threads"],
            Self::Plain => &["-O3", KEEP_FUNCTIONS_APART, "--enable-simd"],
        };
        let for_splitting = self.flags_for_splitting();
        let for_splitting: Vec<_> = for_splitting.iter().map(String::as_str).collect();
        let flags = [&for_splitting, flags, &[ALIKE_TOGETHER], &BASE_FEATURES].concat();
        let tool_versions = files::read(&files::root().join("package-lock.json"))?;
        let id = files::fingerprint(&[files::read(file)?, flags.concat().into_bytes(), tool_versions]);
        let folder = files::work("optimised").join(self.name());
        let kept = folder.join(id);
        if kept.exists() {
            return files::copy(&kept, file);
        }
        say(format!("Optimising the {} module", self.name()));
        node::tool("wasm-opt").arg(file).args(flags).arg("-o").arg(file).run()?;
        let staged = folder.with_extension("staged");
        files::remove(&staged)?;
        files::copy(file, &staged.join(kept.strip_prefix(&folder)?))?;
        files::swap(&staged, &folder)
    }

    /// The splitter goes by names, and cannot move a function that has been merged into its caller.
    fn flags_for_splitting(self) -> Vec<String> {
        let keep_names = "-g".to_owned();
        // The first star stands for the crate's hash.
        let keep_apart = |path: &&str| format!("--no-inline={}::*", path.replacen("::", "*::", 1));
        match self {
            Self::Page => PAGE_ON_DEMAND.iter().map(keep_apart).chain([keep_names]).collect(),
            Self::Threads | Self::Plain => vec![keep_names],
            Self::Exporter => Vec::new(),
        }
    }
}
