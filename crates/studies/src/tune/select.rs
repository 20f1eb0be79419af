//! Chooses among trials. Nothing here sees the periods that are forecast.

use ndarray::{Array2, ArrayView2};
use tiercast_fitting::Task;
use tiercast_series::numeric::{ROUNDING, changes};
use tiercast_series::{Covariate, Hierarchy, History};
use tiercast_spec::Diagnostic;
use tiercast_spec::tune::{ChooseBy, Selector, Tuned};
use tiercast_spec::words::quoted_list;

use super::refusal;

/// What forecasts are measured against: a teacher's, or what happened in a window of the history.
pub(super) struct Target {
    values: Array2<f64>,
    /// One over the root of each series' mean squared change, or 0 where it has none.
    factors: Vec<f64>,
    /// How much each series counts within its level.
    importance: Vec<f64>,
}

/// The RMSSE or WRMSSE of some forecasts: over the horizon, and then in each period alone.
pub(super) type Distance = Vec<f64>;

/// The covariate that a study's `price` names.
pub(super) fn price<'a>(settings: &Tuned, task: &'a Task) -> Result<Option<&'a Covariate>, Diagnostic> {
    let amounts = || task.covariates.iter().filter(|covariate| !covariate.is_label);
    let find = |name: &String| {
        amounts().find(|covariate| covariate.name == *name).ok_or_else(|| {
            let hint = match amounts().next() {
                Some(_) => format!("Choose among {}.", quoted_list(amounts().map(|own| &own.name))),
                None => "Add it as a column of the data, or join a file that has it.".to_owned(),
            };
            refusal(
                format!("\"{name}\" cannot be the price: no covariate of numbers in use has that name."),
                hint,
            )
        })
    };
    settings.price.as_ref().map(find).transpose()
}

/// Each series' sum over the last horizon of a history, at any price. An absent price counts as zero.
pub(super) fn recent_sales(settings: &Tuned, task: &Task, history: &History) -> Vec<f64> {
    let (hierarchy, end) = (&task.hierarchy, history.periods());
    let prices = price(settings, task).ok().flatten().map(|covariate| covariate.by_series(hierarchy));
    let mut sums = Array2::zeros((hierarchy.n_series(), 1));
    for series in hierarchy.n_upper()..hierarchy.n_series() {
        let price = |period| prices.as_ref().map_or(1.0, |prices| f64::from(prices.at(series, period)));
        let periods = end.saturating_sub(task.timeline.horizon).max(history.start(series))..end;
        let amounts = periods.map(|period| history.values()[(series, period)] * price(period));
        sums[(series, 0)] = amounts.filter(|amount| !amount.is_nan()).sum();
    }
    hierarchy.sum_upward(sums.view_mut());
    sums.into_iter().map(f64::abs).collect()
}

impl Target {
    /// The scale is always that of the real history.
    pub fn new(settings: &Tuned, task: &Task, history: &History, values: Array2<f64>) -> Self {
        let is_weighted = settings.choose_by == ChooseBy::Wrmsse;
        let factor = |series| {
            let own = history.series(series);
            let own = &own[own.iter().take_while(|&&value| is_weighted && value == 0.0).count()..];
            let scale = (changes(own, 1).map(|change| change * change).sum::<f64>()
                / own.len().saturating_sub(1) as f64)
                .sqrt();
            if scale > ROUNDING * own.last().map_or(0.0, |last| last.abs()) { scale.recip() } else { 0.0 }
        };
        let importance =
            if is_weighted { recent_sales(settings, task, history) } else { vec![1.0; history.n_series()] };
        Self { values, factors: (0..history.n_series()).map(factor).collect(), importance }
    }

    /// The mean over each level's series, and then over the levels by their `weights`.
    pub fn distance(&self, hierarchy: &Hierarchy, weights: &[f64], forecasts: ArrayView2<f64>) -> Distance {
        let horizon = self.values.ncols();
        let (mut sums, mut all_weight) = (vec![0.0; 1 + horizon], 0.0);
        for (level, &weight) in hierarchy.levels().iter().zip(weights).filter(|(_, weight)| **weight > 0.0) {
            let counts = |&series: &usize| self.factors[series] * self.importance[series] > 0.0;
            let scaled: Vec<_> = level.series.clone().filter(counts).collect();
            let whole: f64 = scaled.iter().map(|&series| self.importance[series]).sum();
            all_weight += if scaled.is_empty() { 0.0 } else { weight };
            for &series in &scaled {
                let (share, mut squares) =
                    (weight * self.factors[series] * self.importance[series] / whole, 0.0);
                for step in 0..horizon {
                    let error = forecasts[(series, step)] - self.values[(series, step)];
                    squares += error * error;
                    sums[1 + step] += share * error.abs();
                }
                sums[0] += share * (squares / horizon as f64).sqrt();
            }
        }
        sums.into_iter()
            .map(
                |sum| {
                    if sum.is_nan() { f64::INFINITY } else { sum / f64::max(all_weight, f64::MIN_POSITIVE) }
                },
            )
            .collect()
    }
}

/// What a trial is measured by. The last is no selector's: the teacher itself is judged by it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Objective {
    /// The teacher's forecasts of its highest level.
    Top,
    /// The teacher's forecasts of all its levels.
    Average,
    /// The validation windows' bottom level.
    Lowest,
    /// All their levels.
    Hierarchy,
    /// The teacher's levels in them.
    Upper,
}

/// The picks that a selector averages: each an objective, whether it is by period, and its weight.
pub(super) fn picks(selector: Selector) -> &'static [(Objective, bool, f64)] {
    use Objective::{Average, Hierarchy, Lowest, Top};
    match selector {
        Selector::TcvLowest => &[(Lowest, false, 1.0)],
        Selector::TcvLowestPo => &[(Lowest, true, 1.0)],
        Selector::TcvHier => &[(Hierarchy, false, 1.0)],
        Selector::TcvHierPo => &[(Hierarchy, true, 1.0)],
        Selector::HProTop => &[(Top, false, 1.0)],
        Selector::HProTopPo => &[(Top, true, 1.0)],
        Selector::HProAvg => &[(Average, false, 1.0)],
        Selector::HProAvgPo => &[(Average, true, 1.0)],
        Selector::Ensemble1 => &[(Top, false, 0.5), (Average, false, 0.5)],
        Selector::Ensemble2 => &[(Top, true, 0.5), (Average, true, 0.5)],
        Selector::Ensemble3 => {
            &[(Top, false, 0.25), (Average, false, 0.25), (Top, true, 0.25), (Average, true, 0.25)]
        }
        Selector::Ensemble4 => &[
            (Top, false, 0.125),
            (Average, false, 0.125),
            (Top, true, 0.125),
            (Average, true, 0.125),
            (Hierarchy, false, 0.5),
        ],
    }
}

/// The position of the lowest finite score. The earliest wins a tie.
pub fn lowest(scores: impl IntoIterator<Item = f64>) -> Option<usize> {
    let finite = scores.into_iter().enumerate().filter(|(_, score)| score.is_finite());
    finite.reduce(|best, next| if next.1 < best.1 { next } else { best }).map(|(position, _)| position)
}
