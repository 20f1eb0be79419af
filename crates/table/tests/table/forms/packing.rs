//! Ways to save rows: as text, in an archive, as JSON or in a workbook.

use std::io::{Cursor, Read, Write};

use fastrand::Rng;
use serde_json::Value;

use super::layout::Table;

type Rows = [Vec<String>];

/// The file, and all its rows.
pub fn random(table: &Table, rng: &mut Rng) -> (Vec<u8>, Vec<Vec<String>>) {
    let mut rows = [&table.header[..], &table.rows].concat();
    if let ([names], 0) = (&table.header[..], rng.u8(..10)) {
        let record =
            |row: &Vec<String>| names.iter().cloned().zip(row.iter().map(String::as_str)).collect::<Value>();
        return (table.rows.iter().map(record).collect::<Value>().to_string().into_bytes(), rows);
    }
    let width = if rng.bool() { rows[0].len() } else { 1 };
    let line =
        |text: &str| (0..width).map(|idx| if idx == 0 { text } else { "" }.to_owned()).collect::<Vec<_>>();
    if rng.u8(..4) == 0 {
        rows.insert(rng.usize(table.header.len()..rows.len()), line(""));
    }
    if rng.u8(..3) == 0 {
        rows.splice(..0, ["Sales by store, all channels", "Printed 2024-05-06", ""].map(line));
    }
    if rng.u8(..3) == 0 {
        rows.extend(["", "Source: the tills", "1) Figures since 2019 are provisional."].map(line));
    }
    let bytes = match rng.u8(..8) {
        0 => xlsx(&[("Sales", &rows)]),
        1 => ods(&rows),
        2 => gzip(&text(&rows, rng)),
        3 => zip(&[("read me.pdf", b"%PDF-"), ("data/sales.csv", &text(&rows, rng))]),
        _ => text(&rows, rng),
    };
    (bytes, rows)
}

fn text(rows: &Rows, rng: &mut Rng) -> Vec<u8> {
    let (separator, end) = (rng.choice(*b",;\t|").unwrap(), rng.choice(["\n", "\r\n", "\r"]).unwrap());
    let mut text = delimited(rows, separator, end, rng.u8(..4) == 0);
    if rng.u8(..8) == 0 {
        text.insert_str(0, &format!("sep={}{end}", char::from(separator)));
    }
    let marked = format!("\u{feff}{text}");
    match rng.u8(..7) {
        0 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        2 => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        3 => marked.into_bytes(),
        _ => text.into_bytes(),
    }
}

pub fn delimited(rows: &Rows, separator: u8, end: &str, quotes_all: bool) -> String {
    let separator = char::from(separator).to_string();
    let cell = |text: &String| {
        if quotes_all || text.contains(&separator) { format!("\"{text}\"") } else { text.clone() }
    };
    rows.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>().join(&separator) + end).collect()
}

pub fn gzip(content: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(content).unwrap();
    packer.finish().unwrap()
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        let options =
            zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        archive.start_file(*name, options).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The same archive, with some of its files changed.
pub fn repacked(file: &[u8], mut change: impl FnMut(&str, Vec<u8>) -> Vec<u8>) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).unwrap();
    let changed = |idx| {
        let (mut member, mut content) = (archive.by_index(idx).unwrap(), Vec::new());
        member.read_to_end(&mut content).unwrap();
        let name = String::from_utf8(member.name_raw().to_vec()).unwrap();
        (change(&name, content), name)
    };
    let n_members = zip::ZipArchive::new(Cursor::new(file)).unwrap().len();
    let members: Vec<_> = (0..n_members).map(changed).collect();
    zip(&members.iter().map(|(content, name)| (name.as_str(), &content[..])).collect::<Vec<_>>())
}

pub fn cells(text: &str) -> Vec<Vec<String>> {
    text.lines().map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

/// Whether a spreadsheet holds this text as a number. One with three decimals was typed with a thousands mark.
fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok() && text.split_once('.').is_none_or(|(_, decimals)| decimals.len() != 3)
}

/// A workbook whose numbers and ISO dates have their types.
pub fn xlsx(sheets: &[(&str, &Rows)]) -> Vec<u8> {
    const SCHEMA: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let cell = |text: &String| match text.parse::<jiff::civil::Date>() {
        Ok(date) if text.len() == 10 => {
            format!(r#"<c s="1"><v>{}</v></c>"#, (date - jiff::civil::date(1899, 12, 30)).get_days())
        }
        _ if text.is_empty() => "<c/>".to_owned(),
        _ if is_number(text) => format!("<c><v>{text}</v></c>"),
        _ => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let (mut list, mut links, mut parts) = (String::new(), String::new(), Vec::new());
    for (id, (name, rows)) in sheets.iter().enumerate() {
        list += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        links +=
            &format!(r#"<Relationship Id="r{id}" Type="{SCHEMA}/worksheet" Target="worksheets/{id}.xml"/>"#);
        let rows: String = rows
            .iter()
            .map(|row| format!("<row>{}</row>", row.iter().map(cell).collect::<String>()))
            .collect();
        parts.push((
            format!("xl/worksheets/{id}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let root = format!(r#"<Relationship Id="r" Type="{SCHEMA}/officeDocument" Target="xl/workbook.xml"/>"#);
    parts.extend([
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!(r#"<workbook xmlns:r="{SCHEMA}"><sheets>{list}</sheets></workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
        (
            "xl/styles.xml".into(),
            r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#.into(),
        ),
    ]);
    zip(&parts.iter().map(|(name, content)| (name.as_str(), content.as_bytes())).collect::<Vec<_>>())
}

pub fn ods(rows: &Rows) -> Vec<u8> {
    let cell = |text: &String| match text.as_str() {
        "" => "<table:table-cell/>".to_owned(),
        _ if is_number(text) => {
            format!(r#"<table:table-cell office:value-type="float" office:value="{text}"/>"#)
        }
        _ => format!(
            r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
        ),
    };
    let row = |row: &Vec<String>| {
        format!("<table:table-row>{}</table:table-row>", row.iter().map(cell).collect::<String>())
    };
    ods_of(&rows.iter().map(row).collect::<String>())
}

/// An OpenDocument workbook with the XML of these rows.
pub fn ods_of(rows: &str) -> Vec<u8> {
    let content = format!(
        r#"<office:spreadsheet><table:table table:name="Sales">{rows}</table:table></office:spreadsheet>"#
    );
    zip(&[
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ])
}
