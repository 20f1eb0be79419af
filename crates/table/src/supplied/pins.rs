//! A file of pinned forecasts.

use tiercast_spec::{Diagnostic, Pin, PinTarget, Reading};

use super::dates::periods;
use super::{find, label, positions, with_grid};
use crate::calendar::Calendar;
use crate::columns::{Columns, TextColumn};
use crate::numbers::{Evidence, shape};
use crate::place::Place;

/// Reads a table with a column for each key, `date` and `forecast`, and perhaps `until` for a sum.
///
/// A forecast that ends in `%` is a change from the one without pins.
///
/// # Errors
/// Fails on a missing column, a row without a number, or a date that is not one of the calendar's.
pub fn read_pins(
    bytes: &[u8],
    keys: &[String],
    calendar: &Calendar,
    reading: &Reading,
) -> Result<Vec<Pin>, Diagnostic> {
    read_pins_with(bytes, (keys, &[]), calendar, reading)
}

/// The same, with the labels of any `optional` keys that the file has.
///
/// A pin on one store must not pass for a pin on its region, when the stores are summed over.
#[doc(hidden)]
pub fn read_pins_with(
    bytes: &[u8],
    (keys, optional): (&[String], &[String]),
    calendar: &Calendar,
    reading: &Reading,
) -> Result<Vec<Pin>, Diagnostic> {
    with_grid(bytes, |grid| {
        let is_fixed =
            |name: &String| ["date", "forecast", "until"].iter().any(|own| name.eq_ignore_ascii_case(own));
        let present = optional.iter().filter(|name| !is_fixed(name) && find(grid, name, keys).is_some());
        let keys = &keys.iter().chain(present).cloned().collect::<Vec<_>>();
        let fixed = &["date", "forecast", "until"][..2 + usize::from(find(grid, "until", keys).is_some())];
        let columns = Columns::load(grid, positions(grid, fixed, keys)?.into_iter(), |_| true)?;
        let (fixed, key_columns) = columns.list.split_at(fixed.len());
        let place = |row: usize, column| Place { row: columns.row_numbers[row] as usize, column };
        let dates_of = |column: &TextColumn<'_>, may_be_blank| -> Result<Vec<_>, Diagnostic> {
            let periods = periods(&columns, column, calendar, reading.date_order, may_be_blank)?;
            // A date from before the history stays as typed, and its pin lapses.
            let date = |row| {
                let period = periods[column.codes[row] as usize];
                period
                    .map(|period| calendar.date(period))
                    .or_else(|| label(column.text(row)).map(str::to_owned))
            };
            Ok((0..columns.n_rows()).map(date).collect())
        };
        let dates = dates_of(&fixed[0], false)?;
        let untils = fixed.get(2).map(|until| dates_of(until, true)).transpose()?;

        let forecast = &fixed[1];
        let mut evidence = Evidence::default();
        forecast.texts.iter().for_each(|text| evidence.add(shape(percentage(text).unwrap_or(text), &[])));
        let mut reader = evidence.settle(grid.separator, &[], &mut Vec::new());
        let pin = |(row, date): (usize, Option<String>)| {
            let (text, place) = (forecast.text(row), place(row, forecast.name));
            let number =
                reader.read(percentage(text).unwrap_or(text)).map_err(|fault| fault.at(place, text))?;
            if number.is_nan() {
                return Err(Diagnostic::new(
                    place.holds(text, "is no number"),
                    "Give each pin a value, or a change such as 5%.",
                ));
            }
            let labelled = keys
                .iter()
                .zip(key_columns)
                .filter_map(|(key, column)| Some((key.clone(), label(column.text(row))?.to_owned())));
            Ok(Pin {
                series: labelled.collect(),
                date: date.unwrap_or_default(),
                until: untils.as_ref().and_then(|untils| untils[row].clone()),
                to: if percentage(text).is_some() {
                    PinTarget::Percent(number)
                } else {
                    PinTarget::Value(number)
                },
            })
        };
        dates.into_iter().enumerate().map(pin).collect()
    })
}

fn percentage(text: &str) -> Option<&str> {
    text.trim().strip_suffix('%').map(str::trim)
}
