//! A file of corrections to the history.

use tiercast_spec::{Corrected, Correction, Diagnostic};

use super::rows::{Field, RowsOf, read_rows};

/// Reads the keys, `date` and `value`, and any `until` and `reason`.
#[doc(hidden)]
pub fn read_corrections(bytes: &[u8], of: RowsOf) -> Result<Vec<Correction>, Diagnostic> {
    let fields = [
        Field::date("date"),
        Field::number("value"),
        Field::date("until").optional(),
        Field::text("reason").optional(),
    ];
    let mut corrections = Vec::new();
    read_rows(bytes, of, &fields, &mut |row| {
        let to = match row.text("value").unwrap_or_default() {
            word if word.eq_ignore_ascii_case("ignore") => Some(Corrected::Ignore),
            word if word.eq_ignore_ascii_case("keep") => Some(Corrected::Keep),
            number => row.digits(number).filter(|_| !number.ends_with('%')).map(Corrected::Value),
        };
        let to =
            to.ok_or_else(|| row.refuse("value", "is no correction", "Give a number, ignore or keep."))?;
        let mut correction = Correction::new(row.series(), row.date("date").unwrap_or_default(), to);
        correction.until = row.date("until");
        correction.reason = row.text("reason").unwrap_or_default().to_owned();
        corrections.push(correction);
        Ok(())
    })?;
    Ok(corrections)
}
