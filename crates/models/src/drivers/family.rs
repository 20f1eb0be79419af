//! Gives a young series the past that its older relatives had, at its own size.
//!
//! Its model then learns their season, and the sums above it do not take its start for growth.

use std::collections::HashMap;

use tiercast_spec::Note;
use tiercast_spec::words::counted;

use super::effects::{Rest, is_signed};

/// A series' size beside its family's is judged on its latest periods, of which each counts so much less than the next.
const FADING: f64 = 0.8;

pub(super) fn lend_seasons(rest: &mut Rest) -> Option<Note> {
    let (task, history) = (rest.task, rest.history);
    let (hierarchy, n_upper) = (&task.hierarchy, task.hierarchy.n_upper());
    let season = Some(task.timeline.season).filter(|&season| season > 1)?;
    let last_start = history.periods().checked_sub(2 * season)?;
    let is_old = |series: usize| history.start(series) <= last_start;
    let mut nearest_first: Vec<_> =
        hierarchy.levels().iter().filter(|level| level.series.end <= n_upper).collect();
    nearest_first.sort_by_key(|level| std::cmp::Reverse(level.series.len()));

    let (mut families, mut young) = (HashMap::new(), Vec::new());
    for series in rest.leaves().filter(|&series| !is_old(series) && !history.has_stopped(series)) {
        let (own, start) = (rest.series(series), history.start(series));
        let mut past_from = |upper: usize| {
            let family: &Vec<f64> = families.entry(upper).or_insert_with(|| {
                let mut sum = vec![0.0; history.periods()];
                let members = hierarchy.leaves_under(upper).iter().map(|&leaf| n_upper + leaf as usize);
                for member in members.filter(|&member| is_old(member) && !history.has_stopped(member)) {
                    sum[history.start(member)..]
                        .iter_mut()
                        .zip(rest.series(member))
                        .for_each(|(sum, value)| *sum += value);
                }
                sum
            });
            let latest = |values: &[f64]| values.iter().fold(0.0, |sum, value| FADING * sum + value);
            let share = latest(own) / latest(&family[start..]);
            let first = family.iter().position(|&value| value != 0.0).filter(|&first| first <= last_start)?;
            // A smaller family is noisier than the series itself.
            let is_usable = share > 0.0
                && (share <= 1.0 || upper == 0)
                && share.is_finite()
                && !is_signed(family)
                && !is_signed(own);
            is_usable.then(|| family[first..start].iter().map(|value| share * value).collect::<Vec<_>>())
        };
        let Some(past) = nearest_first.iter().find_map(|level| past_from(level.above(series - n_upper)))
        else {
            continue;
        };
        for holder in hierarchy.levels().iter().map(|level| level.above(series - n_upper)) {
            rest.starts[holder] = rest.starts[holder].min(start - past.len());
        }
        rest.series_mut(series)[..past.len()].copy_from_slice(&past);
        young.push(series as u32);
    }
    if young.is_empty() {
        return None;
    }
    rest.sum_upward();
    let count = counted(
        young.len(),
        "young series takes its season from its",
        "young series take their seasons from their",
    );
    Some(Note { series: young, ..Note::new(format!("{count} older relatives.")) })
}
