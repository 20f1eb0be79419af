//! The static site.
//!
//! Its parts are built apart, and the latest of each is kept. `dist/` is put together
//! from those and replaced whole, so builds can run side by side, and while it is being served.

mod assemble;
mod classroom;
mod engine;
mod licences;
mod page;
mod scripts;
mod sizes;
mod split;
mod wasm;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};

pub use self::assemble::HEADERS;
pub use self::wasm::Module;
use crate::files;
use crate::setup::node::{self, Packages};
use crate::setup::rust::WasmRust;
use crate::shell::say;

/// What to build, and how well.
#[derive(Args, Clone, Copy)]
pub struct Options {
    /// Rebuild only this part, and keep the others as they were last built
    #[arg(long, value_name = "PART")]
    only: Option<Part>,
    /// Skip link-time optimisation and wasm-opt: a faster build of a larger, slower site
    #[arg(long)]
    quick: bool,
}

impl Options {
    /// The whole site.
    pub fn whole(quick: bool) -> Self {
        Self { only: None, quick }
    }
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum Part {
    /// crates/app and index.html
    Page,
    /// crates/worker with all beneath it, and its scripts
    Engine,
    /// crates/export-worker with all beneath it, and its script
    Exporter,
    /// The other scripts, the styles and the examples, which every build takes afresh
    Scripts,
}

impl Part {
    fn name(self) -> &'static str {
        match self {
            Self::Page => "page",
            Self::Engine => "engine",
            Self::Exporter => "exporter",
            Self::Scripts => "scripts",
        }
    }

    /// Where its latest build is kept.
    fn latest(self) -> PathBuf {
        files::work("latest").join(self.name())
    }

    fn build(self, rust: &WasmRust, quick: bool) -> Result<()> {
        let staged = files::work("staged").join(self.name());
        let _lock = files::lock(&staged)?;
        files::remove(&staged)?;
        match self {
            Self::Page => page::build(rust, quick, &staged)?,
            Self::Engine => engine::build(&[Module::Threads, Module::Plain], rust, quick, &staged)?,
            Self::Exporter => engine::build(&[Module::Exporter], rust, quick, &staged)?,
            Self::Scripts => return Ok(()),
        }
        let _latest = files::lock(&files::work("latest"))?;
        files::swap(&staged, &self.latest())
    }
}

/// Writes the site to `dist/`.
pub fn site(options: Options) -> Result<()> {
    let rust = WasmRust::install()?;
    node::install(Packages::Build)?;
    let notices = licences::notices()?;
    for part in [Part::Engine, Part::Page, Part::Exporter] {
        if options.only.is_none_or(|only| only == part) || !part.latest().exists() {
            part.build(&rust, options.quick)?;
        }
    }

    let _latest = files::lock(&files::work("latest"))?;
    let staged = files::work("staged").join("site");
    files::remove(&staged)?;
    let folders = assemble::site(
        &Part::Page.latest(),
        &[Part::Engine.latest(), Part::Exporter.latest()],
        &notices,
        &staged,
    )?;
    files::swap(&staged, &files::dist())?;
    say(format!("Wrote {}", files::dist().display()));
    sizes::print(&files::dist(), &folders)
}
