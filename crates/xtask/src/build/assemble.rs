//! Joins the parts into one site.
//!
//! The page's and the engine's folders are named after their content, and whatever loads them names those
//! folders. Whatever a browser has cached, no part can meet one from another build.

use std::path::Path;

use anyhow::{Result, ensure};
use serde_json::{Map, Value};

use super::scripts::Bundler;
use super::{Module, Quality, bindings, classroom, unshared};
use crate::{files, manual};

/// The response headers that give a page shared memory, and so threads, and let other sites load the widget.
pub const HEADERS: [(&str, &str); 5] = [
    ("Cross-Origin-Opener-Policy", "same-origin"),
    ("Cross-Origin-Embedder-Policy", "require-corp"),
    ("Document-Isolation-Policy", "isolate-and-require-corp"),
    ("Cross-Origin-Resource-Policy", "cross-origin"),
    ("Access-Control-Allow-Origin", "*"),
];

/// A page runs only the site's own scripts, and can reach no other host.
const POLICY: &str = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self'; \
    connect-src 'self'; style-src 'self'; img-src 'self' data: blob:; manifest-src 'self'; base-uri 'none'; \
    form-action 'none'";

/// The name under which tiercast.js imports the engine.
const CONNECT: &str = "./engine/connect.js";

/// The folder of the list of holidays, which the engine fetches when it needs it.
pub const HOLIDAYS: &str = "crates/engine/holidays";

/// The folders of one build, from the top of the site, each with a slash at its end.
pub struct Folders {
    pub page: String,
    pub engine: String,
}

/// Writes the site to `out`, from the latest build of each module.
pub fn site(quality: Quality, notices: &str, out: &Path) -> Result<Folders> {
    let web = files::root().join("web");
    let headers: String = HEADERS.iter().map(|(name, value)| format!("  {name}: {value}\n")).collect();
    files::write(&out.join("_headers"), format!("/*\n{headers}"))?;
    files::write(&out.join("licences.txt"), notices)?;
    files::copy(&web.join("static"), out)?;
    for name in ["examples", "lessons", "tiercast.d.ts", "notebook.d.ts", "widget.d.ts"] {
        files::copy(&web.join(name), &out.join(name))?;
    }
    let gallery = gallery(out)?;

    let mut bundler = Bundler::default();
    let engine = named_by_content(out, "engine", |folder| {
        worker("threads", Module::Engine, quality, folder)?;
        worker("plain", Module::Engine, quality, folder)?;
        unshared::convert(&folder.join("plain.wasm"))?;
        worker("exporter", Module::Exporter, quality, folder)?;
        files::copy(&files::root().join(HOLIDAYS).join("holidays.bin"), &folder.join("holidays.bin"))?;
        bundler.bundle("engine/weights.js", &folder.join("weights.js"), &["--format=iife"])?;
        files::copy(&web.join("engine/connect.js"), &folder.join("connect.js"))
    })?;
    module(&bundler, &engine, out)?;

    let app = bindings::folder(Module::Page, quality);
    bundler.point("tiercast-app", app.join(bindings::SCRIPT));
    bundler.define("tiercast-build", &[("ENGINE", engine.as_str().into()), ("GALLERY", gallery)])?;
    let page = named_by_content(out, "page", |folder| {
        files::copy(&app.join(bindings::WASM), &folder.join("app.wasm"))?;
        bundler.bundle("styles.css", &folder.join("styles.css"), &[])?;
        bundler.point("tiercast-styles", folder.join("styles.css"));
        let bundle = |name: &&str| {
            bundler.bundle(&format!("page/{name}"), &folder.join(name), &["--loader:.css=text"])
        };
        ["main.js", "widget.js", "embed.js"].iter().try_for_each(bundle)
    })?;
    let folders = Folders { page, engine };
    classroom::write(&bundler, &folders, quality, out)?;

    bundler.define("tiercast-build", &[("PAGE", folders.page.as_str().into())])?;
    bundler.bundle("widget.js", &out.join("widget.js"), &[])?;
    for name in ["index.html", "embed.html"] {
        let html = files::read_text(&web.join(name))?;
        files::write(&out.join(name), html.replace("{policy}", POLICY).replace("{page}", &folders.page))?;
    }
    manual::write(&folders.page, &files::apis(), out)?;
    service_worker(&mut bundler, out)?;
    Ok(folders)
}

