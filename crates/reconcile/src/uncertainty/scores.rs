//! Scores of forecast distributions on held-out periods, by level and overall.
//!
//! Each pools a level's series, periods and windows. Overall, those in the data's own unit pool every
//! series, as MAE does, and those with no unit are averaged across levels, as WAPE is.

use std::ops::Range;

use ndarray::{ArrayView1, ArrayView2};
use tiercast_series::Hierarchy;
use tiercast_spec::Score;

use super::Spread;

/// Quantile loss and CRPS are averaged over the percentiles 1 to 99.
const PERCENTILES: u32 = 99;
/// Each path is compared with this many others for the energy score.
const PARTNERS: usize = 8;
/// An outcome this close to the end of a band, for its size, is on it.
const ON_THE_END: f64 = 1e-9;

/// A measure of how well a distribution foretold what happened.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum RangeMetric {
    /// The mean pinball loss over the percentiles.
    QuantileLoss,
    /// The continuous ranked probability score, over the size of the outcomes.
    ScaledCrps,
    /// The energy score with β = 1, which judges all series together. It needs paths.
    Energy,
    /// The width of the band at this level, plus 2/α times the distance to an outcome outside it.
    Winkler(f64),
    /// The fraction of outcomes within the band at this level, its ends included.
    Coverage(f64),
}

/// One metric, level by level.
#[derive(Debug, Clone, PartialEq)]
pub struct RangeScores {
    /// Its value on each level.
    pub levels: Vec<Score>,
    /// Its value over all levels.
    pub overall: Score,
}

/// The errors of one method's distributions, gathered period by period and window by window.
#[derive(Debug, Clone)]
pub struct RangeErrors {
    /// The interval levels that are scored.
    percentages: Vec<f64>,
    /// The sums of each level of the hierarchy, and then of all series.
    sums: Vec<Sums>,
}

#[derive(Debug, Clone, Default)]
struct Sums {
    series: Range<usize>,
    count: f64,
    actual: f64,
    pinball: f64,
    /// For each interval level.
    banded: Vec<f64>,
    covered: Vec<f64>,
    winkler: Vec<f64>,
    energy: f64,
    energy_count: f64,
}

impl RangeErrors {
    /// The interval levels of the calibration curve.
    pub const NOMINAL: [f64; 10] = [10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0, 90.0, 95.0];

    /// Starts to score the bands at some interval levels, besides those of [`RangeErrors::NOMINAL`].
    pub fn new(hierarchy: &Hierarchy, interval_levels: &[f64]) -> Self {
        let others = interval_levels.iter().filter(|level| !Self::NOMINAL.contains(level));
        let percentages: Vec<_> = Self::NOMINAL.iter().chain(others).copied().collect();
        let zeros = vec![0.0; percentages.len()];
        let levels = hierarchy.levels().iter().map(|level| level.series.clone());
        let sums = levels.chain(std::iter::once(0..hierarchy.n_series())).map(|series| Sums {
            series,
            banded: zeros.clone(),
            covered: zeros.clone(),
            winkler: zeros.clone(),
            ..Sums::default()
        });
        Self { sums: sums.collect(), percentages }
    }

    /// Adds one period's distribution and what then happened, for every metric but the energy score.
    pub fn add_spread(&mut self, spread: &Spread, actuals: ArrayView1<f64>) {
        let grid: Vec<_> = (1..=PERCENTILES).map(|percent| f64::from(percent) / 100.0).collect();
        let (quantiles, bands) = (spread.quantiles(&grid), spread.bands(&self.percentages));
        let pinball = |(quantiles, actual): (ArrayView1<f64>, &f64)| {
            let misses = quantiles.iter().map(|quantile| actual - quantile);
            misses.zip(&grid).map(|(miss, p)| (p * miss).max((p - 1.0) * miss)).sum::<f64>()
                / grid.len() as f64
        };
        let pinballs: Vec<_> = quantiles.outer_iter().zip(actuals).map(pinball).collect();
        for sums in &mut self.sums {
            for series in sums.series.clone() {
                let actual = actuals[series];
                sums.count += 1.0;
                sums.actual += actual.abs();
                sums.pinball += pinballs[series];
                for (band, &percentage) in self.percentages.iter().enumerate() {
                    let bounds = (bands[(series, 2 * band)], bands[(series, 2 * band + 1)]);
                    sums.add_band((band, percentage), bounds, actual);
                }
            }
        }
    }

    /// Scores one period's bands as they are given, in place of all that were added: each level, with its lower
    /// and its upper bounds. A series whose bounds are NaN is left out.
    #[doc(hidden)]
    pub fn replace_bands(&mut self, bands: &[(f64, [ArrayView1<f64>; 2])], actuals: ArrayView1<f64>) {
        for sums in &mut self.sums {
            for (band, &percentage) in self.percentages.iter().enumerate() {
                (sums.banded[band], sums.covered[band], sums.winkler[band]) = (0.0, 0.0, 0.0);
                let Some((_, [low, high])) = bands.iter().find(|given| given.0 == percentage) else {
                    continue;
                };
                for series in sums.series.clone() {
                    if !(low[series] + high[series] + actuals[series]).is_nan() {
                        sums.add_band((band, percentage), (low[series], high[series]), actuals[series]);
                    }
                }
            }
        }
    }

