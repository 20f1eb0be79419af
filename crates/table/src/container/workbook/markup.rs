//! What an XLSX file says that the library which reads its cells does not pass on.

use std::io::{self, Read};

use memchr::memmem;
use quick_xml::Reader;
use quick_xml::events::Event;
use tiercast_spec::words::counted;
use tiercast_spec::{Diagnostic, Note};

use super::broken;
use crate::container::archive;
use crate::limits::{self, MAX_CELL_BYTES};

/// A workbook's own part and its list of parts are far smaller.
const MOST_BYTES: u64 = 20_000_000;
/// The markup of one cell, which is held whole. Its signs may be written as entities.
pub(super) const MAX_STRETCH: usize = 6 * MAX_CELL_BYTES;

pub(super) struct Markup<'a> {
    file: &'a [u8],
    /// Each sheet's name, and the path of its part.
    parts: Vec<(String, String)>,
    /// Whether it asks to be calculated when it is opened, as programs that cannot calculate do.
    pub wants_calculating: bool,
}

/// What a search of a sheet's markup shows. It is several times quicker than parsing that again.
#[derive(Default)]
pub(super) struct Signs {
    pub has_formulas: bool,
    pub is_filtered: bool,
    pub n_hidden_rows: usize,
    n_bytes: u64,
}

impl<'a> Markup<'a> {
    /// Refuses a workbook that the library could not open within the limits.
    pub fn new(file: &'a [u8]) -> Result<Self, Diagnostic> {
        let mut archive = archive::open(file)?;
        for idx in 0..archive.len() {
            let name = archive.by_index_raw(idx).map_err(broken)?.name_raw().to_ascii_lowercase();
            if ["sharedstrings.xml", "styles.xml", "workbook.xml"]
                .iter()
                .any(|held| name.ends_with(held.as_bytes()))
            {
                limits::check_unpacked(
                    Signs::of(&mut archive.by_index(idx).map_err(broken)?, None)?.n_bytes,
                )?;
            }
        }
        let (book, links) = (part(file, "xl/workbook.xml"), part(file, "xl/_rels/workbook.xml.rels"));
        let targets = attributes(&links, "Relationship", ["Id", "Target"]);
        let with_path = |[name, id]: [String; 2]| {
            let [_, target] = targets.iter().find(|[own, _]| *own == id)?;
            Some((name, target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned)))
        };
        let parts = attributes(&book, "sheet", ["name", "id"]).into_iter().filter_map(with_path).collect();
        let settings = attributes(&book, "calcPr", ["fullCalcOnLoad"]);
        let wants_calculating = settings.iter().any(|[it]| it == "1" || it == "true");
        Ok(Self { file, parts, wants_calculating })
    }

    /// Searches a sheet, or its first rows, before the library is given it. One that is not found may have formulas.
    pub fn signs(&self, sheet: &str, n_rows: Option<usize>) -> Result<Signs, Diagnostic> {
        let mut archive = archive::open(self.file)?;
        let path = self.parts.iter().find(|(name, _)| name == sheet).map_or("", |(_, path)| path);
        match archive.by_name(path) {
            Ok(mut part) => Signs::of(&mut part, n_rows),
            Err(_) => Ok(Signs { has_formulas: true, ..Signs::default() }),
        }
    }
}

impl Signs {
    /// Fails on a cell that is too long, which the library would hold whole.
    fn of(part: &mut dyn Read, n_rows: Option<usize>) -> Result<Self, Diagnostic> {
        const CHUNK: u64 = 1 << 16;
        let (mut signs, mut markup, mut stretch, mut n_passed) = (Self::default(), Vec::new(), 0, 0);
        while n_rows.is_none_or(|n_rows| n_passed <= n_rows)
            && part.take(CHUNK).read_to_end(&mut markup).map_err(broken)? > 0
        {
            // A tag that is cut short waits for its end.
            let end = memchr::memrchr(b'<', &markup).filter(|&start| start > 0).unwrap_or(markup.len());
            let whole = &markup[..end];
            let ends_cell =
                ["c>", "si>", "/>"].iter().any(|end| memmem::find(whole, end.as_bytes()).is_some());
            stretch = if ends_cell { 0 } else { stretch + end };
            if stretch > MAX_STRETCH {
                return Err(limits::long_cell(None));
            }
            n_passed += n_rows.map_or(0, |_| memmem::find_iter(whole, b"row>").count());
            signs.add(whole);
            markup.drain(..end);
        }
        Ok(signs)
    }

    pub fn hidden_note(&self) -> Option<Note> {
        let rows = counted(self.n_hidden_rows, "row is", "rows are");
        let how = if self.is_filtered { " by a filter" } else { "" };
        (self.n_hidden_rows > 0).then(|| {
            Note::new(format!("{rows} hidden{how} in the sheet. Hidden rows count like any others."))
        })
    }

    /// Tags may have a prefix, as `<x:row>` does.
    fn add(&mut self, markup: &[u8]) {
        let has = |text: &str| memmem::find(markup, text.as_bytes()).is_some();
        self.n_bytes += markup.len() as u64;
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
