//! The leaves that are closest to given ones, in some metric, while pins hold and none is negative.
//!
//! Each pin, and each leaf that has gone below zero, pushes on the leaves. The pushes minimise the
//! dual problem, which is only as large as their number. Leaves that they drive below zero join in,
//! until there is none.

use std::borrow::Cow;

use ndarray::Array2;
use tiercast_series::numeric::bounded::Quadratic;
use tiercast_series::numeric::linear::{add_scaled, inner, row_mut};

use super::Pin;
use super::leaves::Leaves;

const TOLERANCE: f64 = 1e-12;
/// Rounding can keep a badly conditioned problem from the tolerance. This much is still accepted.
const LOOSE_TOLERANCE: f64 = 1e-6;
/// While leaves are still joining, a round only shrinks what is unmet to this share.
const ROUGH: f64 = 1e-3;
const MAX_ROUNDS: usize = 60;
/// The rounds in a row that may fail to halve what is unmet.
const PATIENCE: usize = 3;

/// How the leaves of one period move when series are pushed: by a sparse part, plus FFᵀ.
pub(super) trait Metric {
    /// Writes the sparse part of each leaf's move.
    fn respond(&self, period: usize, pushes: &[(usize, f64)], moves: &mut [f64]);

    /// The number of columns of F.
    fn rank(&self) -> usize {
        0
    }

    /// The sum of the rows of F under a series.
    fn factor(&self, _series: usize) -> Cow<'_, [f64]> {
        Cow::Borrowed(&[])
    }

    /// Roughly how far a leaf moves when it is pushed by 1.
    fn variance(&self, period: usize, leaf: usize) -> f64;
}

/// A pin, or the floor under one leaf in one period.
struct Constraint<'a> {
    pin: Pin,
    factor: Cow<'a, [f64]>,
    variance: f64,
    push: f64,
    /// The largest size that its numbers have had.
    size: f64,
}

struct Problem<'a> {
    metric: &'a dyn Metric,
    leaves: Leaves<'a>,
    /// Those that must hold exactly come first, and then the floors.
    constraints: Vec<Constraint<'a>>,
    n_exact: usize,
    of_period: Vec<Vec<usize>>,
}

/// Moves `values`, which are periods × leaves, and says whether it succeeded. The pins must agree.
pub(super) fn settle(
    metric: &dyn Metric,
    leaves: Leaves,
    values: &mut Array2<f64>,
    pins: &[Pin],
    has_floor: bool,
) -> bool {
    let of_period = vec![Vec::new(); values.nrows()];
    let mut problem = Problem { metric, leaves, constraints: Vec::new(), n_exact: 0, of_period };
    // Above a floor, a sum of zero fixes each of its leaves. Saying so spares the search for them.
    let (zeros, pins): (Vec<_>, Vec<_>) = pins.iter().partition(|pin| has_floor && pin.target == 0.0);
    problem.add_pins(&pins);
    let mut is_held = Array2::from_elem(values.dim(), false);
    zeros.into_iter().flat_map(|pin| leaves.cells(pin)).for_each(|cell| problem.hold(cell, &mut is_held));
    problem.n_exact = problem.constraints.len();
    let (mut largest_pull, mut last_pull, mut n_idle) = (0.0_f64, f64::INFINITY, 0);
    for _ in 0..MAX_ROUNDS {
        let n_before = problem.constraints.len();
        for (cell, _) in values.indexed_iter().filter(|&(_, &value)| has_floor && value < 0.0) {
            problem.hold(cell, &mut is_held);
        }
        let has_grown = problem.constraints.len() > n_before;
        let mut dual = problem.dual(values);
        let pull = dual.first_pull();
        largest_pull = largest_pull.max(pull);
        dual.tolerance = problem.tolerances(TOLERANCE, TOLERANCE * largest_pull);
        n_idle = if has_grown || pull < 0.5 * last_pull { 0 } else { n_idle + 1 };
        if dual.is_solved() || n_idle == PATIENCE {
            break;
        }
        last_pull = pull;
        if has_grown {
            dual.tolerance = problem.tolerances(TOLERANCE, ROUGH * pull / (dual.lower.len() as f64).sqrt());
        }
        let pushes = dual.minimize(|pushes| problem.multiply(pushes));
        problem.push(&pushes, values);
    }

    let mut dual = problem.dual(values);
    dual.tolerance = problem.tolerances(LOOSE_TOLERANCE, LOOSE_TOLERANCE * largest_pull);
    for (at, Constraint { pin, push, .. }) in problem.constraints.iter().enumerate().skip(pins.len()) {
        if at < problem.n_exact || *push > 0.0 {
            values[(pin.periods.start, pin.series - leaves.first)] = 0.0;
        }
    }
    let is_finite = values.iter().all(|value| value.is_finite());
    if has_floor {
        values.mapv_inplace(above_zero);
    }
    is_finite && dual.is_solved()
}

