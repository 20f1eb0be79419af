//! JSON: a list of records or of rows, one record a line, or an object that holds such a list or columns.

mod frames;

use foldhash::HashMap;
use serde_json::{Deserializer, Map, Value};
use tiercast_spec::Diagnostic;
use tiercast_spec::words::grouped;

use crate::dates;
use crate::limits::{self, MAX_CELL_BYTES, MAX_NAMED_COLUMNS};

use super::typed::Typed;

/// An object is parsed whole, in about ten times its length. A list is parsed record by record.
const MAX_OBJECT_BYTES: usize = 100_000_000;
/// Each value then takes some 70 bytes, however short it is.
const MAX_OBJECT_VALUES: usize = 16_000_000;

pub(super) fn is_json(text: &str) -> bool {
    let mut signs = text.chars().filter(|sign| !sign.is_whitespace());
    matches!((signs.next(), signs.next()), (Some('{'), Some('"')) | (Some('['), Some('{' | '[' | ']')))
}

pub(super) fn read(text: &str) -> Result<String, Diagnostic> {
    let mut rest = text.trim();
    let is_list = rest.starts_with('[');
    if is_list {
        rest = rest[1..].strip_suffix(']').ok_or_else(|| invalid(text.lines().count()))?.trim();
    }
    let (mut table, mut has_pages) = (Table::default(), false);
    while !rest.is_empty() {
        let (value, length) = first_value(rest).map_err(|line| {
            let before = text[..rest.as_ptr().addr() - text.as_ptr().addr()].matches('\n').count();
            line.map_or_else(too_large, |line| invalid(before + line))
        })?;
        rest = rest[length..].trim_start();
        rest = rest.strip_prefix(',').unwrap_or(rest).trim_start();
        match &value {
            Value::Object(object) if !is_list && rest.is_empty() && table.n_rows == 0 => {
                table.add_object(object)?
            }
            // An answer from a web service may be a list of its description and its records.
            Value::Array(records) if records.first().is_some_and(Value::is_object) => {
                if !std::mem::replace(&mut has_pages, true) && table.n_rows == 1 {
                    table = Table::default();
                }
                records.iter().try_for_each(|record| table.add(record))?;
            }
            _ => table.add(&value)?,
        }
    }
    table.finish()
}

/// The value that a text starts with, and its length. Otherwise the line of the fault, unless that is its size.
fn first_value(text: &str) -> Result<(Value, usize), Option<usize>> {
    let within = |length: usize| {
        let start = &text[..text.floor_char_boundary(length)];
        let mut values = Deserializer::from_str(start).into_iter::<Value>();
        match values.next() {
            Some(Ok(value)) => Ok((value, values.byte_offset())),
            Some(Err(error)) if error.is_eof() && start.len() < text.len() => Err(None),
            other => Err(Some(other.and_then(Result::err).map_or(1, |error| error.line()))),
        }
    };
    // Only a long value is worth counting the commas for.
    within(MAX_CELL_BYTES).or_else(|_| {
        let most = &text.as_bytes()[..text.len().min(MAX_OBJECT_BYTES)];
        within(memchr::memchr_iter(b',', most).nth(MAX_OBJECT_VALUES).unwrap_or(most.len()))
    })
}

fn too_large() -> Diagnostic {
    let (bytes, values) = (grouped(MAX_OBJECT_BYTES), grouped(MAX_OBJECT_VALUES));
    Diagnostic::new(
        format!("The file has one JSON object of more than {bytes} bytes or {values} values."),
        "Save it as a plain list of records, or as CSV.",
    )
}

fn invalid(line: usize) -> Diagnostic {
    Diagnostic::new(format!("The file is not valid JSON at line {line}."), "Correct it, or save as CSV.")
}

#[derive(Default)]
struct Table {
    names: Vec<String>,
    positions: HashMap<String, usize>,
    body: Typed,
    n_rows: usize,
}

impl Table {
    fn add_object(&mut self, object: &Map<String, Value>) -> Result<(), Diagnostic> {
        if let Some(records) = frames::records(object) {
            return records.iter().try_for_each(|record| self.add(record));
        }
        let mut lists = Vec::new();
        find_lists("", object, &mut lists);
        if let Some(&(_, longest)) = lists.iter().max_by_key(|(_, rows)| rows.len()) {
            lists.retain(|(_, rows)| are_alike(&rows[0], &longest[0]));
            if lists.len() > 1 {
                return lists.iter().try_for_each(|(name, rows)| {
                    rows.iter().try_for_each(|row| self.add(&labelled(name, row)))
                });
            }
            let names = object.get("columns").filter(|names| names.is_array() && !longest[0].is_object());
            return names.into_iter().chain(longest).try_for_each(|row| self.add(row));
        }
        // Otherwise each field is a column: a list, or an object by row.
        let columns = object.values().map(|column| match column {
            Value::Array(cells) => Some(cells.iter().collect::<Vec<_>>()),
            Value::Object(cells) => Some(cells.values().collect()),
            _ => None,
        });
        let has_same_rows = |column: &Value| match (column, object.values().next()) {
            (Value::Object(one), Some(Value::Object(other))) => one.keys().eq(other.keys()),
            (Value::Array(one), Some(Value::Array(other))) => one.len() == other.len(),
            _ => false,
        };
        let Some(columns) =
            columns.collect::<Option<Vec<_>>>().filter(|_| object.values().all(has_same_rows))
        else {
            return Err(Diagnostic::new(
                "The file is JSON, but holds no list of records.",
                "Give a list of objects, each with a date, its labels and a value, or save as CSV.",
            ));
        };
        let row_names = object.values().next().and_then(Value::as_object);
        let mut row_names = row_names.into_iter().flat_map(Map::keys).peekable();
        let heading = frames::index_name(0, row_names.peek().map_or("", |name| name));
        for row in 0..columns.first().map_or(0, Vec::len) {
            let index = row_names.next().map(|name| (heading.clone(), Value::from(name.as_str())));
            let cells = object.keys().zip(&columns).map(|(name, cells)| (name.clone(), cells[row].clone()));
            self.add(&Value::Object(index.into_iter().chain(cells).collect()))?;
        }
        Ok(())
    }

