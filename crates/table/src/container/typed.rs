//! Cells that have types, written as text that can be read in only one way.

use std::fmt::Write;

use jiff::SignedDuration;
use jiff::civil::{DateTime, Time};
use tiercast_spec::Diagnostic;

use crate::limits;

/// The unit separator, which no label holds. Rows that it parts need not be complete.
pub(crate) const SEPARATOR: u8 = 0x1f;

/// A table that is written row by row, from left to right.
#[derive(Default)]
pub(super) struct Typed {
    pub text: String,
    row: usize,
    column: usize,
}

impl Typed {
    /// Moves on to a cell, counted from 0.
    pub fn go_to(&mut self, row: usize, column: usize) -> Result<&mut Self, Diagnostic> {
        limits::check_unpacked(self.text.len() as u64 + row.saturating_sub(self.row) as u64 + column as u64)?;
        // Doubling would take twice the limit.
        if self.text.len() > 64 * limits::MAX_CELL_BYTES
            && self.text.capacity() - self.text.len() < 8 * limits::MAX_CELL_BYTES
        {
            self.text.reserve_exact(self.text.len() / 4);
        }
        if row > self.row {
            self.text.extend(std::iter::repeat_n('\n', row - self.row));
            (self.row, self.column) = (row, 0);
        }
        self.text.extend(std::iter::repeat_n(char::from(SEPARATOR), column.saturating_sub(self.column)));
        self.column = self.column.max(column);
        Ok(self)
    }

    pub fn label(&mut self, label: &str) {
        if label.contains(['"', '\n', '\r', '\0', char::from(SEPARATOR)]) {
            let clean = label.replace(['\0', char::from(SEPARATOR)], " ");
            _ = write!(self.text, "\"{}\"", clean.replace('"', "\"\""));
        } else {
            self.text.push_str(label);
        }
    }

    pub fn plain(&mut self, value: impl std::fmt::Display) {
        _ = write!(self.text, "{value}");
    }

    pub fn number(&mut self, value: f64) {
        if value.fract() == 0.0 && value.abs() < 1e15 {
            return self.plain(value as i64);
        }
        let mut buffer = ryu::Buffer::new();
        let digits = buffer.format(value);
        self.text.push_str(digits);
        // With three decimals, the point might be taken for a thousands mark.
        if digits.split_once('.').is_some_and(|(_, fraction)| fraction.len() == 3 && !fraction.contains('e'))
        {
            self.text.push('0');
        }
    }

    /// To the nearest second, since a spreadsheet's hours drift by rounding.
    pub fn moment(&mut self, moment: DateTime) {
        let moment = moment.saturating_add(SignedDuration::from_millis(500));
        self.plain(moment.date());
        let time = Time::constant(moment.hour(), moment.minute(), moment.second(), 0);
        if time != Time::midnight() {
            self.plain(format_args!(" {time}"));
        }
    }

    pub fn clock_time(&mut self, seconds: i64) {
        self.plain(format_args!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60));
    }
}
