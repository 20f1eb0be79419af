//! Moving values about.

use std::ops::Range;

use super::Op;
use crate::net::lanes::{add, add_scaled};
use crate::net::tape::{Memory, Tape, Var, split};

impl Tape {
    /// Some rows of a matrix, in any order and any number of times.
    pub fn gather(&mut self, input: Var, rows: impl IntoIterator<Item = usize>) -> Var {
        let first = self.memory.indices.len();
        self.memory.indices.extend(rows);
        let indices = first..self.memory.indices.len();
        let output = Var { is_input: input.is_input, ..self.allocate(indices.len(), input.cols) };
        self.record(Op::Gather(Gather { input, indices, output }));
        output
    }

    /// Weighted sums of a matrix's rows. Each term is a row of the result, a row of `input`, and a weight.
    pub fn pool(
        &mut self,
        input: Var,
        rows: usize,
        terms: impl IntoIterator<Item = (usize, usize, f32)>,
    ) -> Var {
        let first = self.memory.terms.len();
        self.memory.terms.extend(terms);
        let (terms, output) = (first..self.memory.terms.len(), self.allocate(rows, input.cols));
        self.record(Op::Pool(Pool { input, terms, output }));
        output
    }

    /// Some columns of a matrix.
    pub fn columns(&mut self, input: Var, columns: Range<usize>) -> Var {
        assert!(columns.end <= input.cols, "{columns:?} of {} columns", input.cols);
        let output = Var { is_input: input.is_input, ..self.allocate(input.rows, columns.len()) };
        self.record(Op::Place(Place { input, columns, output, at: 0 }));
        output
    }

    /// Matrices side by side. The rows of a shorter one repeat, as in [`Tape::add`].
    pub fn join(&mut self, parts: &[Var]) -> Var {
        let rows = parts.iter().map(|part| part.rows).max().unwrap_or(0);
        let output = self.allocate(rows, parts.iter().map(|part| part.cols).sum());
        let mut at = 0;
        for &input in parts {
            assert!(rows.is_multiple_of(input.rows), "{} rows beside {rows}", input.rows);
            self.record(Op::Place(Place { input, columns: 0..input.cols, output, at }));
            at += input.cols;
        }
        Var { is_input: parts.iter().all(|part| part.is_input), ..output }
    }

    /// Matrices one under the other.
    pub fn stack(&mut self, parts: &[Var]) -> Var {
        let cols = parts.first().map_or(0, |part| part.cols);
        let output = self.allocate(parts.iter().map(|part| part.rows).sum(), cols);
        let mut at = 0;
        for &input in parts {
            self.copy(input, output.slice(at..at + input.rows));
            at += input.rows;
        }
        Var { is_input: parts.iter().all(|part| part.is_input), ..output }
    }

    /// A matrix's columns as rows.
    pub fn transpose(&mut self, input: Var) -> Var {
        let output = Var { is_input: input.is_input, ..self.allocate(input.cols, input.rows) };
        self.record(Op::Transpose(Transpose { input, output }));
        output
    }

    /// `output` must have been allocated after `input`.
    pub(super) fn copy(&mut self, input: Var, output: Var) {
        assert_eq!(input.shape(), output.shape(), "the shapes of a copy differ");
        self.record(Op::Place(Place { input, columns: 0..input.cols, output, at: 0 }));
    }
}

pub(in crate::net) struct Gather {
    input: Var,
    indices: Range<usize>,
    output: Var,
}

impl Gather {
    pub fn forward(&self, Memory { values, indices, .. }: &mut Memory) {
        let (earlier, output) = split(values, self.output);
        for (output, &row) in output.chunks_exact_mut(self.input.cols).zip(&indices[self.indices.clone()]) {
            output.copy_from_slice(&earlier[self.input.step(row, 1).span()]);
        }
    }

    pub fn backward(&self, Memory { slopes, indices, .. }: &mut Memory) {
        let (earlier, own) = split(slopes, self.output);
        for (own, &row) in own.chunks_exact(self.input.cols).zip(&indices[self.indices.clone()]) {
            add(&mut earlier[self.input.step(row, 1).span()], own);
        }
    }
}

pub(in crate::net) struct Pool {
    input: Var,
    terms: Range<usize>,
    output: Var,
}

impl Pool {
    pub fn forward(&self, Memory { values, terms, .. }: &mut Memory) {
        self.pair_rows(values, terms, |input, weight, output| add_scaled(output, weight, input));
    }

    pub fn backward(&self, Memory { slopes, terms, .. }: &mut Memory) {
        self.pair_rows(slopes, terms, |input, weight, output| add_scaled(input, weight, output));
    }

    fn pair_rows(
        &self,
        buffer: &mut [f32],
        terms: &[(usize, usize, f32)],
        visit: impl Fn(&mut [f32], f32, &mut [f32]),
    ) {
        let ((earlier, output), cols) = (split(buffer, self.output), self.input.cols);
        for &(to, from, weight) in &terms[self.terms.clone()] {
            visit(&mut earlier[self.input.step(from, 1).span()], weight, &mut output[to * cols..][..cols]);
        }
    }
}

/// Copies some columns of the input to those of the output from `at` on.
pub(in crate::net) struct Place {
    input: Var,
    columns: Range<usize>,
    output: Var,
    at: usize,
}

impl Place {
    pub fn forward(&self, memory: &mut Memory) {
        self.pair_rows(&mut memory.values, |input, output| output.copy_from_slice(input));
    }

    pub fn backward(&self, memory: &mut Memory) {
        if !self.input.is_input {
            self.pair_rows(&mut memory.slopes, |input, output| add(input, output));
        }
    }

    fn pair_rows(&self, buffer: &mut [f32], visit: impl Fn(&mut [f32], &mut [f32])) {
        let (earlier, output) = split(buffer, self.output);
        for repeat in output.chunks_exact_mut(self.input.rows * self.output.cols) {
            let inputs = earlier[self.input.span()].chunks_exact_mut(self.input.cols);
            for (input, output) in inputs.zip(repeat.chunks_exact_mut(self.output.cols)) {
                visit(&mut input[self.columns.clone()], &mut output[self.at..][..self.columns.len()]);
            }
        }
    }
}

pub(in crate::net) struct Transpose {
    input: Var,
    output: Var,
}

impl Transpose {
    pub fn forward(&self, memory: &mut Memory) {
        self.pair_values(&mut memory.values, |input, output| *output = *input);
    }

    pub fn backward(&self, memory: &mut Memory) {
        self.pair_values(&mut memory.slopes, |input, output| *input += *output);
    }

    fn pair_values(&self, buffer: &mut [f32], visit: impl Fn(&mut f32, &mut f32)) {
        let (earlier, output) = split(buffer, self.output);
        for (col, output) in output.chunks_exact_mut(self.output.cols).enumerate() {
            let rows = earlier[self.input.span()].chunks_exact_mut(self.input.cols);
            rows.zip(output).for_each(|(row, output)| visit(&mut row[col], output));
        }
    }
}
