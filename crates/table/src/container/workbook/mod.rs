//! The sheets of Excel and OpenDocument workbooks.

mod cells;
mod formulas;
mod markup;
mod ods;

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsx};
use tiercast_spec::Diagnostic;

use super::{Choice, Table, archive, damaged, several};
use crate::limits;
use cells::{Cells, NumberFormat};
pub(super) use formulas::SAVE_AGAIN;
use formulas::Uncalculated;
use markup::Markup;

/// The rows that show what a sheet is.
const TOP_ROWS: u32 = 300;

type File<'a> = Cursor<&'a [u8]>;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Xlsx,
    Xls,
    Ods,
}

pub(super) fn kind(file: &[u8]) -> Result<Option<Kind>, Diagnostic> {
    // A sheet's XML is several times as long as its cells, and is never held whole.
    const MARKUP: u128 = 4;
    if !file.starts_with(b"PK\x03\x04") {
        return Ok(file.starts_with(b"\xD0\xCF\x11\xE0").then_some(Kind::Xls));
    }
    let archive = archive::open(file)?;
    let has = |part: &str| archive.file_names_raw().any(|name| name.eq_ignore_ascii_case(part.as_bytes()));
    let kind = if has("xl/workbook.bin") {
        return Err(Diagnostic::new(
            "The file is a binary workbook (XLSB).",
            "Open it, and save as XLSX or CSV.",
        ));
    } else if has("[Content_Types].xml") || has("xl/workbook.xml") {
        Kind::Xlsx
    } else if has("content.xml") {
        Kind::Ods
    } else {
        return Ok(None);
    };
    limits::check_unpacked((archive.decompressed_size().unwrap_or(0) / MARKUP).min(u64::MAX.into()) as u64)?;
    Ok(Some(kind))
}

/// The sheets that are shown, and any hidden ones that the user names.
pub(super) fn read(
    file: &[u8],
    kind: Kind,
    choice: &mut Choice<'_>,
) -> Result<Vec<Table<'static>>, Diagnostic> {
    match kind {
        Kind::Xlsx => {
            let markup = Markup::new(file)?;
            let mut book = Xlsx::new(Cursor::new(file)).map_err(broken)?;
            sheets(listed(&book), choice, &mut |name, chosen| {
                // Beside a chosen sheet, another is read to its end only if it starts like a lookup.
                if !chosen.is_empty() {
                    markup.signs(name, Some(TOP_ROWS as usize))?;
                    let top =
                        streamed(&mut book, name, Cells::default(), &Uncalculated::default(), TOP_ROWS)?;
                    if top.is_cut_short && !several::may_be_lookup(&Table::new(top.table.text), chosen) {
                        return Ok(None);
                    }
                }
                xlsx_sheet(&mut book, name, &markup).map(Some)
            })
        }
        Kind::Xls => {
            let mut options = XlsOptions::default();
            options.max_cells = limits::most_xls_cells();
            let mut book =
                Xls::new_with_options(Cursor::new(file), options).map_err(|error| match error {
                    XlsError::CellLimitExceeded { .. } => limits::wide_xls(),
                    other => broken(other),
                })?;
            sheets(listed(&book), choice, &mut |name, _| xls_sheet(&mut book, name).map(Some))
        }
        Kind::Ods => {
            let mut all = ods::read(file)?;
            let listed = all.iter().map(|sheet| (sheet.name.clone(), sheet.is_shown)).unzip();
            sheets(listed, choice, &mut |name, _| {
                let sheet = all.iter().position(|sheet| sheet.name == name).map(|idx| all.remove(idx));
                Ok(sheet.map(|sheet| Table {
                    notes: sheet.signs.hidden_note().into_iter().collect(),
                    ..Table::new(sheet.cells.table.text)
                }))
            })
        }
    }
}

fn broken(cause: impl std::fmt::Display) -> Diagnostic {
    damaged("a workbook", cause)
}

/// The names of the sheets, and whether each is shown.
fn listed<'a>(workbook: &impl Reader<File<'a>>) -> (Vec<String>, Vec<bool>) {
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).unzip()
}

