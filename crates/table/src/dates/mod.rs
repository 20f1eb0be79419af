//! What one cell says about time.

pub(crate) mod dialect;
mod words;

use jiff::civil::{Date, DateTime, ISOWeekDate, Time, Weekday};
use tiercast_spec::{DateOrder, Frequency};

use crate::names::is_calendar_label;

pub(crate) use words::is_weekday;
use words::month_number;

/// Leaves room for a thousand yearly forecasts.
const YEARS: std::ops::RangeInclusive<u32> = 1000..=2999;

/// A moment, or a named period by its first moment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stamp {
    pub moment: DateTime,
    /// The length of the period, for a label such as `2019 Q1`.
    pub span: Option<Frequency>,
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
    /// The minutes by which its time is ahead of UTC, where it says so.
    pub offset: Option<i16>,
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

#[derive(Clone, Copy)]
enum Token<'a> {
    /// A value and its number of digits.
    Digits(u32, usize),
    Word(&'a str),
}
use Token::{Digits, Word};

/// Reads a date, a timestamp or a period's label. Clock time is taken as written, whatever its zone.
pub(crate) fn parse(text: &str) -> Option<DateText> {
    const LONGEST: usize = 80;
    let text = text.trim();
    if text.len() > LONGEST || text.bytes().filter(u8::is_ascii_digit).count() < 2 {
        return None;
    }
    parse_one(text).or_else(|| {
        // A span of days or hours is dated by its start.
        let (start, end) =
            [" - ", " – ", " to ", " bis ", "/"].iter().find_map(|word| text.split_once(word))?;
        parse_one(start)
            .filter(|start| start.any().is_some_and(|start| start.span.is_none()) && !start.bare)
            .filter(|_| parse_one(end).is_some() || clock(end).is_some())
    })
}

fn parse_one(text: &str) -> Option<DateText> {
    let whole = text;
    let (text, clock) = split_clock(without_remark(text))?;
    let (tokens, count) = tokens(text)?;
    let tokens = &tokens[..count];
    let time = clock.map(|clock| clock.time);
    let on = |date: Option<Date>| {
        let date = if clock.is_some_and(|clock| clock.ends_day) { date?.tomorrow().ok()? } else { date? };
        Some(Stamp { moment: date.to_datetime(time.unwrap_or_default()), span: None })
    };
    let bare = whole.bytes().all(|byte| byte.is_ascii_digit());
    let mut found = DateText { bare, offset: clock.and_then(|clock| clock.offset), ..DateText::default() };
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
            found.day_first = on(day(tokens)).or_else(|| period(tokens, text).filter(|_| time.is_none()));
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
        remark.len() <= 2
            || ["YR", "prov", "prel", "est", "rev", "note"].iter().any(|start| remark.starts_with(start))
    };
    let text = bracketed.filter(|(_, remark)| is_remark(remark)).map_or(text, |(date, _)| date);
    let text = text.trim_end_matches(['*', '†', '¹', '²', '³', ' ']);
    text.strip_suffix(" p").or_else(|| text.strip_suffix(" r")).unwrap_or(text)
}

#[derive(Clone, Copy)]
struct Clock {
    time: Time,
    offset: Option<i16>,
    /// `24:00`, which is the next day's midnight.
    ends_day: bool,
}

fn split_clock(text: &str) -> Option<(&str, Option<Clock>)> {
    let before = match text.find(':') {
        // SAS parts the date from the time by a colon too.
        Some(colon @ 7..) if !text[..colon].contains(['T', ' ']) => {
            return Some((&text[..colon], Some(clock(&text[colon + 1..])?)));
        }
        Some(colon) => &text[..colon],
        // An hour may stand alone: `2024-03-04T14`, `3/4/2024 2 PM`.
        None => {
            let before =
                ["AM", "PM", "am", "pm"].iter().find_map(|half| text.strip_suffix(half)).unwrap_or(text);
            let date = before.trim_end().rsplit_once(['T', ' ']).map_or("", |(date, _)| date);
            if date.len() < 8
                || date.ends_with('.')
                || date.matches(['-', '/', '.']).count() != 2
                || date.contains(char::is_alphabetic)
            {
                return Some((text, None));
            }
            before.trim_end()
        }
    };
    let (date, time) = text.split_at(before.rfind(['T', ' '])?);
    Some((date, Some(clock(&time[1..])?)))
}

/// Reads `09:30`, `09:30:15.250+02:00`, `9:30 PM` or `09:00 - 10:00`, as the minutes since midnight.
pub(crate) fn clock_time(text: &str) -> Option<u32> {
    let start = text.split_once(['-', '–']).map_or(text, |(start, _)| start.trim_end());
    let clock = clock(start).filter(|_| start.contains(':'))?;
    Some(if clock.ends_day { 24 * 60 } else { 60 * clock.time.hour() as u32 + clock.time.minute() as u32 })
}

