//! What a visitor downloads, beside the budgets for it.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::files;

const PAGE_BUDGET_KB: usize = 700;
const ENGINE_BUDGET_KB: usize = 1500;
const GOAL_KB: usize = 1200;

/// Prints the gzipped size of each part that has been built.
pub fn print(page: &Path, engine: &Path) -> Result<()> {
    let mut page_kb = None;
    if page.exists() {
        let mut loaded = files::list(page)?;
        loaded.retain(|file| !file.starts_with(page.join("examples")));
        page_kb = Some(print_row("page", gzipped_kb(&loaded)?, "budget", PAGE_BUDGET_KB));
    }
    if engine.exists() {
        let kb = |name| {
            let own = |extension| engine.join(name).with_extension(extension);
            gzipped_kb(&[engine.join("connect.js"), own("js"), own("wasm")])
        };
        let threads_kb = print_row("engine, threads", kb("threads")?, "budget", ENGINE_BUDGET_KB);
        let plain_kb = print_row("engine, plain", kb("plain")?, "budget", ENGINE_BUDGET_KB);
        if let Some(page_kb) = page_kb {
            print_row("page and one engine", page_kb + threads_kb.max(plain_kb), "goal", GOAL_KB);
        }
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