/// Writes a module that runs in a worker, and its script.
fn worker(name: &str, module: Module, quality: Quality, folder: &Path) -> Result<()> {
    let built = bindings::folder(module, quality);
    files::copy(&built.join(bindings::WASM), &folder.join(format!("{name}.wasm")))?;
    let mut bundler = Bundler::default();
    bundler.point("tiercast-bindings", built.join(bindings::SCRIPT));
    // As one classic script, a worker starts after one request, and can later run from a blob.
    bundler.bundle(&format!("engine/{name}.js"), &folder.join(format!("{name}.js")), &["--format=iife"])
}

/// The first screen's cards, with those of any benchmark sets, whose files it copies.
fn gallery(out: &Path) -> Result<Value> {
    let cards_in = |folder: &Path| -> Result<Vec<Value>> {
        Ok(serde_json::from_slice(&files::read(&folder.join("gallery.json"))?)?)
    };
    let mut cards = cards_in(&files::root().join("web"))?;
    if files::datasets().exists() {
        cards.extend(cards_in(&files::datasets())?);
        files::copy(&files::datasets().join("examples"), &out.join("examples"))?;
    }
    Ok(cards.into())
}

/// Fills a folder under `parent`, and names it after what it then holds.
fn named_by_content(out: &Path, parent: &str, fill: impl FnOnce(&Path) -> Result<()>) -> Result<String> {
    let draft = out.join(parent).join("draft");
    fill(&draft)?;
    let contents: Result<Vec<_>> = files::list(&draft)?.iter().map(|file| files::read(file)).collect();
    let folder = format!("{parent}/{}", files::fingerprint(&contents?));
    files::swap(&draft, &out.join(&folder))?;
    Ok(folder + "/")
}

/// Writes tiercast.js, which finds the engine's other files beside its connect.js.
fn module(bundler: &Bundler, engine: &str, out: &Path) -> Result<()> {
    let file = out.join("tiercast.js");
    bundler.bundle("tiercast.js", &file, &["--external:*/connect.js"])?;
    let script = files::read_text(&file)?;
    ensure!(script.contains(CONNECT), "web/tiercast.js no longer imports {CONNECT}");
    files::write(&file, script.replace(CONNECT, &format!("./{engine}connect.js")))
}

/// Writes the service worker, with a list of all that is in `out` and that the page may ask for.
fn service_worker(bundler: &mut Bundler, out: &Path) -> Result<()> {
    let mut hashes = Map::new();
    // The references of the APIs are thousands of files, which few visitors want.
    let apis = out.join(manual::FOLDER).join(manual::apis::FOLDER);
    for file in files::list(out)?.into_iter().filter(|file| !file.starts_with(&apis)) {
        let path = file.strip_prefix(out)?.to_string_lossy().replace('\\', "/");
        // Hosts keep some of these to themselves, and one file that is missing would fail the whole cache.
        if !["_headers", "package.json", ".d.ts", ".md", "licences.txt"]
            .iter()
            .any(|ending| path.ends_with(ending))
        {
            hashes.insert(path, files::integrity(&files::read(&file)?).into());
        }
    }
    let hashes = Value::from(hashes);
    let build = files::fingerprint(&[hashes.to_string()]).into();
    let headers = HEADERS.into_iter().collect();
    bundler.define("tiercast-offline", &[("BUILD", build), ("FILES", hashes), ("HEADERS", headers)])?;
    bundler.bundle("page/service-worker.js", &out.join("service-worker.js"), &["--format=iife"])
}