/// An hour's number, from 0 to 24: `7`, `H07`, `HE 7`, `Hour 7`.
pub(crate) fn hour_number(text: &str) -> Option<u32> {
    let text = text.trim().to_ascii_lowercase();
    let digits = ["hour", "hr", "he", "h"].iter().find_map(|word| text.strip_prefix(word)).unwrap_or(&text);
    digits.trim_matches([' ', '_', 'h']).parse().ok().filter(|&hour| hour <= 24)
}

fn clock(text: &str) -> Option<Clock> {
    let (clock, rest) =
        text.split_at(text.find(|sign| !matches!(sign, '0'..='9' | ':' | '.')).unwrap_or(text.len()));
    let mut parts = clock.split('.').next()?.split(':').map(|part| part.parse::<i8>().ok());
    let (hour, minute, second) =
        (parts.next()??, parts.next().unwrap_or(Some(0))?, parts.next().unwrap_or(Some(0))?);
    // JavaScript adds the zone's name in brackets.
    let rest = rest.split_once(" (").map_or(rest, |(rest, _)| rest).trim();
    let after =
        |halves: [&str; 3]| halves.iter().find_map(|half| rest.strip_prefix(half)).filter(|_| hour <= 12);
    let (hour, zone) = match (after(["AM", "am", "a.m."]), after(["PM", "pm", "p.m."])) {
        (Some(zone), _) => (hour % 12, zone.trim()),
        (_, Some(zone)) => (hour % 12 + 12, zone.trim()),
        _ => (hour, rest),
    };
    let offset = match zone {
        "" | "Uhr" | "h" => None,
        "Z" | "UTC" | "GMT" => Some(0),
        "CET" | "BST" => Some(60),
        "CEST" => Some(120),
        _ if matches!(zone.len(), 3 | 4) && zone.bytes().all(|byte| byte.is_ascii_uppercase()) => None,
        _ => Some(offset(zone.trim_start_matches("UTC").trim_start_matches("GMT"))?),
    };
    let ends_day = (hour, minute, second) == (24, 0, 0);
    Some(Clock {
        time: Time::new(if ends_day { 0 } else { hour }, minute, second, 0).ok()?,
        offset,
        ends_day,
    })
}

/// `+02:00`, `-0530` or `+2`, in minutes.
fn offset(zone: &str) -> Option<i16> {
    let digits = zone.strip_prefix(['+', '-'])?.replace(':', "");
    let number = i16::try_from(digits.parse::<u16>().ok()?).ok().filter(|_| digits.len() <= 4)?;
    let minutes = if digits.len() <= 2 { 60 * number } else { 60 * (number / 100) + number % 100 };
    Some(if zone.starts_with('-') { -minutes } else { minutes })
}

/// The part of a year that a label names without the year: `März`, `Q2`, `KW 9`, `M03`.
pub(crate) fn part_of_year(text: &str) -> Option<(Frequency, u32)> {
    let (tokens, count) = tokens(without_remark(text.trim()))?;
    match tokens[..count] {
        [Word(month)] => Some((Frequency::Month, month_number(month)?)),
        [Digits(number, 1..=2), Word(month)] if month_number(month) == Some(number) => {
            Some((Frequency::Month, number))
        }
        [Word(unit), Digits(number, 1..=2)] | [Digits(number, 1..=2), Word(unit)] => {
            // A month 13 is how some offices write the whole year.
            words::unit(unit)
                .filter(|unit| (1..=unit.season() as u32 + 1).contains(&number))
                .zip(Some(number))
        }
        [Word(first), Word(second)] => Some((Frequency::Quarter, named_quarter(first, second)?)),
        _ => None,
    }
}

/// The part of a year that most of some distinct labels name.
///
/// `T1` and `M2` are as likely the codes of things, unless `are_dates` or they make up a whole year.
pub(crate) fn part_among(labels: &[&str], are_dates: bool) -> Option<Frequency> {
    let parts: Vec<_> = labels.iter().filter_map(|label| Some(part_of_year(label)?.0)).collect();
    let part = parts.iter().copied().min().filter(|_| 2 * parts.len() > labels.len())?;
    let is_plain =
        labels.len() > 1 && 2 * labels.iter().filter(|label| is_calendar_label(label)).count() > labels.len();
    (are_dates || is_plain || parts.len() >= part.season()).then_some(part)
}

/// `March quarter` or `Jan-Mar`.
fn named_quarter(first: &str, second: &str) -> Option<u32> {
    let month = month_number(first)?;
    let last = match month_number(second) {
        Some(last) => Some(last).filter(|&last| last == month + 2)?,
        None => Some(month).filter(|_| words::unit(second) == Some(Frequency::Quarter))?,
    };
    (last % 3 == 0).then_some(last / 3)
}

