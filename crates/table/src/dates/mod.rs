//! What one cell says about time.

pub(crate) mod dialect;
mod periods;
pub(crate) mod times;
mod tokens;
mod words;

use std::borrow::Cow;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, ISOWeekDate, Weekday};
use tiercast_spec::{DateOrder, Frequency};
use unicode_normalization::UnicodeNormalization;

pub(crate) use periods::{Part, PeriodName, known_part, make_a_year, part_among, part_of_year};
pub(crate) use times::{clock_time, hour_number};
use tokens::Token::{self, Digits, Month, Unit};
use tokens::Tokens;
pub(crate) use words::{fiscal_names, is_weekday, names_fiscal, part_named};

/// Leaves room for a thousand yearly forecasts.
const YEARS: std::ops::RangeInclusive<u32> = 1000..=2999;

/// A moment, or a named period by its first moment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stamp {
    pub moment: DateTime,
    /// The length of the period, for a label such as `2019 Q1`.
    pub span: Option<Frequency>,
    /// What that label says.
    pub name: Option<PeriodName>,
    /// Whether the period has been dated as part of a fiscal year.
    pub is_fiscal: bool,
    /// The minutes by which its time is ahead of UTC, where it says so.
    pub offset: Option<i16>,
}

impl Stamp {
    fn at(moment: DateTime) -> Self {
        Self { moment, span: None, name: None, is_fiscal: false, offset: None }
    }

    /// Its time in UTC, or as written if it has no offset.
    pub fn utc(self) -> DateTime {
        self.offset.map_or(self.moment, |offset| {
            self.moment.saturating_sub(SignedDuration::from_mins(offset.into()))
        })
    }

    /// The same instant on a clock that is so many minutes ahead of UTC.
    #[must_use]
    pub fn at_offset(self, offset: i16) -> Self {
        let moment = self.utc().saturating_add(SignedDuration::from_mins(offset.into()));
        Self { moment, offset: Some(offset), ..self }
    }
}

/// The readings of a date. They differ only where the text leaves the order open.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct DateText {
    day_first: Option<Stamp>,
    month_first: Option<Stamp>,
    /// How `21-03-04` reads with its year first.
    pub year_first: Option<Stamp>,
    pub needs_order: bool,
    pub short_year: bool,
    /// Nothing but digits, so that it may as well be a number.
    pub bare: bool,
}

impl DateText {
    pub fn in_order(&self, order: DateOrder) -> Option<Stamp> {
        match order {
            DateOrder::Dmy => self.day_first,
            DateOrder::Mdy => self.month_first,
        }
    }

    /// Some reading, for questions that the order does not affect.
    pub fn any(&self) -> Option<Stamp> {
        self.day_first.or(self.month_first)
    }
}

/// Reads a date, a timestamp or a period's label. A time is taken as written, unless a zone's name follows it.
pub(crate) fn parse(text: &str) -> Option<DateText> {
    const LONGEST: usize = 80;
    if text.len() > 3 * LONGEST {
        return None;
    }
    let text = &*plain_digits(text.trim().trim_start_matches(['\u{200e}', '\u{200f}']));
    if text.len() > LONGEST || text.bytes().filter(u8::is_ascii_digit).count() < 2 {
        return None;
    }
    parse_one(text).or_else(|| {
        // A span of days or hours is dated by its start.
        let (start, end) =
            [" - ", " – ", " to ", " bis ", "/"].iter().find_map(|word| text.split_once(word))?;
        parse_one(start)
            .filter(|start| start.any().is_some_and(|start| start.span.is_none()) && !start.bare)
            .filter(|_| parse_one(end).is_some() || times::time_of_day(end).is_some())
    })
}

/// Why a text that is written as a date is none: what to say of it, and what to try.
pub(crate) fn fault(text: &str) -> Option<(String, &'static str)> {
    let text = Some(text).filter(|text| text.len() < 100)?;
    for digits in text.split(|sign: char| !sign.is_ascii_digit()).filter(|digits| !digits.is_empty()) {
        // A packed date starts with its year.
        let number = if digits.len() == 8 { &digits[..4] } else { digits };
        let start = digits.as_ptr().addr() - text.as_ptr().addr();
        let is_date_with =
            |other| parse(&[&text[..start], other, &text[start + number.len()..]].concat()).is_some();
        match number.parse() {
            Ok(year) if number.len() >= 4 && !YEARS.contains(&year) && is_date_with("2000") => {
                let which = format!("is outside the years {} to {}", YEARS.start(), YEARS.end());
                return Some((which, "Correct its year, or leave the row out if it stands for no date."));
            }
            Ok(29..=31) if is_date_with("28") => {
                return Some((
                    "is a day that its month does not have".to_owned(),
                    "Correct it, or remove the row.",
                ));
            }
            _ => {}
        }
    }
    None
}

