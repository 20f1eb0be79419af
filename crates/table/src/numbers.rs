//! What cells say about amounts. Whether a comma is a decimal mark is settled for a whole column.

use std::borrow::Cow;
use std::collections::BTreeSet;

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, DecimalMark, Diagnostic, Fix, Note};
use unicode_normalization::UnicodeNormalization;

use crate::dates;
use crate::limits::MAX_MAGNITUDE;
use crate::place::{Place, excerpt};
use crate::sentinels::Sentinels;

const USUAL_MARKS: &[&str] = &[
    "NA", "N/A", "#N/A", "#NV", "<NA>", "n.a.", "n.a", "n.d.", "k.A.", "NaN", "null", "\\N", "none", "-",
    "--", "---", "–", "—", ".", "..", "...", "…", ":",
];
/// Statistical offices mark withheld values so. Elsewhere than among values, these may be labels.
const WITHHELD: &[&str] = &[
    "x", "/", "*", "**", "***", "np", "n.p.", "F", "(D)", "(S)", "(X)", "(NA)", "[x]", "[c]", "[z]", "[u]",
    "[w]",
];
/// Longer ones come before those that they hold.
const CURRENCIES: &[&str] = &[
    "US$", "NZ$", "HK$", "R$", "A$", "C$", "$", "€", "£", "¥", "￥", "₹", "₩", "₽", "₺", "₪", "zł", "Kč",
    "kr.", "kr", "Ft", "Fr.", "Rs.", "EUR", "USD", "GBP", "CHF", "SEK", "NOK", "DKK", "PLN", "CZK", "AUD",
    "CAD", "JPY", "INR", "BRL",
];
/// The letters that flag a value as estimated, provisional, revised and so on. `k` and `m` are sizes.
const FLAG_LETTERS: &str = "bcdefinprsuzEPR";
/// These can only stand between thousands.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    fn fix(self) -> Fix {
        let (title, mark) = match self {
            Self::Point => ("Decimal point (1,234.5)", DecimalMark::Point),
            Self::Comma => ("Decimal comma (1.234,5)", DecimalMark::Comma),
        };
        Fix::read(title, |change| change.decimal = Some(mark))
    }

    fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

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
    match narrowed(text.trim(), missing_marks) {
        // A full-width year is left to the reader of dates.
        Cow::Owned(_) if dates::parse(text).is_some() => Shape::Text,
        text => shape_in_full(&text, missing_marks),
    }
}

/// A number in the full-width digits and signs of East Asian text, in those of ASCII. Other texts stay as they are.
fn narrowed<'a>(text: &'a str, missing_marks: &[String]) -> Cow<'a, str> {
    if text.is_ascii()
        || !text.contains(|sign| matches!(sign, '０'..='９'))
        || is_missing(text, missing_marks)
    {
        return Cow::Borrowed(text);
    }
    // Normalising the rest too would make a digit of a footnote's mark.
    let narrow =
        |sign: char| if matches!(sign, '！'..='～') { sign.nfkc().next().unwrap_or(sign) } else { sign };
    text.chars().map(narrow).collect()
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
    let starts_with_word = text.len() > 4 && text.as_bytes()[0].is_ascii_alphabetic();
    let is_usual = |text: &str| USUAL_MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(text));
    text.is_empty()
        || missing_marks.iter().any(|mark| mark.trim() == text)
        || (!text.as_bytes()[0].is_ascii_digit()
            && !starts_with_word
            && (is_usual(text)
                // A reason may follow, as in `: c`, and an accountant's dash has its currency.
                || text.split_once(' ').is_some_and(|(mark, why)| matches!(mark, ":" | "..") && why.len() <= 4)
                || without_currency(text).0 == "-"))
}

/// Whether a cell that is no number stands for a value that was withheld.
pub(crate) fn is_withheld(text: &str) -> bool {
    WITHHELD.iter().any(|mark| mark.eq_ignore_ascii_case(text.trim()))
}

/// `12.5%`, which is no amount.
pub(crate) fn is_percentage(text: &str) -> bool {
    text.trim()
        .strip_suffix('%')
        .is_some_and(|number| !matches!(shape(number, &[]), Shape::Text | Shape::Missing))
}

fn without_currency(text: &str) -> (&str, &'static str) {
    let is_plain = |byte: Option<&u8>| byte.is_none_or(|byte| byte.is_ascii_digit() || b"-(".contains(byte));
    if is_plain(text.as_bytes().first()) && is_plain(text.as_bytes().last()) {
        return (text, "");
    }
    let strip = |&sign: &&'static str| {
        let rest = text.strip_prefix(sign).or_else(|| text.strip_suffix(sign))?;
        // `EUR1` is more likely a label.
        let is_apart = rest.trim().len() < rest.len() || !sign.bytes().all(|byte| byte.is_ascii_alphabetic());
        is_apart.then(|| (rest.trim(), sign))
    };
    CURRENCIES.iter().find_map(strip).unwrap_or((text, ""))
}

