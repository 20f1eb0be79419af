//! What an XLSX file says that the library which reads its cells does not pass on.

use std::io::{self, Read};

use memchr::memmem;
use quick_xml::Reader;
use quick_xml::events::Event;

use crate::container::archive;

/// A workbook's own part and its list of parts are far smaller.
const MOST_BYTES: u64 = 20_000_000;

pub(super) struct Markup<'a> {
    file: &'a [u8],
    /// Each sheet's name, and the path of its part.
    parts: Vec<(String, String)>,
    /// Whether it asks to be calculated when it is opened, as programs that cannot calculate do.
    pub wants_calculating: bool,
    /// Whether some sheet or table has a filter.
    has_filter: bool,
}

/// What a search of a sheet's markup shows. It is several times quicker than parsing that again.
#[derive(Default)]
pub(super) struct Signs {
    pub has_formulas: bool,
    pub is_filtered: bool,
    pub n_hidden_rows: usize,
}

impl<'a> Markup<'a> {
    pub fn new(file: &'a [u8]) -> Self {
        let (book, links) = (part(file, "xl/workbook.xml"), part(file, "xl/_rels/workbook.xml.rels"));
        let targets = attributes(&links, "Relationship", ["Id", "Target"]);
        let with_path = |[name, id]: [String; 2]| {
            let [_, target] = targets.iter().find(|[own, _]| *own == id)?;
            Some((name, target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned)))
        };
        let parts = attributes(&book, "sheet", ["name", "id"]).into_iter().filter_map(with_path).collect();
        let settings = attributes(&book, "calcPr", ["fullCalcOnLoad"]);
        let wants_calculating = settings.iter().any(|[it]| it == "1" || it == "true");
        let is_filtered_table = |path: &[u8]| {
            path.starts_with(b"xl/tables/")
                && part(file, &String::from_utf8_lossy(path)).contains("filterColumn ")
        };
        let has_filter = book.contains("_FilterDatabase")
            || archive::open(file).is_ok_and(|parts| parts.file_names_raw().any(is_filtered_table));
        Self { file, parts, wants_calculating, has_filter }
    }

    /// A search unpacks a sheet a second time, so a large one needs a reason.
    pub fn is_worth_searching(&self, sheet: &str) -> bool {
        const LARGE: u64 = 4_000_000;
        let size = || {
            let (_, path) = self.parts.iter().find(|(name, _)| name == sheet)?;
            Some(archive::open(self.file).ok()?.by_name(path).ok()?.size())
        };
        self.has_filter || self.wants_calculating || size().is_none_or(|size| size < LARGE)
    }

    /// A sheet that cannot be searched may have formulas.
    pub fn signs(&self, sheet: &str) -> Signs {
        let search = || {
            let (_, path) = self.parts.iter().find(|(name, _)| name == sheet)?;
            Signs::of(archive::open(self.file).ok()?.by_name(path).ok()?).ok()
        };
        search().unwrap_or(Signs { has_formulas: true, ..Signs::default() })
    }
}

impl Signs {
    fn of(mut sheet: impl Read) -> io::Result<Self> {
        const CHUNK: u64 = 1 << 16;
        let (mut signs, mut markup) = (Self::default(), Vec::new());
        while sheet.by_ref().take(CHUNK).read_to_end(&mut markup)? > 0 {
            // A tag that is cut short waits for its end.
            let end = memchr::memrchr(b'<', &markup).filter(|&start| start > 0).unwrap_or(markup.len());
            signs.add(&markup[..end]);
            markup.drain(..end);
        }
        Ok(signs)
    }

    /// Tags may have a prefix, as `<x:row>` does.
    fn add(&mut self, markup: &[u8]) {
        let has = |text: &str| memmem::find(markup, text.as_bytes()).is_some();
        self.has_formulas = self.has_formulas || has("</f>") || has(":f>");
        self.is_filtered = self.is_filtered || has("filterColumn ");
        for found in memmem::find_iter(markup, b" hidden=") {
            let tag = &markup[memchr::memrchr(b'<', &markup[..found]).map_or(0, |start| start + 1)..];
            let name = tag.split(u8::is_ascii_whitespace).next().unwrap_or_default();
            let is_set = matches!(markup.get(found + " hidden=\"".len()), Some(b'1' | b't'));
            self.n_hidden_rows += usize::from(is_set && (name == b"row" || name.ends_with(b":row")));
        }
    }
}

/// The text of a part, or none where it cannot be had.
fn part(file: &[u8], path: &str) -> String {
    let read = || io::read_to_string(archive::open(file).ok()?.by_name(path).ok()?.take(MOST_BYTES)).ok();
    read().unwrap_or_default()
}

/// Some attributes of each element of a name. Prefixes are passed over.
fn attributes<const N: usize>(markup: &str, element: &str, names: [&str; N]) -> Vec<[String; N]> {
    let (mut reader, mut found) = (Reader::from_str(markup), Vec::new());
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) if tag.local_name().as_ref() == element => {
                let value = |name: &str| {
                    let attribute =
                        tag.attributes().flatten().find(|it| it.key.local_name().as_ref() == name)?;
                    Some(quick_xml::escape::unescape(&attribute.value).ok()?.into_owned())
                };
                found.push(names.map(|name| value(name).unwrap_or_default()));
            }
            Ok(Event::Eof) | Err(_) => return found,
            Ok(_) => {}
        }
    }
}
