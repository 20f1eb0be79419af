//! A file of pinned forecasts.

use tiercast_spec::{Diagnostic, Pin, PinTarget, Reading};

use super::rows::{Field, RowsOf, read_rows};
use crate::calendar::Calendar;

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
    read_pins_of(bytes, RowsOf { keys, other_keys: &[], date_name: None, calendar, reading })
}

/// The same, with the labels of any other keys that the file has.
#[doc(hidden)]
pub fn read_pins_of(bytes: &[u8], of: RowsOf) -> Result<Vec<Pin>, Diagnostic> {
    const HINT: &str = "Give each pin a value, or a change such as 5%.";
    let fields = [Field::date("date"), Field::number("forecast"), Field::date("until").optional()];
    let mut pins = Vec::new();
    read_rows(bytes, of, &fields, &mut |row| {
        let number =
            row.number("forecast", HINT)?.ok_or_else(|| row.refuse("forecast", "is no number", HINT))?;
        let is_percentage = row.text("forecast").is_some_and(|text| text.ends_with('%'));
        pins.push(Pin {
            series: row.series(),
            date: row.date("date").unwrap_or_default(),
            until: row.date("until"),
            to: if is_percentage { PinTarget::Percent(number) } else { PinTarget::Value(number) },
        });
        Ok(())
    })?;
    Ok(pins)
}
