//! Summing over the keys that the user leaves out, before gaps and stops are judged.

use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{KeyColumn, Note, Reading};

use crate::groups::{Groups, are_twins};

use super::Panel;

/// Sums over every key but the `wanted` ones and those that only name them anew.
///
/// Where a structure wants them, its maker sums the rest. So keys that part no series may stay, for covariates
/// to be joined on, and a table with nothing to judge stays as it is.
#[inline(never)]
pub(super) fn sum_over_others(
    panel: &mut Panel,
    (wanted, has_structure): (&[String], bool),
    reading: &Reading,
    notes: &mut Vec<Note>,
) {
    let chosen = || panel.keys.iter().filter(|key| wanted.contains(&key.name));
    let series = Groups::by_keys(panel.n_series(), chosen());
    let stays = |key: &KeyColumn| {
        let parts_none =
            || series.clone().split(key.codes.iter().copied(), key.labels.len()).count == series.count;
        key.labels.len() == 1 || chosen().any(|own| are_twins(own, key)) || (has_structure && parts_none())
    };
    let (kept, gone): (Vec<_>, Vec<_>) = panel.keys.iter().cloned().partition(stays);
    let is_complete = || !reading.replace_outliers && !panel.values.iter().any(|value| value.is_nan());
    if gone.is_empty() || (has_structure && is_complete()) {
        return;
    }
    let n_holes: usize = (0..panel.n_series()).map(|idx| holes(panel.series(idx))).sum();
    if n_holes > 0 && series.count < panel.n_series() {
        notes.push(Note::new(format!(
            "{} from otherwise full series, and added nothing to the sums over {}.",
            counted(n_holes, "value is missing", "values are missing"),
            quoted_list(gone.iter().map(|key| &key.name))
        )));
    }
    panel.n_own_keys = panel.keys[..panel.n_own_keys].iter().filter(|&key| stays(key)).count();
    gone.into_iter().for_each(|key| panel.source.leave_out(key.name, key.labels));
    panel.regroup(kept);
}

/// The gaps of a series that has few.
fn holes(values: &[f64]) -> usize {
    let first = values.iter().position(|value| !value.is_nan()).unwrap_or(0);
    let last = values.iter().rposition(|value| !value.is_nan()).unwrap_or(0);
    let count = values[first..=last].iter().filter(|value| value.is_nan()).count();
    if 8 * count <= last - first && 2 * (last - first) >= values.len() { count } else { 0 }
}