/// A value without its flag or footnote mark: `12 p`, `12 (e)`, `12[3]`, `12*`.
fn without_flag(text: &str) -> &str {
    if text.ends_with(|sign: char| sign.is_ascii_digit()) {
        return text;
    }
    let is_flag = |flag: &str| {
        (1..=3).contains(&flag.len())
            && flag != "bn"
            && flag.chars().all(|letter| FLAG_LETTERS.contains(letter))
    };
    let bracketed = text.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    let bracketed = bracketed.filter(|(value, flag)| {
        value.contains(|sign: char| sign.is_ascii_digit())
            && (is_flag(flag) || (flag.len() == 1 && is_digits(flag)))
    });
    match bracketed.or_else(|| text.rsplit_once(' ').filter(|(_, flag)| is_flag(flag))) {
        Some((value, _)) => value.trim_end(),
        None => text.trim_end_matches(['*', '†', '¹', '²', '³', ' ']),
    }
}

/// A number's text without its sign, currency and flag.
struct Numeral<'a> {
    negative: bool,
    digits: &'a str,
    /// Such as `e-3`, or empty.
    exponent: &'a str,
    currency: &'static str,
}

impl<'a> Numeral<'a> {
    fn new(text: &'a str) -> Option<Self> {
        if !text.bytes().any(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let (text, outer) = without_currency(without_flag(text));
        // `12,-` is a round price.
        let round = text.strip_suffix(['-', '–']).filter(|rest| rest.ends_with([',', '.']));
        let text = round.unwrap_or(text);
        let negated = (text.strip_prefix(['-', '−', '–']))
            .or_else(|| text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')))
            // Ledgers put the minus last.
            .or_else(|| {
                text.strip_suffix('-').filter(|rest| rest.ends_with(|sign: char| sign.is_ascii_digit()))
            });
        let (text, inner) =
            without_currency(negated.or_else(|| text.strip_prefix('+')).unwrap_or(text).trim());
        let (digits, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
        let power_fits = exponent.get(1..).is_none_or(|power| power.parse::<i16>().is_ok());
        power_fits.then_some(Self {
            negative: negated.is_some(),
            digits,
            exponent,
            currency: outer.max(inner),
        })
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
    given: Option<Decimal>,
}

impl Evidence {
    /// The same, overruled by the user's choice if there is one.
    #[must_use]
    pub fn or_given(&self, mark: Option<DecimalMark>) -> Self {
        let given = mark.map(|mark| if mark == DecimalMark::Point { Decimal::Point } else { Decimal::Comma });
        Self { given, ..self.clone() }
    }

    /// Adds what other cells reveal.
    pub fn absorb(&mut self, other: &Self) {
        for mark in 0..2 {
            self.only[mark] += other.only[mark];
            self.either[mark] += other.either[mark];
        }
        self.hundreds += other.hundreds;
        self.thousands += other.thousands;
    }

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
        if let Some(given) = self.given {
            return Some((given, false));
        }
        let ([points, commas], [open_points, open_commas]) = (self.only, self.either);
        if points + commas > 0 || open_points + open_commas == 0 {
            return Some((if commas > points { Decimal::Comma } else { Decimal::Point }, false));
        }
        // Whole hundreds, but never a whole thousand: the mark is what thousands are written with.
        let grouped = self.hundreds >= 3 && self.thousands == 0 && open_points + open_commas >= 3;
        match (open_points > 0, open_commas > 0, separator) {
            (true, false, b',') => (!grouped).then_some((Decimal::Point, false)),
            (true, false, _) if grouped => Some((Decimal::Comma, true)),
            (true, false, _) if self.thousands > 0 => Some((Decimal::Point, false)),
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
            let mark = decimal.marks().1;
            let message = format!(
                "Numbers such as 1{mark}234 can be read two ways, and were taken to have a thousands mark."
            );
            notes.push(Note::new(message).with_fix(decimal.other().fix()));
        }
        let (marks, currencies, flagged, buffer, sentinels) = Default::default();
        NumberReader {
            decimal: decimal.map(|found| found.0),
            missing_marks,
            buffer,
            marks,
            currencies,
            flagged,
            sentinels,
        }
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
            Self::NotANumber if is_percentage(text) => (
                "is a percentage, and those do not add up",
                "Choose amounts, or leave that row or column out.",
            ),
            Self::NotANumber => ("is not a number", CORRECT),
            Self::OtherMark => ("has another decimal mark than the other values", CORRECT),
            Self::TooLarge => ("is beyond the limit of 1e100", CORRECT),
            Self::TwoReadings => {
                let which = "may have a decimal mark or a thousands mark, and no other value tells which";
                let problem = place.refuse(place.holds(text, which), "Say which the decimal mark is.");
                return problem
                    .at(Control::Decimal)
                    .with_fix(Decimal::Point.fix())
                    .with_fix(Decimal::Comma.fix());
            }
        };
        let problem = place.refuse(place.holds(text, what), hint).at(Control::Value);
        // The fix would repeat the whole text, and no mark is that long.
        let mark = text.trim().to_owned();
        if excerpt(text) == mark { problem.with_fix(Fix::TreatAsMissing(mark)) } else { problem }
    }
}

/// Reads the cells of one column.
#[derive(Clone)]
pub(crate) struct NumberReader<'a> {
    decimal: Option<Decimal>,
    missing_marks: &'a [String],
    buffer: String,
    /// The marks for missing values, the currencies and the first of the flagged values that were met.
    marks: BTreeSet<String>,
    currencies: BTreeSet<&'static str>,
    flagged: Option<String>,
    sentinels: Sentinels,
}

impl NumberReader<'_> {
    /// Takes over what a copy of it has met.
    pub fn absorb(&mut self, other: Self) {
        self.marks.extend(other.marks);
        self.currencies.extend(other.currencies);
        self.flagged = self.flagged.take().into_iter().chain(other.flagged).min();
        self.sentinels.absorb(other.sentinels);
    }

