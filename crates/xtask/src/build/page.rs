//! The page's module and its bindings, built by Trunk.

use std::path::Path;

use anyhow::Result;

use super::{Module, split};
use crate::setup::cargo_tools;
use crate::setup::rust::{TARGET, WasmRust};
use crate::shell::{Run, say};

/// Writes the page's files to `out`.
pub fn build(rust: &WasmRust, quick: bool, out: &Path) -> Result<()> {
    let wasm_bindgen = cargo_tools::wasm_bindgen()?;
    let trunk = cargo_tools::trunk()?.join("trunk");
    say("Building the page");
    // Trunk runs offline, so that it downloads no tools of its own. Its Cargo then fetches nothing.
    // It lists every platform's packages, and only a fetch for the target gets the standard library's.
    for target in [&[][..], &["--target", TARGET]] {
        Module::Page
            .command(rust.program("cargo"), rust, quick)
            .args(["fetch", "--quiet"])
            .args(target)
            .run()?;
    }
    Module::Page
        .command(trunk, rust, quick)
        .prefer(&wasm_bindgen)
        .args(["build", "--release", "--offline", "--skip-version-check", "--dist"])
        .arg(out)
        .run()?;
    split::add_import(&out.join("tiercast-app.js"))?;
    split::finish(Module::Page, quick, &out.join("tiercast-app_bg.wasm"))
}
