//! Single values that lie far from their neighbours, as a slipped digit does.

use rayon::prelude::*;
use tiercast_spec::words::counted;
use tiercast_spec::{Fix, Note};

use crate::labels::series_name;

use super::Panel;

/// How many of its series' usual steps an outlier is from each of its neighbours, at least.
const STEPS: f64 = 10.0;
const MIN_PERIODS: usize = 12;

/// Tells of the outliers, and replaces each by the mean of its neighbours if asked to.
#[inline(never)]
pub(super) fn check(panel: &mut Panel, replace: bool) -> Option<Note> {
    let (n_periods, season) = (panel.timeline.n_periods, panel.timeline.calendar.season());
    let of_series = |idx: usize| find(panel.series(idx), season).into_iter().map(move |found| (idx, found));
    let found: Vec<_> = (0..panel.n_series()).into_par_iter().flat_map_iter(of_series).collect();
    let distance =
        |&(idx, (period, usual)): &(usize, (usize, f64))| (panel.series(idx)[period] - usual).abs();
    let &(idx, (period, usual)) =
        found.iter().max_by(|one, other| distance(one).total_cmp(&distance(other)))?;
    let of = if panel.keys.is_empty() {
        String::new()
    } else {
        format!(" for \"{}\"", series_name(&panel.keys, idx))
    };
    let short = |value: f64| (value * 100.0).round() / 100.0;
    let example = format!(
        "such as {}{of} in {}, among values near {}",
        short(panel.series(idx)[period]),
        panel.timeline.calendar.label(period),
        short(usual)
    );
    if !replace {
        let count = counted(
            found.len(),
            "value lies far from its neighbours",
            "values lie far from their neighbours",
        );
        let fix = Fix::read("Replace outliers", |change| change.replace_outliers = true);
        return Some(Note::new(format!("{count}, {example}.")).with_fix(fix));
    }
    found.iter().for_each(|&(idx, (period, usual))| panel.values[idx * n_periods + period] = usual);
    let count = counted(found.len(), "outlier was", "outliers were");
    Some(Note::new(format!("{count} replaced by the mean of the neighbouring values, {example}.")))
}

/// Each outlier's period, and the mean of its neighbours.
#[inline(never)]
fn find(values: &[f64], season: usize) -> Vec<(usize, f64)> {
    // Spikes are the nature of a series that is often zero or absent.
    let from = values.iter().position(|value| value.abs() > 0.0).unwrap_or(0);
    let to = values.iter().rposition(|value| value.abs() > 0.0).unwrap_or(0);
    let (span, mut n_idle) = (to + 1 - from, 0);
    let is_often_idle = values[from..=to].chunks(32).any(|some| {
        n_idle += some.len() - some.iter().filter(|value| value.abs() > 0.0).count();
        6 * n_idle > span
    });
    if is_often_idle || span - n_idle < MIN_PERIODS {
        return Vec::new();
    }
    let steps = values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|step| !step.is_nan());
    let (n_steps, all_steps) = steps.fold((0, 0.0), |(count, sum), step| (count + 1, sum + step));
    if n_steps + 1 < MIN_PERIODS {
        return Vec::new();
    }
    // How far a value is beyond both of its neighbours, with its sign.
    let spike = |period: usize| {
        let &[before, value, after] = values.get(period.checked_sub(1)?..period + 2)? else { return None };
        let (up, down) = (value - before, value - after);
        (up * down > 0.0).then(|| if up.abs() < down.abs() { up } else { down })
    };
    // The size that is `STEPS` times the mean of the steps other than its own two.
    let least = STEPS * all_steps / ((n_steps - 2) as f64 + 2.0 * STEPS);
    let outlier = |period: usize| {
        let size = spike(period)?;
        let mean = (values[period - 1] + values[period + 1]) / 2.0;
        if size.abs() <= least || size.abs() <= mean.abs() * if size > 0.0 { 1.0 } else { 0.75 } {
            return None;
        }
        // A peak that comes back each season, or each year among days, is no accident.
        let lags = [season, 364, 365, 366].into_iter().filter(|&lag| lag > 1);
        let mut others = lags.flat_map(|lag| [period.checked_sub(lag), Some(period + lag)]).flatten();
        (!others.any(|other| spike(other).is_some_and(|echo| echo / size > 0.3))).then_some((period, mean))
    };
    let is_steep = |&period: &usize| (values[period] - values[period - 1]).abs() >= least;
    (1..values.len() - 1).filter(is_steep).filter_map(outlier).collect()
}
