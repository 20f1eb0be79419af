//! A sheet's cells as text, where their formats say what they mean.

use std::collections::BTreeMap;

use calamine::{Data, ExcelDateTime};
use jiff::SignedDuration;
use jiff::civil::DateTime;
use tiercast_spec::Diagnostic;

use crate::container::typed::Typed;

/// What a number's format says of its meaning.
#[derive(Debug, PartialEq)]
pub(super) enum NumberFormat {
    Percent,
    /// A code with leading zeros, and perhaps dashes: `00000` or `000-0000`.
    Code(String),
    Other,
}

impl NumberFormat {
    pub fn of(code: &str) -> Self {
        let positive = code.split(';').next().unwrap_or_default();
        // A sign in quotes or after a backslash is only shown, and does not multiply by a hundred.
        let unquoted: String = positive.split('"').step_by(2).collect();
        let pattern = positive.replace(['\\', '"'], "");
        let is_code =
            pattern.starts_with('0') && pattern.ends_with('0') && pattern.chars().all(|it| "0-".contains(it));
        match () {
            () if unquoted.replace("\\%", "").replace("_%", "").contains('%') => Self::Percent,
            () if is_code && pattern.len() > 2 => Self::Code(pattern),
            () => Self::Other,
        }
    }
}

/// A sheet's text so far.
#[derive(Default)]
pub(super) struct Cells {
    pub table: Typed,
    /// Whether some cell is there but holds nothing, as a formula without a result does.
    pub has_empty: bool,
    /// Whether the sheet has more rows than were asked for.
    pub is_cut_short: bool,
    durations: BTreeMap<usize, Durations>,
    is_second_reading: bool,
}

/// The durations of one column, in hours.
struct Durations {
    least: f64,
    most: f64,
    /// Whether its type serves for times of day too, as OpenDocument's does.
    may_be_clock: bool,
}

impl Durations {
    /// Elapsed time is an amount, unless it runs round the clock.
    fn are_clock_times(&self) -> bool {
        self.most <= 24.0 && (self.may_be_clock || (self.least <= 1.0 && self.most >= 23.0))
    }
}

impl Cells {
    /// Only the whole column tells whether its durations are times of day.
    pub fn needs_second_reading(&self) -> bool {
        self.durations.values().any(Durations::are_clock_times)
    }

    /// An empty sheet that knows what this one has found.
    pub fn anew(self) -> Self {
        Self { table: Typed::default(), is_second_reading: true, ..self }
    }

    pub fn write(
        &mut self,
        (row, column): (usize, usize),
        cell: &Data,
        format: &NumberFormat,
    ) -> Result<(), Diagnostic> {
        let table = self.table.go_to(row, column)?;
        match cell {
            Data::Empty => {}
            Data::Int(value) => table.plain(value),
            Data::Float(value) => write_number(table, *value, format),
            Data::Bool(value) => table.plain(if *value { "TRUE" } else { "FALSE" }),
            Data::Error(error) => table.plain(error),
            Data::String(text) | Data::DateTimeIso(text) => table.label(text),
            Data::DurationIso(text) => match text.parse::<SignedDuration>() {
                Ok(duration) => self.duration(column, duration.as_secs_f64(), true),
                Err(_) => table.label(text),
            },
            Data::DateTime(serial) if serial.is_duration() => {
                self.duration(column, serial.as_f64() * 86_400.0, false)
            }
            Data::DateTime(serial) => write_serial(table, serial),
        }
        Ok(())
    }

    fn duration(&mut self, column: usize, seconds: f64, may_be_clock: bool) {
        let hours = seconds.round() / 3_600.0;
        let seen =
            self.durations.entry(column).or_insert(Durations { least: hours, most: hours, may_be_clock });
        (seen.least, seen.most) = (seen.least.min(hours), seen.most.max(hours));
        if self.is_second_reading && seen.are_clock_times() {
            self.table.clock_time(seconds.round() as i64);
        } else {
            self.table.number(hours);
        }
    }
}

fn write_number(table: &mut Typed, value: f64, format: &NumberFormat) {
    match format {
        NumberFormat::Percent => {
            // So that 7% is not 7.000000000000001%.
            table.number((value * 1e14).round() / 1e12);
            table.plain('%');
        }
        NumberFormat::Code(pattern) if value.fract() == 0.0 && (0.0..1e15).contains(&value) => {
            table.label(&padded(value as u64, pattern));
        }
        _ => table.number(value),
    }
}

/// The digits fill the pattern's zeros from the right, and any that are left stand before it.
fn padded(code: u64, pattern: &str) -> String {
    let mut digits = code.to_string();
    let filled: Vec<_> =
        pattern.chars().rev().map(|it| if it == '0' { digits.pop().unwrap_or('0') } else { it }).collect();
    digits.chars().chain(filled.into_iter().rev()).collect()
}

fn write_serial(table: &mut Typed, serial: &ExcelDateTime) {
    let days = serial.as_f64();
    if (0.0..1.0).contains(&days) {
        return table.clock_time((days * 86_400.0).round() as i64);
    }
    let (year, month, day, hour, minute, second, milli) = serial.to_ymd_hms_milli();
    let [month, day, hour, minute, second] = [month, day, hour, minute, second].map(|part| part as i8);
    match DateTime::new(year as i16, month, day, hour, minute, second, i32::from(milli.min(999)) * 1_000_000)
    {
        Ok(moment) => table.moment(moment),
        Err(_) => table.number(days),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formats_are_told_by_what_they_do() {
        for code in ["0%", "0.00%;[Red]-0.00%", "#,##0.0 %"] {
            assert_eq!(NumberFormat::of(code), NumberFormat::Percent, "{code}");
        }
        for code in ["General", "0", "00", "0.000", "#,##0", r#"0"%""#, r"0\%", "0.0_%"] {
            assert_eq!(NumberFormat::of(code), NumberFormat::Other, "{code}");
        }
        assert_eq!(NumberFormat::of(r"000\-0000"), NumberFormat::Code("000-0000".into()));
        assert_eq!(
            [padded(7, "00000"), padded(12_345, "000-0000"), padded(123_456, "000")],
            ["00007", "001-2345", "123456"]
        );
    }
}
