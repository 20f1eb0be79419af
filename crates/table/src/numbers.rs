//! What cells say about amounts. Whether a comma is a decimal mark is settled for a whole column.

use tiercast_spec::{Control, Diagnostic, Fix, Note};

use crate::limits::MAX_MAGNITUDE;
use crate::place::Place;

const USUAL_MARKS: [&str; 14] =
    ["NA", "N/A", "#N/A", "<NA>", "n.a.", "NaN", "null", "none", "-", "–", ".", "..", "...", ":"];
const CURRENCIES: [char; 5] = ['$', '€', '£', '¥', '₹'];
/// These can only stand between thousands.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    /// The decimal mark, and the other one, which may stand between thousands.
    fn marks(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

/// What a cell could be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Missing,
    /// A number without a point or a comma, and its length if it has nothing but digits.
    Whole(Option<usize>),
    /// A number only with this decimal mark.
    Only(Decimal),
    /// Like `1,234`: a fraction if this is the decimal mark, and a whole number if not.
    Either(Decimal),
    Text,
}

/// Tells a cell's shape. `missing_marks` are the user's, and may themselves be numbers.
#[inline]
pub(crate) fn shape(text: &str, missing_marks: &[String]) -> Shape {
    if missing_marks.is_empty() {
        let whole = text.bytes().take_while(u8::is_ascii_digit).count();
        match &text.as_bytes()[whole..] {
            [] if whole > 0 => return Shape::Whole(Some(whole)),
            [b'.', fraction @ ..]
                if !matches!(fraction.len(), 0 | 3) && fraction.iter().all(u8::is_ascii_digit) =>
            {
                return Shape::Only(Decimal::Point);
            }
            _ => {}
        }
    }
    shape_in_full(text.trim(), missing_marks)
}

fn shape_in_full(text: &str, missing_marks: &[String]) -> Shape {
    if is_missing(text, missing_marks) {
        return Shape::Missing;
    }
    let Some(numeral) = Numeral::new(text) else { return Shape::Text };
    match (numeral.fits(Decimal::Point), numeral.fits(Decimal::Comma)) {
        (true, true) if numeral.digits.contains('.') => Shape::Either(Decimal::Point),
        (true, true) if numeral.digits.contains(',') => Shape::Either(Decimal::Comma),
        (true, true) => Shape::Whole(is_digits(numeral.digits).then_some(numeral.digits.len())),
        (true, false) => Shape::Only(Decimal::Point),
        (false, true) => Shape::Only(Decimal::Comma),
        (false, false) => Shape::Text,
    }
}

#[inline]
pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_missing(text: &str, missing_marks: &[String]) -> bool {
    let starts_with_digit = text.as_bytes().first().is_some_and(u8::is_ascii_digit);
    text.is_empty()
        || missing_marks.iter().any(|mark| mark.trim() == text)
        || (!starts_with_digit && USUAL_MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(text)))
}

/// A number's text without its sign and currency.
struct Numeral<'a> {
    negative: bool,
    digits: &'a str,
    /// Such as `e-3`, or empty.
    exponent: &'a str,
}

