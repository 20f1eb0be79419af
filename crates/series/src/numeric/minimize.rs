//! A quasi-Newton method (BFGS) for smooth functions of a few bounded variables.
//!
//! A variable that presses against its bound is taken out of the inverse Hessian until its gradient
//! points inward again. The iterations allocate nothing.

use super::dot;

const MAX_ITERATIONS: usize = 200;
const MAX_SHORTENINGS: usize = 12;

/// Where a function of one variable is least: the best point of a grid, refined by halving.
pub fn least_between((low, high): (f64, f64), function: impl Fn(f64) -> f64) -> f64 {
    const INTERVALS: u32 = 8;
    const HALVINGS: usize = 8;
    let mut step = (high - low) / f64::from(INTERVALS);
    let better = |best: (f64, f64), point: f64| {
        let value = function(point);
        if value < best.1 { (point, value) } else { best }
    };
    let mut best =
        (0..=INTERVALS).map(|point| low + step * f64::from(point)).fold((low, f64::INFINITY), better);
    for _ in 0..HALVINGS {
        step /= 2.0;
        best = [best.0 - step, best.0 + step]
            .into_iter()
            .filter(|point| (low..=high).contains(point))
            .fold(best, better);
    }
    best.0
}

/// A function to minimise.
pub trait Objective {
    /// The value at `point`; infinite or NaN where it is not allowed.
    fn value(&mut self, point: &[f64]) -> f64;

    /// The gradient at `point`, which is the point last given to `value`.
    fn gradient(&mut self, point: &[f64], gradient: &mut [f64]);

    /// Rough inverses of the second derivatives at that same point. Zero holds a variable fixed.
    fn scales(&self, point: &[f64], scales: &mut [f64]);

    /// The lowest and highest value of a variable.
    fn bounds(&self, variable: usize) -> (f64, f64);
}

/// Working space, reused from one minimisation to the next.
#[derive(Default)]
pub struct Minimizer {
    inverse_hessian: Vec<f64>,
    scales: Vec<f64>,
    gradient: Vec<f64>,
    /// The change of the gradient over the last step.
    change: Vec<f64>,
    step: Vec<f64>,
    trial: Vec<f64>,
    product: Vec<f64>,
}

impl Minimizer {
    /// Moves `point` downhill until steps gain less than `tolerance`, and returns its value.
    pub fn minimize(&mut self, objective: &mut impl Objective, point: &mut [f64], tolerance: f64) -> f64 {
        let mut value = objective.value(point);
        if !value.is_finite() {
            return f64::INFINITY;
        }
        self.resize(point.len());
        objective.gradient(point, &mut self.gradient);
        objective.scales(point, &mut self.scales);
        let mut small_gains = 0;
        for _ in 0..MAX_ITERATIONS {
            self.choose_step(objective, point);
            let Some(lower) = self.search(objective, point, value) else { break };
            small_gains = if value - lower < tolerance { small_gains + 1 } else { 0 };
            value = lower;
            for ((step, at), &trial) in self.step.iter_mut().zip(point.iter_mut()).zip(&self.trial) {
                *step = trial - *at;
                *at = trial;
            }
            // One small gain may only be a step that a bound cut short.
            if small_gains == 3 {
                break;
            }
            self.change.copy_from_slice(&self.gradient);
            objective.gradient(point, &mut self.gradient);
            self.change.iter_mut().zip(&self.gradient).for_each(|(change, new)| *change = new - *change);
            self.learn_curvature();
        }
        value
    }

    fn resize(&mut self, size: usize) {
        self.inverse_hessian.clear();
        self.inverse_hessian.resize(size * size, 0.0);
        let Self { scales, gradient, change, step, trial, product, .. } = self;
        for vector in [scales, gradient, change, step, trial, product] {
            vector.resize(size, 0.0);
        }
    }

    fn is_held(&self, variable: usize) -> bool {
        self.inverse_hessian[variable * (self.step.len() + 1)] <= 0.0
    }

    fn choose_step(&mut self, objective: &impl Objective, point: &[f64]) {
        let size = point.len();
        let is_blocked = |variable: usize, towards: f64| {
            let (lowest, highest) = objective.bounds(variable);
            (towards < 0.0 && point[variable] <= lowest) || (towards > 0.0 && point[variable] >= highest)
        };
        for variable in 0..size {
            if self.is_held(variable) && !is_blocked(variable, -self.gradient[variable]) {
                self.inverse_hessian[variable * (size + 1)] = self.scales[variable];
            }
        }
        loop {
            multiply(&self.inverse_hessian, &self.gradient, &mut self.step);
            self.step.iter_mut().for_each(|step| *step = -*step);
            match (0..size).find(|&variable| is_blocked(variable, self.step[variable])) {
                Some(variable) => self.hold(variable),
                None => return,
            }
        }
    }

