//! Labels that are sums of other labels of their key, and the groups that they reveal.
//!
//! Sums are sought among the series that agree in all other keys, and then checked wherever their labels occur.

use std::cell::LazyCell;
use std::cmp::Reverse;

use rayon::prelude::*;
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Aside, KeyColumn, Note};

use crate::filter;
use crate::groups::Groups;
use crate::names::{names_whole, total_name};

use super::block::Block;
use super::search::{self, Sum};
use super::{Panel, TOLERANCE, agrees, in_proportion, keep_totals, rounding, sizes};

/// The work for one file, in multiplications: about a tenth of a second.
const BUDGET: f64 = 1.5e8;
/// What it costs to take one value into a block and try it with its neighbours.
const COST_OF_VALUE: f64 = 40.0;

pub(super) fn set_aside(panel: &mut Panel, notes: &mut Vec<Note>) {
    if panel.timeline.n_periods < 2 {
        return;
    }
    let (mut budget, mut n_filled) = (BUDGET, Vec::new());
    for key in 0..panel.keys.len() {
        if n_filled.len() != panel.n_series() {
            let step = panel.values.len() / 1_000_000 + 1;
            let count =
                |idx| panel.series(idx).iter().step_by(step).filter(|value| value.abs() > 0.0).count();
            n_filled = (0..panel.n_series()).into_par_iter().map(count).collect();
        }
        let mut families = families(panel, key);
        families.sort_by_cached_key(|family| {
            Reverse((family.len(), family.iter().map(|&idx| n_filled[idx]).sum::<usize>()))
        });
        let sums = discover(panel, &panel.keys[key], &families, &mut budget, notes);
        if !sums.is_empty() {
            apply(panel, key, &families, sums, notes);
        }
    }
}

/// The sets of series that differ only in one key and in what follows from it, each in the file's order.
#[inline(never)]
fn families(panel: &Panel, key: usize) -> Vec<Vec<usize>> {
    let (keys, n_series) = (&panel.keys, panel.n_series());
    let group_by = |chosen: &dyn Fn(usize) -> bool| {
        let chosen = (0..keys.len()).filter(|&idx| chosen(idx)).map(|idx| &keys[idx]);
        chosen.fold(Groups::whole(n_series), |groups, key| {
            groups.split(key.codes.iter().copied(), key.labels.len())
        })
    };
    let is_unique = |idx: usize| keys[idx].labels.len() == n_series;
    let are_ids_spare = (0..keys.len()).any(is_unique) && group_by(&|idx| !is_unique(idx)).count == n_series;
    let is_id = |idx: usize| are_ids_spare && is_unique(idx);
    let follows: Vec<_> = (0..keys.len())
        .map(|other| group_by(&|idx| idx == key || idx == other).count == keys[key].labels.len())
        .collect();
    let repeats_earlier =
        (0..key).any(|other| follows[other] && keys[other].labels.len() == keys[key].labels.len());
    if keys[key].labels.len() < 2 || is_id(key) || repeats_earlier {
        return Vec::new();
    }
    let groups = group_by(&|idx| !follows[idx] && !is_id(idx));
    if groups.count == n_series {
        return Vec::new();
    }
    let mut families = vec![Vec::new(); groups.count];
    (0..n_series).for_each(|idx| families[groups.of[idx] as usize].push(idx));
    families.iter_mut().for_each(|family| family.sort_by_cached_key(|&idx| panel.first_rows[idx]));
    families
}

