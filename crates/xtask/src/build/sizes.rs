//! What a visitor downloads before the first chart, and the budgets for it.

use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};
use flate2::Compression;
use flate2::write::GzEncoder;

use super::assemble::Folders;
use crate::files;

const PAGE_BUDGET_KB: usize = 1100;
const ENGINE_BUDGET_KB: usize = 2800;

/// Prints the gzipped size of each part of the site, and fails if one is over its budget.
pub fn check(site: &Path, folders: &Folders) -> Result<()> {
    let Folders { page, engine } = folders;
    let worker = |name| vec![format!("{engine}{name}.js"), format!("{engine}{name}.wasm")];
    let mut page_files = ["main.js", "app.wasm", "styles.css"].map(|name| format!("{page}{name}")).to_vec();
    page_files.push("index.html".to_owned());

    let mut excesses = Vec::new();
    for (name, paths, budget) in [
        ("page", page_files, PAGE_BUDGET_KB),
        ("engine with threads", worker("threads"), ENGINE_BUDGET_KB),
        ("engine without threads", worker("plain"), ENGINE_BUDGET_KB),
    ] {
        let kb = gzipped_kb(site, &paths)?;
        println!("{name:<24}{kb:>6} KB gzipped, of a budget of {budget} KB");
        if kb > budget {
            excesses.push(format!("the {name} is {} KB over its budget of {budget} KB", kb - budget));
        }
    }
    println!(
        "{:<24}{:>6} KB gzipped, fetched when needed",
        "exporter",
        gzipped_kb(site, &worker("exporter"))?
    );
    ensure!(excesses.is_empty(), "the download is too large: {}", excesses.join(", and "));
    Ok(())
}

fn gzipped_kb(site: &Path, paths: &[String]) -> Result<usize> {
    let mut bytes = 0;
    for path in paths {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(&files::read(&site.join(path))?)?;
        bytes += encoder.finish()?.len();
    }
    Ok(bytes.div_ceil(1000))
}

#[cfg(test)]
mod tests {
    use sha2::{Digest, Sha256};

    use super::*;

    /// Checks a site whose files are empty, but for one that has `kb` of bytes which do not compress.
    fn check_site_with(large: &str, kb: usize) -> Result<()> {
        let site = tempfile::tempdir()?;
        let page = ["index.html", "page/main.js", "page/app.wasm", "page/styles.css"].map(String::from);
        let workers = ["threads", "plain", "exporter"]
            .map(|name| [format!("engine/{name}.js"), format!("engine/{name}.wasm")]);
        for path in page.iter().chain(workers.as_flattened()) {
            files::write(&site.path().join(path), "")?;
        }
        // It repeats, but from further back than gzip looks.
        let noise: Vec<u8> = (0..2000_u32).flat_map(|idx| Sha256::digest(idx.to_le_bytes())).collect();
        files::write(
            &site.path().join(large),
            noise.into_iter().cycle().take(kb * 1000).collect::<Vec<_>>(),
        )?;
        check(site.path(), &Folders { page: "page/".to_owned(), engine: "engine/".to_owned() })
    }

    #[test]
    fn a_part_over_its_budget_fails_the_build() {
        check_site_with("page/app.wasm", PAGE_BUDGET_KB - 10).unwrap();
        for (large, kb, expected) in [
            ("page/app.wasm", PAGE_BUDGET_KB, "the page is"),
            ("engine/threads.wasm", ENGINE_BUDGET_KB, "the engine with threads is"),
            ("engine/plain.js", ENGINE_BUDGET_KB, "the engine without threads is"),
        ] {
            let error = check_site_with(large, kb).unwrap_err().to_string();
            assert!(error.contains(expected) && error.contains(&format!("budget of {kb} KB")), "{error}");
        }
    }
}
