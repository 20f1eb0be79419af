//! What one cell says about time.

use jiff::civil::{Date, DateTime, ISOWeekDate, Time, Weekday};
use tiercast_spec::{DateOrder, Frequency};

/// Leaves room for a thousand yearly forecasts.
const YEARS: std::ops::RangeInclusive<u32> = 1000..=2999;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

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
    let text = text.trim();
    let (text, time) = match text.find(':') {
        Some(colon) => {
            let (date, time) = text.split_at(text[..colon].rfind(['T', ' '])?);
            (date, Some(clock_time(&time[1..])?))
        }
        None => (text, None),
    };
    let (tokens, count) = tokens(text)?;
    let tokens = &tokens[..count];
    let on =
        |date: Option<Date>| Some(Stamp { moment: date?.to_datetime(time.unwrap_or_default()), span: None });
    let mut found = DateText { bare: count == 1, ..DateText::default() };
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

/// Reads `09:30`, `09:30:15.250+02:00` or `9:30 PM`.
pub(crate) fn clock_time(text: &str) -> Option<Time> {
    let (clock, rest) =
        text.split_at(text.find(|sign| !matches!(sign, '0'..='9' | ':' | '.')).unwrap_or(text.len()));
    let mut parts = clock.split('.').next()?.split(':').map(|part| part.parse::<i8>().ok());
    let (hour, minute, second) = (parts.next()??, parts.next()??, parts.next().unwrap_or(Some(0))?);
    let is_offset = |zone: &str| {
        zone.strip_prefix(['+', '-']).is_some_and(|rest| rest.bytes().all(|byte| matches!(byte, b'0'..=b':')))
    };
    let hour = match rest.trim() {
        "AM" | "am" if hour <= 12 => hour % 12,
        "PM" | "pm" if hour <= 12 => hour % 12 + 12,
        "" | "Z" | "UTC" | "GMT" => hour,
        zone if is_offset(zone) => hour,
        _ => return None,
    };
    Time::new(hour, minute, second, 0).ok()
}

/// The number of an English month name, whole or cut to three letters or more.
pub(crate) fn month_number(word: &str) -> Option<u32> {
    let starts = |name: &&str| name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    MONTHS.iter().position(starts).filter(|_| word.len() >= 3).map(|idx| idx as u32 + 1)
}

fn tokens(text: &str) -> Option<([Token<'_>; 3], usize)> {
    let (mut tokens, mut count, mut rest) = ([Word(""); 3], 0, text);
    while let Some(first) = rest.bytes().next() {
        let alike = if first.is_ascii_digit() { u8::is_ascii_digit } else { u8::is_ascii_alphabetic };
        let (run, after) = rest.split_at(rest.bytes().take_while(alike).count());
        *tokens.get_mut(count)? = match run {
            "" => return None,
            _ if first.is_ascii_digit() => Digits(run.parse().ok()?, run.len()),
            _ => Word(run),
        };
        count += 1;
        rest = after.trim_start_matches([' ', '\u{a0}', '-', '/', '.', ',', '_']);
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
    let (first_day, span) = match *tokens {
        [Digits(year, 4)] => (date(year, 1, 1)?, Frequency::Year),
        [Digits(packed, 6)] => (date(packed / 100, packed % 100, 1)?, Frequency::Month),
        // With a point or a comma, these two would be numbers.
        [Digits(year, 4), Digits(month, 1..=2)] | [Digits(month, 1..=2), Digits(year, 4)]
            if text.contains(['-', '/']) =>
        {
            (date(year, month, 1)?, Frequency::Month)
        }
        [Digits(year, 4), Word(month)] => (date(year, month_number(month)?, 1)?, Frequency::Month),
        [Word(month), Digits(year, digits)] if digits == 4 || (digits == 2 && text.contains('-')) => {
            (date(full_year(year, digits), month_number(month)?, 1)?, Frequency::Month)
        }
        [Digits(year, 4), Word(unit), Digits(number, 1..=2)]
        | [Word(unit), Digits(number, 1..=2), Digits(year, 4)] => numbered_period(year, unit, number)?,
        _ => return None,
    };
    Some(Stamp { moment: first_day.into(), span: Some(span) })
}

fn numbered_period(year: u32, unit: &str, number: u32) -> Option<(Date, Frequency)> {
    match unit {
        "Q" | "q" => Some((date(year, (3 * number).checked_sub(2)?, 1)?, Frequency::Quarter)),
        "M" | "m" => Some((date(year, number, 1)?, Frequency::Month)),
        "W" | "w" => {
            let week = ISOWeekDate::new(date(year, 1, 1)?.year(), number as i8, Weekday::Monday).ok()?;
            Some((week.date(), Frequency::Week))
        }
        _ => None,
    }
}
