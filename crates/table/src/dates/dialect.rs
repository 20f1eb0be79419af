//! Ways of writing dates that only a whole column reveals, since one cell alone reads as something else.

use jiff::SignedDuration;
use jiff::civil::DateTime;

use crate::numbers::is_digits;

use super::parse;

/// Days from 1954 to 2091.
const SERIALS: std::ops::Range<f64> = 20_000.0..70_000.0;

/// Texts written anew as plain dates, and how they were understood.
pub(crate) struct Rewritten {
    pub texts: Vec<String>,
    pub note: String,
}

/// Rewrites distinct texts. Those without a digit, such as `Total`, stay as they are.
///
/// Unless `are_dates` by their name or by the user's word, numbers must also be evenly spaced.
pub(crate) fn rewrite(texts: &[&str], are_dates: bool) -> Option<Rewritten> {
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
    let any_is_no_date = || dated().any(is_no_date);
    all(&split_year, "years, each dated by the one in which it starts")
        .filter(|_| any_is_no_date())
        .or_else(|| all(&packed_week, "ISO weeks").filter(|_| are_weeks(dated())))
        .or_else(|| all(&dotted_month, "months").filter(|_| are_dates || dated().count() >= 12))
        .or_else(|| all(&packed_hour, "hours").filter(|_| are_dates))
        .or_else(|| all(&serial, "a spreadsheet's day numbers").filter(|_| are_dates || are_even(dated())))
        .or_else(|| all(&unix_time, "time since 1970, in UTC").filter(|_| are_dates))
}

/// `2019/20` or `2019-2020`.
fn split_year(text: &str) -> Option<String> {
    let (start, end) = text.trim_start_matches(['F', 'Y', ' ']).split_once(['/', '-', '–'])?;
    let year: u32 = start.parse().ok().filter(|_| start.len() == 4)?;
    (matches!(end.len(), 2 | 4) && (year + 1).to_string().ends_with(end)).then(|| start.to_owned())
}

/// `202509` or `2025-09`, among weeks.
fn packed_week(text: &str) -> Option<String> {
    let (year, week) = text.split_at_checked(4)?;
    let week = week.strip_prefix(['-', '/', '.']).unwrap_or(week);
    Some(format!("{year}-W{week}"))
        .filter(|label| week.len() == 2 && is_digits(week) && parse(label).is_some())
}

/// One month 13 is a slip or a year's total. Weeks go well beyond it.
fn are_weeks<'a>(texts: impl Iterator<Item = &'a str>) -> bool {
    let mut numbers: Vec<_> =
        texts.filter_map(|text| text.get(text.len() - 2..)).filter(|&end| end > "13").collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers.len() >= 3
}

/// `2024.03` or `03.2024`.
fn dotted_month(text: &str) -> Option<String> {
    let (one, other) = text.split_once('.')?;
    let (year, month) = if one.len() == 4 { (one, other) } else { (other, one) };
    let is_recent = ("1900".."2100").contains(&year) && year.len() == 4;
    Some(format!("{year}-{month}")).filter(|label| is_recent && month.len() == 2 && parse(label).is_some())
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
    after(DateTime::constant(1970, 1, 1, 0, 0, 0, 0), seconds)
}

fn after(origin: DateTime, seconds: i64) -> Option<String> {
    origin.checked_add(SignedDuration::from_secs(seconds)).ok().map(|moment| moment.to_string())
}

/// Whether day numbers are all a day, a week, a month or a quarter apart.
fn are_even<'a>(texts: impl Iterator<Item = &'a str>) -> bool {
    let Ok(mut days) = texts.map(str::parse).collect::<Result<Vec<i64>, _>>() else { return false };
    days.sort_unstable();
    days.dedup();
    let is_step = |steps: &std::ops::RangeInclusive<i64>| {
        days.windows(2).all(|pair| steps.contains(&(pair[1] - pair[0])))
    };
    days.len() >= 6 && [1..=1, 7..=7, 28..=31, 89..=92].iter().any(is_step)
}
