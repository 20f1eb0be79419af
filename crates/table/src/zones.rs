//! Times with an offset from UTC, put on the clock that the business lives by.

use jiff::civil::{DateTime, Time, Weekday};
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, ToSpan};
use tiercast_calendar::Clock;
use tiercast_spec::{Control, Diagnostic, Fix, Frequency, Note, Reading};

use crate::calendar::{DAY, seconds_between};
use crate::dates::Stamp;
use crate::dates::times::{minutes, offset_at, zone_named};

/// The most minutes by which summer time moves a clock.
const SUMMER: i16 = 60;
/// A zone's changes are kept for so many years around the data, for further files' sake.
const YEARS_AROUND: i64 = 10;

/// A time in UTC, and the minutes by which a clock was then ahead.
type Instant = (DateTime, i16);

/// Moves the data's stamps to their local clock, and gives that clock if it is known.
///
/// `written` is the zone that the texts name themselves.
pub(crate) fn settle(
    stamps: &mut [Stamp],
    written: Option<TimeZone>,
    reading: &Reading,
    notes: &mut Vec<Note>,
) -> Result<Option<Clock>, Diagnostic> {
    let instants = instants(stamps);
    if let Some(name) = &reading.time_zone {
        let zone = zone_named(name.trim()).ok_or_else(|| {
            let hint = "Name it as in Europe/Berlin or America/New_York, or by an offset such as +05:30.";
            Diagnostic::new(format!("\"{name}\" is not a time zone."), hint).at(Control::Period)
        })?;
        if instants.is_some() && !are_midnights(stamps) {
            stamps.iter_mut().for_each(|stamp| *stamp = stamp.at_offset(offset_at(&zone, stamp.utc())));
        } else {
            notes.push(Note::new(format!(
                "The dates are days, or times without an offset, so they were taken to be in {name} as written."
            )));
        }
        return Ok(clock_of(&zone, stamps));
    }
    let Some(instants) = instants else { return Ok(None) };
    if written.is_none()
        && let Some(zone) = move_to_midnight(stamps, &instants, notes)
    {
        return Ok(clock_of(&zone, stamps));
    }
    if !is_one_clock(&instants) {
        let are_hours = instants.windows(2).any(|pair| pair[0].0.date() == pair[1].0.date());
        let is_hourly = are_hours && reading.period.is_none_or(|period| period == Frequency::Hour);
        return Ok(is_hourly.then(|| keep_one_offset(stamps, &instants, notes)).flatten());
    }
    let changes: Vec<_> = instants.windows(2).filter(|pair| pair[0].1 != pair[1].1).flatten().collect();
    let agrees = |zone: &TimeZone| changes.iter().all(|&&(utc, offset)| offset_at(zone, utc) == offset);
    let zone = written.or_else(|| (!changes.is_empty()).then(|| all_zones().find(agrees))?);
    let zone = zone.filter(|zone| instants.iter().all(|&(utc, offset)| offset_at(zone, utc) == offset));
    Ok(zone.map_or_else(|| Clock::new(instants), |zone| clock_of(&zone, stamps)))
}

/// Moves a further file's stamps to the data's clock.
pub(crate) fn follow(stamps: &mut [Stamp], clock: Option<&Clock>, is_hourly: bool, notes: &mut Vec<Note>) {
    let Some(instants) = instants(stamps).filter(|_| is_hourly || !are_midnights(stamps)) else { return };
    let Some(clock) = clock else {
        if !is_hourly {
            move_to_midnight(stamps, &instants, notes);
        }
        return;
    };
    // Where the data's offsets are not known, a file on the same clock tells them itself.
    let (first, offset) = instants[0];
    let apart = (offset - clock.offset_at(first)).abs();
    let is_same_clock = (apart == 0 || (apart <= SUMMER && offset != 0))
        && instants.iter().all(|&(utc, offset)| !clock.knows(utc) || clock.offset_at(utc) == offset);
    if !is_same_clock {
        stamps.iter_mut().for_each(|stamp| *stamp = stamp.at_offset(clock.offset_at(stamp.utc())));
    }
}

/// In order, if every stamp has an offset.
fn instants(stamps: &[Stamp]) -> Option<Vec<Instant>> {
    let mut instants = stamps
        .iter()
        .map(|stamp| stamp.offset.map(|offset| (stamp.utc(), offset)))
        .collect::<Option<Vec<_>>>()?;
    instants.sort_unstable();
    instants.dedup();
    (!instants.is_empty()).then_some(instants)
}

/// A midnight names its day, whatever its offset.
fn are_midnights(stamps: &[Stamp]) -> bool {
    stamps.iter().all(|stamp| stamp.moment.time() == Time::midnight())
}

