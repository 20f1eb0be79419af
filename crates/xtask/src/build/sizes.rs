//! What a visitor downloads, beside the budgets for it.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use flate2::Compression;
use flate2::write::GzEncoder;

use super::assemble::Folders;
use crate::files;

const PAGE_BUDGET_KB: usize = 700;
const ENGINE_BUDGET_KB: usize = 1500;
const GOAL_KB: usize = 1200;

/// Prints the gzipped size of each part of the site.
pub fn print(site: &Path, folders: &Folders) -> Result<()> {
    let kb = |folder: &str, names: &[&str]| {
        gzipped_kb(&names.iter().map(|name| site.join(folder).join(name)).collect::<Vec<_>>())
    };
    let page = kb(&folders.page, &["../../index.html", "main.js", "app.wasm", "styles.css"])?;
    print_row("page", page, "budget", PAGE_BUDGET_KB);
    let mut engine = 0;
    for name in ["threads", "plain"] {
        let own = kb(&folders.engine, &[&format!("{name}.js"), &format!("{name}.wasm")])?;
        engine = engine.max(print_row(&format!("engine, {name}"), own, "budget", ENGINE_BUDGET_KB));
    }
    print_row("page and one engine", page + engine, "goal", GOAL_KB);
    for (name, own) in [
        ("more of the page", kb(&folders.page, &["app.more.wasm"])?),
        ("more of threads", kb(&folders.engine, &["threads.more.wasm"])?),
        ("more of plain", kb(&folders.engine, &["plain.more.wasm"])?),
        ("exporter", kb(&folders.engine, &["exporter.js", "exporter.wasm"])?),
    ] {
        println!("{name:<20}{own:>6} KB gzipped, fetched when needed");
    }
    Ok(())
}

fn print_row(name: &str, kb: usize, limit_name: &str, limit: usize) -> usize {
    let verdict = if kb <= limit { "within" } else { "OVER" };
    println!("{name:<20}{kb:>6} KB gzipped, {verdict} the {limit_name} of {limit} KB");
    kb
}

fn gzipped_kb(paths: &[PathBuf]) -> Result<usize> {
    let mut bytes = 0;
    for path in paths {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(&files::read(path)?)?;
        bytes += encoder.finish()?.len();
    }
    Ok(bytes.div_ceil(1000))
}