    /// Leaves the inverse Hessian of the other variables, which is a Schur complement.
    fn hold(&mut self, variable: usize) {
        let size = self.step.len();
        self.product.copy_from_slice(&self.inverse_hessian[variable * size..][..size]);
        let pivot = self.product[variable];
        for (row, entry) in self.inverse_hessian.chunks_exact_mut(size).zip(&self.product) {
            let factor = if pivot > 0.0 { entry / pivot } else { 0.0 };
            row.iter_mut().zip(&self.product).for_each(|(cell, other)| *cell -= factor * other);
            row[variable] = 0.0;
        }
        self.inverse_hessian[variable * size..][..size].fill(0.0);
    }

    /// Shortens the step until it gains enough, and leaves the point reached in `trial`.
    fn search(&mut self, objective: &mut impl Objective, point: &[f64], value: f64) -> Option<f64> {
        let slope = dot(&self.gradient, &self.step);
        if slope >= 0.0 || slope.is_nan() {
            return None;
        }
        let room = |(variable, (&at, &step)): (usize, (&f64, &f64))| {
            let (lowest, highest) = objective.bounds(variable);
            if step == 0.0 { f64::INFINITY } else { (if step < 0.0 { lowest } else { highest } - at) / step }
        };
        // Slightly past the nearest bound, so that clamping lands exactly on it.
        let reach = point.iter().zip(&self.step).enumerate().map(room).fold(f64::INFINITY, f64::min);
        let mut length = (reach + 1e-9).min(1.0);
        for _ in 0..MAX_SHORTENINGS {
            for (variable, trial) in self.trial.iter_mut().enumerate() {
                let (lowest, highest) = objective.bounds(variable);
                *trial = (point[variable] + length * self.step[variable]).clamp(lowest, highest);
            }
            let reached = objective.value(&self.trial);
            if reached <= value + 1e-4 * length * slope {
                return Some(reached);
            }
            // The lowest point of the parabola through what is known.
            let shorter = -slope * length / (2.0 * (reached - value - slope * length));
            length *= if shorter.is_nan() { 0.1 } else { shorter.clamp(0.1, 0.5) };
        }
        None
    }

    fn learn_curvature(&mut self) {
        let curvature = dot(&self.step, &self.change);
        multiply(&self.inverse_hessian, &self.change, &mut self.product);
        let expected = dot(&self.change, &self.product);
        if curvature <= 1e-10 * expected || curvature.is_nan() {
            // The function is not convex along this step, so only a longer stride can be learned.
            self.inverse_hessian.iter_mut().for_each(|cell| *cell *= 2.0);
            return;
        }
        let gain = (1.0 + expected / curvature) / curvature;
        let rows = self.inverse_hessian.chunks_exact_mut(self.step.len());
        for (row, (&step, &product)) in rows.zip(self.step.iter().zip(&self.product)) {
            let (along_step, along_product) = (gain * step - product / curvature, step / curvature);
            for (cell, (step, product)) in row.iter_mut().zip(self.step.iter().zip(&self.product)) {
                *cell += along_step * step - along_product * product;
            }
        }
    }
}

/// A symmetric matrix times a vector, summed by rows so that the compiler can use SIMD.
fn multiply(matrix: &[f64], vector: &[f64], product: &mut [f64]) {
    product.fill(0.0);
    for (row, &factor) in matrix.chunks_exact(vector.len()).zip(vector) {
        product.iter_mut().zip(row).for_each(|(sum, cell)| *sum += factor * cell);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Rosenbrock {
        highest_x: f64,
    }

    impl Objective for Rosenbrock {
        fn value(&mut self, at: &[f64]) -> f64 {
            (1.0 - at[0]).powi(2) + 100.0 * (at[1] - at[0] * at[0]).powi(2)
        }

        fn gradient(&mut self, at: &[f64], gradient: &mut [f64]) {
            gradient[1] = 200.0 * (at[1] - at[0] * at[0]);
            gradient[0] = -2.0 * (1.0 - at[0]) - 2.0 * at[0] * gradient[1];
        }

        fn scales(&self, _: &[f64], scales: &mut [f64]) {
            scales.fill(0.01);
        }

        fn bounds(&self, variable: usize) -> (f64, f64) {
            (-2.0, [self.highest_x, 2.0][variable])
        }
    }

    #[test]
    fn finds_the_lowest_point_inside_the_bounds_or_on_them() {
        for (highest_x, expected) in [(2.0, [1.0, 1.0]), (0.5, [0.5, 0.25])] {
            let mut point = [-1.2, 2.0];
            Minimizer::default().minimize(&mut Rosenbrock { highest_x }, &mut point, 1e-14);
            assert!((point[0] - expected[0]).abs() + (point[1] - expected[1]).abs() < 1e-5, "{point:?}");
        }
    }
}
