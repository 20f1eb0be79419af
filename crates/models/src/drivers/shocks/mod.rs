//! Leaves out of the fit what happened once: spikes, stock-outs and collapses. A lasting step is followed.
//!
//! It comes after the drivers, so a promotion or a holiday is never taken for a shock.

mod episodes;
mod profile;
mod step;

use std::ops::Range;

use profile::{Profile, Spans};
use tiercast_fitting::Shock;
use tiercast_series::numeric::expected::impute;
use tiercast_spec::AdjustmentKind;

use super::effects::Rest;

/// A series shares in a collapse of the total if it has less than this of its usual values then.
const SHARES_IN: f64 = 0.75;

type Episode = (Range<usize>, AdjustmentKind);

pub(super) async fn leave_out(rest: &mut Rest<'_>) -> Vec<Shock> {
    let (task, guidance) = (rest.task, rest.history.guidance());
    let season = task.timeline.season;
    let spans = Spans::new(season, guidance.calendar.as_ref().map_or(season, |calendar| calendar.per_year()));
    let (n_upper, common) = (task.hierarchy.n_upper(), common_collapses(rest, &spans));
    let find = |rest: &Rest, series: usize| {
        let (values, start) = (rest.series(series), rest.starts[series]);
        let is_open = |periods: &Range<usize>| {
            !guidance.has_settled(series - n_upper, &(start + periods.start..start + periods.end))
        };
        let mut found =
            common.iter().filter_map(|periods| share_in(values, start, periods, season)).collect::<Vec<_>>();
        found.retain(|(periods, _)| is_open(periods));
        let without_common = left_out(values, &found, season);
        let profile = Profile::of(without_common.as_deref().unwrap_or(values), &spans);
        let own = profile
            .as_ref()
            .map_or_else(|| episodes::in_occasional(values), |profile| profile.episodes(&spans));
        let is_new = |own: &Range<usize>| {
            found.iter().all(|(other, _)| other.end <= own.start || own.end <= other.start)
        };
        let own: Vec<_> =
            own.into_iter().filter(|(periods, _)| is_open(periods) && is_new(periods)).collect();
        let step = profile
            .and_then(|profile| profile.step(&own, &spans))
            .filter(|(period, _)| is_open(&(period - 1..*period)));
        found.extend(own);
        found.sort_by_key(|(periods, _)| periods.start);
        if found.is_empty() && step.is_none() {
            return None;
        }
        let mut values = values.to_vec();
        step.iter()
            .for_each(|&(period, ratio)| values[..period].iter_mut().for_each(|value| *value *= ratio));
        Some((left_out(&values, &found, season).unwrap_or(values), found, step))
    };
    let mut shocks = Vec::new();
    rest.each(rest.leaves(), rest.series_work(), find, |rest, series, found| {
        let Some((cleaned, episodes, step)) = found else { return };
        let start = rest.starts[series];
        let (step_at, ratio) = step.unwrap_or((0, 1.0));
        let factors = rest.factors_of(series);
        let stand_in = |own: usize| cleaned[own] * factors[own] / if own < step_at { ratio } else { 1.0 };
        if step.is_some() {
            let values = rest.history.series(series)[..step_at].iter().map(|value| ratio * value).collect();
            shocks.push(Shock {
                series,
                periods: start..start + step_at,
                kind: AdjustmentKind::Step,
                values,
            });
        }
        for (own, kind) in episodes {
            shocks.push(Shock {
                series,
                periods: start + own.start..start + own.end,
                kind,
                values: own.map(stand_in).collect(),
            });
        }
        rest.series_mut(series).copy_from_slice(&cleaned);
    })
    .await;
    rest.sum_upward();
    shocks
}

/// The values with estimates in the place of the episodes, if there are any.
fn left_out(values: &[f64], episodes: &[Episode], season: usize) -> Option<Vec<f64>> {
    (!episodes.is_empty()).then(|| {
        let mut values = values.to_vec();
        impute(&mut values, |period| episodes.iter().any(|(periods, _)| periods.contains(&period)), season);
        values
    })
}

/// The total's collapses in which most series share. The total shows them where its parts are too noisy to.
fn common_collapses(rest: &Rest, spans: &Spans) -> Vec<Range<usize>> {
    let (start, season) = (rest.starts[0], rest.task.timeline.season);
    let episodes =
        Profile::of(rest.series(0), spans).map_or_else(Vec::new, |profile| profile.episodes(spans));
    let dips = episodes.into_iter().filter(|(_, kind)| *kind != AdjustmentKind::Spike);
    let is_common = |periods: &Range<usize>| {
        // A sample tells as well as all.
        let sample = rest.leaves().step_by(rest.leaves().len().div_ceil(100));
        let present: Vec<_> = sample.filter(|&leaf| rest.starts[leaf] < periods.start).collect();
        let sharing = present
            .iter()
            .filter(|&&leaf| share_in(rest.series(leaf), rest.starts[leaf], periods, season).is_some());
        2 * sharing.count() > present.len()
    };
    dips.map(|(own, _)| start + own.start..start + own.end).filter(is_common).collect()
}

/// A series' own episode, if it was there for a collapse of the total in `periods`, fell too, and came back.
fn share_in(values: &[f64], start: usize, periods: &Range<usize>, season: usize) -> Option<Episode> {
    let own = periods.start.checked_sub(start + 1)? + 1..periods.end - start;
    let episode = (own.clone(), AdjustmentKind::Collapse);
    let usual: f64 = left_out(values, std::slice::from_ref(&episode), season)?[own.clone()].iter().sum();
    let has_come_back = values[own.end..].iter().any(|&value| value > 0.0);
    (has_come_back && usual > 0.0 && values[own].iter().sum::<f64>() < SHARES_IN * usual).then_some(episode)
}
