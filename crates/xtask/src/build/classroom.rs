//! `tiercast.html`: the whole product in one file, which works from disk.

use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::GzEncoder;

use super::Quality;
use super::assemble::Folders;
use super::scripts::Bundler;
use crate::files;

/// A page on disk gets no threads, so it has no use for that build.
const WORKERS: [&str; 6] =
    ["plain.js", "plain.wasm", "holidays.bin", "exporter.js", "exporter.wasm", "weights.js"];

/// Writes it into the site `out`, from that site's other files.
pub fn write(bundler: &Bundler, folders: &Folders, quality: Quality, out: &Path) -> Result<()> {
    let (web, page) = (files::root().join("web"), out.join(&folders.page));
    let bundled = files::work("generated").join("classroom.js");
    bundler.bundle("page/classroom.js", &bundled, &[])?;
    let (script, styles) = (files::read_text(&bundled)?, files::read_text(&page.join("styles.css"))?);
    ensure!(!script.contains("</script") && !script.contains("<!--"), "the script would end its own element");

    let mut held: Vec<_> =
        WORKERS.iter().map(|name| (name.to_string(), out.join(&folders.engine).join(name))).collect();
    held.push(("app.wasm".to_owned(), page.join("app.wasm")));
    for file in [files::list(&web.join("examples"))?, files::list(&web.join("lessons"))?].concat() {
        held.push((file.strip_prefix(&web)?.to_string_lossy().replace('\\', "/"), file));
    }
    held.push(("licences.txt".to_owned(), out.join("licences.txt")));
    let compression = if quality == Quality::Quick { Compression::fast() } else { Compression::best() };
    let mut parts = format!("<style>{styles}</style>\n");
    for (path, file) in held {
        let mut encoder = GzEncoder::new(Vec::new(), compression);
        encoder.write_all(&files::read(&file)?)?;
        let coded = BASE64_STANDARD.encode(encoder.finish()?);
        parts += &format!("<script type=\"application/gzip\" data-path=\"{path}\">{coded}</script>\n");
    }
    parts += &format!("<script type=\"module\">{script}</script>");

    let [script_hash, styles_hash] = [&script, &styles].map(|text| files::integrity(text.as_bytes()));
    let policy = format!(
        "default-src 'none'; script-src '{script_hash}' 'wasm-unsafe-eval'; worker-src blob:; \
         style-src '{styles_hash}'; img-src data: blob:; base-uri 'none'; form-action 'none'"
    );
    let icon = BASE64_STANDARD.encode(files::read(&out.join("icon.svg"))?);
    let html = files::read_text(&web.join("classroom.html"))?;
    files::write(
        &out.join("tiercast.html"),
        html.replace("{policy}", &policy)
            .replace("{icon}", &icon)
            .replace("{page}", &folders.page)
            .replace("{parts}", &parts),
    )
}
