//! The names of periods: `2024 Q1`, `FY24 P03`, `März 2024`.

use jiff::ToSpan;
use jiff::civil::{ISOWeekDate, Weekday};
use tiercast_calendar::YearNames;
use tiercast_spec::Frequency;

use crate::names::is_calendar_label;

use super::tokens::Token::{self, Digits, FiscalPeriod, HalfOrWeek, Month, Unit};
use super::tokens::{Tokens, YearMark};
use super::{Stamp, date, full_year, plain_digits, without_remark};

/// A period as its name gives it. Which days it covers may depend on when a fiscal year starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct PeriodName {
    pub year: i16,
    pub names: YearNames,
    pub part: Part,
}

/// Which part of its year a period is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    /// Counted from the year's start: the year itself, a half, a quarter or a week.
    Counted(Frequency, u8),
    /// One of a fiscal year's twelve or thirteen periods.
    Period(u8),
    /// The month, or the quarter, that starts in this month of the calendar.
    From(u8, Frequency),
}

impl Part {
    pub fn span(self) -> Frequency {
        match self {
            Self::Counted(span, _) | Self::From(_, span) => span,
            Self::Period(_) => Frequency::Month,
        }
    }

    /// Its number in a year that starts in January.
    pub fn number(self) -> u32 {
        match self {
            Self::Counted(_, number) | Self::Period(number) => number.into(),
            Self::From(month, span) => u32::from(month - 1) * span.per_year() as u32 / 12 + 1,
        }
    }

    fn read(tokens: &[Token]) -> Option<Self> {
        let quarter_from =
            |month: u32| (month % 3 == 1).then_some(Self::From(month as u8, Frequency::Quarter));
        let (word, number, digits) = match *tokens {
            [Month(month, _)] => return Some(Self::From(month as u8, Frequency::Month)),
            // `Jan-Mar` and `March quarter`.
            [Month(first, _), Month(last, _)] if last == first + 2 => return quarter_from(first),
            [Month(last, _), Unit(Frequency::Quarter)] => return quarter_from(last.checked_sub(2)?),
            [word, Digits(number, digits @ 1..=2)] | [Digits(number, digits @ 1..=2), word] => {
                (word, number as u8, digits)
            }
            _ => return None,
        };
        let part = match word {
            Unit(Frequency::Month) => Self::From(number, Frequency::Month),
            Unit(unit) => Self::Counted(unit, number),
            FiscalPeriod => Self::Period(number),
            HalfOrWeek => {
                Self::Counted(if digits == 1 { Frequency::HalfYear } else { Frequency::Week }, number)
            }
            Month(..) | Digits(..) => return None,
        };
        // Years have a 53rd week or a 13th period, and a month 13 is how some offices write the whole year.
        let spare = usize::from(part.span() <= Frequency::Month);
        (1..=part.span().per_year() + spare).contains(&number.into()).then_some(part)
    }
}

impl PeriodName {
    /// Whether it says of itself that it is part of a fiscal year.
    pub fn is_fiscal(self) -> bool {
        self.names != YearNames::Bare || matches!(self.part, Part::Period(_))
    }

    /// Its first moment, if years start in January and weeks are those of ISO 8601.
    ///
    /// A 53rd week or a 13th period that such a year lacks lies just after the one before it.
    fn stamp(self) -> Option<Stamp> {
        let (year, span, number) = (self.year as u32, self.part.span(), self.part.number());
        let first_day = match self.part {
            Part::Counted(Frequency::Week, week) => {
                let first = ISOWeekDate::new(date(year, 1, 1)?.year(), 1, Weekday::Monday).ok()?.date();
                first.checked_add((i32::from(week) - 1).weeks()).ok()?
            }
            Part::Period(13) => date(year, 12, 31)?,
            _ => date(year, (number - 1) * 12 / span.per_year() as u32 + 1, 1)?,
        };
        Some(Stamp { span: Some(span), name: Some(self), ..Stamp::at(first_day.into()) })
    }
}

