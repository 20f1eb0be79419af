//! Ways of writing dates that only a whole column reveals, since one cell alone reads as something else.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};
use tiercast_spec::Frequency;

use crate::numbers::is_digits;

use super::parse;
use super::words::month_number;

/// Days from 1954 to 2091.
const SERIALS: std::ops::Range<f64> = 20_000.0..70_000.0;

/// Texts written anew as plain dates, and how they were understood.
pub(crate) struct Rewritten {
    pub texts: Vec<String>,
    pub note: String,
}

/// What is known of some texts apart from themselves.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Clues {
    /// By their name, or by the user's word.
    pub are_dates: bool,
    /// The period that their name speaks of.
    pub unit: Option<Frequency>,
    /// Whether they are the only column left that could hold the dates.
    pub are_last_resort: bool,
}

/// Rewrites distinct texts. Those without a digit, such as `Total`, stay as they are.
///
/// Numbers that are not known to be dates must also be spaced as dates are.
pub(crate) fn rewrite(
    texts: &[&str],
    Clues { are_dates, unit, are_last_resort }: Clues,
) -> Option<Rewritten> {
    let has_digit = |text: &str| text.bytes().any(|byte| byte.is_ascii_digit());
    let dated = || texts.iter().map(|text| text.trim()).filter(|text| has_digit(text));
    let first = dated().next()?;
    let all = |read: &dyn Fn(&str) -> Option<String>, meaning: &str| {
        read(first)?;
        let one = |text: &&str| if has_digit(text) { read(text.trim()) } else { Some((*text).to_owned()) };
        let texts = texts.iter().map(one).collect::<Option<Vec<_>>>()?;
        Some(Rewritten {
            texts,
            note: format!("Dates such as \"{}\" were read as {meaning}.", dated().min()?),
        })
    };
    let is_no_date = |text: &str| parse(text).is_none();
    // `2010-11` alone is a month.
    let is_no_year = |text: &str| parse(text).and_then(|date| date.any()?.span) != Some(Frequency::Year);
    let any_is_no_date = || dated().any(is_no_date);
    all(&split_year, "fiscal years")
        .filter(|_| any_is_no_date() || (dated().nth(1).is_some() && dated().any(is_no_year)))
        .or_else(|| all(&long_period, "a fiscal year's periods").filter(|_| are_periods(dated())))
        .or_else(|| {
            let is_open = are_dates || (are_last_resort && first.contains('-') && dated().count() >= 12);
            all(&ordinal_day, "days that are counted through the year").filter(|_| is_open)
        })
        .or_else(|| {
            all(&quarter, "quarters").filter(|_| unit == Some(Frequency::Quarter) || are_quarters(dated()))
        })
        .or_else(|| all(&week, "ISO weeks").filter(|_| unit == Some(Frequency::Week) || are_weeks(dated())))
        .or_else(|| all(&dotted_month, "months").filter(|_| are_dates || dated().count() >= 12))
        .or_else(|| {
            let is_open = if is_digits(first) { are_dates } else { any_is_no_date() };
            let year_first = year_comes_first(dated()).filter(|_| is_open)?;
            let label = |(year, month)| format!("{year}-{month:02}");
            all(&|text| short_month(text, year_first).map(label), "months, in the years 1969 to 2068")
        })
        .or_else(|| all(&whole_float, "dates without their \".0\"").filter(|_| are_dates))
        .or_else(|| all(&packed_day, "days that end in their year").filter(|_| are_dates && any_is_no_date()))
        .or_else(|| all(&packed_hour, "hours").filter(|_| are_dates))
        .or_else(|| all(&serial, "a spreadsheet's day numbers").filter(|_| are_dates || are_even(dated())))
        .or_else(|| all(&unix_time, "time since 1970, in UTC").filter(|_| are_dates))
        .or_else(|| {
            let words = words_around(first);
            let is_open = (are_dates || are_last_resort) && dated().nth(1).is_some() && any_is_no_date();
            is_open.then(|| all(&|text| without_words(text, words), "dates with a word beside them"))?
        })
}

/// `2019/20` or `2019-2020`.
fn split_year(text: &str) -> Option<String> {
    let (start, end) = text.trim_start_matches(['F', 'Y', ' ']).split_once(['/', '-', '–'])?;
    let year: u32 = start.parse().ok().filter(|_| start.len() == 4)?;
    (matches!(end.len(), 2 | 4) && (year + 1).to_string().ends_with(end))
        .then(|| format!("FY{year}/{}", year + 1))
}