/// Sums in terms of labels, from the fullest families that have all the labels between them.
#[inline(never)]
fn discover(
    panel: &Panel,
    key: &KeyColumn,
    families: &[Vec<usize>],
    budget: &mut f64,
    notes: &mut Vec<Note>,
) -> Vec<Sum> {
    let (mut is_seen, mut sums) = (vec![false; key.labels.len()], Vec::<Sum>::new());
    for (order, family) in families.iter().enumerate().filter(|(_, family)| family.len() > 1) {
        let code = |member: usize| key.codes[family[member]] as usize;
        let cost = COST_OF_VALUE * family.len() as f64 * panel.timeline.n_periods.min(240) as f64;
        // The largest family is tried whatever is left, unless it is too large to be a report.
        let is_affordable = cost <= if order == 0 { BUDGET } else { *budget };
        if !is_affordable || (0..family.len()).all(|member| is_seen[code(member)]) {
            continue;
        }
        *budget -= cost;
        (0..family.len()).for_each(|member| is_seen[code(member)] = true);
        let block = Block::new(panel, family);
        let is_named: Vec<_> =
            (0..family.len()).map(|member| total_name(&key.labels[code(member)]).is_some()).collect();
        let mut found = search::find(&block, &is_named, budget);
        let bottom: Vec<_> =
            (0..family.len()).filter(|&member| found.iter().all(|sum| sum.total != member)).collect();
        let largest = (0..found.len())
            .max_by(|&one, &other| block.sizes[found[one].total].total_cmp(&block.sizes[found[other].total]));
        if let Some(idx) = largest.filter(|&idx| found[idx].parts.len() > 1) {
            let (total, all) = (found[idx].total, block.sum(&bottom));
            let times = (all.iter().sum::<f64>() / block.row(total).iter().sum::<f64>()).round();
            let label = &key.labels[code(total)];
            if names_whole(label) && block.gap(total, &all) > TOLERANCE {
                // It is left to be compared with all the others, since some of them may still be totals.
                found.remove(idx);
            } else if times > 1.0
                && block.gap(total, &all.iter().map(|sum| sum / times).collect::<Vec<_>>()) < 0.002
            {
                notes.push(super::suspects::counted_again(&key.name, label, times));
            }
        }
        found.retain(|sum| sums.iter().all(|known| known.total != code(sum.total)));
        sums.extend(found.into_iter().map(|sum| Sum {
            total: code(sum.total),
            parts: sum.parts.iter().map(|&part| code(part)).collect(),
            ..sum
        }));
    }
    sums
}

/// What checking a sum in all families shows.
#[derive(Default)]
struct Check {
    totals: Vec<usize>,
    /// The series of the total's label that its parts contradict.
    others: Vec<usize>,
    /// The sums of `totals`, and of their parts.
    sizes: (f64, f64),
    /// Whether it sums other labels in each family, as `Region-wide` would, and so names no group.
    is_generic: bool,
}

fn check(panel: &Panel, key: &KeyColumn, families: &[Vec<usize>], sums: &[Sum]) -> Vec<Check> {
    let mut checks: Vec<_> = sums.iter().map(|_| Check::default()).collect();
    let mut series_of = vec![None; key.labels.len()];
    let mut is_sum = vec![false; key.labels.len()];
    sums.iter().for_each(|sum| is_sum[sum.total] = true);
    for family in families {
        family.iter().for_each(|&idx| series_of[key.codes[idx] as usize] = Some(idx));
        let rest = LazyCell::new(|| {
            panel.sum(family.iter().copied().filter(|&idx| !is_sum[key.codes[idx] as usize]))
        });
        for (sum, check) in sums.iter().zip(&mut checks) {
            let Some(total) = series_of[sum.total] else { continue };
            let parts: Vec<_> = sum.parts.iter().filter_map(|&part| series_of[part]).collect();
            let (own, added) = (panel.series(total), panel.sum(parts.iter().copied()));
            let is_sum_of = |sums: &[f64]| agrees(own, sums, 0.001, rounding(own, family.len()));
            if sum.parts.len() > 1
                && !agrees(own, &added, 0.1, rounding(own, parts.len()))
                && is_sum_of(&rest)
            {
                check.is_generic = true;
                check.totals.push(total);
                continue;
            }
            // Without any of its parts, a subtotal is all that is known of them.
            if parts.is_empty() {
                continue;
            }
            let lacks_part = |at: usize| {
                parts.len() < sum.parts.len() || parts.iter().any(|&part| panel.series(part)[at].is_nan())
            };
            let excused: Vec<_> = (0..own.len())
                .map(|at| if added[at] < own[at] && lacks_part(at) { own[at] } else { added[at] })
                .collect();
            if agrees(own, &excused, if sum.is_close { 0.1 } else { 0.6 }, rounding(own, parts.len())) {
                let (own, added) = sizes(own, &added);
                check.sizes = (check.sizes.0 + own, check.sizes.1 + added);
                check.totals.push(total);
            } else {
                check.others.push(total);
            }
        }
        family.iter().for_each(|&idx| series_of[key.codes[idx] as usize] = None);
    }
    // A label that is a sum nearly everywhere is one also where small or withheld numbers hide that.
    for (check, _) in checks
        .iter_mut()
        .zip(sums)
        .filter(|(check, sum)| sum.parts.len() > 1 && check.totals.len() >= 2 * check.others.len())
    {
        check.totals.append(&mut check.others);
    }
    checks
}