/// Unlike `max`, it never gives −0.
pub(super) fn above_zero(value: f64) -> f64 {
    if value <= 0.0 { 0.0 } else { value }
}

impl Problem<'_> {
    fn add_pins(&mut self, pins: &[&Pin]) {
        let mut moves = vec![0.0; self.leaves.count()];
        let mut variance_in = |series: usize, period: usize| {
            self.metric.respond(period, &[(series, 1.0)], &mut moves);
            let factor = self.metric.factor(series);
            self.leaves.under(series).map(|leaf| moves[leaf]).sum::<f64>().abs() + inner(&factor, &factor)
        };
        let variance = |pin: &&Pin| pin.periods.clone().map(|period| variance_in(pin.series, period)).sum();
        let variances: Vec<f64> = pins.iter().map(variance).collect();
        pins.iter().zip(variances).for_each(|(&pin, variance)| self.add(pin.clone(), variance));
    }

    /// Holds one value at zero or above, unless it is held already.
    fn hold(&mut self, (period, leaf): (usize, usize), is_held: &mut Array2<bool>) {
        if !std::mem::replace(&mut is_held[(period, leaf)], true) {
            let pin = Pin { series: self.leaves.first + leaf, periods: period..period + 1, target: 0.0 };
            self.add(pin, self.metric.variance(period, leaf));
        }
    }

    fn add(&mut self, pin: Pin, variance: f64) {
        pin.periods.clone().for_each(|period| self.of_period[period].push(self.constraints.len()));
        let (factor, variance) = (self.metric.factor(pin.series), variance.max(f64::MIN_POSITIVE));
        self.constraints.push(Constraint { pin, factor, variance, push: 0.0, size: 0.0 });
    }

    /// The problem of the further pushes, with no tolerances yet.
    fn dual(&mut self, values: &Array2<f64>) -> Quadratic {
        let (mut gradient, mut diagonal, mut lower) = (Vec::new(), Vec::new(), Vec::new());
        for (at, constraint) in self.constraints.iter_mut().enumerate() {
            let (excess, size) = self.leaves.excess(&constraint.pin, values);
            constraint.size = constraint.size.max(size);
            gradient.push(excess);
            diagonal.push(constraint.variance);
            lower.push(if at < self.n_exact { f64::NEG_INFINITY } else { -constraint.push });
        }
        Quadratic { gradient, diagonal, lower, tolerance: Vec::new() }
    }

    fn tolerances(&self, share: f64, pull: f64) -> Vec<f64> {
        self.constraints.iter().map(|each| share * each.size + pull * each.variance.sqrt()).collect()
    }

    /// Writes the sparse part of one period's moves, and gives Fᵀ times the pushes.
    fn respond(&self, period: usize, pushes: &[f64], moves: &mut [f64]) -> Vec<f64> {
        let (mut shared, mut by_series) = (vec![0.0; self.metric.rank()], Vec::new());
        for &at in self.of_period[period].iter().filter(|&&at| pushes[at] != 0.0) {
            add_scaled(&mut shared, pushes[at], &self.constraints[at].factor);
            by_series.push((self.constraints[at].pin.series, pushes[at]));
        }
        self.metric.respond(period, &by_series, moves);
        shared
    }

    fn pushed_periods<'b>(&'b self, pushes: &'b [f64]) -> impl Iterator<Item = usize> {
        (0..self.of_period.len()).filter(|&period| self.of_period[period].iter().any(|&at| pushes[at] != 0.0))
    }

    /// How far some pushes move each constraint's sum.
    fn multiply(&self, pushes: &[f64]) -> Vec<f64> {
        let (mut sums, mut moves) = (vec![0.0; pushes.len()], vec![0.0; self.leaves.count()]);
        for period in self.pushed_periods(pushes) {
            let shared = self.respond(period, pushes, &mut moves);
            for &at in &self.of_period[period] {
                let Constraint { pin, factor, .. } = &self.constraints[at];
                sums[at] += self.leaves.under(pin.series).map(|leaf| moves[leaf]).sum::<f64>()
                    + inner(factor, &shared);
            }
        }
        sums
    }

    fn push(&mut self, pushes: &[f64], values: &mut Array2<f64>) {
        let mut moves = vec![0.0; self.leaves.count()];
        for period in self.pushed_periods(pushes) {
            let shared = self.respond(period, pushes, &mut moves);
            add_shared(self.metric, self.leaves, &shared, &mut moves);
            add_scaled(row_mut(values, period), 1.0, &moves);
        }
        self.constraints.iter_mut().zip(pushes).for_each(|(constraint, push)| constraint.push += push);
    }
}

/// Adds F times `shared` to the leaves' moves.
pub(super) fn add_shared(metric: &dyn Metric, leaves: Leaves, shared: &[f64], moves: &mut [f64]) {
    if !shared.is_empty() {
        for (leaf, moved) in moves.iter_mut().enumerate() {
            *moved += inner(&metric.factor(leaves.first + leaf), shared);
        }
    }
}