fn tokens(text: &str) -> Option<([Token<'_>; 3], usize)> {
    let (mut tokens, mut count, mut rest) = ([Word(""); 3], 0, text);
    while let Some(first) = rest.chars().next() {
        let is_alike =
            |sign: char| if first.is_ascii_digit() { sign.is_ascii_digit() } else { sign.is_alphabetic() };
        let is_first = rest.len() == text.len();
        let (run, after) = rest.split_at(rest.find(|sign| !is_alike(sign)).unwrap_or(rest.len()));
        rest = after.trim_start_matches([' ', '\u{a0}', '\n', '\r', '-', '–', '/', '.', ',', '_', '\'', '’']);
        let token = match run {
            "" => return None,
            _ if first.is_ascii_digit() => Digits(run.parse().ok()?, run.len()),
            // `E2020` is a code, but `FY2020` a year.
            _ if words::is_filler(run)
                && (!is_first || ["fy", "cy", "yr", "year", "jahr"].contains(&&*run.to_lowercase())) =>
            {
                continue;
            }
            _ if (is_first || rest.is_empty()) && text.len() - run.len() >= 8 && is_weekday(run) => continue,
            _ => Word(run),
        };
        *tokens.get_mut(count)? = token;
        count += 1;
    }
    Some((tokens, count))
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

fn day(tokens: &[Token<'_>]) -> Option<Date> {
    match *tokens {
        [Digits(year, 4), Digits(month, 1..=2), Digits(day, 1..=2)] => date(year, month, day),
        [Digits(year, 4), Word(month), Digits(day, 1..=2)] => date(year, month_number(month)?, day),
        [Digits(day, 1..=2), Word(month), Digits(year, digits @ (2 | 4))]
        | [Word(month), Digits(day, 1..=2), Digits(year, digits @ (2 | 4))] => {
            date(full_year(year, digits), month_number(month)?, day)
        }
        [Digits(packed, 8)] => date(packed / 10_000, packed / 100 % 100, packed % 100),
        _ => None,
    }
}

fn period(tokens: &[Token<'_>], text: &str) -> Option<Stamp> {
    let is_quarter = |unit: &str| unit.eq_ignore_ascii_case("q");
    let (year, span, number) = match *tokens {
        // `2020 e` and `2020.` may be values.
        [Digits(year, 4)] if text.ends_with(|sign: char| sign.is_ascii_digit() || sign == '年') => {
            (year, Frequency::Year, 1)
        }
        [Digits(year, 2)] if text.starts_with("FY") => (full_year(year, 2), Frequency::Year, 1),
        [Digits(packed, 6)] if text.len() == 6 => (packed / 100, Frequency::Month, packed % 100),
        // With a point or a comma, these two would be numbers.
        [Digits(year, 4), Digits(month, 1..=2)] | [Digits(month, 1..=2), Digits(year, 4)]
            if text.contains(['-', '/', '_', '月', '월']) =>
        {
            (year, Frequency::Month, month)
        }
        [Digits(year, 4), Word(month)] => (year, Frequency::Month, month_number(month)?),
        [Word(month), Digits(year, digits @ (2 | 4))] => {
            (full_year(year, digits), Frequency::Month, month_number(month)?)
        }
        [Digits(year, 4), Word(unit), Digits(number, 1..=2)]
        | [Digits(year, 4), Digits(number, 1..=2), Word(unit)]
        | [Digits(number, 1..=2), Word(unit), Digits(year, 4)]
        | [Word(unit), Digits(number, 1..=2), Digits(year, 4)] => (year, words::unit(unit)?, number),
        [Digits(number, 1), Word(unit), Digits(year, 2)]
        | [Word(unit), Digits(number, 1), Digits(year, 2)]
        | [Digits(year, 2), Word(unit), Digits(number, 1)]
            if is_quarter(unit) =>
        {
            (full_year(year, 2), Frequency::Quarter, number)
        }
        [Word(first), Word(second), Digits(year, 4)] | [Digits(year, 4), Word(first), Word(second)] => {
            (year, Frequency::Quarter, named_quarter(first, second)?)
        }
        _ => return None,
    };
    let first_day = match span {
        Frequency::Week => {
            ISOWeekDate::new(date(year, 1, 1)?.year(), number as i8, Weekday::Monday).ok()?.date()
        }
        Frequency::Quarter => date(year, (3 * number).checked_sub(2)?, 1)?,
        _ => date(year, number, 1)?,
    };
    Some(Stamp { moment: first_day.into(), span: Some(span) })
}
