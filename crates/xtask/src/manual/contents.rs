//! The contents: each reader's guide, with the pages that it says to read next.

use anyhow::{Context, Result};

use super::apis;
use super::page::Page;

const GUIDE_PREFIX: &str = "for-";
const READING_LIST: &str = "what-to-read-next";

/// They are taken from the pages' own links, so there is no second list to keep.
pub struct Contents<'a> {
    start: &'a Page,
    /// Each list starts with its guide.
    readers: Vec<Vec<&'a Page>>,
    has_apis: bool,
}

impl<'a> Contents<'a> {
    pub fn of(pages: &'a [Page], has_apis: bool) -> Result<Self> {
        let find = |address: &str| {
            let found = pages.iter().find(|page| page.address == address);
            found.with_context(|| format!("the manual links to {address}, and docs/ has no page for it"))
        };
        let list_of = |guide: &'a Page| -> Result<Vec<&'a Page>> {
            let position = guide.sections.iter().position(|section| section.anchor == READING_LIST);
            let position = position.with_context(|| format!("{} lacks #{READING_LIST}", guide.address))?;
            let mut list = vec![guide];
            for (_, address) in guide.links.iter().filter(|link| link.0 == position + 1) {
                if list.iter().all(|page| page.address != *address) {
                    list.push(find(address)?);
                }
            }
            Ok(list)
        };
        let start = find("index.html")?;
        let guides = start.links.iter().filter(|link| link.1.starts_with(GUIDE_PREFIX));
        let readers = guides.map(|link| list_of(find(&link.1)?)).collect::<Result<_>>()?;
        Ok(Self { start, readers, has_apis })
    }

    /// As HTML, open at the first reader who is sent to `current`, and with its sections.
    pub fn around(&self, current: &Page) -> String {
        let is_current = |page: &Page| page.address == current.address;
        let item = |page: &Page, title: &str, is_open: bool| {
            if !(is_open && is_current(page)) {
                return format!("<li><a href=\"{}\">{title}</a></li>\n", page.address);
            }
            let sections: String = (page.sections.iter())
                .map(|section| format!("<li><a href=\"#{}\">{}</a></li>", section.anchor, section.title))
                .collect();
            format!(
                "<li><a href=\"{}\" aria-current=\"page\">{title}</a><ul>{sections}</ul></li>\n",
                page.address
            )
        };
        let opened = self.readers.iter().position(|list| list.iter().any(|page| is_current(page)));
        let mut html = format!("<ul>{}</ul>\n", item(self.start, "Where to start", true));
        for (position, list) in self.readers.iter().enumerate() {
            let (guide, is_open) = (list[0], opened == Some(position));
            let others: String = list[1..].iter().map(|page| item(page, &page.title, is_open)).collect();
            html += &format!(
                "<details{}><summary>{}</summary><ul>{}{others}</ul></details>\n",
                if is_open { " open" } else { "" },
                guide.title,
                item(guide, "A worked example", is_open),
            );
        }
        if self.has_apis {
            let item = |(title, path)| format!("<li><a href=\"{}/{path}\">{title}</a></li>", apis::FOLDER);
            html += &format!("<ul>{}</ul>\n", apis::ENTRIES.map(item).concat());
        }
        html
    }
}
