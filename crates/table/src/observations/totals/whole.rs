//! A total with an ordinary name in each of several crossed keys, so that no one key shows it.

use tiercast_spec::{Aside, KeyColumn, Note};

use crate::labels::series_name;

use super::{Panel, agrees, keep_totals, rounding};

/// Fewer may agree by chance.
const MIN_PERIODS: usize = 4;
/// Each costs a pass over all values.
const MAX_TRIED: usize = 2;

#[inline(never)]
pub(super) fn set_aside(panel: &mut Panel, notes: &mut Vec<Note>) {
    let n_series = panel.n_series();
    let mut is_apart = vec![true; n_series];
    let is_telling = |key: &&KeyColumn| (2..n_series).contains(&key.labels.len());
    for key in panel.keys.iter().filter(is_telling) {
        let mut counts = vec![0; key.labels.len()];
        key.codes.iter().for_each(|&code| counts[code as usize] += 1);
        is_apart.iter_mut().zip(&key.codes).for_each(|(is, &code)| *is &= counts[code as usize] == 1);
    }
    if panel.keys.iter().filter(is_telling).count() < 2 || panel.timeline.n_periods < MIN_PERIODS {
        return;
    }
    let is_whole = |&idx: &usize| {
        let (own, others) = (panel.series(idx), (0..n_series).filter(|&other| other != idx));
        own.iter().filter(|value| value.abs() > 0.0).count() >= MIN_PERIODS
            && agrees(own, &panel.sum(others), 1e-4, rounding(own, n_series))
    };
    if let Some(whole) = (0..n_series).filter(|&idx| is_apart[idx]).take(MAX_TRIED).find(is_whole) {
        let name = series_name(&panel.keys, whole);
        let message = format!(
            "\"{name}\" is the sum of all other series and was set aside, so that nothing is counted twice."
        );
        notes.push(Note::new(message).with_fix(keep_totals()));
        panel.remove(&(0..n_series).map(|idx| idx == whole).collect::<Vec<_>>(), Some(Aside::Total));
    }
}
