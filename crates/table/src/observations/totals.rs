//! Series that are sums of other series.
//!
//! A total is set aside only on two grounds together: its label says so or is blank, and it adds up.
//! On either ground alone it is kept, with a warning.

use std::collections::BTreeMap;

use foldhash::HashMap;
use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{KeyColumn, Note};

use crate::groups::Groups;
use crate::labels::BLANK;
use crate::layout::{TotalName, total_name, total_subject};

use super::Panel;

/// How far a named total may be from the sum of its parts, for rounding and suppressed values.
const NAMED_TOLERANCE: f64 = 0.01;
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

/// Removes the series that are named as totals or left blank, and that add up.
pub(super) fn set_aside(panel: &mut Panel, notes: &mut Vec<Note>) {
    let meanings: Vec<_> = panel.keys.iter().map(meanings).collect();
    let claims = claims(&panel.keys, &meanings, panel.n_series());
    if claims.is_empty() {
        return;
    }
    let mut is_part = vec![true; panel.n_series()];
    claims.values().flatten().for_each(|&idx| is_part[idx] = false);
    let (mut is_total, mut is_doubtful) = (vec![false; is_part.len()], vec![false; is_part.len()]);
    for (order, (claim, members)) in claims.iter().enumerate() {
        let verdicts = if order < MAX_CLAIMS {
            adding_up(panel, &meanings, claim, members, &is_part)
        } else {
            vec![Some(false); members.len()]
        };
        for (&idx, verdict) in members.iter().zip(verdicts) {
            is_total[idx] = verdict == Some(true);
            is_part[idx] = !is_total[idx];
            is_doubtful[idx] = verdict == Some(false) && claim.name == Some(TotalName::Plainly);
        }
    }
    let (totals, doubtful) = (panel.names(&is_total), panel.names(&is_doubtful));
    if !doubtful.is_empty() {
        notes.push(Note::new(format!(
            "{} not the sum of the others: {}. Unless you drop those rows, they count as series of their own.",
            counted(doubtful.len(), "series is named like a total but is", "series are named like totals but are"),
            quoted_list(doubtful)
        )));
    }
    if !totals.is_empty() {
        notes.push(Note::new(format!(
            "{} set aside, so that nothing is counted twice: {}.",
            counted(
                totals.len(),
                "series is a total of others and was",
                "series are totals of others and were"
            ),
            quoted_list(totals)
        )));
        panel.remove(&is_total);
    }
}

/// What one label suggests.
#[derive(Clone, Copy)]
struct Meaning {
    name: Option<TotalName>,
    /// Whether it stands for all the labels of its key.
    is_summed: bool,
    /// The label that it stands for otherwise: itself, or `North` for a pivot table's `North Total`.
    code: u32,
}

fn meanings(key: &KeyColumn) -> Vec<Meaning> {
    let meaning = |(label, code): (&String, u32)| {
        // A key with one label sums nothing, whatever it says.
        let is_one_of_many = key.labels.len() > 1;
        let name = total_name(label).filter(|_| is_one_of_many);
        let subject = name.and_then(|_| total_subject(label));
        match subject
            .and_then(|subject| key.labels.binary_search_by(|other| other.as_str().cmp(subject)).ok())
        {
            Some(code) => Meaning { name, is_summed: false, code: code as u32 },
            None => Meaning { name, is_summed: name.is_some() || (is_one_of_many && label == BLANK), code },
        }
    };
    key.labels.iter().zip(0..).map(meaning).collect()
}

/// The series that may be totals, by what they would sum.
fn claims(keys: &[KeyColumn], meanings: &[Vec<Meaning>], n_series: usize) -> BTreeMap<Claim, Vec<usize>> {
    let meanings_of =
        |idx: usize| keys.iter().zip(meanings).map(move |(key, meanings)| meanings[key.codes[idx] as usize]);
    let (suspects, plain): (Vec<_>, Vec<_>) = (0..n_series)
        .partition(|&idx| meanings_of(idx).any(|meaning| meaning.is_summed || meaning.name.is_some()));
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

/// For each member, whether it is the sum of the parts that it covers; nothing if it covers none.
fn adding_up(
    panel: &Panel,
    meanings: &[Vec<Meaning>],
    claim: &Claim,
    members: &[usize],
    is_part: &[bool],
) -> Vec<Option<bool>> {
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
        parts.iter().map(|(&group, parts)| (group, sum(panel, parts.iter().copied()))).collect();
    let verdict = |&idx: &usize| {
        let (total, group) = (panel.series(idx), groups.of[idx]);
        let is_plain = claim.name == Some(TotalName::Plainly);
        let tolerance = match parts[&group].len() {
            0 => return None,
            _ if is_plain => NAMED_TOLERANCE,
            1 => 0.0,
            _ => BLANK_TOLERANCE,
        };
        let says_something = is_plain || total.iter().any(|value| value.abs() > 0.0);
        let rounding = if is_plain { rounding(total, parts[&group].len()) } else { 0.0 };
        Some(says_something && agrees(total, &sums[&group], tolerance, rounding))
    };
    members.iter().map(verdict).collect()
}

/// Warns of a label whose series add up to those of all the other labels, as a country's among its states.
pub(super) fn warn_of_unnamed(panel: &Panel, totals: &[f64], notes: &mut Vec<Note>) {
    let all: f64 = totals.iter().sum();
    // Two labels may simply be alike, and a few periods may agree by chance.
    for key in panel.keys.iter().filter(|key| key.labels.len() > 2 && panel.timeline.n_periods > 2) {
        let mut by_label = vec![0.0; key.labels.len()];
        key.codes.iter().zip(totals).for_each(|(&code, total)| by_label[code as usize] += total);
        let is_half = |total: &f64| (2.0 * total - all).abs() < NAMED_TOLERANCE * total.abs();
        let Some(code) = by_label.iter().position(is_half) else { continue };
        let side =
            |own: bool| sum(panel, (0..totals.len()).filter(|&idx| (key.codes[idx] as usize == code) == own));
        if agrees(&side(true), &side(false), BLANK_TOLERANCE, 0.0) {
            notes.push(Note::new(format!(
                "In column \"{}\", \"{}\" equals the sum of all the other labels. If it is their total, drop its rows, or everything counts twice.",
                key.name, key.labels[code]
            )));
        }
    }
}

fn sum(panel: &Panel, parts: impl Iterator<Item = usize>) -> Vec<f64> {
    let mut sums = vec![0.0; panel.timeline.n_periods];
    for idx in parts {
        for (sum, value) in sums.iter_mut().zip(panel.series(idx)).filter(|(_, value)| !value.is_nan()) {
            *sum += value;
        }
    }
    sums
}

/// The usual error in a period when a total and its parts were each rounded to whole numbers.
fn rounding(total: &[f64], n_parts: usize) -> f64 {
    let is_whole = total.iter().all(|value| value.is_nan() || value.fract() == 0.0);
    if is_whole { 0.3 * (n_parts as f64 + 1.0).sqrt() } else { 0.0 }
}

/// Compares over the periods in which the total has a value.
fn agrees(total: &[f64], sums: &[f64], tolerance: f64, rounding: f64) -> bool {
    let (mut gap, mut allowed) = (0.0, 0.0);
    for (total, sum) in total.iter().zip(sums).filter(|(total, _)| !total.is_nan()) {
        gap += (total - sum).abs();
        // Rounding is no excuse where the values are hardly larger than it.
        allowed += (tolerance * total.abs()).max(rounding.min(0.1 * total.abs()));
    }
    gap <= allowed
}
