//! One page of Markdown, as HTML.

use pulldown_cmark::{CowStr, Event, HeadingLevel, Options, Parser, Tag, TagEnd, html};

/// A rendered page. Its texts are HTML.
#[derive(Default)]
pub struct Page {
    /// From the manual's folder.
    pub address: String,
    pub title: String,
    pub html: String,
    pub sections: Vec<Section>,
    /// The addresses of the pages that it links to, in order, each after the number of sections begun by then.
    pub links: Vec<(usize, String)>,
    /// The pictures and source files that it links to: their paths from `docs/`, and their addresses.
    pub attachments: Vec<(String, String)>,
}

/// What a heading of the second level begins.
pub struct Section {
    pub title: String,
    pub anchor: String,
}

impl Page {
    /// Renders the file of that name in `docs/`.
    pub fn from_markdown(name: &str, markdown: &str) -> Self {
        let mut page = Self { address: address_of(name), ..Self::default() };
        let mut events: Vec<_> = Parser::new_ext(markdown, Options::ENABLE_TABLES).collect();
        let mut anchors = Vec::new();
        for idx in 0..events.len() {
            let (done, rest) = events.split_at_mut(idx + 1);
            match &mut done[idx] {
                Event::Start(Tag::Heading { level, id, .. }) => {
                    let words = words_of_heading(rest);
                    let anchor = unused_anchor(&words, &mut anchors);
                    *id = Some(anchor.clone().into());
                    match level {
                        HeadingLevel::H1 => page.title = escaped(&words),
                        HeadingLevel::H2 => page.sections.push(Section { title: escaped(&words), anchor }),
                        _ => {}
                    }
                }
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    *dest_url = page.follow(dest_url).into();
                }
                _ => {}
            }
        }
        html::push_html(&mut page.html, events.into_iter());
        // What may scroll must take the focus, and the page's policy allows no attribute `style`.
        page.html = (page.html)
            .replace("<table>", "<div class=\"scroll\" tabindex=\"0\"><table>")
            .replace("</table>", "</table></div>")
            .replace("<pre>", "<pre tabindex=\"0\">");
        for side in ["left", "center", "right"] {
            page.html =
                page.html.replace(&format!(" style=\"text-align: {side}\">"), &format!(" class=\"{side}\">"));
        }
        page
    }

    /// Notes a link of the Markdown, and gives its address in the manual.
    fn follow(&mut self, link: &str) -> String {
        let (path, anchor) = link.split_at(link.find('#').unwrap_or(link.len()));
        if path.is_empty() || path.contains(':') {
            return link.to_owned();
        }
        if let Some(example) = path.strip_prefix("../web/examples/") {
            return format!("../examples/{example}");
        }
        let address = address_of(path);
        if address.ends_with(".html") {
            self.links.push((self.sections.len(), address.clone()));
            address + anchor
        } else {
            self.attachments.push((path.to_owned(), address.clone()));
            address
        }
    }
}

/// A file from outside `docs/` is served as text, which a browser shows and does not download.
fn address_of(path: &str) -> String {
    match (path.strip_prefix("../"), path.strip_suffix(".md")) {
        (Some(outside), _) => format!("source/{outside}.txt"),
        (_, Some("README")) => "index.html".to_owned(),
        (_, Some(name)) => format!("{name}.html"),
        _ => path.to_owned(),
    }
}

fn words_of_heading(events: &[Event]) -> String {
    let inside = events.iter().take_while(|event| !matches!(event, Event::End(TagEnd::Heading(_))));
    inside
        .filter_map(
            |event| if let Event::Text(text) | Event::Code(text) = event { Some(&**text) } else { None },
        )
        .collect()
}

/// As GitHub makes them, so that one link serves in both places.
fn unused_anchor(heading: &str, used: &mut Vec<String>) -> String {
    let mut anchor = heading.to_lowercase().replace(' ', "-");
    anchor.retain(|letter| letter.is_alphanumeric() || "-_".contains(letter));
    let n_earlier = used.iter().filter(|earlier| **earlier == anchor).count();
    used.push(anchor.clone());
    if n_earlier == 0 { anchor } else { format!("{anchor}-{n_earlier}") }
}

fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    html::push_html(&mut escaped, [Event::Text(CowStr::from(text))].into_iter());
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_have_the_anchors_of_github() {
        let text = "# A & B\n## `run(notebook, bytes)`\n## Next month's file\n### Next month's file";
        let page = Page::from_markdown("README.md", text);
        assert_eq!((&*page.address, &*page.title), ("index.html", "A &amp; B"));
        for anchor in ["a--b", "runnotebook-bytes", "next-months-file", "next-months-file-1"] {
            assert!(page.html.contains(&format!(" id=\"{anchor}\"")), "{}", page.html);
        }
    }
}
