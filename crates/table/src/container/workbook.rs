//! The sheets of Excel and OpenDocument workbooks.

use std::io::Cursor;

use calamine::{Data, DataRef, ExcelDateTime, Ods, Reader, SheetType, SheetVisible, Xls, Xlsx};
use jiff::civil::DateTime;
use tiercast_spec::{Diagnostic, Reading};

use crate::grid::Grid;
use crate::limits;

use super::typed::Typed;
use super::{Choice, archive, damaged};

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

pub(super) fn read(file: &[u8], kind: Kind, choice: &mut Choice<'_>) -> Result<String, Diagnostic> {
    let file = Cursor::new(file);
    match kind {
        Kind::Xlsx => choose(Xlsx::new(file).map_err(broken)?, streamed, choice),
        Kind::Xls => choose(Xls::new(file).map_err(broken)?, whole, choice),
        Kind::Ods => choose(Ods::new(file).map_err(broken)?, whole, choice),
    }
}

fn broken(cause: impl std::fmt::Display) -> Diagnostic {
    damaged("a workbook", cause)
}

/// The sheet that the user names, or else the largest one that holds a table with dates.
fn choose<'a, W: Reader<File<'a>>>(
    mut workbook: W,
    text_of: fn(&mut W, &str) -> Result<String, Diagnostic>,
    choice: &mut Choice<'_>,
) -> Result<String, Diagnostic> {
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let (names, are_shown): (Vec<_>, Vec<_>) =
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).unzip();
    if let Some(position) = choice.named(&names)? {
        return text_of(&mut workbook, &names[position]);
    }
    let (mut best, mut sizes) = (None::<((bool, usize), usize, String)>, vec![0; names.len()]);
    for position in (0..names.len()).filter(|&idx| are_shown[idx]) {
        let text = text_of(&mut workbook, &names[position])?;
        let is_dated = Grid::framed(&text, &Reading::default()).is_ok_and(|grid| grid.has_dates());
        sizes[position] = if is_dated { text.len() } else { 0 };
        if best.as_ref().is_none_or(|(merit, ..)| (is_dated, text.len()) > *merit) {
            best = Some(((is_dated, text.len()), position, text));
        }
    }
    let (_, position, text) = best.ok_or_else(|| broken("it shows no sheet"))?;
    choice.take(position, &sizes);
    Ok(text)
}

fn streamed(workbook: &mut Xlsx<File<'_>>, name: &str) -> Result<String, Diagnostic> {
    let (mut cells, mut table) = (workbook.worksheet_cells_reader(name).map_err(broken)?, Typed::default());
    let mut latest = None;
    while let Some(cell) = cells.next_cell().map_err(broken)? {
        let (row, column) = cell.get_position();
        if latest.replace((row, column)) >= Some((row, column)) {
            return Err(broken("its cells are out of order"));
        }
        match cell.get_value() {
            DataRef::Empty => {}
            DataRef::SharedString(label) => table.go_to(row as usize, column as usize)?.label(label),
            other => write(table.go_to(row as usize, column as usize)?, &other.clone().into()),
        }
    }
    Ok(table.text)
}

fn whole<'a, W>(workbook: &mut W, name: &str) -> Result<String, Diagnostic>
where
    W: Reader<File<'a>, Error: std::fmt::Display>,
{
    let (range, mut table) = (workbook.worksheet_range(name).map_err(broken)?, Typed::default());
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, cell) in range.used_cells() {
        write(table.go_to(top as usize + row, left as usize + column)?, cell);
    }
    Ok(table.text)
}

fn write(table: &mut Typed, cell: &Data) {
    match cell {
        Data::Empty => {}
        Data::Int(value) => table.plain(value),
        Data::Float(value) => table.number(*value),
        Data::Bool(value) => table.plain(if *value { "TRUE" } else { "FALSE" }),
        Data::Error(error) => table.plain(error),
        Data::String(text) | Data::DateTimeIso(text) => table.label(text),
        // `PT14H30M00S` is how OpenDocument has a time of day.
        Data::DurationIso(text) => {
            table.label(text.trim_matches(['P', 'T', 'S']).replace(['H', 'M'], ":").as_str())
        }
        Data::DateTime(serial) => write_serial(table, serial),
    }
}

fn write_serial(table: &mut Typed, serial: &ExcelDateTime) {
    let days = serial.as_f64();
    if (0.0..=1.0).contains(&days) && (days < 1.0 || serial.is_duration()) {
        return table.clock_time((days * 86_400.0).round() as i64);
    }
    let (year, month, day, hour, minute, second, milli) = serial.to_ymd_hms_milli();
    let [month, day, hour, minute, second] = [month, day, hour, minute, second].map(|part| part as i8);
    match DateTime::new(year as i16, month, day, hour, minute, second, i32::from(milli.min(999)) * 1_000_000)
    {
        Ok(moment) if serial.is_datetime() => table.moment(moment),
        _ => table.number(days),
    }
}
