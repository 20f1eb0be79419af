//! Series whose labels say that they are totals, or are blank.
//!
//! One is set aside if it adds up. One that can be nothing else, such as `Total`, need only be as large as its parts.

use std::collections::BTreeMap;

use foldhash::HashMap;
use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{Aside, KeyColumn, Note};

use crate::filter;
use crate::groups::Groups;
use crate::labels::{BLANK, series_name};
use crate::names::{TotalName, names_whole, total_name, total_subject};

use super::{Panel, TOLERANCE, agrees, in_proportion, keep_totals, rounding, sizes};

/// What databases and reports write in a key that is summed over.
const BLANKS: [&str; 6] = [BLANK, "NULL", "null", "\\N", "*", "_T"];
/// A blank label says less, so its numbers must say more.
const BLANK_TOLERANCE: f64 = 0.001;
/// Each way to combine totals costs a pass over the series, and a cube of ten keys has this many.
const MAX_CLAIMS: usize = 1024;

/// What a series' labels suggest that it sums. Claims sort with parts before their totals.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    n_summed: usize,
    /// Nothing, where the labels are only blank.
    name: Option<TotalName>,
    /// For each key, whether it is summed over.
    summed: Vec<bool>,
}

/// How a series compares with the parts that its labels claim.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    NoParts,
    AddsUp,
    /// It is as large as any part, and they add up to this many times it.
    Covers(f64),
    Differs,
}

/// Removes totals, and returns their names. With `warnings`, it also deals with those that do not add up.
pub(super) fn set_aside(panel: &mut Panel, warnings: Option<&mut Vec<Note>>) -> Vec<String> {
    let meanings: Vec<_> = panel.keys.iter().map(meanings).collect();
    if !meanings.iter().flatten().any(|meaning| meaning.is_suspect()) {
        return Vec::new();
    }
    let claims = claims(&panel.keys, &meanings, panel.n_series());
    let mut is_part = vec![true; panel.n_series()];
    claims.values().flatten().for_each(|&idx| is_part[idx] = false);
    let (mut is_total, mut is_doubtful) = (vec![false; is_part.len()], vec![false; is_part.len()]);
    let mut inexact = Vec::new();
    for (order, (claim, members)) in claims.iter().enumerate() {
        let verdicts = if order < MAX_CLAIMS {
            adding_up(panel, &meanings, claim, members, &is_part)
        } else {
            vec![Verdict::Differs; members.len()]
        };
        for (&idx, verdict) in members.iter().zip(verdicts) {
            let mut own =
                panel.keys.iter().zip(&meanings).map(|(key, meanings)| meanings[key.codes[idx] as usize]);
            let is_certain = own.any(|meaning| meaning.is_certain);
            match verdict {
                Verdict::AddsUp => is_total[idx] = true,
                Verdict::Covers(ratio) if is_certain && warnings.is_some() => {
                    is_total[idx] = true;
                    inexact.push((idx, ratio));
                }
                Verdict::NoParts => {}
                _ => is_doubtful[idx] = is_certain || claim.name == Some(TotalName::Plainly),
            }
            // One that is still in doubt must not spoil the sums of the totals above it.
            is_part[idx] = !(is_total[idx] || (is_certain && matches!(verdict, Verdict::Covers(_))));
        }
    }
    if let Some(notes) = warnings {
        warn(panel, &inexact, &is_doubtful, notes);
    }
    let names = panel.names(&is_total);
    panel.remove(&is_total, Some(Aside::Total));
    names
}

#[inline(never)]
fn warn(panel: &Panel, inexact: &[(usize, f64)], is_doubtful: &[bool], notes: &mut Vec<Note>) {
    let miss = |&&(idx, ratio): &&(usize, f64)| (panel.total(idx) * (ratio - 1.0)).abs();
    if let Some(&(idx, ratio)) = inexact.iter().max_by(|one, other| miss(one).total_cmp(&miss(other))) {
        let cause = if ratio > 1.3 { " Some of them are probably totals too: leave those out." } else { "" };
        let message = format!(
            "{} not add up. The series under \"{}\" come to {} it.{cause}",
            counted(inexact.len(), "total does", "totals do"),
            series_name(&panel.keys, idx),
            in_proportion(ratio)
        );
        notes.push(Note::warning(message).with_fix(keep_totals()));
    }
    let doubtful = panel.names(is_doubtful);
    let Some(first) = is_doubtful.iter().position(|&is_doubtful| is_doubtful) else { return };
    let mut labels = panel.keys.iter().map(|key| (key, &key.labels[key.codes[first] as usize]));
    let named = labels.find(|(key, label)| key.labels.len() > 1 && total_name(label).is_some());
    notes.push(Note {
        fixes: named.map(|(key, label)| filter::dropping(&key.name, &[label])).into_iter().collect(),
        ..Note::warning(format!(
            "{} not the sum of the others: {}. Unless you leave them out, they count as series of their own.",
            counted(
                doubtful.len(),
                "series is named like a total but is",
                "series are named like totals but are"
            ),
            quoted_list(doubtful)
        ))
    });
}

/// What one label suggests.
#[derive(Clone, Copy)]
struct Meaning {
    name: Option<TotalName>,
    /// Whether it can be nothing but a total.
    is_certain: bool,
    /// Whether it stands for all the labels of its key.
    is_summed: bool,
    /// The label that it stands for otherwise: itself, or `North` for a pivot table's `North Total`.
    code: u32,
}

