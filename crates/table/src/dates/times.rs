//! The time of day after a date, and its zone.

use jiff::civil::{DateTime, Time};
use jiff::tz::{Offset, TimeZone};

use super::Stamp;

/// Abbreviations that mean one offset wherever they are used, in minutes.
const ABBREVIATIONS: [(&str, i16); 8] = [
    ("Z UTC GMT WET", 0),
    ("CET BST WEST MEZ", 60),
    ("CEST EET MESZ", 120),
    ("EEST", 180),
    ("EDT", -240),
    ("EST", -300),
    ("PDT", -420),
    ("PST", -480),
];

#[derive(Clone, Copy)]
pub(super) struct TimeOfDay {
    time: Time,
    offset: Option<i16>,
    /// `24:00`, which is the next day's midnight.
    ends_day: bool,
}

impl TimeOfDay {
    /// That time on a day. With a zone, it is moved to that zone's clock.
    pub fn on(self, date: jiff::civil::Date, zone: Option<&TimeZone>) -> Option<Stamp> {
        let moment = if self.ends_day { date.tomorrow().ok()? } else { date }.to_datetime(self.time);
        let stamp = Stamp { offset: self.offset, ..Stamp::at(moment) };
        Some(match (zone, self.offset) {
            (None, _) => stamp,
            (Some(zone), Some(_)) => stamp.at_offset(offset_at(zone, stamp.utc())),
            (Some(zone), None) => {
                let offset = zone.to_offset(zone.to_timestamp(moment).ok()?);
                Stamp { offset: Some(minutes(offset)), ..stamp }
            }
        })
    }
}

pub(crate) fn minutes(offset: Offset) -> i16 {
    (offset.seconds() / 60) as i16
}

/// The minutes by which a zone is ahead at a time in UTC.
pub(crate) fn offset_at(zone: &TimeZone, utc: DateTime) -> i16 {
    Offset::UTC.to_timestamp(utc).map_or(0, |instant| minutes(zone.to_offset(instant)))
}

/// `Europe/Berlin`, `UTC` or `+05:30`.
pub(crate) fn zone_named(name: &str) -> Option<TimeZone> {
    let fixed = offset(name.trim_start_matches("UTC"))
        .and_then(|minutes| Offset::from_seconds(60 * i32::from(minutes)).ok());
    fixed.map(TimeZone::fixed).or_else(|| TimeZone::get(name).ok())
}

/// A timestamp without the zone that ends it, as in `…+01:00[Europe/Berlin]` or `… 00:00 Europe/Berlin`.
pub(crate) fn split_zone(text: &str) -> (&str, Option<TimeZone>) {
    let parted = if text.ends_with(']') {
        // RFC 9557 lets further brackets follow the zone's.
        text.split_once('[')
            .and_then(|(time, rest)| Some((time, rest.split_once(']')?.0.trim_start_matches('!'))))
    } else if text.ends_with(|sign: char| sign.is_ascii_lowercase()) {
        text.rsplit_once(' ').filter(|(_, name)| name.contains('/'))
    } else {
        None
    };
    let zoned = parted.and_then(|(time, name)| Some((time.trim_end(), Some(zone_named(name)?))));
    zoned.unwrap_or((text, None))
}

pub(super) fn split_time(text: &str) -> Option<(&str, Option<TimeOfDay>)> {
    // XML gives a day an offset, which does not move it.
    if let Some((date, zone)) = text.split_at_checked(10)
        && (zone == "Z" || (zone.len() == 6 && zone.as_bytes()[3] == b':' && offset(zone).is_some()))
    {
        return Some((date, None));
    }
    let before = match text.find(':') {
        // SAS parts the date from the time by a colon too.
        Some(colon @ 7..) if !text[..colon].contains(['T', ' ']) => {
            return Some((&text[..colon], Some(time_of_day(&text[colon + 1..])?)));
        }
        Some(colon) => &text[..colon],
        // An hour may stand alone, and ISO 8601 needs no colons: `3/4/2024 2 PM`, `20240304T140000Z`.
        None => {
            let before =
                ["AM", "PM", "am", "pm"].iter().find_map(|half| text.strip_suffix(half)).unwrap_or(text);
            let date = before.trim_end().rsplit_once(['T', ' ']).map_or("", |(date, _)| date);
            let is_packed = date.len() == 8 && crate::numbers::is_digits(date) && text[8..].starts_with('T');
            let is_parted = date.len() >= 8
                && !date.ends_with('.')
                && date.matches(['-', '/', '.']).count() == 2
                && !date.contains(char::is_alphabetic);
            if !is_packed && !is_parted {
                return Some((text, None));
            }
            before.trim_end()
        }
    };
    let (date, time) = text.split_at(before.rfind(['T', ' '])?);
    Some((date, Some(time_of_day(&time[1..])?)))
}

