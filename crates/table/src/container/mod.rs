//! The first layer: a file of any kind to the text of one table.

mod archive;
mod json;
#[cfg(feature = "parquet")]
mod parquet;
mod typed;
mod workbook;

use std::borrow::Cow;

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Fix, Note, Reading};

use crate::{bytes, limits};

pub(crate) use typed::SEPARATOR as TYPED_SEPARATOR;

/// One table of a file, as text.
pub(crate) struct Document<'a> {
    pub text: Cow<'a, str>,
    /// The encoding that it had, where it was text.
    pub encoding: Option<&'static str>,
    /// The one that was read, of `sheets`.
    pub sheet: Option<String>,
}

/// Opens a file. `sheets` gets the names that there are to choose from, also when it fails.
pub(crate) fn open<'a>(
    file: &'a [u8],
    reading: &Reading,
    sheets: &mut Vec<String>,
    notes: &mut Vec<Note>,
) -> Result<Document<'a>, Diagnostic> {
    // A workbook in a zip archive is as deep as real files go, and an archive can hold itself.
    const MAX_DEPTH: usize = 3;
    limits::check_file(file.len())?;
    let mut choice = Choice { wanted: reading.sheet.as_deref(), names: sheets, chosen: None, notes };
    let mut content = Cow::Borrowed(file);
    for _ in 0..MAX_DEPTH {
        if content.starts_with(b"\x1F\x8B") {
            content = archive::gunzip(&content)?.into();
        } else if content.starts_with(b"PK\x03\x04") && workbook::kind(&content)?.is_none() {
            content = archive::unzip(&content, &mut choice)?.into();
        }
    }
    let (text, encoding) = if let Some(kind) = workbook::kind(&content)? {
        (workbook::read(&content, kind, &mut choice)?.into(), None)
    } else if content.starts_with(b"PAR1") && content.ends_with(b"PAR1") {
        (read_parquet(content)?.into(), None)
    } else {
        let (text, encoding) = bytes::to_text(content, reading.encoding.as_deref(), choice.notes)?;
        if json::is_json(&text) { (json::read(&text)?.into(), None) } else { (text, Some(encoding)) }
    };
    if let (Some(wanted), None) = (choice.wanted, &choice.chosen) {
        let message = format!("The file has no sheets, and so none named \"{wanted}\".");
        return Err(Diagnostic::new(message, "Leave the choice of sheet unset.").at(Control::Sheet));
    }
    Ok(Document { text, encoding, sheet: choice.chosen })
}

#[cfg(feature = "parquet")]
fn read_parquet(content: Cow<'_, [u8]>) -> Result<String, Diagnostic> {
    parquet::read(content.into_owned())
}

#[cfg(not(feature = "parquet"))]
fn read_parquet(_: Cow<'_, [u8]>) -> Result<String, Diagnostic> {
    Err(Diagnostic::new(
        "The file is a Parquet file, which only the tiercast command reads.",
        "Use the command line, or save the table as CSV, which may be gzipped.",
    ))
}

/// The choice among the sheets of a workbook, or the files of an archive.
struct Choice<'a> {
    wanted: Option<&'a str>,
    names: &'a mut Vec<String>,
    chosen: Option<String>,
    notes: &'a mut Vec<Note>,
}

impl Choice<'_> {
    /// The position of the one that the user names, if any.
    fn named(&mut self, names: &[String]) -> Result<Option<usize>, Diagnostic> {
        *self.names = names.to_vec();
        let Some(wanted) = self.wanted.take() else { return Ok(None) };
        let is_alike = |name: &String| {
            name.rsplit('/')
                .next()
                .is_some_and(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase())
        };
        let found = names.iter().position(|name| name == wanted).or_else(|| names.iter().position(is_alike));
        let found = found.ok_or_else(|| {
            let hint = format!("Choose among {}.", quoted_list(names));
            Diagnostic::new(format!("The file has no sheet \"{wanted}\"."), hint).at(Control::Sheet)
        })?;
        self.chosen = Some(names[found].clone());
        Ok(Some(found))
    }

    /// Takes one, and says which others hold tables too. `sizes` are 0 for those that hold none.
    fn take(&mut self, position: usize, sizes: &[usize]) {
        const OFFERED: usize = 3;
        let name = self.names[position].clone();
        let others: Vec<_> = (0..sizes.len()).filter(|&idx| idx != position && sizes[idx] > 0).collect();
        if !others.is_empty() {
            let list = quoted_list(others.iter().map(|&idx| &self.names[idx]));
            let choose = |&idx: &usize| {
                let other = &self.names[idx];
                Fix::read(format!("Read “{other}”"), |change| change.sheet = Some(other.clone()))
            };
            self.notes.push(Note {
                is_warning: others.iter().any(|&idx| sizes[idx] > sizes[position] / 5),
                fixes: others.iter().take(OFFERED).map(choose).collect(),
                ..Note::new(format!("Only the largest table, \"{name}\", was read, and not {list}."))
            });
        }
        self.chosen = Some(name);
    }
}

fn damaged(kind: &str, cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(
        format!("The file is {kind} that cannot be opened ({cause})."),
        "It may be cut short, or locked with a password. Fetch it again, or open it and save as CSV.",
    )
}
