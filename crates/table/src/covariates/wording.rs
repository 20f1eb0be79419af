//! What the user is told about a join.

use std::ops::Range;

use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Diagnostic, Frequency, Note};

use crate::layout::{Content, Dating, Sheet};

use super::future::span;
use super::reach::Dates;
use super::{Length, Target};

pub(super) fn joined(sheet: &Sheet, lengths: &[Length], data: Frequency) -> String {
    let time = match &sheet.dating {
        Dating::Undated => None,
        Dating::ByRow { column, .. } => Some(column.as_str()),
        Dating::BySpan { columns, .. } => Some(columns.as_str()),
        Dating::ByColumn => Some(lengths[0].1.map_or("date", Frequency::unit)),
    };
    let names: Vec<_> =
        time.into_iter().chain(sheet.series.keys.iter().map(|key| key.name.as_str())).collect();
    let mut parts = vec![match &names[..] {
        [first @ .., last] if !first.is_empty() => format!("Joined on {} and {last}", first.join(", ")),
        _ => format!("Joined on {}", names.concat()),
    }];
    for &length in lengths {
        let part = match sheet.dating {
            Dating::Undated => "the values hold for all periods".into(),
            Dating::BySpan { .. } => "a row holds from its start to its end, both included".into(),
            _ => rule(length, data),
        };
        if !parts.contains(&part) {
            parts.push(part);
        }
    }
    parts.join("; ") + "."
}

fn rule((content, length): Length, data: Frequency) -> String {
    let is_finer = length.unwrap_or(Frequency::Day) < data;
    match (content, length) {
        (Content::Occasional, _) => "an amount such as a discount is 0 where it is not given".to_owned(),
        (Content::Offers, _) => "a special price holds only where it is given".to_owned(),
        (_, Some(own)) if own > data => format!("each {} carries forward", own.unit()),
        (Content::Amounts | Content::Flags, Some(own)) if is_finer => {
            format!("the {}s of each {} are averaged", own.unit(), data.unit())
        }
        (Content::Amounts, _) => "an amount carries forward until the next".to_owned(),
        _ if is_finer => format!("an event counts for the {} that it falls in", data.unit()),
        _ => "for labels and flags an absent date means none".to_owned(),
    }
}

/// `merged` is the data's period, where one can have several rows.
pub(super) fn own(merged: Option<Frequency>) -> String {
    let merging =
        merged.map(|period| format!("; the amounts of one series and {} are averaged", period.unit()));
    format!("Read from the rows of the data{}.", merging.unwrap_or_default())
}

pub(super) fn foreign_key(name: &str) -> Note {
    Note::new(format!(
        "\"{name}\" tells the file's rows apart but is not a key of the data, so it was left out."
    ))
}

pub(super) fn repeats(sheet: &Sheet, count: usize) -> Option<Note> {
    let what = if matches!(sheet.dating, Dating::Undated) { "" } else { " and date" };
    (count > 0).then(|| {
        Note::new(format!(
            "Several rows give a value for the same series{what}, {}. Amounts were averaged, and the commonest label was taken.",
            counted(count, "time", "times")
        ))
    })
}

pub(super) fn early_dates(dates: &Dates, length: Option<Frequency>, target: &Target<'_>) -> Option<Note> {
    let count = dates.periods(length, target.calendar).iter().filter(|periods| periods.end <= 0).count();
    (count > 0).then(|| {
        Note::new(format!(
            "{} before the history, which starts with {}.",
            counted(count, "date lies", "dates lie"),
            target.calendar.label(0)
        ))
    })
}

/// The history outside the periods from the file's first date to its last.
pub(super) fn uncovered(covered: Range<usize>, lengths: &[Length], target: &Target<'_>) -> Option<Note> {
    let (calendar, n_periods) = (target.calendar, target.n_periods);
    let (before, after) = (0..covered.start.min(n_periods), covered.end.max(covered.start)..n_periods);
    let has_amounts = lengths.iter().any(|length| length.0 == Content::Amounts);
    let describe = |(periods, amounts): (&Range<usize>, &str)| {
        let stand_in = if has_amounts {
            amounts
        } else if lengths.iter().any(|length| matches!(length.0, Content::Flags | Content::Labels)) {
            "labels and flags are none"
        } else {
            "nothing is on offer"
        };
        (!periods.is_empty()).then(|| format!("{}, where {stand_in}", span(calendar, periods.clone())))
    };
    let ends = [(&before, "amounts have no value"), (&after, "amounts keep their last value")];
    let parts: Vec<_> = ends.into_iter().filter_map(describe).collect();
    (!parts.is_empty()).then(|| {
        Note::new(format!(
            "The file's dates leave out {} of the history's {}: {}.",
            grouped(before.len() + after.len()),
            calendar.frequency().count(n_periods),
            parts.join(", and ")
        ))
    })
}

/// The refusal for a file whose dates miss the data's; nothing for one without dates.
pub(super) fn no_overlap(dates: &Dates, target: &Target<'_>) -> Option<Diagnostic> {
    Some(Diagnostic::new(
        format!(
            "No date of a matching row lies in the history or the horizon. The file runs from {} to {}.",
            dates.moments.first()?.date(),
            dates.moments.last()?.date()
        ),
        format!("Give it dates within the history, {}.", span(target.calendar, 0..target.n_periods)),
    ))
}

pub(super) fn no_covariates(notes: &[Note]) -> Diagnostic {
    let reasons: String = notes.iter().map(|note| format!(" {}", note.message)).collect();
    Diagnostic::new(
        format!("No column can be used as a covariate.{reasons}"),
        "Give the file a column of amounts or of labels beside its dates and keys.",
    )
}