/// A year and a number of three digits: `2024-001`, `2024001`, `001.2024`.
fn year_and_ordinal(text: &str) -> Option<(i16, i16)> {
    let (year, number) =
        year_and_number(text).filter(|(_, number)| number.len() == 3 && is_digits(number))?;
    year.parse().ok().zip(number.parse().ok())
}

fn ordinal_day(text: &str) -> Option<String> {
    let (year, day) = year_and_ordinal(text)?;
    Some(Date::new(year, 1, 1).ok()?.with().day_of_year(day).build().ok()?.to_string())
}

/// Accounting systems write a year's third period as `2024/003`.
fn long_period(text: &str) -> Option<String> {
    year_and_ordinal(text)
        .filter(|(_, period)| (1..=13).contains(period))
        .map(|(year, period)| format!("{year} P{period:02}"))
}

/// Days do not stop at the 12th or the 13th of one year, and go on in the next.
fn are_periods<'a>(texts: impl Iterator<Item = &'a str>) -> bool {
    let dates: Vec<_> = texts.filter_map(year_and_ordinal).collect();
    dates.iter().any(|&(year, period)| period == 12 && dates.contains(&(year + 1, 1)))
}

/// What a text has before its first digit and after its last.
fn words_around(text: &str) -> (&str, &str) {
    let is_word = |sign: char| !sign.is_numeric();
    (
        &text[..text.len() - text.trim_start_matches(is_word).len()],
        &text[text.trim_end_matches(is_word).len()..],
    )
}

/// The date in `2024 Actual` or `Stand 31.12.2023`, where every text has the same words.
fn without_words(text: &str, (before, after): (&str, &str)) -> Option<String> {
    let date = text.strip_prefix(before)?.strip_suffix(after)?;
    // `A2024` and `2024-B` are codes.
    let is_word = |text: &str| text.is_empty() || text.contains(' ') || !text.is_ascii();
    let is_recent = parse(date)?.any().is_some_and(|stamp| (1900..2100).contains(&stamp.moment.year()));
    (is_recent && is_word(before) && is_word(after)).then(|| date.to_owned())
}

/// A year, and the number of a period in it: `202509`, `2025-3`, `09/2025`.
fn year_and_number(text: &str) -> Option<(&str, &str)> {
    let is_year = |text: &str| text.len() == 4 && is_digits(text) && ("1900".."2100").contains(&text);
    let (one, other) =
        text.split_once(['-', '/', '.', ':', '_', ' ']).or_else(|| text.split_at_checked(4))?;
    [(one, other), (other, one)].into_iter().find(|(year, _)| is_year(year))
}

fn quarter(text: &str) -> Option<String> {
    const NUMBERS: [&str; 12] = ["1", "2", "3", "4", "01", "02", "03", "04", "I", "II", "III", "IV"];
    let (year, number) = year_and_number(text)?;
    NUMBERS.iter().position(|&known| known == number).map(|idx| format!("{year} Q{}", idx % 4 + 1))
}

/// Months have two digits, or else do not stop at the fourth in one year after another.
fn are_quarters<'a>(texts: impl Iterator<Item = &'a str>) -> bool {
    let mut numbers: Vec<_> = texts.filter_map(year_and_number).map(|(_, number)| number).collect();
    let count = numbers.len();
    numbers.sort();
    numbers.dedup();
    count >= 6 && numbers.len() == 4 && !numbers[0].starts_with('0')
}

/// A week 53 that its year lacks is left to be refused with its place.
fn week(text: &str) -> Option<String> {
    let (year, week) = year_and_number(text).filter(|(_, week)| week.len() <= 2 && is_digits(week))?;
    week.parse().ok().filter(|week: &u8| (1..=53).contains(week)).map(|week| format!("{year}-W{week:02}"))
}

/// One month 13 is a slip or a year's total. Weeks go well beyond it.
fn are_weeks<'a>(texts: impl Iterator<Item = &'a str>) -> bool {
    let numbers = texts.filter_map(|text| year_and_number(text)?.1.parse::<u8>().ok());
    let mut numbers: Vec<_> = numbers.filter(|&number| number > 13).collect();
    numbers.sort();
    numbers.dedup();
    numbers.len() >= 3
}

