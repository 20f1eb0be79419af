//! Minimises a convex quadratic over lower bounds, from products with its matrix alone.
//!
//! Conjugate gradients run on the variables that are off their bounds. A step that would cross
//! bounds is projected onto them, and bound variables are released once their pull is the larger.
//! The objective falls at every step, so unlike pivoting it cannot cycle on a singular matrix.

use super::linear::{add_scaled, inner};

const MAX_STEPS: usize = 2_000;
/// Added to the matrix as a share of its diagonal, so that rounding cannot make it indefinite.
const RIDGE: f64 = 1e-14;

/// Minimise gᵀx + ½xᵀQx with x ≥ `lower`, where x = 0 is allowed.
pub(crate) struct Quadratic {
    pub gradient: Vec<f64>,
    /// Roughly the diagonal of Q.
    pub diagonal: Vec<f64>,
    pub lower: Vec<f64>,
    /// The size of each entry of the gradient that counts as zero.
    pub tolerance: Vec<f64>,
}

impl Quadratic {
    /// The gradient, less what a bound holds back.
    fn pull(&self, point: &[f64], at: usize) -> f64 {
        if point[at] > self.lower[at] { self.gradient[at] } else { self.gradient[at].min(0.0) }
    }

    /// The size of the pull at x = 0, in the scale of the diagonal.
    pub fn first_pull(&self) -> f64 {
        let origin = vec![0.0; self.lower.len()];
        (0..origin.len()).map(|at| self.pull(&origin, at).powi(2) / self.diagonal[at]).sum::<f64>().sqrt()
    }

    pub fn is_least_at(&self, point: &[f64]) -> bool {
        (0..point.len()).all(|at| self.pull(point, at).abs() <= self.tolerance[at])
    }

    pub fn minimize(mut self, multiply: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
        let (count, diagonal) = (self.lower.len(), self.diagonal.clone());
        let multiply = |vector: &[f64]| {
            let mut product = multiply(vector);
            (0..count).for_each(|at| product[at] += RIDGE * diagonal[at] * vector[at]);
            product
        };
        let (mut point, mut direction, mut previous) = (vec![0.0; count], vec![0.0; count], f64::INFINITY);
        for _ in 0..MAX_STEPS {
            if self.is_least_at(&point) {
                break;
            }
            previous = self.turn(&point, &mut direction, previous);
            let mut product = multiply(&direction);
            let (slope, curvature) = (inner(&self.gradient, &direction), inner(&direction, &product));
            let length = -slope / curvature;
            if !(length > 0.0 && length.is_finite()) {
                break;
            }
            let room = |at: usize| (self.lower[at] - point[at]) / direction[at];
            let longest = (0..count).filter(|&at| direction[at] < 0.0).map(room).fold(length, f64::min);
            let moved = |length: f64| -> Vec<f64> {
                let bounded = |at: usize| {
                    let arrives = direction[at] < 0.0 && room(at) <= length;
                    if arrives { self.lower[at] } else { point[at] + length * direction[at] }
                };
                (0..count).map(bounded).collect()
            };
            let mut next = moved(longest);
            product.iter_mut().for_each(|entry| *entry *= longest);
            if longest < length {
                previous = f64::INFINITY;
                let sure_change = longest * (slope + 0.5 * longest * curvature);
                let trials = [length, 0.25 * length, (length * longest).sqrt(), 2.0 * longest];
                for trial in trials.into_iter().filter(|&trial| trial > longest).map(moved) {
                    let step: Vec<_> = trial.iter().zip(&point).map(|(to, from)| to - from).collect();
                    let stepped = multiply(&step);
                    if inner(&self.gradient, &step) + 0.5 * inner(&step, &stepped) < sure_change {
                        (next, product) = (trial, stepped);
                        break;
                    }
                }
            }
            point = next;
            add_scaled(&mut self.gradient, 1.0, &product);
        }
        point
    }

    /// Sets the next direction, and gives the squared pull that it follows.
    fn turn(&self, point: &[f64], direction: &mut [f64], previous: f64) -> f64 {
        let is_free = |at: usize| point[at] > self.lower[at];
        let (mut free, mut bound) = (0.0, 0.0);
        for at in 0..point.len() {
            *(if is_free(at) { &mut free } else { &mut bound }) +=
                self.pull(point, at).powi(2) / self.diagonal[at];
        }
        let releases = bound > free;
        let carried = if releases { 0.0 } else { free / previous };
        for (at, entry) in direction.iter_mut().enumerate() {
            let downhill = -self.pull(point, at) / self.diagonal[at];
            *entry = if releases || is_free(at) { downhill + carried * *entry } else { 0.0 };
        }
        if releases { free + bound } else { free }
    }
}
