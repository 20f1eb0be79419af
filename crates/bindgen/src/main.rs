//! Does what the site's build needs of the `wasm-bindgen` command, which also holds a test server and an
//! HTTP client, and so takes much longer to install.

use std::env;

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let [module, folder] = &arguments[..] else {
        bail!("give a compiled module, and a folder for bindings.js and bindings_bg.wasm");
    };
    Bindgen::new()
        .input_path(module)
        .out_name("bindings")
        .web(true)?
        .omit_default_module_path(true)
        .generate(folder)
}
