//! Lists whose rows each have a start and an end, as campaigns do.

use std::ops::Range;

use jiff::civil::{DateTime, Time};
use tiercast_spec::words::counted;
use tiercast_spec::{Diagnostic, Frequency, MAX_COUNT, Note};

use crate::calendar::{Calendar, named_periods};
use crate::columns::{Columns, TextColumn};
use crate::dates::Stamp;
use crate::dates::dialect::{self, Clues};

use super::profile::Profile;
use super::sheet::{Dating, Further};

/// How far past its start a row without an end reaches.
const OPEN_YEARS: i64 = 20;

/// The columns are known for dates by their names.
const NAMED: Clues = Clues { are_dates: true, unit: None, are_last_resort: false };

/// The positions of the columns of starts and of ends, where a name says so of either.
pub(super) fn columns(profiles: &[Profile<'_>]) -> Option<[usize; 2]> {
    let is_named = |Profile { name, .. }: &Profile<'_>| {
        (name.is_start() || name.is_end()) && (name.is_single_word() || name.is_time()) && !name.is_measure()
    };
    let in_dialect =
        |column: &TextColumn<'_>| dialect::rewrite(&column.texts.iter().collect::<Vec<_>>(), NAMED).is_some();
    let holds_dates = |profile: &&Profile<'_>| {
        profile.mostly(profile.dates)
            || (is_named(profile) && (profile.mostly(profile.bare_dates) || in_dialect(profile.column)))
    };
    let dated: Vec<_> = profiles.iter().filter(holds_dates).collect();
    let start = dated.iter().position(|profile| profile.name.is_start());
    let end = dated.iter().position(|profile| profile.name.is_end() && !profile.name.is_start());
    let (start, end) = match (start, end) {
        (Some(start), Some(end)) => (start, end),
        (None, Some(1)) if !dated[0].name.is_other_time() => (0, 1),
        _ => return None,
    };
    Some([start, end].map(|idx| dated[idx].column.position))
}

/// Every day, or hour, of the data's periods that the rows reach into, and each row's run of them.
///
/// A row with no end lasts on if ends `are_open`, and otherwise as long as its start.
pub(super) fn read<'a>(
    columns: &'a Columns<'a>,
    [start, end]: [&'a TextColumn<'a>; 2],
    (file, are_open): (&Further<'_>, bool),
    notes: &mut Vec<Note>,
) -> Result<(Vec<Stamp>, Dating), Diagnostic> {
    // Both columns are read as one, so that they settle the order of day and month together.
    let filled: Vec<_> =
        (0..end.texts.len()).filter(|&code| !end.texts.get(code).trim().is_empty()).collect();
    let place = |idx: usize| match idx.checked_sub(start.texts.len()) {
        Some(idx) => columns.first_place(end, filled[idx]),
        None => columns.first_place(start, idx),
    };
    let texts: Vec<_> = start.texts.iter().chain(filled.iter().map(|&code| end.texts.get(code))).collect();
    let rewritten = dialect::rewrite(&texts, NAMED);
    notes.extend(rewritten.iter().map(|rewritten| Note::new(rewritten.note.clone())));
    let texts = rewritten.as_ref().map_or(texts, |own| own.texts.iter().map(String::as_str).collect());
    let stamps = file.stamps(texts, &place, notes)?;

    let data = file.calendar;
    let has_times = stamps.iter().any(|stamp| stamp.moment.time() != Time::midnight());
    let by_hour = has_times && data.frequency() == Frequency::Hour;
    let unit = Calendar::aligned(if by_hour { Frequency::Hour } else { Frequency::Day }, data.start(0));
    let are_periods =
        data.frequency() > Frequency::Day && stamps.iter().all(|stamp| data.has_date(stamp.moment));
    let holders = data.dated_by_start();
    let reach = |&stamp: &Stamp| {
        let (own, period) = match named_periods(stamp, data) {
            Some(named) => (named, 0),
            None if are_periods => (holders.clone(), data.period_of(stamp.moment)),
            None => (unit.clone(), unit.period_of(stamp.moment)),
        };
        unit.period_of(own.moment(period))..unit.period_of(own.moment(period + 1))
    };
    let reaches: Vec<_> = stamps.iter().map(reach).collect();

    let history_end = unit.period_of(data.start(file.n_periods));
    let limit = unit.period_of(data.start(file.n_periods + MAX_COUNT));
    let limit = limit.min(history_end + OPEN_YEARS * unit.per_year() as i64);
    let (mut spans, mut n_open) = (Vec::new(), 0);
    for row in 0..columns.n_rows() {
        let first = reaches[start.codes[row] as usize].clone();
        let last = filled.binary_search(&(end.codes[row] as usize)).ok().map(|idx| start.texts.len() + idx);
        n_open += usize::from(last.is_none());
        let until = last.map_or(if are_open { limit } else { first.end }, |idx| reaches[idx].end);
        if last.is_some() && until <= first.start {
            let place = crate::place::Place { row: columns.row_numbers[row] as usize, column: end.name };
            let message =
                place.holds(end.text(row), &format!("is before the start, {}", start.text(row).trim()));
            return Err(place.refuse(message, "Correct one of the two dates."));
        }
        spans.push(first.start..until);
    }
    if n_open > 0 {
        let lasts = if are_open { "to last on" } else { "to end on the date of the start" };
        notes.push(Note::new(format!(
            "{} taken {lasts}.",
            counted(n_open, "row has no end, and was", "rows have no end, and were")
        )));
    }

    let first = spans.iter().map(|span| span.start).min().unwrap_or(0);
    let last = spans.iter().map(|span| span.end).max().unwrap_or(0);
    // A list that misses the data keeps one date, to be refused by.
    let all = match first.max(0)..last.min(limit) {
        within if within.is_empty() => first..first + 1,
        within => {
            let edge =
                |slot, next| unit.period_of(holders.moment(holders.period_of(unit.moment(slot)) + next));
            edge(within.start, 0).min(within.start)..edge(within.end - 1, 1).max(within.end)
        }
    };
    let position = |slot: i64| (slot.clamp(all.start, all.end) - all.start) as u32;
    let spans: Vec<Range<u32>> = spans.iter().map(|span| position(span.start)..position(span.end)).collect();
    let stamp = |moment: DateTime| Stamp { moment, span: None, name: None, is_fiscal: false, offset: None };
    let columns = format!("{} to {}", start.name, end.name);
    Ok((all.map(|slot| stamp(unit.moment(slot))).collect(), Dating::BySpan { columns, spans }))
}
