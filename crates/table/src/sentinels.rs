//! Runs of nines, which older programs write where a value is missing.

use tiercast_spec::{Fix, Note};

const NINES: [f64; 9] =
    [99.0, 999.0, 999.9, 9_999.0, 9_999.9, 99_999.0, 999_999.0, 9_999_999.0, 99_999_999.0];

/// The nines among a column's values, and the range of the others.
#[derive(Clone, Default)]
pub(crate) struct Sentinels {
    lowest: f64,
    highest: f64,
    /// The largest in size, with its text.
    found: Option<(f64, String)>,
}

impl Sentinels {
    #[inline]
    pub fn add(&mut self, value: f64, text: &str) {
        if (self.lowest..=self.highest).contains(&value) || value.is_nan() {
            return;
        }
        // 99 and 999 are too ordinary to suspect.
        if (0.0..1_000.0).contains(&value) || !NINES.contains(&value.abs()) {
            (self.lowest, self.highest) = (self.lowest.min(value), self.highest.max(value));
        } else if self.found.as_ref().is_none_or(|(known, _)| (value.abs(), -value) > (known.abs(), -known)) {
            self.found = Some((value, text.trim().to_owned()));
        }
    }

    pub fn absorb(&mut self, other: Self) {
        (self.lowest, self.highest) = (self.lowest.min(other.lowest), self.highest.max(other.highest));
        other.found.into_iter().for_each(|(value, text)| self.add(value, &text));
    }

    /// Points out nines that lie far beyond all other values.
    pub fn warning(self) -> Option<Note> {
        let (_, text) =
            self.found.filter(|(value, _)| !(2.0 * self.lowest..=2.0 * self.highest).contains(value))?;
        let message = format!(
            "\"{text}\" lies far beyond the other values, and may stand for a missing one. It was read as a number."
        );
        Some(Note::warning(message).with_fix(Fix::TreatAsMissing(text)))
    }
}
