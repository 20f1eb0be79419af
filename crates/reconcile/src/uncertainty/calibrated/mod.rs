//! The automatic intervals: as wide, and as lopsided, as the model's errors have been at that distance.
//!
//! The model is replayed from earlier periods. Each error is divided by the [`ErrorScale`] that its
//! series had then, and the ratios are pooled by level. Their mean size in each period ahead says how
//! errors grow, and the rest is their [shape](Shapes). A forecast gets that shape, at its error scale of now.
//!
//! Nothing is reconciled here, which keeps it cheap. MinT's replayed errors would also be too small,
//! since its weights were learned from them.

mod error_scale;
mod replay;
mod shape;

use std::collections::HashMap;

use error_scale::ErrorScale;
use ndarray::{Array1, Array2, ArrayView1};
use replay::Miss;
use shape::Shapes;
use tiercast_series::Hierarchy;
use tiercast_spec::{Diagnostic, Note};

use super::base_errors::{BaseErrors, StandIn, typical_growth};
use super::spread::Quantiles;
use super::{Evidence, normal};

/// The parameters have seen the periods that are replayed. So with T periods of history, errors h
/// periods ahead are taken to be larger by the share (`FITTED` + h/2)/T, and at most to double.
const FITTED: f64 = 5.0;
/// The share of its square that a reconciler's move adds to the squared size of the errors.
const DISAGREEMENT: f64 = 0.3;
/// A level's own growth counts for half when it has this many errors one period ahead.
const GROWTH_EVIDENCE: f64 = 20.0;
/// The growth that the model expects counts as this many errors.
const MODEL_EVIDENCE: f64 = 5.0;
/// One error counts for at most this many typical ones.
const LARGEST_RATIO: f64 = 20.0;

pub(super) struct Calibrated {
    /// The mean size of each forecast's error.
    sizes: Array2<f64>,
    /// Each size over its forecast, or zero for a series that can be negative.
    noisiness: Array2<f64>,
    /// The level whose shape each series takes.
    levels: Vec<usize>,
    shapes: Shapes,
}

impl Calibrated {
    pub fn new(evidence: Evidence, errors: &BaseErrors, notes: &mut Vec<Note>) -> Result<Self, Diagnostic> {
        let Evidence { task, history, fitted, forecasts, .. } = evidence;
        let can_replay = fitted.replay(history.periods() - 1, 1).is_some();
        let mut own_stand_in = None;
        let stand_in = match &errors.stand_in {
            _ if can_replay => None,
            Some(stand_in) => Some(&**stand_in),
            None => {
                notes.push(Note::new(
                    "This model cannot be replayed from earlier periods, so its ranges lean on the Theta method's errors. Conformal intervals fit it again and measure its own.",
                ));
                Some(&*own_stand_in.insert(StandIn::fit(evidence)?))
            }
        };
        let twins = lowest_twins(evidence);
        let (growth, shapes) = pool_misses(evidence, errors, stand_in, &twins);

        let level_of =
            |&series: &usize| task.hierarchy.levels().partition_point(|level| level.series.end <= series);
        let levels: Vec<_> = twins.iter().map(level_of).collect();
        // A model that learns in rounds fits its own past far too well.
        let second_opinion = stand_in.filter(|_| fitted.learning().is_some());
        let (mut sizes, mut noisiness) = (Array2::zeros(forecasts.dim()), Array2::zeros(forecasts.dim()));
        for (series, &twin) in twins.iter().enumerate() {
            let mut scale = ErrorScale::new(history, errors, twin);
            if let Some(second_opinion) = second_opinion {
                scale.meet_halfway(&ErrorScale::new(history, &second_opinion.errors, twin));
            }
            let periods = history.series(twin).len() as f64;
            let mut widest = 0.0_f64;
            for (step, &forecast) in forecasts.row(twin).iter().enumerate() {
                let unit = scale.unit(forecast);
                let allowance = 1.0 + ((FITTED + (step + 1) as f64 / 2.0) / periods).min(1.0);
                let replayed = scale.in_units(0, step) * growth[(levels[series], step)] * allowance;
                let moved = (forecast - errors.forecasts[(twin, step)]) / unit;
                widest = widest.max((replayed * replayed + DISAGREEMENT * moved * moved).sqrt());
                sizes[(series, step)] = unit * widest;
                noisiness[(series, step)] = scale.noisiness(unit * widest, forecast);
            }
        }
        Ok(Self { sizes, noisiness, levels, shapes })
    }