impl Meaning {
    fn is_suspect(self) -> bool {
        self.is_summed || self.name.is_some()
    }
}

#[inline(never)]
fn meanings(key: &KeyColumn) -> Vec<Meaning> {
    let meaning = |(label, code): (&String, u32)| {
        // A key with one label sums nothing, whatever it says.
        let is_one_of_many = key.labels.len() > 1;
        let name = total_name(label).filter(|_| is_one_of_many);
        let subject = name.and_then(|_| total_subject(label));
        match subject
            .and_then(|subject| key.labels.binary_search_by(|other| other.as_str().cmp(subject)).ok())
        {
            Some(code) => Meaning { name, is_certain: true, is_summed: false, code: code as u32 },
            None => Meaning {
                name,
                is_certain: name.is_some() && names_whole(label),
                is_summed: name.is_some() || (is_one_of_many && BLANKS.contains(&label.as_str())),
                code,
            },
        }
    };
    key.labels.iter().zip(0..).map(meaning).collect()
}

/// The series that may be totals, by what they would sum.
#[inline(never)]
fn claims(keys: &[KeyColumn], meanings: &[Vec<Meaning>], n_series: usize) -> BTreeMap<Claim, Vec<usize>> {
    let meanings_of =
        |idx: usize| keys.iter().zip(meanings).map(move |(key, meanings)| meanings[key.codes[idx] as usize]);
    let (suspects, plain): (Vec<_>, Vec<_>) =
        (0..n_series).partition(|&idx| meanings_of(idx).any(Meaning::is_suspect));
    // A label that only totals have, such as the code 00 beside "Total", is summed over too.
    let mut is_own = keys.iter().map(|key| vec![!plain.is_empty(); key.labels.len()]).collect::<Vec<_>>();
    for (key, is_own) in keys.iter().zip(&mut is_own) {
        plain.iter().for_each(|&idx| is_own[key.codes[idx] as usize] = false);
    }
    let mut claims = BTreeMap::<_, Vec<_>>::new();
    for idx in suspects {
        let name = meanings_of(idx).filter_map(|meaning| meaning.name).max();
        let is_summed = |(meaning, is_own): (Meaning, &Vec<bool>)| {
            meaning.is_summed || (name.is_some() && is_own[meaning.code as usize])
        };
        let summed: Vec<_> = meanings_of(idx).zip(&is_own).map(is_summed).collect();
        let n_summed = summed.iter().filter(|&&is_summed| is_summed).count();
        claims.entry(Claim { n_summed, name, summed }).or_default().push(idx);
    }
    claims
}

#[inline(never)]
fn adding_up(
    panel: &Panel,
    meanings: &[Vec<Meaning>],
    claim: &Claim,
    members: &[usize],
    is_part: &[bool],
) -> Vec<Verdict> {
    let mut groups = Groups::whole(is_part.len());
    for ((key, meanings), _) in
        panel.keys.iter().zip(meanings).zip(&claim.summed).filter(|(_, summed)| !**summed)
    {
        groups = groups.split(key.codes.iter().map(|&code| meanings[code as usize].code), key.labels.len());
    }
    let mut parts: HashMap<u32, Vec<usize>> =
        members.iter().map(|&idx| (groups.of[idx], Vec::new())).collect();
    for idx in (0..is_part.len()).filter(|&idx| is_part[idx]) {
        parts.entry(groups.of[idx]).and_modify(|parts| parts.push(idx));
    }
    let sums: HashMap<_, _> =
        parts.iter().map(|(&group, parts)| (group, panel.sum(parts.iter().copied()))).collect();
    let verdict = |&idx: &usize| {
        let (total, group) = (panel.series(idx), groups.of[idx]);
        let is_plain = claim.name == Some(TotalName::Plainly);
        let tolerance = match parts[&group].len() {
            0 => return Verdict::NoParts,
            _ if is_plain => TOLERANCE,
            1 => 0.0,
            _ => BLANK_TOLERANCE,
        };
        let says_something = is_plain || is_no_chance(total, &sums[&group]);
        let rounding = if is_plain { rounding(total, parts[&group].len()) } else { 0.0 };
        if says_something && agrees(total, &sums[&group], tolerance, rounding) {
            return Verdict::AddsUp;
        }
        let (own, added) = sizes(total, &sums[&group]);
        let covers = |&part: &usize| sizes(total, panel.series(part)).1 <= (1.0 + TOLERANCE) * own;
        if own > 0.0 && parts[&group].iter().all(covers) {
            Verdict::Covers(added / own)
        } else {
            Verdict::Differs
        }
    };
    members.iter().map(verdict).collect()
}

/// A total stands beside its parts in most periods, while one order may equal another on any one day.
fn is_no_chance(total: &[f64], sums: &[f64]) -> bool {
    const MIN_PERIODS: usize = 3;
    let count = |values: &[f64]| values.iter().filter(|value| value.abs() > 0.0).count();
    let n_active = count(total);
    n_active >= MIN_PERIODS.min(total.len()) && (2 * n_active >= count(sums) || n_active >= 4 * MIN_PERIODS)
}