pub(super) fn period(tokens: &Tokens, text: &str) -> Option<Stamp> {
    let (list, is_fiscal) = (tokens.list(), tokens.mark >= YearMark::Fiscal);
    let names = match tokens.mark {
        YearMark::FiscalByStart => YearNames::Split,
        YearMark::Fiscal => YearNames::Prefixed,
        _ => YearNames::Bare,
    };
    let named = |year: u32, names, part| PeriodName { year: year.try_into().ok()?, names, part }.stamp();
    let whole = Part::Counted(Frequency::Year, 1);
    let numbered = |number: u32| {
        let unit =
            if is_fiscal && !text.contains(['月', '월']) { FiscalPeriod } else { Unit(Frequency::Month) };
        Part::read(&[unit, Digits(number, 2)])
    };
    let follows = |start: u32, end: u32, digits| (start + 1) % 10_u32.pow(digits as u32) == end;
    // The year comes before its part or after it.
    let ends = |length: usize| {
        let rest = list.len().saturating_sub(length);
        [list.split_at(list.len() - rest), (&list[rest..], &list[..rest])]
    };
    let split = ends(2).into_iter().find_map(|(years, rest)| {
        let [Digits(start, length @ (2 | 4)), Digits(end, digits @ (2 | 4))] = *years else { return None };
        // `FY2011-12` may be that year's last period.
        let part = if rest.is_empty() { (is_fiscal && end > 12).then_some(whole) } else { Part::read(rest) };
        let is_split = (length == 4 || is_fiscal) && follows(full_year(start, length), end, digits);
        named(full_year(start, length), YearNames::Split, part.filter(|_| is_split)?)
    });
    split.or_else(|| match *list {
        // `2020 e` and `2020.` may be values.
        [Digits(year, 4)]
            if tokens.mark > YearMark::None || text.ends_with(|sign: char| sign.is_ascii_digit()) =>
        {
            named(year, names, whole)
        }
        [Digits(year, 2)] if is_fiscal => named(full_year(year, 2), names, whole),
        [Digits(packed, 6)] if text.len() == 6 || is_fiscal => {
            named(packed / 100, names, numbered(packed % 100)?)
        }
        // With a point or a comma, these two would be numbers.
        [Digits(year, 4), Digits(month, 1..=2)] | [Digits(month, 1..=2), Digits(year, 4)]
            if is_fiscal || text.contains(['-', '/', '_', '月', '월']) =>
        {
            named(year, names, numbered(month)?)
        }
        [Digits(year, 2), Digits(number, 1..=2)] if is_fiscal => {
            named(full_year(year, 2), names, numbered(number)?)
        }
        _ => ends(1).into_iter().zip([true, false]).find_map(|((year, rest), is_year_first)| {
            let [Digits(year, digits @ (2 | 4))] = *year else { return None };
            let part = Part::read(rest)?;
            let is_short_year = match (rest, part) {
                ([Month(..)], _) => !is_year_first,
                ([Digits(_, 1), _] | [_, Digits(_, 1)], Part::Counted(span, _)) => {
                    let letter = if span == Frequency::HalfYear { ['H', 'h'] } else { ['Q', 'q'] };
                    span > Frequency::Month && text.contains(letter)
                }
                _ => false,
            };
            let is_year = digits == 4 || is_short_year || (is_fiscal && is_beside_mark(text, is_year_first));
            named(full_year(year, digits), names, part).filter(|_| is_year)
        }),
    })
}

/// In `FY24 P03` the year comes first, and in `P03 FY24` last.
fn is_beside_mark(text: &str, is_year_first: bool) -> bool {
    let first_word = text.split(|sign: char| !sign.is_alphabetic()).next().unwrap_or_default();
    super::names_fiscal(first_word) == is_year_first
}

/// The part of a year that a label may name without the year, and whether that is its usual meaning.
fn part(text: &str) -> Option<(Part, bool)> {
    let text = plain_digits(without_remark(text.trim()));
    let tokens = Tokens::of(&text)?;
    let list = match *tokens.list() {
        [Digits(number, 1..=2), Month(month, _)] if number == month => &tokens.list()[1..],
        [Digits(month, 1..=2)] if text.ends_with(['月', '월']) => {
            &[Unit(Frequency::Month), Digits(month, 2)]
        }
        _ => tokens.list(),
    };
    let is_spelled_out = text.chars().filter(|sign| sign.is_alphabetic()).count() > 3 || !text.is_ascii();
    let is_usual = list.iter().all(|&token| match token {
        Month(_, is_anywhere) => is_anywhere,
        HalfOrWeek => false,
        FiscalPeriod | Unit(Frequency::HalfYear) => is_spelled_out,
        Unit(_) | Digits(..) => true,
    });
    Some((Part::read(list)?, is_usual))
}

/// The part of a year that a label names without the year: `März`, `Q2`, `KW 9`, `M03`.
pub(crate) fn part_of_year(text: &str) -> Option<(Frequency, u32)> {
    part(text).filter(|&(_, is_usual)| is_usual).map(|(part, _)| (part.span(), part.number()))
}

/// The same for a label that is known to be part of a date, so that `H1` and `P03` are no codes.
pub(crate) fn known_part(text: &str) -> Option<Part> {
    part(text).map(|(part, _)| part)
}

/// The part of a year that most of some distinct labels name.
///
/// `T1` and `M2` are as likely the codes of things, unless `are_dates` or they make up a whole year.
/// `H1` and `P01` need `are_dates`.
pub(crate) fn part_among(labels: &[&str], are_dates: bool) -> Option<Frequency> {
    let is_month_name =
        |label: &str| !label.contains(|sign: char| sign.is_ascii_digit()) && labels.len() >= 12;
    let span = |label: &&str| {
        part(label)
            .filter(|&(_, is_usual)| is_usual || are_dates || is_month_name(label))
            .map(|(part, _)| part.span())
    };
    let parts: Vec<_> = labels.iter().filter_map(span).collect();
    let part = parts.iter().copied().min().filter(|_| 2 * parts.len() > labels.len())?;
    let is_plain =
        labels.len() > 1 && 2 * labels.iter().filter(|label| is_calendar_label(label)).count() > labels.len();
    (are_dates || is_plain || parts.len() >= part.season()).then_some(part)
}

/// Whether some distinct labels are just the halves or the periods of one year: `H1` and `H2`, or `P01` to `P13`.
pub(crate) fn make_a_year(labels: &[&str]) -> bool {
    let are_all = |test: fn(Part) -> bool| labels.iter().all(|label| known_part(label).is_some_and(test));
    match labels.len() {
        2 => labels[0].starts_with('H') && are_all(|part| part.span() == Frequency::HalfYear),
        12 | 13 => are_all(|part| matches!(part, Part::Period(_))),
        _ => false,
    }
}
