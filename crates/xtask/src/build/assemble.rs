//! Joins the page and the engine into one site.
//!
//! The engine's folder is named after its content, and the page and tiercast.js name that folder.
//! Whatever a browser has cached, neither can meet an engine from another build.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::files;

/// The response headers that give a page shared memory, and so threads.
pub const HEADERS: [(&str, &str); 3] = [
    ("Cross-Origin-Opener-Policy", "same-origin"),
    ("Cross-Origin-Embedder-Policy", "require-corp"),
    ("Document-Isolation-Policy", "isolate-and-require-corp"),
];

/// The name under which source files import the engine.
const CONNECT: &str = "./engine/connect.js";

/// Writes the site to `out`, leaving out the page or the engine if its folder does not exist.
pub fn site(page: &Path, engine: &Path, notices: &str, out: &Path) -> Result<()> {
    let headers: String = HEADERS.iter().map(|(name, value)| format!("  {name}: {value}\n")).collect();
    files::write(&out.join("_headers"), format!("/*\n{headers}"))?;
    files::write(&out.join("licences.txt"), notices)?;
    if page.exists() {
        files::copy(page, out)?;
    }
    if !engine.exists() {
        return Ok(());
    }

    let contents: Result<Vec<_>> = files::list(engine)?.iter().map(|file| files::read(file)).collect();
    let id = files::fingerprint(&contents?);
    let connect = format!("./engine/{id}/connect.js");
    files::copy(engine, &out.join("engine").join(&id))?;
    files::write(&out.join(CONNECT), format!("export * from \"./{id}/connect.js\";\n"))?;

    let web = files::root().join("web");
    let module = files::read_text(&web.join("tiercast.js"))?;
    ensure!(module.contains(CONNECT), "web/tiercast.js no longer imports {CONNECT}");
    files::write(&out.join("tiercast.js"), module.replace(CONNECT, &connect))?;
    files::copy(&web.join("tiercast.d.ts"), &out.join("tiercast.d.ts"))?;
    if page.exists() {
        let index = out.join("index.html");
        files::write(&index, pin_engine(&files::read_text(&index)?, &connect)?)?;
    }
    Ok(())
}

/// Makes the page's import of the engine lead to `connect`.
fn pin_engine(html: &str, connect: &str) -> Result<String> {
    // An import map must come before any module is loaded or preloaded.
    let first_loader = ["<script", "<link"].iter().filter_map(|tag| html.find(tag)).min();
    let (before, after) = html.split_at(first_loader.context("index.html loads no script")?);
    Ok(format!(
        "{before}<script type=\"importmap\">{{\"imports\":{{\"{CONNECT}\":\"{connect}\"}}}}</script>\n\
         <link rel=\"modulepreload\" href=\"{connect}\">\n{after}"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_import_map_comes_before_anything_that_loads_a_module() {
        let html = "<meta charset=utf-8><link rel=modulepreload href=app.js><script type=module></script>";
        let pinned = pin_engine(html, "./engine/1f/connect.js").unwrap();
        let map = r#"<script type="importmap">{"imports":{"./engine/connect.js":"./engine/1f/connect.js"}}"#;
        assert!(pinned.starts_with(&format!("<meta charset=utf-8>{map}")), "{pinned}");
        assert!(pinned.ends_with("<link rel=modulepreload href=app.js><script type=module></script>"));
    }
}
