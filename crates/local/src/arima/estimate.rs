//! Maximum likelihood for one order, by Gauss-Newton steps.
//!
//! Derivatives are finite differences that ride in SIMD lanes: the first lane holds the point, and
//! each further lane nudges one parameter. Three parameters take one pass over the series, seven two.

use wide::f64x4;

use super::likelihood::{Evaluation, Likelihood, Method};
use super::order::{MEAN, Order, Point};
use super::step::Quadratic;

const LANES: usize = 4;
const NUDGE: f64 = 1e-6;
const LARGEST_PARTIAL: f64 = 0.9999;
/// The share of the way to a unit root that one step may go. The likelihood bends sharply near one.
const LONGEST_STRIDE: f64 = 0.8;
const FIRST_DAMPING: f64 = 0.01;
const DAMPING_AFTER_A_MISS: f64 = 0.05;
/// A fit is taken to gain at most this many times what its next step promises, and `SLACK` more.
const OPTIMISM: f64 = 3.0;
const SLACK: f64 = 0.2;

/// When a fit stops.
#[derive(Debug, Clone, Copy)]
pub(super) struct Effort {
    pub method: Method,
    /// The gain in log likelihood that is not worth another step.
    pub tolerance: f64,
    pub most_steps: usize,
    /// The fit gives up once this AICc is out of reach.
    pub to_beat: f64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Estimate {
    pub order: Order,
    pub point: Point,
    /// But for a constant that all orders share. Infinite for a fit that failed.
    pub aicc: f64,
    /// Of a shock.
    pub variance: f64,
}

pub(super) struct Estimator {
    pub likelihood: Likelihood,
    /// The errors of one pass after another.
    errors: Vec<f64x4>,
}

impl Estimator {
    pub fn new(likelihood: Likelihood) -> Self {
        Self { errors: Vec::with_capacity(2 * likelihood.len()), likelihood }
    }

    #[inline(never)]
    pub fn fit(&mut self, order: Order, start: &Point, effort: Effort) -> Estimate {
        let (count, size) = (self.likelihood.len() as f64, order.n_parameters());
        let penalty = 2.0 * (size + 1) as f64 * count / (count - size as f64 - 2.0);
        let mut point = Point::default();
        order.slots().for_each(|slot| point[slot] = start[slot]);
        let mut here = self.pass(order, effort.method, &point, 0);
        let mut quadratic = Quadratic::new(size);
        let (mut damping, mut has_moved) = (FIRST_DAMPING, true);
        for _ in 0..effort.most_steps {
            if has_moved {
                self.differentiate(order, effort.method, &point, &here, &mut quadratic);
            }
            let step = quadratic.step(damping, &limits(order, &point));
            let (cost, hoped) = (here.cost.as_array()[0], quadratic.gain(&step));
            let within_reach = 2.0 * (cost - OPTIMISM * hoped - SLACK) + penalty < effort.to_beat;
            if !(hoped > effort.tolerance && within_reach) {
                break;
            }
            let mut trial = point;
            order.slots().zip(step).for_each(|(slot, step)| trial[slot] += step);
            let there = self.pass(order, effort.method, &trial, 0);
            let gained = cost - there.cost.as_array()[0];
            has_moved = gained > 0.0;
            if has_moved {
                (point, here) = (trial, there);
            }
            if gained > 0.6 * hoped {
                damping *= 0.2;
            } else if gained < 0.25 * hoped || gained.is_nan() {
                damping = (4.0 * damping).max(DAMPING_AFTER_A_MISS);
            }
        }
        let aicc = 2.0 * here.cost.as_array()[0] + penalty;
        let variance = here.variance * count / (count - size as f64);
        Estimate { order, point, aicc: if aicc.is_finite() { aicc } else { f64::INFINITY }, variance }
    }

    fn pass(&mut self, order: Order, method: Method, point: &Point, pass: usize) -> Evaluation {
        let mut points = point.map(f64x4::splat);
        for (lane, slot) in (1..).zip(order.slots()).filter(|(lane, _)| lane / LANES == pass) {
            points[slot].as_mut_array()[lane % LANES] += NUDGE;
        }
        let count = self.likelihood.len();
        if self.errors.len() < (pass + 1) * count {
            self.errors.resize((pass + 1) * count, f64x4::ZERO);
        }
        self.likelihood.evaluate(order, method, &points, &mut self.errors[pass * count..][..count])
    }

    /// `first` is the latest pass, which was the first at this point.
    fn differentiate(
        &mut self,
        order: Order,
        method: Method,
        point: &Point,
        first: &Evaluation,
        quadratic: &mut Quadratic,
    ) {
        let (count, size) = (self.likelihood.len(), quadratic.size);
        let variables = |pass: usize| {
            (0..LANES).filter_map(move |lane| {
                Some((lane, (LANES * pass + lane).checked_sub(1).filter(|&at| at < size)?))
            })
        };
        for pass in 0..=size / LANES {
            let costs = if pass == 0 { first.cost } else { self.pass(order, method, point, pass).cost };
            for (lane, variable) in variables(pass) {
                quadratic.gradient[variable] = (costs.as_array()[lane] - first.cost.as_array()[0]) / NUDGE;
            }
            for earlier in 0..=pass {
                let [base, rows, columns] =
                    [0, pass, earlier].map(|pass| &self.errors[pass * count..][..count]);
                let products = products_of_changes(base, rows, columns);
                for (row_lane, row) in variables(pass) {
                    for (column_lane, column) in variables(earlier) {
                        let product = products[row_lane].as_array()[column_lane];
                        quadratic.curvature[row][column] = product / (NUDGE * NUDGE * first.variance);
                    }
                }
            }
        }
    }
}

/// The sums of products of each lane of `rows` with each of `columns`, both less the first lane of `base`.
#[inline(never)]
fn products_of_changes(base: &[f64x4], rows: &[f64x4], columns: &[f64x4]) -> [f64x4; LANES] {
    let mut sums = [f64x4::ZERO; LANES];
    for ((base, &row), &column) in base.iter().zip(rows).zip(columns) {
        let base = f64x4::splat(base.as_array()[0]);
        let (row, column) = (row - base, column - base);
        sums.iter_mut().zip(row.to_array()).for_each(|(sum, row)| *sum += column * row);
    }
    sums
}

/// How far each parameter may move in one step.
fn limits(order: Order, point: &Point) -> Point<(f64, f64)> {
    let mut limits = [(f64::MIN, f64::MAX); MEAN + 1];
    for (limits, slot) in limits.iter_mut().zip(order.slots()).filter(|&(_, slot)| slot != MEAN) {
        *limits = (
            LONGEST_STRIDE * (-LARGEST_PARTIAL - point[slot]),
            LONGEST_STRIDE * (LARGEST_PARTIAL - point[slot]),
        );
    }
    limits
}
