//! OpenDocument sheets, read as a stream.
//!
//! A few bytes can repeat a cell millions of times. The library that reads the other workbooks expands
//! every repeat, and the empty cells between, before any limit can be checked.

use std::io::{BufRead, BufReader, Read};

use calamine::Data;
use quick_xml::Reader;
use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesStart, Event};
use tiercast_spec::Diagnostic;

use super::cells::{Cells, NumberFormat};
use super::markup::{MAX_STRETCH, Signs};
use super::{archive, broken};
use crate::limits::{self, MAX_CELL_BYTES, MAX_COLUMNS};

/// The rows of LibreOffice's largest sheets.
const MAX_ROWS: u64 = 1 << 24;

#[derive(Default)]
pub(super) struct Sheet {
    pub name: String,
    pub is_shown: bool,
    pub cells: Cells,
    pub signs: Signs,
}

pub(super) fn read(file: &[u8]) -> Result<Vec<Sheet>, Diagnostic> {
    let sheets = pass(file, Vec::new())?;
    if !sheets.iter().any(|sheet| sheet.cells.needs_second_reading()) {
        return Ok(sheets);
    }
    pass(file, sheets.into_iter().rev().map(|sheet| sheet.cells.anew()).collect())
}

/// `known` is what an earlier pass found of each sheet, from the last to the first.
fn pass(file: &[u8], known: Vec<Cells>) -> Result<Vec<Sheet>, Diagnostic> {
    let mut parts = archive::open(file)?;
    let mut content = BufReader::new(parts.by_name("content.xml").map_err(broken)?);
    let mut book = Book { known, ..Book::default() };
    book.read(&mut content)?;
    match book {
        Book { sheet: Some(_), .. } => Err(broken("a sheet is cut short")),
        Book { is_spreadsheet: false, .. } => Err(broken("it holds no spreadsheet")),
        Book { sheets, .. } => Ok(sheets),
    }
}

/// Equal cells side by side.
#[derive(Default)]
struct Run {
    column: u64,
    count: u64,
    value: Data,
}

/// The workbook so far, and the place that reading has come to.
#[derive(Default)]
struct Book {
    known: Vec<Cells>,
    is_spreadsheet: bool,
    style: String,
    hidden_styles: Vec<String>,
    sheets: Vec<Sheet>,
    /// Over all sheets: roughly the bytes of their text, and the cells that only repeat another.
    n_bytes: u64,
    n_repeats: u64,
    sheet: Option<Sheet>,
    /// The first of some equal rows, their number, and whether they are hidden.
    row: u64,
    n_rows: u64,
    is_hidden: bool,
    runs: Vec<Run>,
    row_bytes: u64,
    column: u64,
    cell: Option<Run>,
    text: String,
    n_paragraphs: usize,
    /// The open elements of the cell's text, and those of a comment or a drawing, which is no part of it.
    text_depth: usize,
    other_depth: usize,
}