/// Reads the sheet of a name, or passes over it, given the chosen ones that it may belong with.
type ReadSheet<'a> = &'a mut dyn FnMut(&str, &[Table<'_>]) -> Result<Option<Table<'static>>, Diagnostic>;

fn sheets(
    (names, are_shown): (Vec<String>, Vec<bool>),
    choice: &mut Choice<'_>,
    read_sheet: ReadSheet<'_>,
) -> Result<Vec<Table<'static>>, Diagnostic> {
    let are_named = choice.among(&names, |idx| are_shown[idx])?;
    let (mut tables, mut size) = (Vec::new(), 0);
    let named = (0..names.len()).filter(|&idx| are_named[idx]);
    let others = (0..names.len()).filter(|&idx| are_shown[idx] && !are_named[idx]);
    let n_named = named.clone().count();
    for idx in named.chain(others) {
        match read_sheet(&names[idx], if are_named[idx] { &[] } else { &tables[..n_named] }) {
            Ok(Some(table)) => {
                size += table.text.len() as u64;
                limits::check_unpacked(size)?;
                tables.push(Table { name: names[idx].clone(), is_named: are_named[idx], ..table });
            }
            Ok(None) => {}
            // Beside a chosen sheet it could only have been a lookup.
            Err(_) if !are_named[idx] && n_named > 0 => {}
            Err(problem) => return Err(problem),
        }
    }
    Ok(tables)
}

/// A sheet is read a second time only where the first has shown that some cells are not what they seemed.
fn xlsx_sheet(
    workbook: &mut Xlsx<File<'_>>,
    name: &str,
    markup: &Markup<'_>,
) -> Result<Table<'static>, Diagnostic> {
    let signs = markup.signs(name, None)?;
    let mut cells = streamed(workbook, name, Cells::default(), &Uncalculated::default(), u32::MAX)?;
    let may_lack_results = signs.has_formulas && (cells.has_empty || markup.wants_calculating);
    let uncalculated = match may_lack_results {
        true => Uncalculated::find(workbook, name, markup.wants_calculating)?,
        false => Uncalculated::default(),
    };
    if cells.needs_second_reading() || uncalculated.has_zeros {
        cells = streamed(workbook, name, cells.anew(), &uncalculated, u32::MAX)?;
    }
    let notes = uncalculated.note().into_iter().chain(signs.hidden_note()).collect();
    Ok(Table { notes, ..Table::new(cells.table.text) })
}

fn streamed(
    workbook: &mut Xlsx<File<'_>>,
    name: &str,
    mut cells: Cells,
    uncalculated: &Uncalculated,
    n_rows: u32,
) -> Result<Cells, Diagnostic> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(broken)?;
    let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
    let formats: Vec<_> =
        formats.map(|format| NumberFormat::of(format.map_or("", |it| &it.format_code))).collect();
    let mut latest = None;
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(broken)? {
        let (row, column) = cell.get_position();
        if row >= n_rows {
            cells.is_cut_short = true;
            break;
        }
        if latest.replace((row, column)) >= Some((row, column)) {
            return Err(broken("its cells are out of order"));
        }
        let position = (row as usize, column as usize);
        match cell.get_value() {
            DataRef::Empty => cells.has_empty = true,
            _ if uncalculated.has((row, column)) => {}
            DataRef::SharedString(label) => cells.table.go_to(position.0, position.1)?.label(label),
            other => cells.write(
                position,
                &other.clone().into(),
                formats.get(style).unwrap_or(&NumberFormat::Other),
            )?,
        }
    }
    Ok(cells)
}

fn xls_sheet(workbook: &mut Xls<File<'_>>, name: &str) -> Result<Table<'static>, Diagnostic> {
    let range = workbook.worksheet_range(name).map_err(broken)?;
    let (top, left) = range.start().unwrap_or_default();
    let read = |mut cells: Cells| {
        for (row, column, cell) in range.used_cells() {
            cells.write((top as usize + row, left as usize + column), cell, &NumberFormat::Other)?;
        }
        Ok(cells)
    };
    let cells = read(Cells::default())?;
    let cells = if cells.needs_second_reading() { read(cells.anew())? } else { cells };
    Ok(Table::new(cells.table.text))
}
