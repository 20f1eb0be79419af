//! Files whose rows each say something of one series: its keys, and then dates, numbers and words.

use std::collections::BTreeMap;

use tiercast_spec::{Diagnostic, Reading};

use super::dates::periods;
use super::{find, label, positions, with_grid};
use crate::calendar::Calendar;
use crate::columns::{Columns, TextColumn};
use crate::numbers::{Evidence, NumberReader, shape};
use crate::place::Place;

/// The data that a file of rows speaks of.
#[derive(Clone, Copy)]
pub struct RowsOf<'a> {
    /// The structure's keys. A file may lack some only if it has no column that is unknown, and so may be a slip.
    pub keys: &'a [String],
    /// The data's other keys. A row on one store must not pass for its region when the stores are summed over.
    pub other_keys: &'a [String],
    /// What the data calls its dates, which a file may do too.
    pub date_name: Option<&'a str>,
    /// The history's calendar.
    pub calendar: &'a Calendar,
    /// How the data was read.
    pub reading: &'a Reading,
}

/// A column besides the keys.
#[derive(Clone, Copy)]
pub(super) struct Field {
    name: &'static str,
    kind: Kind,
    is_optional: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Date,
    Number,
    Text,
}

impl Field {
    pub const fn date(name: &'static str) -> Self {
        Self { name, kind: Kind::Date, is_optional: false }
    }

    /// Its cells may hold words and percentages too.
    pub const fn number(name: &'static str) -> Self {
        Self { name, kind: Kind::Number, is_optional: false }
    }

    pub const fn text(name: &'static str) -> Self {
        Self { name, kind: Kind::Text, is_optional: false }
    }

    /// The file may lack it, and its dates may be blank.
    pub const fn optional(self) -> Self {
        Self { is_optional: true, ..self }
    }
}

/// One row. Its cells are asked for by their fields' names, and are blank where the file lacks the column.
pub(super) struct Row<'a> {
    position: usize,
    number: usize,
    keys: &'a [String],
    key_columns: &'a [TextColumn<'a>],
    /// With the date of each distinct text, for a column of dates.
    fields: &'a [(&'a str, &'a TextColumn<'a>, Vec<Option<String>>)],
    reader: NumberReader<'a>,
}

impl<'a> Row<'a> {
    /// The labels that are not blank.
    pub fn series(&self) -> BTreeMap<String, String> {
        let labelled = |(key, column): (&String, &TextColumn)| {
            Some((key.clone(), crate::guard::restored(label(column.text(self.position))?).into()))
        };
        self.keys.iter().zip(self.key_columns).filter_map(labelled).collect()
    }

    pub fn text(&self, field: &str) -> Option<&'a str> {
        let (_, column, _) = self.fields.iter().find(|(name, ..)| *name == field)?;
        label(column.text(self.position)).map(str::trim)
    }

    /// As the forecasts give it. One from before the history stays as it was typed.
    pub fn date(&self, field: &str) -> Option<String> {
        let (_, column, dates) = self.fields.iter().find(|(name, ..)| *name == field)?;
        dates[column.codes[self.position] as usize].clone().or_else(|| self.text(field).map(str::to_owned))
    }

    /// Reads some of a cell's text, with the file's decimal mark.
    pub fn digits(&mut self, text: &str) -> Option<f64> {
        self.reader.read(text).ok().filter(|number| number.is_finite())
    }

    /// Nothing for a blank. A percent sign is passed over.
    pub fn number(&mut self, field: &str, hint: &str) -> Result<Option<f64>, Diagnostic> {
        let Some(text) = self.text(field) else { return Ok(None) };
        let number = self.digits(text.trim_end_matches(['%', ' ']));
        number.map(Some).ok_or_else(|| self.refuse(field, "is no number", hint))
    }

    /// Says that a cell holds something, `which` is at fault.
    pub fn refuse(&self, field: &str, which: &str, hint: &str) -> Diagnostic {
        let place = Place { row: self.number, column: field };
        Diagnostic::new(place.holds(self.text(field).unwrap_or_default(), which), hint)
    }
}

/// Hands each row to `read`, in the file's order. A file with a header alone has none.
pub(super) fn read_rows(
    bytes: &[u8],
    of: RowsOf,
    fields: &[Field],
    read: &mut dyn FnMut(&mut Row) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    with_grid(bytes, |grid| {
        let has = |name: &str, keys: &[String]| find(grid, name, keys).is_some();
        let is_taken = |name: &str| fields.iter().any(|field| name.eq_ignore_ascii_case(field.name));
        let own_date = of.date_name.filter(|name| has(name, of.keys) && !is_taken(name));
        // The first field of dates is the one that says when a row starts.
        let start = fields.iter().find(|field| field.kind == Kind::Date).map(|field| field.name);
        let header = |field: &Field| match own_date {
            Some(own) if start == Some(field.name) && !has(field.name, of.keys) => own,
            _ => field.name,
        };
        let is_field = |name: &String| fields.iter().any(|field| name.eq_ignore_ascii_case(header(field)));
        let others = of.other_keys.iter().filter(|name| !is_field(name) && has(name, of.keys));
        let mut keys: Vec<_> = of.keys.iter().chain(others).cloned().collect();
        let present: Vec<_> =
            fields.iter().filter(|field| !field.is_optional || has(header(field), &keys)).collect();
        if grid.names.iter().all(|name| is_field(name) || keys.contains(name)) {
            keys.retain(|key| grid.names.contains(key) || is_field(key));
        }
        let names: Vec<_> = present.iter().map(|field| header(field)).collect();
        let columns = Columns::load_any(grid, positions(grid, &names, &keys)?.into_iter())?;
        let (own, key_columns) = columns.list.split_at(present.len());
        let (mut evidence, mut fields) = (Evidence::default(), Vec::new());
        for (field, column) in present.iter().zip(own) {
            let mut dates = Vec::new();
            match field.kind {
                Kind::Date => {
                    let periods =
                        periods(&columns, column, of.calendar, of.reading.date_order, field.is_optional)?;
                    dates.extend(periods.into_iter().map(|period| Some(of.calendar.date(period?))));
                }
                Kind::Number => {
                    let digits =
                        column.texts.iter().map(|text| text.trim_matches(['\'', '=', '+', '%', ' ']));
                    digits.for_each(|text| evidence.add(shape(text, &[])));
                }
                Kind::Text => {}
            }
            fields.push((field.name, column, dates));
        }
        let reader = evidence.settle(grid.separator, &[], &mut Vec::new());
        let mut row = Row { position: 0, number: 0, keys: &keys, key_columns, fields: &fields, reader };
        for (position, &number) in columns.row_numbers.iter().enumerate() {
            (row.position, row.number) = (position, number as usize);
            read(&mut row)?;
        }
        Ok(())
    })
}
