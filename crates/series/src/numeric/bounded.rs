//! Minimises a convex quadratic over lower bounds, from products with its matrix alone.
//!
//! Each pass releases every variable that pulls away from its bound, and conjugate gradients then
//! minimise over the free ones. Those that cross a bound are all fixed to it at once, as in block
//! pivoting. Where that fails to lower the objective they are fixed one by one, which always does.

use super::linear::{add_scaled, inner};

const MAX_PASSES: usize = 100;
const MAX_STEPS: usize = 400;
/// Added to the matrix as a share of its diagonal, so that rounding cannot make it indefinite.
const RIDGE: f64 = 1e-14;
/// Once the pull has shrunk to this share, it is clear enough which variables cross their bounds.
const ROUGH: f64 = 1e-2;
/// Along a direction whose curvature is below this share of the diagonal's, only a bound stops a step.
const FLAT: f64 = 1e-10;

/// Minimise gᵀx + ½xᵀQx with x ≥ `lower`, where x = 0 is allowed.
pub struct Quadratic {
    pub gradient: Vec<f64>,
    /// Roughly the diagonal of Q.
    pub diagonal: Vec<f64>,
    pub lower: Vec<f64>,
    /// The size of each entry of the gradient that counts as zero.
    pub tolerance: Vec<f64>,
}

#[derive(Clone)]
struct Point {
    values: Vec<f64>,
    gradient: Vec<f64>,
}

type Multiply<'a> = &'a dyn Fn(&[f64]) -> Vec<f64>;

impl Quadratic {
    fn origin(&self) -> Point {
        Point { values: vec![0.0; self.lower.len()], gradient: self.gradient.clone() }
    }

    /// The gradient, less what a bound holds back.
    fn pull(&self, point: &Point, at: usize) -> f64 {
        if point.values[at] > self.lower[at] { point.gradient[at] } else { point.gradient[at].min(0.0) }
    }

    /// The size of the pull at x = 0, in the scale of the diagonal.
    pub fn first_pull(&self) -> f64 {
        let origin = self.origin();
        (0..self.lower.len()).map(|at| self.pull(&origin, at).powi(2) / self.diagonal[at]).sum::<f64>().sqrt()
    }

    /// Whether x = 0 is the minimum.
    pub fn is_solved(&self) -> bool {
        self.is_least(&self.origin())
    }

    fn is_least(&self, point: &Point) -> bool {
        (0..self.lower.len()).all(|at| self.pull(point, at).abs() <= self.tolerance[at])
    }

    pub fn minimize(&self, multiply: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
        let multiply = |vector: &[f64]| {
            let mut product = multiply(vector);
            (0..vector.len()).for_each(|at| product[at] += RIDGE * self.diagonal[at] * vector[at]);
            product
        };
        let mut point = self.origin();
        for _ in 0..MAX_PASSES {
            if self.is_least(&point) {
                break;
            }
            let mut passes = [true, false].into_iter().map(|at_once| self.pass(&point, at_once, &multiply));
            let Some(next) = passes.find(|next| point.change_to(next) < 0.0) else { break };
            point = next;
        }
        point.values
    }

    fn pass(&self, start: &Point, at_once: bool, multiply: Multiply) -> Point {
        let (mut point, lower) = (start.clone(), &self.lower);
        let is_pulled = |at: usize| point.values[at] > lower[at] || -point.gradient[at] > self.tolerance[at];
        let mut free: Vec<_> = (0..lower.len()).filter(|&at| is_pulled(at)).collect();
        loop {
            let goal = self.descend(&point, &free, multiply);
            let mut crossing: Vec<_> =
                free.iter().copied().filter(|&at| goal.values[at] < lower[at]).collect();
            let share_to_bound =
                |at: usize| (point.values[at] - lower[at]) / (point.values[at] - goal.values[at]);
            let Some(share) = crossing.iter().map(|&at| share_to_bound(at)).reduce(f64::min) else {
                return goal;
            };
            if !at_once {
                crossing.retain(|&at| share_to_bound(at) == share);
            }
            let fixed = |share: f64| {
                let between = |at: usize| point.values[at] + share * (goal.values[at] - point.values[at]);
                let mut values: Vec<_> = (0..lower.len()).map(|at| between(at).max(lower[at])).collect();
                crossing.iter().for_each(|&at| values[at] = lower[at]);
                point.moved_to(values, multiply)
            };
            let projected = at_once.then(|| fixed(1.0)).filter(|projected| point.change_to(projected) < 0.0);
            point = projected.unwrap_or_else(|| fixed(share));
            free.retain(|at| crossing.binary_search(at).is_err());
        }
    }

    /// Conjugate gradients on some variables, ignoring their bounds until it is clear that one is crossed.
    fn descend(&self, start: &Point, free: &[usize], multiply: Multiply) -> Point {
        let (mut point, mut direction) = (start.clone(), vec![0.0; self.lower.len()]);
        let size = |point: &Point| {
            free.iter().map(|&at| point.gradient[at].powi(2) / self.diagonal[at]).sum::<f64>()
        };
        let (first, mut previous, mut is_flat) = (size(&point), f64::INFINITY, false);
        for _ in 0..MAX_STEPS {
            let current = size(&point);
            let is_clear = is_flat || current <= ROUGH * ROUGH * first;
            if free.iter().all(|&at| point.gradient[at].abs() <= self.tolerance[at])
                || (is_clear && free.iter().any(|&at| point.values[at] < self.lower[at]))
            {
                break;
            }
            for &at in free {
                direction[at] = current / previous * direction[at] - point.gradient[at] / self.diagonal[at];
            }
            let product = multiply(&direction);
            let scale: f64 = free.iter().map(|&at| self.diagonal[at] * direction[at].powi(2)).sum();
            let curvature = inner(&direction, &product).max(RIDGE * scale);
            if !(current / curvature).is_finite() {
                break;
            }
            add_scaled(&mut point.values, current / curvature, &direction);
            add_scaled(&mut point.gradient, current / curvature, &product);
            (previous, is_flat) = (current, curvature < FLAT * scale);
        }
        point
    }
}

impl Point {
    fn moved_to(&self, values: Vec<f64>, multiply: Multiply) -> Self {
        let step: Vec<_> = values.iter().zip(&self.values).map(|(to, from)| to - from).collect();
        let mut gradient = multiply(&step);
        add_scaled(&mut gradient, 1.0, &self.gradient);
        Self { values, gradient }
    }

    /// How much higher the objective is at another point.
    fn change_to(&self, other: &Self) -> f64 {
        let part =
            |at: usize| (other.values[at] - self.values[at]) * (other.gradient[at] + self.gradient[at]);
        0.5 * (0..self.values.len()).map(part).sum::<f64>()
    }
}
