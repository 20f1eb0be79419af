//! The first layer: files of any kind to the text of one table.

mod archive;
mod choice;
mod far_cells;
mod json;
mod long_lines;
mod parquet;
mod several;
mod table;
mod titled;
mod typed;
mod workbook;

use std::borrow::Cow;

use tiercast_spec::{Diagnostic, Reading};

use crate::{bytes, limits};
use choice::Choice;

pub use several::file_roles;
pub(crate) use several::{Opened, open, open_further};
use table::{Bounds, Table};
pub(crate) use typed::SEPARATOR as TYPED_SEPARATOR;

/// The data file, and the other files that a [`Reading`] may name.
#[derive(Debug, Clone, Copy)]
pub struct Files<'a> {
    data: &'a [u8],
    others: &'a [(&'a str, &'a [u8])],
}

impl<'a> Files<'a> {
    /// The data file's content, and the name and content of each other file.
    pub fn new(data: &'a [u8], others: &'a [(&'a str, &'a [u8])]) -> Self {
        Self { data, others }
    }

    fn other(&self, name: &str) -> Result<&'a [u8], Diagnostic> {
        let found = self.others.iter().find(|(own, _)| *own == name);
        found.map(|&(_, content)| content).ok_or_else(|| {
            Diagnostic::new(
                format!("The file \"{name}\" was not given."),
                "Give it together with the data file.",
            )
        })
    }
}

/// What a file's tables are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// It has one, with no name.
    Plain,
    Sheets,
    /// The files of an archive.
    Members,
    /// Those of one text, each under a title.
    Titled,
}

/// The tables of one file.
struct Contents<'a> {
    kind: Kind,
    tables: Vec<Table<'a>>,
    /// The files of an archive that were not unpacked, with their sizes.
    unread: Vec<(String, usize)>,
}

/// Reads the tables that `choice` names, and those that may belong with them.
///
/// `depth` counts the archives around the file.
fn unpack<'a>(
    mut content: Cow<'a, [u8]>,
    reading: &Reading,
    choice: &mut Choice<'_>,
    depth: usize,
) -> Result<Contents<'a>, Diagnostic> {
    // A workbook in a zip archive is as deep as real files go, and an archive can hold itself.
    const MAX_DEPTH: usize = 3;
    limits::check_file(content.len())?;
    for depth in depth..MAX_DEPTH {
        if content.starts_with(b"\x1F\x8B") {
            content = archive::gunzip(&content)?.into();
        } else if content.starts_with(b"PK\x03\x04") && workbook::kind(&content)?.is_none() {
            let mut members = archive::unzip(&content, choice)?;
            if members.has_choice {
                return several::of_members(members, reading, depth + 1);
            }
            content = members.read.remove(0).content.into();
        }
    }
    let tidied = |mut table: Table<'a>| {
        long_lines::check(&table.text).map_err(|problem| table.blamed(problem))?;
        far_cells::set_aside(&mut table, reading.separator);
        Ok::<_, Diagnostic>(table)
    };
    let plain = |table: Table<'a>| (Kind::Plain, vec![table]);
    let (kind, mut tables) = if let Some(kind) = workbook::kind(&content)? {
        (
            Kind::Sheets,
            workbook::read(&content, kind, choice)?.into_iter().map(tidied).collect::<Result<_, _>>()?,
        )
    } else if content.starts_with(b"PAR1") && content.ends_with(b"PAR1") {
        plain(parquet::read(content.into_owned())?)
    } else {
        let mut notes = Vec::new();
        let (text, encoding) = bytes::to_text(content, reading.encoding.as_deref(), &mut notes)?;
        if json::is_json(&text) {
            let table = Table { notes, ..Table::new(json::read(&text)?) };
            long_lines::check(&table.text)?;
            plain(table)
        } else {
            let whole = tidied(Table { notes, encoding: Some(encoding), ..Table::new(text) })?;
            titled::split(&whole, reading, choice)?
                .map_or_else(|| plain(whole), |parts| (Kind::Titled, parts))
        }
    };
    choice.check_used()?;
    if kind != Kind::Titled {
        tables.iter_mut().for_each(|table| table.bounds = Bounds::of(reading));
    }
    Ok(Contents { kind, tables, unread: Vec::new() })
}

fn damaged(kind: &str, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(
        format!("The file is {kind} that cannot be opened ({cause})."),
        "It may be cut short, or locked with a password. Fetch it again, or open it and save as CSV.",
    )
}
