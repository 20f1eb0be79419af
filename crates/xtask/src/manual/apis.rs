//! The references of the Rust and Python APIs, by rustdoc and pdoc.
//!
//! They need a native build, which the site does not, so they are a task of their own.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;

use crate::setup::python;
use crate::shell::{Run, cargo, command, say};
use crate::{files, package};

/// Their folder in the manual's.
pub const FOLDER: &str = "api";
/// The title of each in the contents, and its first page.
pub const ENTRIES: [(&str, &str); 2] =
    [("The Python API", "python/tiercast.html"), ("The Rust API", "rust/tiercast_core/index.html")];

/// Those that docs/compatibility.md makes promises of, and `calendar`, whose types are in their signatures.
const CRATES: [&str; 7] = ["calendar", "spec", "table", "learn", "core", "engine", "export"];
const PDOC: &str = "pdoc==16.0.0";
/// What the package imports as it loads.
const IMPORTED: [&str; 4] = ["numpy", "pyarrow", "tqdm", "typing-extensions"];

/// How to make them.
#[derive(Args)]
pub struct Options {
    /// Take the Python package's compiled module from this file, and build none
    #[arg(long, value_name = "FILE")]
    module: Option<PathBuf>,
}

/// Writes both to `out`, from where every later build takes them.
pub fn write(options: Options, out: &Path) -> Result<()> {
    let staged = out.with_extension("staged");
    files::remove(&staged)?;
    python(&options.module.map_or_else(|| package::build_module_with("dev"), Ok)?, &staged.join("python"))?;
    rust(&staged.join("rust"))?;
    files::swap(&staged, out)?;
    say("The next build of the site will have the references in its manual");
    Ok(())
}

/// The docstrings take their keywords from the compiled module, so the package must be imported.
fn python(module: &Path, out: &Path) -> Result<()> {
    let python = python::environment("apis", &[&[PDOC][..], &IMPORTED].concat())?;
    say("Writing the reference of the Python API");
    command(python)
        .args(["-m", "pdoc", "tiercast", "--no-show-source", "--template-directory", "web/manual/pdoc"])
        .arg("--output-directory")
        .arg(out)
        .env("PYTHONPATH", package::assemble(module, "python-apis")?)
        .run()
}

fn rust(out: &Path) -> Result<()> {
    say("Writing the reference of the Rust API");
    let target = files::root().join("target");
    // Cargo would keep there the pages of any crate that was documented before.
    files::remove(&target.join("doc"))?;
    let packages = CRATES.map(|name| format!("--package=tiercast-{name}"));
    cargo().args(["doc", "--no-deps", "--lib", "--target-dir"]).arg(&target).args(packages).run()?;
    files::copy(&target.join("doc"), out)?;
    // rustdoc's page of settings links to an index, which it does not write.
    let first = ENTRIES[1].1;
    files::write(
        &out.join("index.html"),
        format!("<!doctype html><meta http-equiv=\"refresh\" content=\"0; url=../{first}\">"),
    )
}