/// Reads `09:30`, `09:30:15.250+02:00`, `9:30 PM` or `09:00 - 10:00`, as the minutes since midnight.
pub(crate) fn clock_time(text: &str) -> Option<u32> {
    let start = text.split_once(['-', '–']).map_or(text, |(start, _)| start.trim_end());
    let TimeOfDay { time, ends_day, .. } = start.contains(':').then(|| time_of_day(start))??;
    Some(if ends_day { 24 * 60 } else { 60 * time.hour() as u32 + time.minute() as u32 })
}

/// An hour's number, from 0 to 24: `7`, `H07`, `HE 7`, `Hour 7`.
pub(crate) fn hour_number(text: &str) -> Option<u32> {
    let text = text.trim().to_ascii_lowercase();
    let digits = ["hour", "hr", "he", "h"].iter().find_map(|word| text.strip_prefix(word)).unwrap_or(&text);
    digits.trim_matches([' ', '_', 'h']).parse().ok().filter(|&hour| hour <= 24)
}

pub(super) fn time_of_day(text: &str) -> Option<TimeOfDay> {
    let (digits, rest) =
        text.split_at(text.find(|sign| !matches!(sign, '0'..='9' | ':' | '.' | ',')).unwrap_or(text.len()));
    let (hour, minute, second) = hour_minute_second(digits.split(['.', ',']).next()?)?;
    // JavaScript adds the zone's name in brackets.
    let rest = rest.split_once(" (").map_or(rest, |(rest, _)| rest).trim();
    let after =
        |halves: [&str; 4]| halves.iter().find_map(|half| rest.strip_prefix(half)).filter(|_| hour <= 12);
    let (hour, zone) = match (after(["AM", "am", "a.m.", "a. m."]), after(["PM", "pm", "p.m.", "p. m."])) {
        (Some(zone), _) => (hour % 12, zone.trim()),
        (_, Some(zone)) => (hour % 12 + 12, zone.trim()),
        _ => (hour, rest),
    };
    let offset = match zone {
        "" | "Uhr" | "h" => None,
        _ if matches!(zone.len(), 1..=4) && zone.bytes().all(|byte| byte.is_ascii_uppercase()) => {
            let known = ABBREVIATIONS.iter().find(|(names, _)| names.split(' ').any(|name| name == zone));
            if known.is_none() && zone.len() < 3 {
                return None;
            }
            known.map(|&(_, minutes)| minutes)
        }
        _ => Some(offset(zone.trim_start_matches("UTC").trim_start_matches("GMT"))?),
    };
    let ends_day = (hour, minute, second) == (24, 0, 0);
    let time = Time::new(if ends_day { 0 } else { hour }, minute, second, 0).ok()?;
    Some(TimeOfDay { time, offset, ends_day })
}

/// `9`, `09:30`, `09:30:15`, `0930` or `093015`.
fn hour_minute_second(text: &str) -> Option<(i8, i8, i8)> {
    let number = |part: Option<&str>| part.map_or(Some(0), |part| part.parse().ok());
    if matches!(text.len(), 4 | 6) && !text.contains(':') {
        return Some((number(text.get(..2))?, number(text.get(2..4))?, number(text.get(4..6))?));
    }
    let mut parts = text.split(':');
    Some((number(parts.next())?, number(parts.next())?, number(parts.next())?))
}

/// `+02:00`, `-0530` or `+2`, in minutes.
fn offset(zone: &str) -> Option<i16> {
    let digits = zone.strip_prefix(['+', '-'])?.replace(':', "");
    let number = i16::try_from(digits.parse::<u16>().ok()?).ok().filter(|_| digits.len() <= 4)?;
    let minutes = if digits.len() <= 2 { 60 * number } else { 60 * (number / 100) + number % 100 };
    Some(if zone.starts_with('-') { -minutes } else { minutes })
}