#[inline(never)]
fn apply(panel: &mut Panel, position: usize, families: &[Vec<usize>], sums: Vec<Sum>, notes: &mut Vec<Note>) {
    let key = &panel.keys[position];
    let checks = check(panel, key, families, &sums);
    let is_upheld = |(sum, check): &(Sum, Check)| {
        !check.totals.is_empty() && (sum.parts.len() > 1 || check.others.len() <= check.totals.len() / 4)
    };
    let (sums, checks): (Vec<_>, Vec<_>) = sums.into_iter().zip(checks).filter(is_upheld).unzip();
    let labels: Vec<_> = sums.iter().map(|sum| &key.labels[sum.total]).collect();
    if sums.iter().all(|sum| sum.parts.len() == 1) {
        notes.extend(sums.first().map(|first| {
            let pair = quoted_list([&key.labels[first.parts[0]], labels[0]]);
            let message = format!("In \"{}\", labels such as {pair} have the same values. If they are copies, they count twice.", key.name);
            Note::warning(message).with_fix(filter::dropping(&key.name, &labels[..labels.len().min(20)]))
        }));
        return;
    }
    let verb = if sums.len() == 1 {
        "is the sum of other labels and was"
    } else {
        "are sums of other labels and were"
    };
    let mut note = Note::new(format!(
        "In \"{}\", {} {verb} set aside, so that nothing is counted twice.",
        key.name,
        quoted_list(&labels)
    ));
    let ratios = checks
        .iter()
        .map(|check| check.sizes.1 / check.sizes.0)
        .zip(&labels)
        .filter(|(ratio, _)| (ratio - 1.0).abs() > TOLERANCE);
    if let Some((ratio, label)) =
        ratios.max_by(|one, other| (one.0 - 1.0).abs().total_cmp(&(other.0 - 1.0).abs()))
    {
        note.message += &format!(" The parts of \"{label}\" add up to {} it.", in_proportion(ratio));
        note.is_warning = true;
        let outside = largest_outside(panel, key, &sums);
        if !outside.is_empty() {
            note.message += &format!(
                " Such loose sums are hard to find, so check the largest labels outside them: {}.",
                quoted_list(&outside)
            );
            note.fixes.extend(outside.iter().map(|label| filter::dropping(&key.name, &[label])));
        }
    }
    let (mut is_total, mut is_doubtful) = (vec![false; panel.n_series()], vec![false; panel.n_series()]);
    checks.iter().flat_map(|check| &check.totals).for_each(|&idx| is_total[idx] = true);
    checks.iter().flat_map(|check| &check.others).for_each(|&idx| is_doubtful[idx] = true);
    if !is_total.contains(&false) {
        return;
    }
    let is_generic = checks.iter().any(|check| check.is_generic);
    let groups = if is_generic { Vec::new() } else { groups(panel, key, &sums, &is_total) };
    if !groups.is_empty() {
        note.message +=
            &format!(" They group the others, as {}.", quoted_list(groups.iter().map(|key| &key.name)));
    }
    notes.push(note.with_fix(keep_totals()));
    if is_doubtful.contains(&true) {
        let names = quoted_list(panel.names(&is_doubtful));
        let message = format!("Some series of those labels do not add up, and were kept: {names}.");
        notes.push(
            Note::warning(message).with_fix(filter::dropping(&key.name, &labels[..labels.len().min(20)])),
        );
    }
    panel.keys.extend(groups);
    panel.remove(&is_total, Some(Aside::Total));
}