    fn add(&mut self, record: &Value) -> Result<(), Diagnostic> {
        if let Some(mut records) = record.as_object().and_then(unnested) {
            return records.try_for_each(|record| self.add(&record));
        }
        let mut cells = Vec::new();
        match record {
            Value::Array(row) if self.names.is_empty() => cells.extend(row.iter().enumerate()),
            Value::Object(fields) => self.flatten("", fields, &mut cells),
            _ => {
                let message =
                    format!("Record {} of the file is not an object like the others.", self.n_rows + 1);
                return Err(Diagnostic::new(message, "Correct it, or save as CSV."));
            }
        }
        if self.names.len() > MAX_NAMED_COLUMNS * 20 {
            let message = format!("The records have more than {} fields.", grouped(MAX_NAMED_COLUMNS * 20));
            return Err(Diagnostic::new(message, "Give each series and date a record, or save as CSV."));
        }
        cells.sort_by_key(|&(position, _)| position);
        cells.dedup_by_key(|&mut (position, _)| position);
        for (position, cell) in cells {
            let table = self.body.go_to(self.n_rows, position)?;
            match cell {
                Value::Null => {}
                Value::String(text) if text.len() > MAX_CELL_BYTES => {
                    return Err(limits::long_cell(Some(self.n_rows + 2)));
                }
                Value::String(text) => table.label(text),
                Value::Number(number) if number.is_f64() => table.number(number.as_f64().unwrap_or(f64::NAN)),
                other => table.label(&other.to_string()),
            }
        }
        self.n_rows += 1;
        Ok(())
    }

    fn flatten<'a>(
        &mut self,
        path: &str,
        fields: &'a Map<String, Value>,
        cells: &mut Vec<(usize, &'a Value)>,
    ) {
        for (name, value) in fields {
            let name = format!("{path}{name}");
            if let Value::Object(inner) = value {
                self.flatten(&format!("{name}."), inner, cells);
                continue;
            }
            let position = *self.positions.entry(name).or_insert_with_key(|name| {
                self.names.push(name.clone());
                self.names.len() - 1
            });
            cells.push((position, value));
        }
    }

    fn finish(mut self) -> Result<String, Diagnostic> {
        let mut header = Typed::default();
        for (position, name) in self.names.iter().enumerate() {
            header.go_to(0, position)?.label(name);
        }
        if !self.names.is_empty() {
            self.body.text.insert_str(0, &(header.text + "\n"));
        }
        Ok(self.body.text)
    }
}

/// The lists of records or rows at any depth of objects, by their paths.
fn find_lists<'a>(path: &str, object: &'a Map<String, Value>, lists: &mut Vec<(String, &'a [Value])>) {
    for (name, value) in object {
        match value {
            Value::Array(rows) if rows.first().is_some_and(|row| row.is_object() || row.is_array()) => {
                lists.push((format!("{path}{name}"), rows));
            }
            Value::Object(inner) => find_lists(&format!("{path}{name}."), inner, lists),
            _ => {}
        }
    }
}

fn are_alike(one: &Value, other: &Value) -> bool {
    match (one, other) {
        (Value::Object(one), Value::Object(other)) => {
            2 * one.keys().filter(|&key| other.contains_key(key)).count() > one.len().max(other.len())
        }
        (Value::Array(one), Value::Array(other)) => one.len() == other.len(),
        _ => false,
    }
}

/// A record or a row with the name of its list in front.
fn labelled(name: &str, row: &Value) -> Value {
    match row {
        Value::Object(fields) => {
            [("list".to_owned(), name.into())].into_iter().chain(fields.clone()).collect()
        }
        Value::Array(cells) => {
            [name.into()].into_iter().chain(cells.iter().cloned()).collect::<Vec<Value>>().into()
        }
        other => other.clone(),
    }
}

/// The records in a record's own list, each with its other fields.
///
/// A record with a date and a number of its own stays whole, since that number would count once for each.
fn unnested(fields: &Map<String, Value>) -> Option<impl Iterator<Item = Value>> {
    let (name, list) = fields.iter().find_map(|(name, value)| {
        Some((name, value.as_array().filter(|list| list.first().is_some_and(Value::is_object))?))
    })?;
    let is_date = |value: &Value| value.as_str().is_some_and(|text| dates::parse(text).is_some());
    if fields.values().any(is_date) && fields.values().any(Value::is_number) {
        return None;
    }
    let joined = move |inner: &Value| {
        let outer = fields
            .iter()
            .filter(|(other, _)| *other != name)
            .map(|(name, value)| (name.clone(), value.clone()));
        outer.chain([(name.clone(), inner.clone())]).collect()
    };
    Some(list.iter().map(joined))
}
