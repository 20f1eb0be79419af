//! The manual as part of the site: each page of `docs/` as HTML, with contents that are arranged by reader.

pub mod apis;
mod contents;
mod page;

use std::path::Path;

use anyhow::Result;

use self::contents::Contents;
use self::page::Page;
use crate::files;

/// Its folder in the site.
pub const FOLDER: &str = "manual";

/// The page runs no script, and fetches only from its own site.
const POLICY: &str =
    "default-src 'none'; style-src 'self'; img-src 'self'; base-uri 'none'; form-action 'none'";

/// Writes it into the site `out`. Each page names the site's `build`, by which the service worker knows it.
///
/// The references of the APIs are listed if the folder `apis` exists.
pub fn write(build: &str, apis: &Path, out: &Path) -> Result<()> {
    let (root, out) = (files::root(), out.join(FOLDER));
    let pages = pages()?;
    let has_apis = apis.exists();
    let contents = Contents::of(&pages, has_apis)?;
    let frame = files::read_text(&root.join("web/manual/page.html"))?;
    for page in &pages {
        let html = frame
            .replace("{policy}", POLICY)
            .replace("{build}", build)
            .replace("{title}", &page.title)
            .replace("{contents}", &contents.around(page))
            .replace("{text}", &page.html);
        files::write(&out.join(&page.address), html)?;
        for (source, address) in &page.attachments {
            files::copy(&root.join("docs").join(source), &out.join(address))?;
        }
    }
    files::copy(&root.join("web/manual/manual.css"), &out.join("manual.css"))?;
    if has_apis { files::copy(apis, &out.join(apis::FOLDER)) } else { Ok(()) }
}

fn pages() -> Result<Vec<Page>> {
    let docs = files::root().join("docs");
    let read = |file: &Path| -> Result<Page> {
        Ok(Page::from_markdown(&file.strip_prefix(&docs)?.to_string_lossy(), &files::read_text(file)?))
    };
    let all = files::list(&docs)?;
    all.iter().filter(|file| file.extension().is_some_and(|it| it == "md")).map(|file| read(file)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The texts that follow `start`, each up to the next quote.
    fn quoted<'a>(text: &'a str, start: &'a str) -> impl Iterator<Item = &'a str> {
        text.split(start).skip(1).map(|rest| rest.split('"').next().unwrap())
    }

    /// A site with only the manual, and the files beside it that it may lead to.
    fn site(apis: &Path) -> tempfile::TempDir {
        let site = tempfile::tempdir().unwrap();
        write("page/0/", apis, site.path()).unwrap();
        ["index.html", "icon.svg"].iter().for_each(|name| files::write(&site.path().join(name), "").unwrap());
        files::copy(&files::root().join("web/examples"), &site.path().join("examples")).unwrap();
        site
    }

    fn check_leads_somewhere(from: &Path, address: &str) {
        let (path, anchor) = address.split_once('#').unwrap_or((address, ""));
        let target = if path.is_empty() { from.to_owned() } else { from.with_file_name(path) };
        let target = if target.is_dir() { target.join("index.html") } else { target };
        let has_anchor = || files::read_text(&target).unwrap().contains(&format!(" id=\"{anchor}\""));
        let is_there = !path.starts_with('/') && target.is_file() && (anchor.is_empty() || has_anchor());
        assert!(is_there, "{address} leads nowhere from {}", from.display());
    }

    #[test]
    fn every_link_and_picture_of_the_docs_has_its_target() {
        let apis = tempfile::tempdir().unwrap();
        apis::ENTRIES.iter().for_each(|(_, path)| files::write(&apis.path().join(path), "").unwrap());
        for apis in [apis.path(), Path::new("absent")] {
            let site = site(apis);
            for page in pages().unwrap() {
                let file = site.path().join(FOLDER).join(page.address);
                // Examples of HTML show addresses too.
                let html = files::read_text(&file).unwrap();
                let tags: String = html.split('<').filter_map(|rest| rest.split('>').next()).collect();
                let links = quoted(&tags, " href=\"").filter(|link| !link.starts_with("https://"));
                links.chain(quoted(&tags, " src=\"")).for_each(|link| check_leads_somewhere(&file, link));
                assert!(!tags.contains(" style="), "the policy of {} allows no style", file.display());
                assert_eq!(tags.contains("\"api/"), apis.exists());
            }
        }
    }

    #[test]
    fn every_help_link_of_the_page_has_its_target_in_the_docs() {
        let site = site(Path::new("absent"));
        let topics = files::read_text(&files::root().join("crates/app/src/controls/help.rs")).unwrap();
        let addresses: Vec<_> = quoted(&topics, "address: \"").collect();
        assert!(addresses.len() > 10);
        let from = site.path().join(FOLDER).join("index.html");
        addresses.into_iter().for_each(|address| check_leads_somewhere(&from, address));
    }

    #[test]
    fn the_contents_list_every_page_of_the_docs() {
        let pages = pages().unwrap();
        let listed = Contents::of(&pages, false).unwrap().around(&pages[0]);
        for Page { address, .. } in &pages {
            assert!(listed.contains(&format!("\"{address}\"")), "no guide has {address} to be read next");
        }
    }
}