/// A text with the digits and signs of ASCII, where it has full-width ones or those of another script.
fn plain_digits(text: &str) -> Cow<'_, str> {
    // Arabic, Persian, Devanagari and Bengali, which normalising leaves as they are.
    const ZEROS: [char; 4] = ['\u{660}', '\u{6f0}', '\u{966}', '\u{9e6}'];
    let digit = |sign: char| {
        ZEROS.iter().find_map(|&zero| char::from_digit((sign as u32).checked_sub(zero as u32)?, 10))
    };
    let is_wide = |sign: char| matches!(sign, '\u{ff01}'..='\u{ff5e}' | '\u{3000}' | '\u{202f}');
    if text.is_ascii() || !text.contains(|sign| is_wide(sign) || digit(sign).is_some()) {
        return Cow::Borrowed(text);
    }
    without_remark(text).nfkc().map(|sign| digit(sign).unwrap_or(sign)).collect()
}

fn parse_one(whole: &str) -> Option<DateText> {
    let (text, zone) = times::split_zone(whole);
    let (text, time) = times::split_time(without_remark(text))?;
    let words = Tokens::of(text)?;
    let tokens = words.list();
    let on = |date: Option<Date>| match time {
        Some(time) => time.on(date?, zone.as_ref()),
        None => Some(Stamp::at(date?.into())),
    };
    let bare = whole.bytes().all(|byte| byte.is_ascii_digit());
    let mut found = DateText { bare, ..DateText::default() };
    match *tokens {
        [Digits(first, 1..=2), Digits(second, 1..=2), Digits(year, digits @ (2 | 4))] => {
            found.day_first = on(date(full_year(year, digits), second, first));
            found.month_first = on(date(full_year(year, digits), first, second));
            (found.needs_order, found.short_year) = (true, digits == 2);
            if found.short_year {
                found.year_first = on(date(full_year(first, 2), second, year));
            }
        }
        _ => {
            found.day_first =
                on(day(tokens)).or_else(|| periods::period(&words, text).filter(|_| time.is_none()));
            found.month_first = found.day_first;
            found.short_year = !tokens.iter().any(|token| matches!(token, Digits(_, 4..)));
        }
    }
    found.any().map(|_| found)
}

/// A date without the marks that reports put beside it: `2015 *`, `2023 (p)`, `2019 [YR2019]`, `w/c 4 Mar 2024`.
fn without_remark(text: &str) -> &str {
    let leads = ["w/c ", "w/e ", "week of ", "week ending ", "week commencing ", "week beginning "];
    let lead = leads
        .iter()
        .find(|lead| text.get(..lead.len()).is_some_and(|start| start.eq_ignore_ascii_case(lead)));
    let text = &text[lead.map_or(0, |lead| lead.len())..];
    // R puts an X before a header that starts with a digit.
    let text = text
        .strip_prefix('X')
        .filter(|rest| rest.starts_with("19") || rest.starts_with("20"))
        .unwrap_or(text);
    let bracketed = text.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    let is_remark = |remark: &str| {
        remark.chars().count() <= 2
            || ["YR", "prov", "prel", "est", "rev", "note"].iter().any(|start| remark.starts_with(start))
    };
    let text = bracketed.filter(|(_, remark)| is_remark(remark)).map_or(text, |(date, _)| date);
    let text = text.trim_end_matches(['*', '†', '¹', '²', '³', ' ']);
    text.strip_suffix(" p").or_else(|| text.strip_suffix(" r")).unwrap_or(text)
}

fn full_year(year: u32, digits: usize) -> u32 {
    match (digits, year) {
        (2, ..69) => 2000 + year,
        (2, _) => 1900 + year,
        _ => year,
    }
}

fn date(year: u32, month: u32, day: u32) -> Option<Date> {
    let year = YEARS.contains(&year).then_some(year as i16)?;
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
}

fn day(tokens: &[Token]) -> Option<Date> {
    let in_week = |year: u32, week: u32, weekday: u32| {
        let weekday = Weekday::from_monday_one_offset(weekday.try_into().ok()?).ok()?;
        Some(ISOWeekDate::new(date(year, 1, 1)?.year(), week.try_into().ok()?, weekday).ok()?.date())
    };
    match *tokens {
        [Digits(year, 4), Digits(month, 1..=2) | Month(month, _), Digits(day, 1..=2)] => {
            date(year, month, day)
        }
        [Digits(day, 1..=2), Month(month, _), Digits(year, digits @ (2 | 4))]
        | [Month(month, _), Digits(day, 1..=2), Digits(year, digits @ (2 | 4))] => {
            date(full_year(year, digits), month, day)
        }
        [Digits(packed, 8)] => date(packed / 10_000, packed / 100 % 100, packed % 100),
        [Digits(year, 4), Unit(Frequency::Week), Digits(week, 2), Digits(weekday, 1)] => {
            in_week(year, week, weekday)
        }
        [Digits(year, 4), Unit(Frequency::Week), Digits(packed, 3)] => {
            in_week(year, packed / 10, packed % 10)
        }
        _ => None,
    }
}
