//! The modules that run in workers, with a script for each.

use std::path::Path;

use anyhow::{Context, Result};

use super::{Module, split};
use crate::files;
use crate::setup::rust::WasmRust;
use crate::setup::{cargo_tools, node};
use crate::shell::{Run, command, say};

/// Writes these modules' files to `out`.
pub fn build(modules: &[Module], rust: &WasmRust, quick: bool, out: &Path) -> Result<()> {
    let wasm_bindgen = cargo_tools::wasm_bindgen()?.join("wasm-bindgen");
    let scripts = files::root().join("web").join("engine");
    for &module in modules {
        let name = module.name();
        say(format!("Building the {name} module"));
        module.command(rust.program("cargo"), rust, quick).arg("build").args(module.cargo_args()).run()?;

        let bindings = files::work(&format!("bindings-{name}"));
        files::remove(&bindings)?;
        command(&wasm_bindgen)
            .arg(module.compiled(quick))
            .args(["--target", "web", "--out-name", "bindings", "--no-typescript"])
            .args(["--omit-default-module-path", "--out-dir"])
            .arg(&bindings)
            .run()?;
        let wasm = out.join(format!("{name}.wasm"));
        files::copy(&bindings.join("bindings_bg.wasm"), &wasm)?;
        split::finish(module, quick, &wasm)?;
        if !module.on_demand().is_empty() {
            split::add_import(&bindings.join("bindings.js"))?;
        }

        if module == Module::Threads {
            replace_pool_starter(&bindings, &scripts.join("start-pool.js"))?;
        }
        // As one classic script, a worker starts after one request, and can later run from a blob.
        node::tool("esbuild")
            .arg(scripts.join(format!("{name}.js")))
            .args(["--bundle", "--format=iife", "--log-level=warning"])
            .args((!quick).then_some("--minify"))
            .arg(format!("--alias:tiercast-bindings={}", bindings.join("bindings.js").display()))
            .arg(format!("--outfile={}", out.join(format!("{name}.js")).display()))
            .run()?;
    }
    Ok(())
}

/// Puts our script in the place of wasm-bindgen-rayon's. Ours says why.
fn replace_pool_starter(bindings: &Path, starter: &Path) -> Result<()> {
    let theirs = files::list(bindings)?.into_iter().find(|file| file.ends_with("workerHelpers.js"));
    files::copy(starter, &theirs.context("wasm-bindgen-rayon no longer has a workerHelpers.js")?)
}
