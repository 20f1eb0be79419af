//! The record of a forward pass, and the walk back over it.

use std::ops::Range;

use ndarray::{ArrayView2, ArrayViewMut2};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Parameters;
use super::ops::Op;
use super::product::Workspace;

/// A matrix on a [`Tape`]. A parameter is valid on every tape, and any other until that tape restarts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Var {
    pub(super) start: usize,
    pub(super) rows: usize,
    pub(super) cols: usize,
    /// Nothing that learns lies behind it, so its gradient need not be found.
    pub(super) is_input: bool,
}

impl Var {
    pub(super) fn at(start: usize, rows: usize, cols: usize) -> Self {
        assert!(rows > 0 && cols > 0, "a matrix of {rows} × {cols} is empty");
        Self { start, rows, cols, is_input: false }
    }

    /// Its numbers of rows and columns.
    pub fn shape(self) -> (usize, usize) {
        (self.rows, self.cols)
    }

    /// Some of its rows, without a copy.
    pub fn slice(self, rows: Range<usize>) -> Self {
        assert!(rows.start < rows.end && rows.end <= self.rows, "{rows:?} of {} rows", self.rows);
        Self { start: self.start + rows.start * self.cols, rows: rows.len(), ..self }
    }

    /// The same values in rows of another length, without a copy.
    pub fn with_columns(self, cols: usize) -> Self {
        assert!(self.span().len().is_multiple_of(cols), "{:?} into {cols} columns", self.shape());
        Self { rows: self.span().len() / cols, cols, ..self }
    }

    /// One step of a sequence.
    pub(super) fn step(self, step: usize, batch: usize) -> Self {
        self.slice(step * batch..(step + 1) * batch)
    }

    pub(super) fn span(self) -> Range<usize> {
        self.start..self.start + self.rows * self.cols
    }
}

/// Works out a network's values, and remembers enough to find their gradient.
///
/// All values lie in one buffer, which begins with the parameters, and all slopes in another of
/// the same layout. Both outlast a [restart](Tape::restart), so only a first pass allocates.
///
/// Its methods panic on shapes that do not fit, which are faults of the network and never of the data.
#[derive(Default)]
pub struct Tape {
    pub(super) memory: Memory,
    /// Present in training only.
    pub(super) random: Option<Xoshiro256PlusPlus>,
    ops: Vec<Op>,
    n_parameters: usize,
}

#[derive(Default)]
pub(super) struct Memory {
    pub values: Vec<f32>,
    pub slopes: Vec<f32>,
    /// The rows that were gathered.
    pub indices: Vec<usize>,
    /// The terms of pooled rows: where each goes, where it comes from, and its weight.
    pub terms: Vec<(usize, usize, f32)>,
    pub workspace: Workspace,
}

impl Tape {
    /// A tape for prediction, on which dropout does nothing.
    pub fn new(parameters: &Parameters) -> Self {
        let mut tape = Self::default();
        tape.restart(parameters, None);
        tape
    }

    /// Forgets the pass so far. With a seed for dropout, the next pass is one of training.
    pub fn restart(&mut self, parameters: &Parameters, seed: Option<u64>) {
        let Memory { values, slopes, indices, terms, .. } = &mut self.memory;
        values.clear();
        values.extend_from_slice(parameters.values());
        slopes.clear();
        indices.clear();
        terms.clear();
        self.ops.clear();
        self.n_parameters = values.len();
        self.random = seed.map(Xoshiro256PlusPlus::seed_from_u64);
    }

    /// A matrix of zeros that `fill` writes data into.
    pub fn input(&mut self, rows: usize, cols: usize, fill: impl FnOnce(ArrayViewMut2<f32>)) -> Var {
        let input = Var { is_input: true, ..self.allocate(rows, cols) };
        fill(view_mut(&mut self.memory.values, input));
        input
    }

    /// The numbers in a matrix.
    pub fn value(&self, var: Var) -> ArrayView2<'_, f32> {
        view(&self.memory.values, var)
    }

    /// Adds a term to the loss. `term` gets the values, adds its slope by each, and returns its size.
    pub fn penalise<T>(
        &mut self,
        var: Var,
        term: impl FnOnce(ArrayView2<f32>, ArrayViewMut2<f32>) -> T,
    ) -> T {
        let Memory { values, slopes, .. } = &mut self.memory;
        slopes.resize(values.len(), 0.0);
        term(view(values, var), view_mut(slopes, var))
    }

    /// Ends the pass, and gives the loss's slope by each parameter.
    pub fn gradient(&mut self) -> &[f32] {
        self.memory.slopes.resize(self.memory.values.len(), 0.0);
        while let Some(op) = self.ops.pop() {
            op.backward(&mut self.memory);
        }
        &self.memory.slopes[..self.n_parameters]
    }

    pub(super) fn allocate(&mut self, rows: usize, cols: usize) -> Var {
        let var = Var::at(self.memory.values.len(), rows, cols);
        self.memory.values.resize(var.span().end, 0.0);
        var
    }

    /// Runs an operation whose outputs have been allocated.
    pub(super) fn record(&mut self, op: Op) {
        op.forward(&mut self.memory);
        self.ops.push(op);
    }
}

pub(super) fn view(buffer: &[f32], var: Var) -> ArrayView2<'_, f32> {
    ArrayView2::from_shape(var.shape(), &buffer[var.span()]).expect("a span has its shape's size")
}

fn view_mut(buffer: &mut [f32], var: Var) -> ArrayViewMut2<'_, f32> {
    ArrayViewMut2::from_shape(var.shape(), &mut buffer[var.span()]).expect("a span has its shape's size")
}

/// An operation's output, and all that precedes it, which includes its inputs.
pub(super) fn split(buffer: &mut [f32], output: Var) -> (&mut [f32], &mut [f32]) {
    buffer[..output.span().end].split_at_mut(output.start)
}

/// Several matrices of one buffer at once.
pub(super) fn several<const N: usize>(buffer: &mut [f32], vars: [Var; N]) -> [&mut [f32]; N] {
    buffer.get_disjoint_mut(vars.map(Var::span)).expect("the matrices do not overlap")
}
