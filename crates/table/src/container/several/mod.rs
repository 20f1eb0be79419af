//! Several tables to one: which are read, how they are stacked, and what lookups add to them.

mod cut_off;
mod framed;
mod lookup;
mod names;
mod overlap;
mod roles;
mod select;
mod stack;
mod times;
mod writer;

use std::borrow::Cow;

use tiercast_spec::{Diagnostic, Note, Reading};

use super::archive::Members;
use super::table::in_file;
use super::{Bounds, Choice, Contents, Files, Kind, Table, unpack};
pub(super) use lookup::may_be_lookup;
pub(super) use names::has_table_ending;
pub use roles::file_roles;
use select::Selection;

/// The one table that some files make.
pub(crate) struct Opened<'a> {
    pub table: Table<'a>,
    /// The names of the data file's tables that were read.
    pub chosen: Vec<String>,
}

/// Opens the data with all that belongs to it. `sheets` gets the names to choose from, also when it fails.
pub(crate) fn open<'a>(
    files: Files<'a>,
    reading: &Reading,
    required_keys: &[String],
    sheets: &mut Vec<String>,
) -> Result<Opened<'a>, Diagnostic> {
    let mut choice = Choice::of(reading);
    let contents = unpack(files.data.into(), reading, &mut choice, 0);
    *sheets = choice.names;
    let mut selection = Selection::of(contents?, reading)?;
    let chosen = selection.chosen();
    if !reading.also.is_empty() {
        selection.rename(reading.file.as_deref().unwrap_or_default());
    }
    for name in &reading.also {
        let more = more_rows(files.other(name)?, reading).map_err(|problem| in_file(name, problem));
        selection.add(more?, name);
    }
    let mut lookups = Vec::new();
    for name in &reading.lookups {
        lookups.push((name.as_str(), lookup_tables(name, files.other(name)?)?));
    }
    let mut table = stack::stacked(std::mem::take(&mut selection.parts), selection.heading, reading)?;
    let used = lookup::join(&mut table, &selection.spare, &lookups, (reading, required_keys))?;
    table.notes.extend(selection.notes(&used));
    Ok(Opened { table, chosen })
}

/// The text of a further file, which has no choices of its own. Its other sheets add no columns.
pub(crate) fn open_further<'a>(file: &'a [u8], notes: &mut Vec<Note>) -> Result<Cow<'a, str>, Diagnostic> {
    let mut table = alone(file.into(), &Reading::default(), 0)?;
    notes.append(&mut table.notes);
    Ok(table.text)
}

/// The main table of one file, stacked but with no lookups.
fn alone<'a>(file: Cow<'a, [u8]>, reading: &Reading, depth: usize) -> Result<Table<'a>, Diagnostic> {
    let mut selection = Selection::of(unpack(file, reading, &mut Choice::of(reading), depth)?, reading)?;
    let mut table = stack::stacked(std::mem::take(&mut selection.parts), selection.heading, reading)?;
    table.notes.extend(selection.notes(&[]));
    Ok(table)
}

/// A file of more rows is read with the data's choices, but ends where it ends, and may have other sheets.
fn more_rows<'a>(file: &'a [u8], reading: &Reading) -> Result<Selection<'a>, Diagnostic> {
    let reading = Reading { last_row: None, ..reading.clone() };
    let contents = unpack(file.into(), &reading, &mut Choice::of(&reading), 0);
    let any_sheet = Reading { sheet: None, sheets: Vec::new(), ..reading.clone() };
    let contents = match contents {
        Err(_) if any_sheet != reading => unpack(file.into(), &any_sheet, &mut Choice::of(&any_sheet), 0),
        contents => contents,
    };
    Selection::of(contents?, &reading)
}

/// Every table of a lookup file.
fn lookup_tables<'a>(name: &str, file: &'a [u8]) -> Result<Vec<Table<'a>>, Diagnostic> {
    let plainly = Reading::default();
    let contents = unpack(file.into(), &plainly, &mut Choice::of(&plainly), 0);
    let mut tables = contents.map_err(|problem| in_file(name, problem))?.tables;
    if let [only] = &mut tables[..] {
        name.clone_into(&mut only.name);
    }
    Ok(tables)
}

/// One table for each file of an archive. One that cannot be read counts only if it is wanted.
pub(super) fn of_members(
    members: Members,
    reading: &Reading,
    depth: usize,
) -> Result<Contents<'static>, Diagnostic> {
    let inner = Reading { sheet: None, sheets: Vec::new(), ..reading.clone() };
    let (mut tables, mut unread) = (Vec::new(), members.unread);
    for member in members.read {
        let size = member.content.len();
        match alone(member.content.into(), &inner, depth) {
            Ok(table) => tables.push(Table { name: member.name, is_named: member.is_named, ..table }),
            Err(problem) if member.is_named || member.is_largest => {
                return Err(in_file(&member.name, problem));
            }
            Err(_) => unread.push((member.name, size)),
        }
    }
    Ok(Contents { kind: Kind::Members, tables, unread })
}