    /// Adds one period's series × paths and what then happened, for the energy score.
    pub fn add_paths(&mut self, paths: ArrayView2<f64>, actuals: ArrayView1<f64>) {
        let n_paths = paths.ncols();
        let partners = PARTNERS.min(n_paths.saturating_sub(1));
        let Some((all, levels)) = self.sums.split_last_mut() else { return };
        // Squared distances: from each path to the outcome, then to its first partner, and so on.
        let mut overall = vec![0.0; n_paths * (1 + partners)];
        let mut twice_over = Vec::new();
        for level in levels {
            let mut squares = vec![0.0; overall.len()];
            for series in level.series.clone() {
                twice_over.clear();
                twice_over.extend(paths.row(series).iter().chain(paths.row(series)));
                let (to_outcome, to_partners) = squares.split_at_mut(n_paths);
                add_squares(to_outcome, &twice_over, std::iter::repeat(actuals[series]));
                for (partner, squares) in to_partners.chunks_mut(n_paths).enumerate() {
                    add_squares(squares, &twice_over, twice_over[partner + 1..].iter().copied());
                }
            }
            level.add_energy(&squares, n_paths);
            overall.iter_mut().zip(squares).for_each(|(sum, square)| *sum += square);
        }
        all.add_energy(&overall, n_paths);
    }

    /// Adds all that was added to another, which has the same hierarchy and interval levels.
    pub fn merge(&mut self, other: &Self) {
        for (sums, more) in self.sums.iter_mut().zip(&other.sums) {
            sums.count += more.count;
            sums.actual += more.actual;
            sums.pinball += more.pinball;
            sums.banded.iter_mut().zip(&more.banded).for_each(|(sum, more)| *sum += more);
            sums.covered.iter_mut().zip(&more.covered).for_each(|(sum, more)| *sum += more);
            sums.winkler.iter_mut().zip(&more.winkler).for_each(|(sum, more)| *sum += more);
            sums.energy += more.energy;
            sums.energy_count += more.energy_count;
        }
    }

    /// One metric. It is undefined where nothing was added for it, or where it divides by zero.
    pub fn scores(&self, metric: RangeMetric) -> RangeScores {
        let band = |level: f64| self.percentages.iter().position(|&percentage| percentage == level);
        let score = |sums: &Sums| {
            let (above, below) = match metric {
                RangeMetric::QuantileLoss => (sums.pinball, sums.count),
                RangeMetric::ScaledCrps => (2.0 * sums.pinball, sums.actual),
                RangeMetric::Energy => (sums.energy, sums.energy_count),
                RangeMetric::Winkler(level) => (sums.winkler[band(level)?], sums.banded[band(level)?]),
                RangeMetric::Coverage(level) => (sums.covered[band(level)?], sums.banded[band(level)?]),
            };
            (below > 0.0).then(|| above / below)
        };
        let with_omitted = |sums: &Sums| {
            let value = score(sums);
            Score { value, omitted: if value.is_some() { 0 } else { sums.series.len() } }
        };
        let mut levels: Vec<_> = self.sums.iter().map(with_omitted).collect();
        let pooled = levels.pop().and_then(|all| all.value);
        let defined: Vec<_> = levels.iter().filter_map(|score| score.value).collect();
        let value = match metric {
            RangeMetric::ScaledCrps | RangeMetric::Coverage(_) => {
                pooled.map(|_| tiercast_series::numeric::mean(&defined))
            }
            _ => pooled,
        };
        let omitted = levels.iter().map(|score| score.omitted).sum();
        RangeScores { levels, overall: Score { value, omitted } }
    }

    /// The calibration curve: each of [`RangeErrors::NOMINAL`], with the fraction that its bands held.
    pub fn calibration(&self) -> Vec<(f64, RangeScores)> {
        Self::NOMINAL.into_iter().map(|level| (level, self.scores(RangeMetric::Coverage(level)))).collect()
    }
}

impl Sums {
    fn add_band(&mut self, (band, percentage): (usize, f64), (low, high): (f64, f64), actual: f64) {
        let outside = (low - actual).max(actual - high).max(0.0);
        self.banded[band] += 1.0;
        self.covered[band] += f64::from(outside <= ON_THE_END * low.abs().max(high.abs()));
        self.winkler[band] += high - low + outside * 200.0 / (100.0 - percentage);
    }

    fn add_energy(&mut self, squares: &[f64], n_paths: usize) {
        let mean_root = |squares: &[f64]| {
            squares.iter().map(|square| square.sqrt()).sum::<f64>() / squares.len().max(1) as f64
        };
        let (to_outcome, to_partners) = squares.split_at(n_paths);
        self.energy += mean_root(to_outcome) - 0.5 * mean_root(to_partners);
        self.energy_count += 1.0;
    }
}

fn add_squares(sums: &mut [f64], values: &[f64], others: impl Iterator<Item = f64>) {
    for ((sum, value), other) in sums.iter_mut().zip(values).zip(others) {
        *sum += (value - other) * (value - other);
    }
}