/// The year and the month of `24-Mar`, `03/24` or `2403`.
fn short_month(text: &str, year_first: bool) -> Option<(u32, u32)> {
    let packed = || text.split_at_checked(2).filter(|_| text.len() == 4);
    let (one, other) = text.split_once(['-', '/']).or_else(packed)?;
    let (year, month) = if year_first { (one, other) } else { (other, one) };
    let year = year.parse().ok().filter(|_| year.len() <= 2)?;
    let month =
        month.parse().ok().filter(|month| (1..=12).contains(month)).or_else(|| month_number(month))?;
    Some((super::full_year(year, 2), month))
}

/// The one order in which the texts are a run of months. Days without a year would seem to span 28 years or more.
fn year_comes_first<'a>(texts: impl Iterator<Item = &'a str> + Clone) -> Option<bool> {
    let is_run = |year_first: bool| {
        let count = |text| short_month(text, year_first).map(|(year, month)| 12 * year + month);
        let months = texts.clone().map(count).collect::<Option<Vec<_>>>().unwrap_or_default();
        let span = months.iter().max().zip(months.iter().min()).map_or(0, |(last, first)| last - first + 1);
        (13..27 * 12).contains(&span) && 10 * months.len() >= 9 * span as usize
    };
    let year_first = is_run(true);
    (year_first != is_run(false)).then_some(year_first)
}

/// `2024.0` or `20240304.0`, from a program that held the dates as numbers.
fn whole_float(text: &str) -> Option<String> {
    text.strip_suffix(".0").filter(|digits| is_digits(digits) && parse(digits).is_some()).map(str::to_owned)
}

/// `04032024`, which may have lost its leading zero.
fn packed_day(text: &str) -> Option<String> {
    let text = Some(format!("{text:0>8}")).filter(|_| matches!(text.len(), 7 | 8) && is_digits(text))?;
    let label = format!("{}/{}/{}", &text[..2], &text[2..4], &text[4..]);
    (("19".."21").contains(&&text[4..]) && parse(&label).is_some()).then_some(label)
}

/// `2024.03` or `03.2024`.
fn dotted_month(text: &str) -> Option<String> {
    let (one, other) = text.split_once(['.', ' '])?;
    let (year, month) = if one.len() == 4 { (one, other) } else { (other, one) };
    let is_recent = ("1900".."2100").contains(&year) && year.len() == 4;
    Some(format!("{year}-{month}"))
        .filter(|label| is_recent && month.len() == 2 && is_digits(month) && parse(label).is_some())
}

/// `2024030414`, or with its minutes.
fn packed_hour(text: &str) -> Option<String> {
    if !is_digits(text) || !matches!(text.len(), 10 | 12 | 14) || !("19".."21").contains(&text) {
        return None;
    }
    let label = format!("{} {}:{}", &text[..8], &text[8..10], text.get(10..12).unwrap_or("00"));
    parse(&label).map(|_| label)
}

fn serial(text: &str) -> Option<String> {
    let days = text.replace(',', ".").parse().ok().filter(|days| SERIALS.contains(days))?;
    // To the minute, since an hour is seldom written with all its decimals.
    after(DateTime::constant(1899, 12, 30, 0, 0, 0, 0), 60 * f64::round(days * 1_440.0) as i64)
}

/// Seconds, or thousandths, millionths or billionths of them, from 1973 on.
fn unix_time(text: &str) -> Option<String> {
    let fraction = text.len().checked_sub(9).filter(|_| is_digits(text))? / 3 * 3;
    let seconds = text[..text.len() - fraction].parse().ok().filter(|&seconds| seconds < 4_200_000_000)?;
    after(DateTime::constant(1970, 1, 1, 0, 0, 0, 0), seconds).map(|moment| moment + "Z")
}

fn after(origin: DateTime, seconds: i64) -> Option<String> {
    origin.checked_add(SignedDuration::from_secs(seconds)).ok().map(|moment| moment.to_string())
}

/// Whether day numbers are all a day, a week, a month or a quarter apart.
fn are_even<'a>(texts: impl Iterator<Item = &'a str>) -> bool {
    let Ok(mut days) = texts.map(str::parse).collect::<Result<Vec<i64>, _>>() else { return false };
    days.sort();
    days.dedup();
    let is_step = |steps: &std::ops::RangeInclusive<i64>| {
        days.windows(2).all(|pair| steps.contains(&(pair[1] - pair[0])))
    };
    days.len() >= 6 && [1..=1, 7..=7, 28..=31, 89..=92].iter().any(is_step)
}
