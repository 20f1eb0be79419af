//! Functions of a whole row.

use super::Op;
use crate::net::lanes::{dot, softmax};
use crate::net::tape::{Memory, Tape, Var, split};

/// Added to a variance, so that a constant row becomes zeros.
const LEAST_VARIANCE: f32 = 1e-5;

impl Tape {
    /// Gives each row a mean of 0 and a variance of 1.
    pub fn normalise(&mut self, input: Var) -> Var {
        let output = self.allocate(input.rows, input.cols);
        self.record(Op::Normalise(Normalise { input, output }));
        output
    }

    /// Turns each row into shares that add up to 1.
    pub fn softmax(&mut self, input: Var) -> Var {
        let output = self.allocate(input.rows, input.cols);
        self.record(Op::Softmax(Softmax { input, output }));
        output
    }
}

pub(in crate::net) struct Normalise {
    input: Var,
    output: Var,
}

impl Normalise {
    pub fn forward(&self, memory: &mut Memory) {
        let (earlier, output) = split(&mut memory.values, self.output);
        output.copy_from_slice(&earlier[self.input.span()]);
        for row in output.chunks_exact_mut(self.input.cols) {
            let (centre, deviation) = spread(row);
            row.iter_mut().for_each(|value| *value = (*value - centre) / deviation);
        }
    }

    pub fn backward(&self, Memory { values, slopes, .. }: &mut Memory) {
        let (earlier, own) = split(slopes, self.output);
        for (row, own) in own.chunks_exact(self.input.cols).enumerate() {
            let (input, outputs) = (self.input.step(row, 1), &values[self.output.step(row, 1).span()]);
            let (_, deviation) = spread(&values[input.span()]);
            let (shift, stretch) = (mean(own), dot(own, outputs) / own.len() as f32);
            for ((slope, own), output) in earlier[input.span()].iter_mut().zip(own).zip(outputs) {
                *slope += (own - shift - stretch * output) / deviation;
            }
        }
    }
}

fn mean(row: &[f32]) -> f32 {
    row.iter().sum::<f32>() / row.len() as f32
}

/// The mean and the standard deviation.
fn spread(row: &[f32]) -> (f32, f32) {
    let centre = mean(row);
    let squares = row.iter().map(|value| (value - centre) * (value - centre)).sum::<f32>();
    (centre, (squares / row.len() as f32 + LEAST_VARIANCE).sqrt())
}

pub(in crate::net) struct Softmax {
    input: Var,
    output: Var,
}

impl Softmax {
    pub fn forward(&self, memory: &mut Memory) {
        let (earlier, output) = split(&mut memory.values, self.output);
        output.copy_from_slice(&earlier[self.input.span()]);
        output.chunks_exact_mut(self.input.cols).for_each(softmax);
    }

    pub fn backward(&self, Memory { values, slopes, .. }: &mut Memory) {
        let (earlier, own) = split(slopes, self.output);
        for (row, own) in own.chunks_exact(self.input.cols).enumerate() {
            let by_score = through_softmax(own, &values[self.output.step(row, 1).span()]);
            earlier[self.input.step(row, 1).span()]
                .iter_mut()
                .zip(by_score)
                .for_each(|(sum, new)| *sum += new);
        }
    }
}

/// The slopes by the scores, from those by their shares.
pub(super) fn through_softmax(slopes: &[f32], shares: &[f32]) -> impl Iterator<Item = f32> {
    let average = dot(slopes, shares);
    slopes.iter().zip(shares).map(move |(slope, share)| share * (slope - average))
}