    /// Tells of what was read as missing or passed over, and returns the decimal mark.
    pub fn finish(self, notes: &mut Vec<Note>) -> Option<DecimalMark> {
        if !self.marks.is_empty() {
            let marks = quoted_list(&self.marks);
            notes.push(Note::new(format!("Cells that hold {marks} were read as missing values.")));
        }
        notes.extend(self.flagged.map(|text| {
            Note::new(format!("Values such as \"{text}\" were read without their flags or footnote marks."))
        }));
        notes.extend(self.sentinels.warning());
        if self.currencies.len() > 1 {
            let signs = quoted_list(&self.currencies);
            notes.push(Note::warning(format!(
                "The values are in {signs}, and were added up as if in one currency."
            )));
        }
        self.decimal.map(|mark| if mark == Decimal::Point { DecimalMark::Point } else { DecimalMark::Comma })
    }

    /// A cell's value, or NaN where it is missing.
    #[inline]
    pub fn read(&mut self, text: &str) -> Result<f64, Fault> {
        let value = self.parse(text)?;
        self.sentinels.add(value, text);
        Ok(value)
    }

    #[inline]
    fn parse(&mut self, text: &str) -> Result<f64, Fault> {
        if self.missing_marks.is_empty() && text.as_bytes().first().is_some_and(u8::is_ascii_digit) {
            if text.len() <= 9 && is_digits(text) {
                return Ok(text.bytes().fold(0, |sum, digit| 10 * sum + u32::from(digit - b'0')).into());
            }
            if let (Some(Decimal::Point), Ok(value @ ..=MAX_MAGNITUDE)) = (self.decimal, text.parse()) {
                return Ok(value);
            }
        }
        self.read_in_full(&narrowed(text.trim(), self.missing_marks))
    }

    fn read_in_full(&mut self, text: &str) -> Result<f64, Fault> {
        let value = match (shape_in_full(text, self.missing_marks), self.decimal) {
            (Shape::Text, _) if !is_withheld(text) => return Err(Fault::NotANumber),
            (Shape::Missing | Shape::Text, _) => {
                if !text.is_empty() && !self.marks.contains(text) {
                    self.marks.insert(text.to_owned());
                }
                return Ok(f64::NAN);
            }
            (Shape::Either(_), None) => return Err(Fault::TwoReadings),
            (Shape::Only(needed), settled) if settled != Some(needed) => return Err(Fault::OtherMark),
            (_, decimal) => Numeral::new(text).and_then(|numeral| {
                self.currencies.extend(Some(numeral.currency).filter(|sign| !sign.is_empty()));
                numeral.value(decimal.unwrap_or(Decimal::Point), &mut self.buffer)
            }),
        };
        if without_flag(text).len() < text.len() && self.flagged.as_deref().is_none_or(|first| text < first) {
            self.flagged = Some(text.to_owned());
        }
        let value = value.ok_or(Fault::NotANumber)?;
        if value.abs() <= MAX_MAGNITUDE { Ok(value) } else { Err(Fault::TooLarge) }
    }
}
