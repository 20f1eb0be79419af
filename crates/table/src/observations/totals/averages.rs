//! Series that are named as averages, and are the mean of the others.

use tiercast_spec::words::quoted_list;
use tiercast_spec::{Aside, KeyColumn, Note};

use crate::labels::BLANK;
use crate::names::names_average;

use super::{Panel, TOLERANCE, agrees, keep_totals};

/// Each costs a pass over the series. Where there are more, "average" is an ordinary label.
const MAX_AVERAGES: usize = 100;

#[inline(never)]
pub(super) fn set_aside(panel: &mut Panel, notes: &mut Vec<Note>) {
    let named = |key: &KeyColumn| {
        key.labels.iter().map(|label| key.labels.len() > 1 && names_average(label)).collect()
    };
    let named: Vec<Vec<bool>> = panel.keys.iter().map(named).collect();
    if !named.iter().any(|labels| labels.contains(&true)) {
        return;
    }
    let keys = || panel.keys.iter().zip(&named);
    let (suspects, plain): (Vec<_>, Vec<_>) =
        (0..panel.n_series()).partition(|&idx| keys().any(|(key, named)| named[key.codes[idx] as usize]));
    if suspects.len() > MAX_AVERAGES {
        return;
    }
    let mut is_average = vec![false; panel.n_series()];
    for idx in suspects {
        let is_part = |&other: &usize| {
            keys().all(|(key, named)| {
                let code = key.codes[idx] as usize;
                named[code] || key.labels[code] == BLANK || key.codes[other] as usize == code
            })
        };
        let parts: Vec<_> = plain.iter().copied().filter(is_part).collect();
        let mut means = panel.sum(parts.iter().copied());
        for (period, mean) in means.iter_mut().enumerate() {
            *mean /= parts.iter().filter(|&&part| !panel.series(part)[period].is_nan()).count().max(1) as f64;
        }
        is_average[idx] = parts.len() > 1 && agrees(panel.series(idx), &means, TOLERANCE / 10.0, 0.5);
    }
    if is_average.contains(&true) {
        let names = quoted_list(panel.names(&is_average));
        notes.push(
            Note::new(format!("Averages of the other series were set aside: {names}."))
                .with_fix(keep_totals()),
        );
        panel.remove(&is_average, Some(Aside::Total));
    }
}
