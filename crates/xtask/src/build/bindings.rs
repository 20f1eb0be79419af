//! Makes a compiled module ready for a browser, with wasm-bindgen and, in a release build, wasm-opt.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{Module, Quality};
use crate::files;
use crate::setup::node;
use crate::shell::{Run, command, say};

/// The script that loads a module, in its [`folder`].
pub const SCRIPT: &str = "bindings.js";
/// The module itself.
pub const WASM: &str = "bindings_bg.wasm";
/// The fingerprint of what the folder was made from.
const STAMP: &str = "made-from.txt";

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

/// Where a module's latest build is kept.
pub fn folder(module: Module, quality: Quality) -> PathBuf {
    quality.work("bindings").join(module.name())
}

/// Fills the module's folder from the file `compiled`, unless it was made from the same.
pub fn make(module: Module, quality: Quality, compiled: &Path, bindgen: &Path) -> Result<()> {
    let (folder, flags) = (folder(module, quality), wasm_opt_flags(module));
    let pool_starter = files::root().join("web/engine/start-pool.js");
    let inputs = [compiled, bindgen, &pool_starter, &files::root().join("package-lock.json")];
    let mut contents = inputs.into_iter().map(files::read).collect::<Result<Vec<_>>>()?;
    contents.push(flags.concat().into_bytes());
    let stamp = files::fingerprint(&contents);
    if files::read_text(&folder.join(STAMP)).is_ok_and(|last| last == stamp) {
        return Ok(());
    }

    say(format!("Writing the bindings of the {} module", module.name()));
    let staged = folder.with_extension("staged");
    files::remove(&staged)?;
    command(bindgen).arg(compiled).arg(&staged).run()?;
    if module == Module::Engine {
        replace_pool_starter(&staged, &pool_starter)?;
    }
    if quality == Quality::Release {
        say(format!("Optimising the {} module", module.name()));
        let wasm = staged.join(WASM);
        node::tool("wasm-opt").arg(&wasm).args(flags).arg("-o").arg(&wasm).run()?;
    }
    files::write(&staged.join(STAMP), stamp)?;
    files::swap(&staged, &folder)
}

fn wasm_opt_flags(module: Module) -> Vec<&'static str> {
    let own: &[_] = match module {
        Module::Page | Module::Exporter => &["-Oz"],
        Module::Engine => &["-O3", KEEP_FUNCTIONS_APART, "--enable-simd", "--enable-threads"],
    };
    [own, &[ALIKE_TOGETHER], &BASE_FEATURES].concat()
}

/// Puts our script in the place of wasm-bindgen-rayon's. Ours says why.
fn replace_pool_starter(bindings: &Path, starter: &Path) -> Result<()> {
    let theirs = files::list(bindings)?.into_iter().find(|file| file.ends_with("workerHelpers.js"));
    files::copy(starter, &theirs.context("wasm-bindgen-rayon no longer has a workerHelpers.js")?)
}
