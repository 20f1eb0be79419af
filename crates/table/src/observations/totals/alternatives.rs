//! Keys whose labels are not parts of a whole, but the same whole over again.

use std::cmp::Reverse;
use std::collections::HashSet;

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Aside, KeyColumn, Note};

use crate::filter;
use crate::names::{Adjustment, adjustment};

use super::{Panel, agrees, keep_totals};

/// Keeps the original series, where seasonally adjusted ones and trends stand beside them.
#[inline(never)]
pub(super) fn keep_unadjusted(panel: &mut Panel, notes: &mut Vec<Note>) {
    let choice = panel.keys.iter().filter(|key| (2..=6).contains(&key.labels.len())).find_map(|key| {
        let kinds = key.labels.iter().map(|label| adjustment(label)).collect::<Option<Vec<_>>>()?;
        let kept = kinds.iter().position(|&kind| kind == Adjustment::None)?;
        kinds.contains(&Adjustment::Seasonal).then_some((key, kept))
    });
    if let Some((key, kept)) = choice {
        let others: Vec<_> = (0..key.labels.len()).filter(|&code| code != kept).collect();
        let is_other = keep(key, kept, &others, "the same numbers, adjusted", notes);
        panel.remove(&is_other, Some(Aside::LeftOut));
    }
}

/// Keeps the finest breakdown, where several labels of a key each split one total in their own way.
#[inline(never)]
pub(super) fn keep_one_breakdown(panel: &mut Panel, notes: &mut Vec<Note>) {
    const MAX_BREAKDOWNS: usize = 20;
    // A few periods tell most labels apart, and spare a pass over all.
    let step = panel.timeline.n_periods / 4 + 1;
    let glimpse = |idx: usize| {
        panel.series(idx).iter().rev().step_by(step).filter(|value| !value.is_nan()).sum::<f64>()
    };
    let glimpses: Vec<_> = (0..panel.n_series()).map(glimpse).collect();
    let choice =
        panel.keys.iter().filter(|key| (2..=MAX_BREAKDOWNS).contains(&key.labels.len())).find_map(|key| {
            let mut members = vec![Vec::new(); key.labels.len()];
            key.codes.iter().enumerate().for_each(|(idx, &code)| members[code as usize].push(idx));
            let kept = (0..members.len()).max_by_key(|&code| (members[code].len(), Reverse(code)))?;
            let size = |code: usize| members[code].iter().map(|&idx| glimpses[idx]).sum::<f64>();
            let sum = |code: usize| panel.sum(members[code].iter().copied());
            let is_same_whole = |&code: &usize| {
                if code == kept || (size(code) - size(kept)).abs() > 0.005 * size(kept).abs() {
                    return false;
                }
                let (whole, other) = (sum(kept), sum(code));
                let steps =
                    |values: &[f64]| values.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>();
                let mut distinct = steps(&whole);
                distinct.sort_unstable_by(f64::total_cmp);
                distinct.dedup();
                // Two regions whose stores have the same values are alike, and no breakdowns.
                let is_copy = || {
                    members[code].len() == members[kept].len()
                        && members[code]
                            .iter()
                            .all(|&idx| members[kept].iter().any(|&own| glimpses[own] == glimpses[idx]))
                };
                distinct.len() > 2
                    && agrees(&whole, &other, 0.001, 0.0)
                    && agrees(&steps(&whole), &steps(&other), 0.02, 0.0)
                    && !is_copy()
                    && split(panel, key, &members[code]) != split(panel, key, &members[kept])
            };
            let others: Vec<_> = (0..members.len()).filter(is_same_whole).collect();
            (members[kept].len() > 1 && !others.is_empty()).then_some((key, kept, others))
        });
    if let Some((key, kept, others)) = choice {
        let is_other = keep(key, kept, &others, "the same total, split another way", notes);
        panel.remove(&is_other, Some(Aside::Total));
    }
}

/// The labels that these series have in the other keys. Two sets with the same are split the same way.
fn split(panel: &Panel, key: &KeyColumn, series: &[usize]) -> HashSet<Vec<u32>> {
    let others = || panel.keys.iter().filter(|other| other.name != key.name);
    series.iter().map(|&idx| others().map(|other| other.codes[idx]).collect()).collect()
}

/// Says what is kept, and returns for each series whether it goes.
fn keep(key: &KeyColumn, kept: usize, others: &[usize], what: &str, notes: &mut Vec<Note>) -> Vec<bool> {
    let labels = || others.iter().map(|&code| &key.labels[code]);
    let message = format!(
        "In \"{}\", \"{}\" was kept. The series of {} hold {what}, and were set aside.",
        key.name,
        key.labels[kept],
        quoted_list(labels())
    );
    let fixes =
        labels().take(3).map(|label| filter::keeping(&key.name, label)).chain([keep_totals()]).collect();
    notes.push(Note { fixes, ..Note::new(message) });
    key.codes.iter().map(|&code| others.contains(&(code as usize))).collect()
}
