//! The effects on the sums, from those on the bottom series.
//!
//! A sum's factor is the mean of its parts', weighed by their baselines. A promotion also takes sales from the other
//! parts, so each sum learns how much of such a lift it keeps.

use ndarray::Array2;
use tiercast_series::numeric::expected::expected;
use tiercast_series::numeric::{dot, mean};

use super::effects::Rest;

/// The size of a series at the end of its history is its mean over at least so many periods.
const LATEST: usize = 12;
/// A longer season is followed by the level, having too few cycles for indices of its own.
pub(super) const LONGEST_SEASON: usize = 24;
/// A factor below this all but closes a period.
pub(super) const FAINT: f64 = 0.05;
const REACH: f64 = 6.0;
/// The variance, before any data, of the share of its parts' lifts that a sum loses.
const PRIOR_VARIANCE: f64 = 0.1;

/// The season, where it is short enough for indices.
pub(super) fn short_season(season: usize) -> usize {
    if season > LONGEST_SEASON { 1 } else { season }
}

/// What a series would have been without its `factors`, in each period.
///
/// A period that they all but close has no say, since a stray sale there would stand for an enormous one.
pub(super) fn baseline(values: &[f64], factors: &[f64], season: usize, reach: f64) -> Vec<f64> {
    let open =
        |(value, &factor): (&f64, &f64)| if factor > FAINT { (value.max(0.0), factor) } else { (0.0, 0.0) };
    let (sales, exposure): (Vec<_>, Vec<_>) = values.iter().zip(factors).map(open).unzip();
    let most = sales.iter().zip(&exposure).map(|(sale, factor)| sale / factor).fold(0.0, f64::max);
    let mut baseline = expected(&sales, &exposure, short_season(season), reach);
    baseline.iter_mut().for_each(|value| *value = value.min(most));
    baseline
}

#[derive(Default)]
pub(super) struct Sums {
    /// Each bottom series' latest size without its drivers.
    pub sizes: Vec<f64>,
    /// For each upper series, the share of its parts' lifts that it keeps.
    pub kept: Vec<f64>,
}

impl Sums {
    pub async fn follow(rest: &mut Rest<'_>, may_cannibalise: bool) -> Self {
        if !rest.factors.has_amounts() && !rest.events.moves_any_leaf() {
            return Self::default();
        }
        let (task, periods) = (rest.task, rest.history.periods());
        let (hierarchy, season) = (&task.hierarchy, task.timeline.season);
        let season = short_season(season);
        let usual = |values: &[f64]| baseline(values, &vec![1.0; values.len()], season, REACH);
        let mut baselines = Array2::<f32>::zeros((hierarchy.n_upper(), periods));
        let (mut lifts, mut sizes) = (baselines.clone(), Vec::new());
        let baseline_of = |rest: &Rest, leaf| {
            let sales: Vec<_> = rest.series(leaf).iter().map(|value| value.max(0.0)).collect();
            (usual(&sales), rest.factors_of(leaf))
        };
        // In units of the total, which keeps any data within the range of an f32.
        let unit = rest.series(0).iter().fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
        rest.each(rest.leaves(), rest.series_work(), baseline_of, |rest, leaf, (baseline, factors)| {
            let latest = &baseline[baseline.len().saturating_sub(LATEST.next_multiple_of(season))..];
            sizes.push(mean(latest));
            let uppers = hierarchy.levels().iter().map(|level| level.above(leaf - hierarchy.n_upper()));
            for upper in uppers.filter(|&upper| upper != leaf) {
                for ((period, baseline), factor) in (rest.starts[leaf]..).zip(&baseline).zip(&factors) {
                    baselines[(upper, period)] += (baseline / unit) as f32;
                    lifts[(upper, period)] += (baseline / unit * (factor - 1.0)) as f32;
                }
            }
        })
        .await;

        let mut kept = vec![1.0; hierarchy.n_upper()];
        for (upper, kept) in kept.iter_mut().enumerate() {
            let start = rest.starts[upper];
            let gains: Vec<_> =
                lifts.row(upper).iter().skip(start).map(|&lift| unit * f64::from(lift.max(0.0))).collect();
            if may_cannibalise {
                let swings = |values: &[f64]| {
                    values.iter().zip(usual(values)).map(|(value, usual)| value - usual).collect::<Vec<_>>()
                };
                let lost = lost_share(&swings(rest.series(upper)), &swings(&gains));
                rest.series_mut(upper).iter_mut().zip(&gains).for_each(|(value, gain)| *value += lost * gain);
                *kept -= lost;
            }
            // The factors take the place of the lifts.
            for (cell, &baseline) in lifts.row_mut(upper).iter_mut().zip(baselines.row(upper)) {
                let lift = if baseline > 0.0 { *cell / baseline } else { 0.0 };
                *cell = 1.0 + if lift > 0.0 { *kept as f32 * lift } else { lift };
            }
        }
        rest.factors.set_sums(lifts);
        Self { sizes, kept }
    }
}

/// How far a sum without its drivers dips for each unit that its parts gain.
fn lost_share(swings: &[f64], gains: &[f64]) -> f64 {
    let noise = dot(swings, swings) / swings.len() as f64;
    let lost = -dot(swings, gains) / (dot(gains, gains) + noise / PRIOR_VARIANCE);
    if lost.is_nan() { 0.0 } else { lost.clamp(0.0, 1.0) }
}
