//! The Levenberg-Marquardt step: to the lowest point of a quadratic, within limits.

use super::order::{MEAN, Point};

/// A cost's change near a point, in the first `size` variables.
pub(super) struct Quadratic {
    pub size: usize,
    pub gradient: Point,
    /// The lower triangle is filled.
    pub curvature: [Point; MEAN + 1],
}

impl Quadratic {
    pub fn new(size: usize) -> Self {
        Self { size, gradient: Point::default(), curvature: Default::default() }
    }

    /// A variable that would pass its limits stops there, and the others are solved for again.
    pub fn step(&self, damping: f64, limits: &Point<(f64, f64)>) -> Point {
        let (mut step, mut held) = (Point::default(), Point::<bool>::default());
        loop {
            self.solve(damping, &held, &mut step);
            let excess = |at: usize| (limits[at].0 - step[at]).max(step[at] - limits[at].1);
            let beyond = (0..self.size).filter(|&at| !held[at] && excess(at) > 0.0);
            let Some(worst) = beyond.max_by(|&left, &right| excess(left).total_cmp(&excess(right))) else {
                return step;
            };
            step[worst] = step[worst].clamp(limits[worst].0, limits[worst].1);
            held[worst] = true;
        }
    }

    /// How far the cost should fall.
    pub fn gain(&self, step: &Point) -> f64 {
        let pull = |row: usize| (0..self.size).map(|column| self.at(row, column) * step[column]).sum::<f64>();
        -(0..self.size).map(|row| step[row] * (self.gradient[row] + 0.5 * pull(row))).sum::<f64>()
    }

    fn at(&self, row: usize, column: usize) -> f64 {
        self.curvature[row.max(column)][row.min(column)]
    }

    /// Gaussian elimination, which needs no pivoting on a positive definite matrix.
    fn solve(&self, damping: f64, held: &Point<bool>, step: &mut Point) {
        let mut rows = [Point::default(); MEAN + 1];
        for row in 0..self.size {
            if held[row] {
                rows[row][row] = 1.0;
            } else {
                (0..self.size).for_each(|column| rows[row][column] = self.at(row, column));
                // The small addend keeps a variable that has no effect where it is.
                rows[row][row] += damping * rows[row][row] + 1e-6;
                step[row] = -self.gradient[row];
            }
            let (above, rest) = rows.split_at_mut(row);
            for (pivot, above) in above.iter().enumerate() {
                let factor = rest[0][pivot] / above[pivot];
                (pivot..self.size).for_each(|column| rest[0][column] -= factor * above[column]);
                step[row] -= factor * step[pivot];
            }
        }
        for row in (0..self.size).rev() {
            let known: f64 = (row + 1..self.size).map(|column| rows[row][column] * step[column]).sum();
            step[row] = (step[row] - known) / rows[row][row];
        }
    }
}
