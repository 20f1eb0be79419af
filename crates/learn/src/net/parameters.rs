//! A network's learned numbers, and their first values.

use ndarray::ArrayView2;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Var;
use super::lanes::{add_scaled, dot};
use super::tape::view;

/// How a matrix of parameters starts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Init {
    /// Every entry is this.
    Constant(f32),
    /// Uniform within this distance of zero.
    Uniform(f32),
    /// Uniform within √(6 / (rows + columns)), which keeps the size of values and of slopes.
    Glorot,
    /// Random rows of length 1 at right angles, of which there are no more than columns.
    Orthogonal,
}

/// Every parameter of a network, in one vector.
#[derive(Debug, Clone, PartialEq)]
pub struct Parameters {
    values: Vec<f32>,
    random: Xoshiro256PlusPlus,
}

impl Parameters {
    /// None yet. The seed fixes the first values of those that are added.
    pub fn new(seed: u32) -> Self {
        Self { values: Vec::new(), random: Xoshiro256PlusPlus::seed_from_u64(seed.into()) }
    }

    /// Adds a matrix.
    pub fn add(&mut self, rows: usize, cols: usize, init: Init) -> Var {
        let var = Var::at(self.values.len(), rows, cols);
        let (centre, reach) = match init {
            Init::Constant(value) => (value, 0.0),
            Init::Uniform(reach) => (0.0, reach),
            Init::Glorot => (0.0, (6.0 / (rows + cols) as f32).sqrt()),
            Init::Orthogonal => (0.0, 1.0),
        };
        self.values.extend(var.span().map(|_| centre + reach * (2.0 * self.random.random::<f32>() - 1.0)));
        if init == Init::Orthogonal {
            assert!(rows <= cols, "{rows} rows cannot be orthogonal in {cols} columns");
            orthonormalise(&mut self.values[var.span()], cols);
        }
        var
    }

    /// One matrix.
    pub fn get(&self, var: Var) -> ArrayView2<'_, f32> {
        view(&self.values, var)
    }

    /// One matrix, row by row, for a start of the network's own.
    pub fn get_mut(&mut self, var: Var) -> &mut [f32] {
        &mut self.values[var.span()]
    }

    /// All of them, in the order in which they were added.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// The same, to change.
    pub fn values_mut(&mut self) -> &mut [f32] {
        &mut self.values
    }
}

/// The Gram–Schmidt process.
fn orthonormalise(mut rows: &mut [f32], cols: usize) {
    while let Some((row, later)) = rows.split_at_mut_checked(cols) {
        let length = dot(row, row).sqrt();
        row.iter_mut().for_each(|value| *value /= length);
        later.chunks_exact_mut(cols).for_each(|other| add_scaled(other, -dot(row, other), row));
        rows = later;
    }
}