impl<'a> Numeral<'a> {
    fn new(text: &'a str) -> Option<Self> {
        let plain = |text: &'a str| text.trim_matches(CURRENCIES).trim();
        let text = plain(text);
        let negated = (text.strip_prefix(['-', '−']))
            .or_else(|| text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')));
        let text = plain(negated.or_else(|| text.strip_prefix('+')).unwrap_or(text));
        let (digits, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
        let power_fits = exponent.get(1..).is_none_or(|power| power.parse::<i16>().is_ok());
        power_fits.then_some(Self { negative: negated.is_some(), digits, exponent })
    }

    fn fits(&self, decimal: Decimal) -> bool {
        let (mark, other) = decimal.marks();
        let (whole, fraction) = self.digits.split_once(mark).unwrap_or((self.digits, ""));
        if !fraction.is_empty() && !is_digits(fraction) {
            return false;
        }
        match whole.chars().find(|sign| !sign.is_ascii_digit()) {
            None => !whole.is_empty() || !fraction.is_empty(),
            Some(group) => {
                (group == other || GROUP_MARKS.contains(&group))
                    && self.exponent.is_empty()
                    && is_grouped(whole, group)
            }
        }
    }

    fn value(&self, decimal: Decimal, buffer: &mut String) -> Option<f64> {
        let mark = decimal.marks().0;
        buffer.clear();
        buffer.extend(self.digits.chars().filter_map(|sign| match sign {
            '0'..='9' => Some(sign),
            _ => (sign == mark).then_some('.'),
        }));
        buffer.push_str(self.exponent);
        // Subtracting from zero never gives -0.
        buffer.parse().ok().map(|value: f64| if self.negative { 0.0 - value } else { value })
    }
}

/// `1,234,567`, or the Indian `12,34,567`.
fn is_grouped(whole: &str, group: char) -> bool {
    let fits = |middle: usize| {
        let count = whole.split(group).count();
        whole.split(group).enumerate().all(|(idx, part)| {
            is_digits(part)
                && match idx {
                    0 => part.len() <= middle && !part.starts_with('0'),
                    _ => part.len() == if idx + 1 == count { 3 } else { middle },
                }
        })
    };
    fits(3) || fits(2)
}

/// What a column's cells reveal about its decimal mark.
#[derive(Debug, Clone, Default)]
pub(crate) struct Evidence {
    /// By decimal mark, the cells that need it.
    only: [usize; 2],
    /// By mark, the cells that read either way.
    either: [usize; 2],
    /// Unmarked numbers of three digits, and of more.
    hundreds: usize,
    thousands: usize,
}

impl Evidence {
    #[inline]
    pub fn add(&mut self, shape: Shape) {
        match shape {
            Shape::Only(decimal) => self.only[decimal as usize] += 1,
            Shape::Either(decimal) => self.either[decimal as usize] += 1,
            Shape::Whole(Some(3)) => self.hundreds += 1,
            Shape::Whole(Some(4..)) => self.thousands += 1,
            _ => {}
        }
    }

    /// The decimal mark and whether it is only a convention, or nothing if it is anyone's guess.
    fn decimal(&self, separator: u8) -> Option<(Decimal, bool)> {
        let ([points, commas], [open_points, open_commas]) = (self.only, self.either);
        if points + commas > 0 || open_points + open_commas == 0 {
            return Some((if commas > points { Decimal::Comma } else { Decimal::Point }, false));
        }
        // Whole hundreds, but never a whole thousand: the mark is what thousands are written with.
        let grouped = self.hundreds >= 3 && self.thousands == 0 && open_points + open_commas >= 3;
        match (open_points > 0, open_commas > 0, separator) {
            (true, false, b',') => Some((Decimal::Point, grouped)),
            (true, false, _) if grouped => Some((Decimal::Comma, true)),
            (true, false, _) if self.thousands > 0 => Some((Decimal::Point, false)),
            (true, false, b'\t' | b'|') => Some((Decimal::Point, true)),
            (false, true, b';') if self.thousands > 0 => Some((Decimal::Comma, false)),
            (false, true, _) if grouped || (separator == b',' && self.thousands == 0) => {
                Some((Decimal::Point, true))
            }
            _ => None,
        }
    }

    /// A reader for the column, with a note where its decimal mark rests on a convention.
    pub fn settle<'a>(
        &self,
        separator: u8,
        missing_marks: &'a [String],
        notes: &mut Vec<Note>,
    ) -> NumberReader<'a> {
        let decimal = self.decimal(separator);
        if let Some((decimal, true)) = decimal {
            let written = if self.either[0] > 0 { Decimal::Point } else { Decimal::Comma };
            notes.push(Note::new(format!(
                "Numbers such as 1{}234 can be read two ways, and were taken to have {}.",
                written.marks().0,
                if written == decimal { "three decimals" } else { "a thousands mark" }
            )));
        }
        NumberReader { decimal: decimal.map(|found| found.0), missing_marks, buffer: String::new() }
    }
}

/// Why a cell is not a value.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Fault {
    NotANumber,
    OtherMark,
    TwoReadings,
    TooLarge,
}

impl Fault {
    pub fn at(self, place: Place<'_>, text: &str) -> Diagnostic {
        const CORRECT: &str = "Correct it, or treat that text as a missing value.";
        let (what, hint) = match self {
            Self::NotANumber => ("is not a number", CORRECT),
            Self::OtherMark => ("has another decimal mark than the other values", CORRECT),
            Self::TooLarge => ("is beyond the limit of 1e100", CORRECT),
            Self::TwoReadings => {
                return Diagnostic::new(
                    place.holds(
                        text,
                        "may have a decimal mark or a thousands mark, and no other value tells which",
                    ),
                    "Save the file without thousands marks, and with any number of decimals but three.",
                );
            }
        };
        Diagnostic::new(place.holds(text, what), hint)
            .at(Control::Value)
            .with_fix(Fix::TreatAsMissing(text.trim().to_owned()))
    }
}

/// Reads the cells of one column.
pub(crate) struct NumberReader<'a> {
    decimal: Option<Decimal>,
    missing_marks: &'a [String],
    buffer: String,
}

impl NumberReader<'_> {
    /// A cell's value, or NaN where it is missing.
    #[inline]
    pub fn read(&mut self, text: &str) -> Result<f64, Fault> {
        if self.missing_marks.is_empty() && text.as_bytes().first().is_some_and(u8::is_ascii_digit) {
            if text.len() <= 9 && is_digits(text) {
                return Ok(text.bytes().fold(0, |sum, digit| 10 * sum + u32::from(digit - b'0')).into());
            }
            if let (Some(Decimal::Point), Ok(value @ ..=MAX_MAGNITUDE)) = (self.decimal, text.parse()) {
                return Ok(value);
            }
        }
        self.read_in_full(text.trim())
    }

    fn read_in_full(&mut self, text: &str) -> Result<f64, Fault> {
        let value = match (shape_in_full(text, self.missing_marks), self.decimal) {
            (Shape::Missing, _) => return Ok(f64::NAN),
            (Shape::Text, _) => return Err(Fault::NotANumber),
            (Shape::Either(_), None) => return Err(Fault::TwoReadings),
            (Shape::Only(needed), settled) if settled != Some(needed) => return Err(Fault::OtherMark),
            (_, decimal) => Numeral::new(text)
                .and_then(|numeral| numeral.value(decimal.unwrap_or(Decimal::Point), &mut self.buffer)),
        };
        let value = value.ok_or(Fault::NotANumber)?;
        if value.abs() <= MAX_MAGNITUDE { Ok(value) } else { Err(Fault::TooLarge) }
    }
}