impl Book {
    fn read(&mut self, content: &mut dyn BufRead) -> Result<(), Diagnostic> {
        let (mut reader, mut buffer) = (Reader::from_reader(content.take(0)), Vec::new());
        reader.config_mut().expand_empty_elements = true;
        loop {
            buffer.clear();
            reader.get_mut().set_limit(MAX_STRETCH as u64);
            let event = reader.read_event_into(&mut buffer);
            if reader.get_ref().limit() == 0 || self.text.len() > MAX_CELL_BYTES {
                return Err(limits::long_cell(Some(self.row as usize + 1)));
            }
            let is_text = self.text_depth > 0 && self.other_depth == 0;
            match event.map_err(broken)? {
                Event::Start(tag) if self.cell.is_some() => self.start_in_cell(&tag)?,
                Event::Start(tag) => self.start(&tag)?,
                Event::End(_) if self.other_depth > 0 => self.other_depth -= 1,
                Event::End(_) if self.text_depth > 0 => self.text_depth -= 1,
                Event::End(_) if self.cell.is_some() => self.end_cell()?,
                Event::End(tag) => match tag.name().as_ref() {
                    "table:table-row" => self.end_row()?,
                    "table:table" => self.sheets.extend(self.sheet.take()),
                    _ => {}
                },
                Event::Text(text) if is_text => self.text.push_str(&text.xml10_content()),
                Event::CData(text) if is_text => self.text.push_str(&text.xml10_content()),
                Event::GeneralRef(name) if is_text => match name.resolve_char_ref().map_err(broken)? {
                    Some(letter) => self.text.push(letter),
                    None => {
                        self.text += resolve_xml_entity(&name).ok_or_else(|| broken("an unknown entity"))?
                    }
                },
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }

    fn start(&mut self, tag: &BytesStart<'_>) -> Result<(), Diagnostic> {
        match tag.name().as_ref() {
            "office:spreadsheet" => self.is_spreadsheet = true,
            "style:style" => self.style = attribute(tag, "style:name")?.unwrap_or_default(),
            "style:table-properties" if attribute(tag, "table:display")?.as_deref() == Some("false") => {
                self.hidden_styles.push(std::mem::take(&mut self.style));
            }
            // The tables of links to other programs have no name.
            "table:table" => {
                let style = attribute(tag, "table:style-name")?;
                let is_shown = style.is_none_or(|style| !self.hidden_styles.contains(&style));
                self.sheet = attribute(tag, "table:name")?.map(|name| Sheet {
                    name,
                    is_shown,
                    cells: self.known.pop().unwrap_or_default(),
                    ..Sheet::default()
                });
                self.row = 0;
            }
            "table:table-row" => {
                let visibility = attribute(tag, "table:visibility")?;
                self.is_hidden = visibility.as_deref().is_some_and(|how| how != "visible");
                if let Some(sheet) = &mut self.sheet {
                    sheet.signs.is_filtered |= visibility.as_deref() == Some("filter");
                }
                (self.n_rows, self.column, self.row_bytes) =
                    (count(tag, "table:number-rows-repeated")?, 0, 0);
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let count = count(tag, "table:number-columns-repeated")?;
                self.cell = Some(Run { column: self.column, count, value: value(tag)? });
                (self.column, self.n_paragraphs) = (self.column.saturating_add(count), 0);
            }
            _ => {}
        }
        Ok(())
    }

    fn start_in_cell(&mut self, tag: &BytesStart<'_>) -> Result<(), Diagnostic> {
        if self.other_depth > 0 || !tag.name().as_ref().starts_with("text:") {
            self.other_depth += 1;
            return Ok(());
        }
        self.text_depth += 1;
        match tag.name().as_ref() {
            "text:p" => {
                self.text.extend((self.n_paragraphs > 0).then_some('\n'));
                self.n_paragraphs += 1;
            }
            "text:s" => {
                let count = count(tag, "text:c")?.min(MAX_CELL_BYTES as u64 + 1);
                self.text.extend(std::iter::repeat_n(' ', count as usize));
            }
            "text:tab" => self.text.push('\t'),
            "text:line-break" => self.text.push('\n'),
            _ => {}
        }
        Ok(())
    }

    fn end_cell(&mut self) -> Result<(), Diagnostic> {
        /// What a number or a date may take as text.
        const SHORT: usize = 8;
        let mut run = self.cell.take().unwrap_or_default();
        if run.value == Data::Empty && !self.text.is_empty() {
            run.value = Data::String(self.text.clone());
        }
        self.text.clear();
        if run.value == Data::Empty || run.count == 0 {
            return Ok(());
        }
        if self.column > MAX_COLUMNS as u64 {
            return Err(broken("a cell lies beyond the last column"));
        }
        let length = if let Data::String(text) = &run.value { text.len() } else { SHORT };
        self.row_bytes += run.count * length as u64;
        self.runs.push(run);
        limits::check_row(self.row as usize + 1, self.row_bytes)
    }

    fn end_row(&mut self) -> Result<(), Diagnostic> {
        let rows = self.row..self.row.saturating_add(self.n_rows).min(MAX_ROWS + 1);
        self.row = rows.end;
        let (Some(sheet), Some(last)) = (&mut self.sheet, self.runs.last()) else {
            self.runs.clear();
            return Ok(());
        };
        if rows.end > MAX_ROWS {
            return Err(broken("a cell lies beyond the last row"));
        }
        let n_cells = self.n_rows * self.runs.iter().map(|run| run.count).sum::<u64>();
        self.n_repeats += n_cells.saturating_sub(self.runs.len() as u64);
        limits::check_repeats(self.n_repeats)?;
        limits::check_unpacked(self.n_bytes + self.n_rows * (self.row_bytes + last.column + last.count))?;
        let before = sheet.cells.table.text.len();
        for row in rows {
            for Run { column, count, value } in &self.runs {
                for column in *column..column + count {
                    sheet.cells.write((row as usize, column as usize), value, &NumberFormat::Other)?;
                }
            }
        }
        self.n_bytes += (sheet.cells.table.text.len() - before) as u64;
        sheet.signs.n_hidden_rows += if self.is_hidden { self.n_rows as usize } else { 0 };
        self.runs.clear();
        Ok(())
    }
}

/// What a cell's attributes say that it holds. Without one, it holds its text.
fn value(tag: &BytesStart<'_>) -> Result<Data, Diagnostic> {
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(broken)?;
        let text = || Ok(unescape(&attribute.value).map_err(broken)?.into_owned());
        return match attribute.key.as_ref() {
            "office:value" => attribute.value.parse().map(Data::Float).map_err(broken),
            "office:date-value" => text().map(Data::DateTimeIso),
            "office:time-value" => text().map(Data::DurationIso),
            "office:boolean-value" => Ok(Data::Bool(attribute.value.eq_ignore_ascii_case("true"))),
            // An error has an empty one, and its name as text.
            "office:string-value" if !attribute.value.is_empty() => text().map(Data::String),
            _ => continue,
        };
    }
    Ok(Data::Empty)
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Result<Option<String>, Diagnostic> {
    let Some(found) = tag.try_get_attribute(name).map_err(broken)? else { return Ok(None) };
    Ok(Some(unescape(&found.value).map_err(broken)?.into_owned()))
}

fn count(tag: &BytesStart<'_>, name: &str) -> Result<u64, Diagnostic> {
    attribute(tag, name)?.map_or(Ok(1), |count| count.parse().map_err(broken))
}