/// Whether the offsets change as one place's do: by little, and weeks apart.
fn is_one_clock(instants: &[Instant]) -> bool {
    let changes: Vec<_> = instants.windows(2).filter(|pair| pair[0].1 != pair[1].1).collect();
    changes.iter().all(|pair| (pair[0].1 - pair[1].1).abs() <= SUMMER && pair[0].0 < pair[1].0)
        && changes.windows(2).all(|two| seconds_between(two[0][1].0, two[1][1].0) >= 20 * DAY)
}

fn keep_one_offset(stamps: &mut [Stamp], instants: &[Instant], notes: &mut Vec<Note>) -> Option<Clock> {
    let least = instants.iter().map(|&(_, offset)| offset).min()?;
    stamps.iter_mut().for_each(|stamp| *stamp = stamp.at_offset(least));
    notes.push(Note::new(format!("The times are in several zones, and were all moved to {}.", title(least))));
    Clock::new(instants.iter().map(|&(utc, _)| (utc, least)))
}

/// Programs write a midnight east of Greenwich as a time in UTC on the day before. Gives the zone if they did.
fn move_to_midnight(stamps: &mut [Stamp], instants: &[Instant], notes: &mut Vec<Note>) -> Option<TimeZone> {
    const LATEST_ZONE: i16 = 14 * 60;
    let ahead = |utc: DateTime| ((DAY - seconds_between(utc.start_of_day(), utc)) % DAY / 60) as i16;
    let may_be = |&(utc, offset): &Instant| offset == 0 && utc.second() == 0 && ahead(utc) <= LATEST_ZONE;
    if instants.len() < 2 || !instants.iter().all(may_be) {
        return None;
    }
    let offsets = || instants.iter().map(|&(utc, _)| ahead(utc));
    let (least, most) = (offsets().min()?, offsets().max()?);
    // Noon is what programs write so that no zone moves the day.
    if most == 0 || most - least > SUMMER || (least, most) == (12 * 60, 12 * 60) {
        return None;
    }
    let is_at_midnight =
        |zone: &TimeZone| instants.iter().all(|&(utc, _)| offset_at(zone, utc) == ahead(utc));
    let zone = all_zones().find(is_at_midnight)?;
    let zone =
        if least < most { zone } else { TimeZone::fixed(Offset::from_seconds(60 * i32::from(most)).ok()?) };

    let days =
        || instants.iter().map(|&(utc, _)| utc.saturating_add(SignedDuration::from_mins(ahead(utc).into())));
    let are_working_days = days().any(|day| day.weekday() == Weekday::Monday)
        && days().all(|day| !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday));
    // A late evening in UTC is seldom the time of a daily reading. An afternoon may well be.
    let is_plain = least < most
        || most <= 2 * 60
        || most % 60 != 0
        || are_working_days
        || days().all(|day| day.day() == 1);
    let (time, there) = (instants[0].0.strftime("%H:%M"), title(ahead(instants[0].0)));
    let choose =
        |title: String, zone: &str| Fix::read(title, |change| change.time_zone = Some(zone.to_owned()));
    if !is_plain {
        let message = format!(
            "Every date is at {time} UTC, and was read as that day. If these are \
             midnights at {there}, each is a day early."
        );
        notes.push(Note::warning(message).with_fix(choose(format!("Read them at {there}"), &there)));
        return None;
    }
    stamps.iter_mut().for_each(|stamp| *stamp = stamp.at_offset(ahead(stamp.moment)));
    let message = format!(
        "Times such as {time} UTC are midnights at {there}, and were read as the days that start then."
    );
    notes.push(Note::new(message).with_fix(choose("Keep the days of UTC".to_owned(), "UTC")));
    Some(zone)
}

/// In the order of their names, so that the first which fits is the same everywhere.
fn all_zones() -> impl Iterator<Item = TimeZone> {
    let mut names: Vec<_> = jiff::tz::db().available().map(|name| name.as_str().to_owned()).collect();
    names.sort_unstable();
    names.into_iter().filter_map(|name| TimeZone::get(&name).ok())
}

fn clock_of(zone: &TimeZone, stamps: &[Stamp]) -> Option<Clock> {
    let moments = || stamps.iter().map(|stamp| stamp.moment);
    let first = moments().min()?.saturating_sub(YEARS_AROUND.years());
    let last = moments().max()?.saturating_add(YEARS_AROUND.years());
    let changes = zone.following(Offset::UTC.to_timestamp(first).ok()?);
    let changes =
        changes.map(|change| (Offset::UTC.to_datetime(change.timestamp()), minutes(change.offset())));
    let at = |utc| [(utc, offset_at(zone, utc))];
    Clock::new(at(first).into_iter().chain(changes.take_while(|&(utc, _)| utc < last)).chain(at(last)))
}

/// `UTC+05:30`.
fn title(offset: i16) -> String {
    format!("UTC{}{:02}:{:02}", if offset < 0 { '-' } else { '+' }, offset.abs() / 60, offset.abs() % 60)
}