/// The largest labels that no sum has, if the sums have most.
fn largest_outside<'a>(panel: &Panel, key: &'a KeyColumn, sums: &[Sum]) -> Vec<&'a String> {
    let mut sizes = vec![Some(0.0); key.labels.len()];
    sums.iter().flat_map(|sum| sum.parts.iter().chain([&sum.total])).for_each(|&code| sizes[code] = None);
    for (idx, &code) in key.codes.iter().enumerate() {
        sizes[code as usize].iter_mut().for_each(|size| *size += panel.total(idx));
    }
    let mut outside: Vec<(f64, _)> =
        sizes.into_iter().zip(&key.labels).filter_map(|(size, label)| size.zip(Some(label))).collect();
    if !(3..key.labels.len() / 2).contains(&outside.len()) {
        return Vec::new();
    }
    outside.sort_by(|one, other| other.0.total_cmp(&one.0));
    outside.into_iter().take(3).map(|(_, label)| label).collect()
}

/// A key for each level of the tree that the sums make. A label outside any group is a group of its own.
fn groups(panel: &Panel, key: &KeyColumn, sums: &[Sum], is_total: &[bool]) -> Vec<KeyColumn> {
    const MAX_LEVELS: usize = 4;
    let n_labels = key.labels.len();
    // Each label's groups. Sums that cut across earlier ones make no tree, and are passed over.
    let mut above: Vec<Vec<&Sum>> = vec![Vec::new(); n_labels];
    for sum in sums.iter().filter(|sum| sum.parts.len() < n_labels - sums.len()) {
        let mut met: Vec<_> = sum
            .parts
            .iter()
            .flat_map(|&part| &above[part])
            .map(|other| (other.total, other.parts.len()))
            .collect();
        met.sort();
        if met
            .chunk_by(|one, other| one == other)
            .all(|shared| shared.len() == shared[0].1.min(sum.parts.len()))
        {
            sum.parts.iter().for_each(|&part| above[part].push(sum));
        }
    }
    above.iter_mut().for_each(|groups| groups.sort_by_cached_key(|sum| Reverse(sum.parts.len())));
    let kept = || (0..panel.n_series()).filter(|&idx| !is_total[idx]).map(|idx| key.codes[idx] as usize);
    let mut keys: Vec<KeyColumn> = Vec::new();
    for depth in 0..MAX_LEVELS {
        if 2 * kept().filter(|&code| depth < above[code].len()).count() <= kept().count() {
            break;
        }
        let group = |code: usize| above[code].get(depth).map_or(code, |sum| sum.total);
        let name = format!(
            "{} group{}",
            key.name,
            if depth == 0 { String::new() } else { format!(" {}", depth + 1) }
        );
        let mut distinct: Vec<_> = kept().map(group).collect();
        distinct.sort();
        distinct.dedup();
        // A key that the file has already says as much.
        let says_as_much = |other: &KeyColumn| {
            let mut labels = vec![None; other.labels.len()];
            let mut rows = (0..panel.n_series()).filter(|&idx| !is_total[idx]);
            let is_finer = rows.all(|idx| {
                *labels[other.codes[idx] as usize].get_or_insert(group(key.codes[idx] as usize))
                    == group(key.codes[idx] as usize)
            });
            other.name == name || (is_finer && labels.iter().flatten().count() == distinct.len())
        };
        if distinct.len() > 1 && !panel.keys.iter().chain(&keys).any(says_as_much) {
            let codes = key.codes.iter().map(|&code| group(code as usize) as u32).collect();
            keys.push(KeyColumn { name, labels: key.labels.clone(), codes });
        }
    }
    keys
}
