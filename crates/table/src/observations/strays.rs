//! Single values that a slip in a label has parted from their series.

use foldhash::HashMap;
use tiercast_spec::Note;

use crate::labels::series_name;

use super::Panel;

/// Points out a series whose only value falls in the only gap of a series with nearly its labels.
#[inline(never)]
pub(super) fn mistyped_label(panel: &Panel) -> Option<Note> {
    // In a short table this happens by chance, and among many lone values it is no slip.
    const MIN_PERIODS: usize = 6;
    const MAX_LONE: usize = 100;
    if panel.timeline.n_periods < MIN_PERIODS {
        return None;
    }
    let only_period = |idx: usize, is_gap: bool| {
        let mut periods = panel.series(idx).iter().enumerate().filter(|(_, value)| value.is_nan() == is_gap);
        periods.next().filter(|_| periods.next().is_none()).map(|(period, _)| period)
    };
    let lone: Vec<_> =
        (0..panel.n_series()).filter_map(|idx| Some((idx, only_period(idx, false)?))).collect();
    if lone.is_empty() || lone.len() > MAX_LONE {
        return None;
    }
    let mut lacking = HashMap::<_, Vec<_>>::default();
    for (idx, period) in (0..panel.n_series()).filter_map(|idx| Some((idx, only_period(idx, true)?))) {
        lacking.entry(period).or_default().push(idx);
    }
    lone.into_iter().find_map(|(idx, period)| {
        let is_near = |&&other: &&usize| {
            panel.keys.iter().filter(|key| key.codes[idx] != key.codes[other]).count() == 1
        };
        let other = *lacking.get(&period)?.iter().find(is_near)?;
        Some(Note::new(format!(
            "\"{}\" has a value only in {}, the one period that \"{}\" lacks. Its label may be mistyped.",
            series_name(&panel.keys, idx),
            panel.timeline.calendar.label(period),
            series_name(&panel.keys, other)
        )))
    })
}
