//! A date's text as a few numbers and words.

use tiercast_spec::Frequency;
use unicode_normalization::char::is_combining_mark;

use super::words::{JAPANESE_FISCAL_YEAR, Meaning, meaning};

const MOST: usize = 4;
/// The two marks of direction come with dates that Windows formats.
const SEPARATORS: [char; 14] =
    [' ', '\u{a0}', '\n', '\r', '-', '–', '/', '.', ',', '_', '\'', '’', '\u{200e}', '\u{200f}'];
/// These are words of their own, though no space follows them.
const UNSPACED: [&str; 4] = [JAPANESE_FISCAL_YEAR, "年", "년", "第"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token {
    /// A value and its number of digits.
    Digits(u32, usize),
    /// A month, and whether its word is one anywhere.
    Month(u32, bool),
    Unit(Frequency),
    /// The `P` of `P03`.
    FiscalPeriod,
    /// The `S` of a semester, and of a week in French or Spanish.
    HalfOrWeek,
}

/// What the words beside a year say of it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum YearMark {
    None,
    Year,
    Fiscal,
    /// A fiscal year that goes by the year of its start.
    FiscalByStart,
}

pub(super) struct Tokens {
    list: [Token; MOST],
    count: usize,
    pub mark: YearMark,
}

impl Tokens {
    /// Nothing for a text with a word that no date has, or with too many.
    pub fn of(text: &str) -> Option<Self> {
        let mut tokens = Self { list: [Token::FiscalPeriod; MOST], count: 0, mark: YearMark::None };
        let (mut rest, mut has_roman) = (text, false);
        while !rest.is_empty() {
            let is_first = rest.len() == text.len();
            let (run, after) = rest.split_at(run_length(rest)?);
            rest = after.trim_start_matches(SEPARATORS);
            if run.as_bytes()[0].is_ascii_digit() {
                tokens.push(Token::Digits(run.parse().ok()?, run.len()))?;
                continue;
            }
            if run == JAPANESE_FISCAL_YEAR {
                tokens.mark = YearMark::FiscalByStart;
                continue;
            }
            if run.eq_ignore_ascii_case("s") {
                tokens.push(Token::HalfOrWeek)?;
                continue;
            }
            let is_beside_date = (is_first || rest.is_empty()) && text.len() - run.len() >= 8;
            match meaning(run)? {
                Meaning::Weekday | Meaning::OtherWeekday if is_beside_date => {}
                Meaning::Weekday | Meaning::OtherWeekday => return None,
                // `E2020` and `R2020` are codes, but `CY2020` is a year.
                Meaning::Filler | Meaning::Year if is_first && run.len() == 1 => return None,
                Meaning::Filler if is_first && run.is_ascii() => return None,
                Meaning::Filler => {}
                Meaning::Year => tokens.mark = tokens.mark.max(YearMark::Year),
                Meaning::FiscalYear => tokens.mark = tokens.mark.max(YearMark::Fiscal),
                Meaning::Month(number) => tokens.push(Token::Month(number.into(), true))?,
                Meaning::ShortMonth(number) => tokens.push(Token::Month(number.into(), false))?,
                // The Polish `II kw.` is a quarter, and the German `KW 2` a week.
                Meaning::Unit(Frequency::Week) if has_roman => {
                    tokens.push(Token::Unit(Frequency::Quarter))?
                }
                Meaning::Unit(unit) => tokens.push(Token::Unit(unit))?,
                Meaning::FiscalPeriod => tokens.push(Token::FiscalPeriod)?,
                Meaning::Part(unit, number) => {
                    tokens.push(Token::Unit(unit))?;
                    tokens.push(Token::Digits(number.into(), 1))?;
                }
                Meaning::Roman(number) => {
                    has_roman = true;
                    tokens.push(Token::Digits(number.into(), 1))?;
                }
            }
        }
        let has_unit = tokens.list().iter().any(|token| matches!(token, Token::Unit(_)));
        (has_unit || !has_roman).then_some(tokens)
    }

    pub fn list(&self) -> &[Token] {
        &self.list[..self.count]
    }

    fn push(&mut self, token: Token) -> Option<()> {
        *self.list.get_mut(self.count)? = token;
        self.count += 1;
        Some(())
    }
}

/// The bytes of the digits or the letters that a text starts with, if it starts with either.
fn run_length(text: &str) -> Option<usize> {
    let first = text.chars().next()?;
    let end = if first.is_ascii_digit() {
        text.bytes().position(|byte| !byte.is_ascii_digit())
    } else if let Some(word) = UNSPACED.iter().find(|word| !first.is_ascii() && text.starts_with(**word)) {
        Some(word.len())
    } else {
        text.find(|sign: char| !sign.is_alphabetic() && (sign.is_ascii() || !is_combining_mark(sign)))
    };
    Some(end.unwrap_or(text.len())).filter(|&length| length > 0)
}
