//! The errors that a model would have made from earlier periods, with its parameters as they are.

use tiercast_fitting::Fitted;

use super::error_scale::ErrorScale;
use crate::uncertainty::Evidence;
use crate::uncertainty::base_errors::BaseErrors;

/// How many periods are forecast from: fewer of a large hierarchy, whose series make up for it.
const ORIGINS: std::ops::RangeInclusive<usize> = 12..=24;
const REPLAYED_CELLS: usize = 25_000_000;
/// How far back the earliest of them lies, unless the horizon is long.
const REACH: usize = 120;
/// A level that would give more errors than this is sampled.
const MISSES_PER_LEVEL: usize = 100_000;

/// One replayed error.
pub(super) struct Miss {
    pub step: usize,
    /// Actual minus forecast, over the error scale.
    pub ratio: f64,
    /// The error scale over the forecast.
    pub noisiness: f64,
}

/// How many periods ago each replay starts. They lie closest together where they are latest.
pub(super) fn lags(n_series: usize, periods: usize, horizon: usize) -> Vec<usize> {
    let reach = REACH.max(4 * horizon).min(periods.saturating_sub((periods / 8).max(2)));
    let affordable = REPLAYED_CELLS / n_series / periods.max(1);
    let count = affordable.clamp(*ORIGINS.start(), *ORIGINS.end()).min(reach);
    (1..=count).map(|origin| origin + (reach - count) * origin.pow(3) / count.pow(3)).collect()
}

/// The errors of each level. A series that has a lower twin is left to that.
pub(super) fn misses(
    evidence: Evidence,
    model: &dyn Fitted,
    errors: &BaseErrors,
    twins: &[usize],
) -> Vec<Vec<Miss>> {
    let Evidence { task, history, forecasts, .. } = evidence;
    let (levels, periods, horizon) = (task.hierarchy.levels(), history.periods(), forecasts.ncols());
    let lags = lags(history.n_series(), periods, horizon);
    let per_series: usize = lags.iter().map(|&lag| lag.min(horizon)).sum();
    let mut sampled = Vec::new();
    for (position, level) in levels.iter().enumerate() {
        let own: Vec<_> = level.series.clone().filter(|&series| twins[series] == series).collect();
        let stride = (own.len() * per_series).div_ceil(MISSES_PER_LEVEL).max(1);
        let with_scale = |series| (position, series, ErrorScale::new(history, errors, series));
        sampled.extend(own.into_iter().step_by(stride).map(with_scale));
    }

    let mut misses: Vec<Vec<_>> = levels.iter().map(|_| Vec::new()).collect();
    for lag in lags {
        let Some(replayed) = model.replay(periods - lag, horizon.min(lag)) else { break };
        for (level, series, scale) in &sampled {
            for (step, &forecast) in replayed.row(*series).iter().enumerate() {
                let size = scale.unit(forecast) * scale.in_units(lag, step);
                let ratio = (history.values()[(*series, periods - lag + step)] - forecast) / size;
                if ratio.is_finite() {
                    misses[*level].push(Miss { step, ratio, noisiness: scale.noisiness(size, forecast) });
                }
            }
        }
    }
    misses
}