    /// The quantiles of the errors of the first `n_series`.
    pub fn quantiles(&self, step: usize, n_series: usize) -> Quantiles<'_> {
        Box::new(move |probabilities| {
            let scores: Vec<_> = probabilities.iter().copied().map(normal::quantile).collect();
            let shapes = self.shapes.at(&scores);
            let mut errors = Array2::zeros((n_series, scores.len()));
            for (series, mut row) in errors.outer_iter_mut().enumerate() {
                for (weight, shape) in shapes.blend(self.levels[series], self.noisiness[(series, step)]) {
                    row.scaled_add(weight * self.sizes[(series, step)], &shape);
                }
            }
            errors
        })
    }
}

/// For each series, the lowest one with the same leaves and forecasts, so that both get one range.
fn lowest_twins(evidence: Evidence) -> Vec<usize> {
    let (hierarchy, forecasts) = (&*evidence.task.hierarchy, evidence.forecasts);
    let (mut twins, mut lowest): (Vec<_>, _) = ((0..hierarchy.n_series()).collect(), HashMap::new());
    for upper in (0..hierarchy.n_upper()).rev() {
        let twin = match hierarchy.leaves_under(upper) {
            [only] => hierarchy.n_upper() + *only as usize,
            leaves => *lowest.entry(leaves).or_insert(upper),
        };
        if forecasts.row(twin) == forecasts.row(upper) {
            twins[upper] = twin;
        }
    }
    twins
}

/// Replays the model or its stand-in, and parts the errors into their growth and their shapes.
fn pool_misses(
    evidence: Evidence,
    errors: &BaseErrors,
    stand_in: Option<&StandIn>,
    twins: &[usize],
) -> (Array2<f64>, Shapes) {
    let mut misses = match stand_in {
        Some(StandIn { model, errors }) => replay::misses(evidence, &**model, errors, twins),
        None => replay::misses(evidence, evidence.fitted, errors, twins),
    };
    let growth = growth_by_level(&misses, typical_growth(&errors.deviations).sqrt().view());
    for (misses, growth) in misses.iter_mut().zip(growth.outer_iter()) {
        for miss in misses.iter_mut() {
            miss.ratio = (miss.ratio / growth[miss.step]).clamp(-LARGEST_RATIO, LARGEST_RATIO);
            miss.noisiness *= growth[miss.step];
        }
        // The stand-in's bias is its own.
        if stand_in.is_some() {
            let bias = misses.iter().map(|miss| miss.ratio).sum::<f64>() / misses.len() as f64;
            misses.iter_mut().for_each(|miss| miss.ratio -= bias);
        }
    }
    let shapes = Shapes::new(&misses, growth.ncols());
    (growth, shapes)
}

/// The mean size of the ratios, by level and period ahead. It never falls.
///
/// A level with few errors leans on all levels, and they lean on the `expected` growth.
fn growth_by_level(misses: &[Vec<Miss>], expected: ArrayView1<f64>) -> Array2<f64> {
    let shape = (misses.len(), expected.len());
    let (mut sums, mut counts) = (Array2::<f64>::zeros(shape), Array2::<f64>::zeros(shape));
    let roots: Array1<f64> = (1..=expected.len()).map(|ahead| (ahead as f64).sqrt()).collect();
    for (level, misses) in misses.iter().enumerate() {
        for miss in misses {
            sums[(level, miss.step)] += miss.ratio.abs().min(LARGEST_RATIO * roots[miss.step]);
            counts[(level, miss.step)] += 1.0;
        }
    }
    let (mut growth, mut common) = (Array2::zeros(shape), 1.0);
    for step in 0..expected.len() {
        if step > 0 && expected[step - 1] > 0.0 {
            common *= expected[step] / expected[step - 1];
        }
        // Errors from neighbouring periods overlap, and more so the further ahead they are.
        let evidence = GROWTH_EVIDENCE * roots[step];
        let (mut sum, mut weight) = (common * MODEL_EVIDENCE / evidence, MODEL_EVIDENCE / evidence);
        for (own, count) in sums.column(step).iter().zip(counts.column(step)) {
            sum += own / (count + evidence);
            weight += count / (count + evidence);
        }
        common = sum / weight;
        for level in 0..misses.len() {
            let own = (sums[(level, step)] + evidence * common) / (counts[(level, step)] + evidence);
            growth[(level, step)] = if step == 0 { own } else { own.max(growth[(level, step - 1)]) };
        }
    }
    growth
}

/// Roughly the seconds that [`Calibrated::new`] takes on one core.
pub(super) fn work(hierarchy: &Hierarchy, periods: usize, horizon: usize) -> f64 {
    let replays = replay::lags(hierarchy.n_series(), periods, horizon).len();
    hierarchy.n_series() as f64
        * (2e-8 * (replays * (periods + 5 * horizon)) as f64 + 1e-7 * periods.min(512) as f64)
}
