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
mod unshared;
mod wasm;

use std::path::PathBuf;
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
    /// crates/worker with all beneath it
    Engine,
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
    build_modules(&batches_to_build(parts, is_built), &rust, quality)?;

    let staged = files::work("staged");
    files::remove(&staged)?;
    let folders = assemble::site(quality, &licences::notices()?, &staged)?;
    if quality == Quality::Release {
        sizes::check(&staged, &folders)?;
    }
    files::swap(&staged, &files::dist())?;
    say(format!("Wrote {}", files::dist().display()));
    Ok(())
}

fn batches_to_build(parts: &[Part], is_built: impl Fn(Batch) -> bool) -> Vec<Batch> {
    let is_needed = |&batch: &Batch| {
        let part = if batch == Batch::Page { Part::Page } else { Part::Engine };
        parts.is_empty() || parts.contains(&part) || !is_built(batch)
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
    use super::*;

    #[test]
    fn a_part_is_built_when_it_is_asked_for_or_missing() {
        let (nothing, all) = (|_| false, |_| true);
        assert_eq!(batches_to_build(&[], all), Batch::ALL);
        assert_eq!(batches_to_build(&[Part::Page], all), [Batch::Page]);
        assert_eq!(batches_to_build(&[Part::Engine], all), [Batch::Engine]);
        assert_eq!(batches_to_build(&[Part::Scripts], all), []);
        assert_eq!(batches_to_build(&[Part::Scripts], nothing), Batch::ALL);
    }
}
