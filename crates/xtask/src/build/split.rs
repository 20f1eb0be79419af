//! Splits a module in two, so that what few visitors use is fetched only when it is first called.
//!
//! Where the main module still refers to a function that has moved, it has a stub, which calls through
//! a new table. While that is empty, a stub first calls the import `more.load`, which must instantiate
//! the second module with the main one's exports as `main`. That fills the table. All data stays.
//! `web/engine/more.js` is the other side.

mod choose;
mod read;
#[cfg(test)]
mod tests;
mod write;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use wasmparser::Validator;

use self::read::Source;
use super::Module;
use crate::files;

/// The end of the last entry in the imports that wasm-bindgen's script gives its module.
const LAST_IMPORT: &str = "_bg.js\": import0,";

/// Optimises `NAME.wasm`, and moves a part of it to `NAME.more.wasm`. A quick build leaves that empty.
pub fn finish(module: Module, quick: bool, file: &Path) -> Result<()> {
    if !quick {
        module.optimise(file)?;
    }
    if module.on_demand().is_empty() {
        return Ok(());
    }
    let second = file.with_extension("more.wasm");
    if quick {
        return files::write(&second, wasm_encoder::Module::new().finish());
    }
    let [main, more] = split(&files::read(file)?, module.on_demand())
        .with_context(|| format!("cannot split the {} module", module.name()))?;
    files::write(file, main)?;
    files::write(&second, more)
}

/// Makes wasm-bindgen's script export an object `more`, and give it to the module among its imports.
pub fn add_import(script: &Path) -> Result<()> {
    let text = files::read_text(script)?;
    ensure!(text.matches(LAST_IMPORT).count() == 1, "wasm-bindgen now lists a module's imports another way");
    let text = text.replace(LAST_IMPORT, &format!("{LAST_IMPORT} more,"));
    files::write(script, text + "\nexport const more = {};\n")
}

/// The main module and the second, which has the code of these Rust paths. Neither has names.
fn split(wasm: &[u8], paths: &[&str]) -> Result<[Vec<u8>; 2]> {
    let source = Source::read(wasm)?;
    let modules = write::modules(&source, &choose::staying(&source, paths))?;
    for module in &modules {
        Validator::new().validate_all(module)?;
    }
    Ok(modules)
}
