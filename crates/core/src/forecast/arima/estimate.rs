//! Maximum likelihood for one order.

use wide::f64x4;

use super::likelihood::{Likelihood, Method};
use super::order::{MEAN, Order, Point};
use crate::numeric::minimize::{Minimizer, Objective};

/// The step of the finite differences.
const NUDGE: f64 = 1e-6;
const LARGEST_PARTIAL: f64 = 0.9999;

#[derive(Debug, Clone, Copy)]
pub(super) struct Estimate {
    pub order: Order,
    pub point: Point,
    /// But for a constant that all orders share.
    pub aicc: f64,
    pub variance: f64,
}

pub(super) struct Estimator {
    pub likelihood: Likelihood,
    minimizer: Minimizer,
    errors: Vec<f64x4>,
}

impl Estimator {
    pub fn new(likelihood: Likelihood) -> Self {
        Self { errors: vec![f64x4::ZERO; likelihood.len()], likelihood, minimizer: Minimizer::default() }
    }

    pub fn fit(&mut self, order: Order, method: Method, start: &Point, tolerance: f64) -> Estimate {
        let mut free = Point::default();
        let free = &mut free[..order.n_parameters()];
        free.iter_mut().zip(order.slots()).for_each(|(value, slot)| *value = start[slot]);
        let (likelihood, errors) = (&mut self.likelihood, &mut self.errors[..]);
        let mut objective = Cost { likelihood, errors, order, method, first: [0.0; 4] };
        if order.terms != [0; 4] {
            self.minimizer.minimize(&mut objective, free, tolerance);
        } else {
            free.fill(0.0);
        }
        let mut point = Point::default();
        order.slots().zip(&*free).for_each(|(slot, &value)| point[slot] = value);
        let found = self.likelihood.evaluate(order, method, &point.map(f64x4::splat), &mut self.errors);
        let (count, size) = (self.errors.len() as f64, (order.n_parameters() + 1) as f64);
        let aicc = 2.0 * found.cost.as_array()[0] + 2.0 * size * count / (count - size - 1.0);
        let variance = found.variance.as_array()[0] * count / (count - size + 1.0);
        Estimate { order, point, aicc: if aicc.is_finite() { aicc } else { f64::INFINITY }, variance }
    }
}

struct Cost<'a> {
    likelihood: &'a mut Likelihood,
    errors: &'a mut [f64x4],
    order: Order,
    method: Method,
    first: [f64; 4],
}

impl Cost<'_> {
    fn nudged(&mut self, free: &[f64], pass: usize) -> [f64; 4] {
        let mut points = Point::<f64x4>::default();
        for (variable, (slot, &value)) in self.order.slots().zip(free).enumerate() {
            let lane = |lane| if 4 * pass + lane == variable + 1 { value + NUDGE } else { value };
            points[slot] = f64x4::from_array(std::array::from_fn(lane));
        }
        self.likelihood.evaluate(self.order, self.method, &points, self.errors).cost.to_array()
    }
}

impl Objective for Cost<'_> {
    fn value(&mut self, point: &[f64]) -> f64 {
        self.first = self.nudged(point, 0);
        self.first[0]
    }

    fn gradient(&mut self, point: &[f64], gradient: &mut [f64]) {
        let mut costs = self.first;
        for (lane, slope) in (1..).zip(gradient) {
            if lane % 4 == 0 {
                costs = self.nudged(point, lane / 4);
            }
            *slope = (costs[lane % 4] - self.first[0]) / NUDGE;
        }
    }

    fn scales(&self, point: &[f64], scales: &mut [f64]) {
        for ((scale, value), slot) in scales.iter_mut().zip(point).zip(self.order.slots()) {
            *scale = if slot == MEAN { 1.0 } else { 1.01 - value * value } / self.errors.len() as f64;
        }
    }

    fn bounds(&self, variable: usize) -> (f64, f64) {
        let is_mean = self.order.constant && variable + 1 == self.order.n_parameters();
        if is_mean { (f64::MIN, f64::MAX) } else { (-LARGEST_PARTIAL, LARGEST_PARTIAL) }
    }
}
