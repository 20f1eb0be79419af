//! The static site.
//!
//! Its modules are built side by side, and the latest of each is kept. `dist/` is put together from
//! those and replaced whole, so a build can run while it is being served.

mod assemble;
mod bindings;
mod classroom;
mod licences;
mod scripts;
mod sizes;
mod wasm;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use anyhow::{Result, anyhow};
use clap::ValueEnum;

pub use self::assemble::HEADERS;
use self::wasm::Batch;
pub use self::wasm::{Module, clippy};
use crate::files;
use crate::setup::bindgen;
use crate::setup::node::{self, Packages};
use crate::setup::rust::WasmRust;
use crate::shell::{say, side_by_side};

/// How well the site is optimised.
#[derive(Clone, Copy, PartialEq)]
pub enum Quality {
    /// Soon built, but larger and slower.
    Quick,
    /// For publishing and timing. It is held to the download budgets.
    Release,
}

impl Quality {
    /// What a `--quick` flag asks for.
    pub fn quick_if(is_quick: bool) -> Self {
        if is_quick { Self::Quick } else { Self::Release }
    }

    /// The two share no products, so a release never holds a quick module.
    fn work(self, name: &str) -> PathBuf {
        files::work(&if self == Self::Quick { format!("{name}-quick") } else { name.to_owned() })
    }
}

/// A part of the site that can be rebuilt alone.
#[derive(ValueEnum, Clone, Copy, PartialEq)]
pub enum Part {
    /// crates/app and crates/export-worker, with all beneath them
    #[value(alias = "exporter")]
    Page,
    /// crates/worker with all beneath it, with threads and without
    Engine,
    /// The engine with threads. A quick build then leaves the other engine out
    Threads,
    /// The engine without threads
    Plain,
    /// The scripts, the styles and the examples, which every build takes afresh
    Scripts,
}

/// Writes the site to `dist/`. With `parts`, the others stay as they were last built.
pub fn site(parts: &[Part], quality: Quality) -> Result<()> {
    let rust = WasmRust::install()?;
    node::install(Packages::Build)?;
    let _lock = files::lock(&files::work("site"))?;
    let is_built =
        |batch: Batch| batch.modules().iter().all(|&module| bindings::folder(module, quality).exists());
    let batches = batches_to_build(parts, quality, is_built);
    if batches.contains(&Batch::Threads) && !batches.contains(&Batch::Plain) {
        // It would be older than the other engine.
        files::remove(&bindings::folder(Module::Plain, quality))?;
    }
    build_modules(&batches, &rust, quality)?;

    let staged = files::work("staged");
    files::remove(&staged)?;
    let folders = assemble::site(quality, &licences::notices()?, &staged)?;
    if quality == Quality::Release {
        sizes::check(&staged, &folders)?;
    }
    files::swap(&staged, &files::dist())?;
    say(format!("Wrote {}", files::dist().display()));
    if !is_built(Batch::Plain) {
        say(
            "It lacks the engine without threads and tiercast.html. `serve` builds them when they are asked for",
        );
    }
    Ok(())
}

/// Completes a quick site, if `file` is one that it has left out.
pub fn supply(file: &Path) -> Result<()> {
    if !assemble::needs_plain_engine(file) {
        return Ok(());
    }
    // A page asks for the script and the module at once, and one build brings both.
    let _lock = files::lock(&files::work("supply"))?;
    if !file.exists() {
        site(&[Part::Plain], Quality::Quick)?;
    }
    Ok(())
}

fn batches_to_build(parts: &[Part], quality: Quality, is_built: impl Fn(Batch) -> bool) -> Vec<Batch> {
    let asks_for = |any: &[Part]| parts.is_empty() || parts.iter().any(|part| any.contains(part));
    let is_needed = |&batch: &Batch| match (batch, quality) {
        (Batch::Page, _) => asks_for(&[Part::Page]) || !is_built(batch),
        (Batch::Threads, _) => asks_for(&[Part::Engine, Part::Threads]) || !is_built(batch),
        (Batch::Plain, Quality::Quick) => asks_for(&[Part::Engine, Part::Plain]),
        (Batch::Plain, Quality::Release) => {
            asks_for(&[Part::Engine, Part::Threads, Part::Plain]) || !is_built(batch)
        }
    };
    Batch::ALL.into_iter().filter(is_needed).collect()
}

/// Side by side, because much of a module's build can use only one core.
fn build_modules(batches: &[Batch], rust: &WasmRust, quality: Quality) -> Result<()> {
    let bindgen = LazyLock::new(bindgen::install);
    let outcomes = side_by_side(batches, |batch| {
        batch.compile(rust, quality)?;
        let bindgen = bindgen.as_ref().map_err(|error| anyhow!("{error:#}"))?;
        let finish =
            |&module: &Module| bindings::make(module, quality, &batch.compiled(module, quality), bindgen);
        side_by_side(batch.modules(), finish).into_iter().collect::<Result<()>>()
    });
    outcomes.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::Quality::{Quick, Release};
    use super::*;

    #[test]
    fn only_a_quick_build_of_some_parts_goes_without_the_plain_engine() {
        let (nothing, all) = (|_| false, |_| true);
        assert_eq!(batches_to_build(&[], Quick, all), Batch::ALL);
        assert_eq!(batches_to_build(&[Part::Page], Quick, all), [Batch::Page]);
        assert_eq!(batches_to_build(&[Part::Page], Quick, nothing), [Batch::Page, Batch::Threads]);
        assert_eq!(batches_to_build(&[Part::Threads], Quick, all), [Batch::Threads]);
        assert_eq!(batches_to_build(&[Part::Scripts], Release, all), []);
        assert_eq!(batches_to_build(&[Part::Scripts], Release, nothing), Batch::ALL);
        assert_eq!(batches_to_build(&[Part::Threads], Release, all), [Batch::Threads, Batch::Plain]);
    }
}
