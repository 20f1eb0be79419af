//! One head of scaled dot-product attention.

use super::Op;
use super::rowwise::through_softmax;
use crate::net::lanes::{add_scaled, dot, softmax};
use crate::net::tape::{Memory, Tape, Var, several, split};

/// The result of attention, with a row for each query.
#[derive(Debug, Clone, Copy)]
pub struct Attended {
    /// The weighted mean of the values.
    pub output: Var,
    /// The weight of each step.
    pub weights: Var,
}

impl Tape {
    /// Lets each query look at its own example's keys and values, in a batch of sequences.
    ///
    /// The queries belong to the last steps of the keys, and none sees a step after its own.
    pub fn attend(&mut self, queries: Var, keys: Var, values: Var, batch: usize) -> Attended {
        let fits = queries.cols == keys.cols && keys.rows == values.rows && queries.rows <= keys.rows;
        let is_whole = queries.rows.is_multiple_of(batch) && keys.rows.is_multiple_of(batch);
        assert!(
            fits && is_whole,
            "attention over {:?} in batches of {batch}",
            [queries, keys, values].map(Var::shape)
        );
        let weights = self.allocate(queries.rows, keys.rows / batch);
        let output = self.allocate(queries.rows, values.cols);
        self.record(Op::Attend(Attend { queries, keys, values, batch, weights, output }));
        Attended { output, weights }
    }
}

pub(in crate::net) struct Attend {
    queries: Var,
    keys: Var,
    values: Var,
    batch: usize,
    weights: Var,
    output: Var,
}

impl Attend {
    pub fn forward(&self, memory: &mut Memory) {
        let (earlier, own) = memory.values.split_at_mut(self.weights.start);
        let (weights, output) = own.split_at_mut(self.weights.span().len());
        let rows = weights.chunks_exact_mut(self.weights.cols).zip(output.chunks_exact_mut(self.output.cols));
        for (query, (weights, output)) in rows.enumerate() {
            let weights = &mut weights[..self.visible(query).len()];
            for (weight, key) in weights.iter_mut().zip(self.visible(query)) {
                *weight = self.scale() * dot(row(earlier, self.queries, query), row(earlier, self.keys, key));
            }
            softmax(weights);
            for (&weight, key) in weights.iter().zip(self.visible(query)) {
                add_scaled(output, weight, row(earlier, self.values, key));
            }
        }
    }

    pub fn backward(&self, Memory { values, slopes, .. }: &mut Memory) {
        for query in 0..self.queries.rows {
            let (own_weights, own_output) = (self.weights.step(query, 1), self.output.step(query, 1));
            let weights = &values[own_weights.span()];
            for (step, key) in self.visible(query).enumerate() {
                let [by_value, by_weights, by_output] =
                    several(slopes, [self.values.step(key, 1), own_weights, own_output]);
                by_weights[step] += dot(by_output, row(values, self.values, key));
                add_scaled(by_value, weights[step], by_output);
            }
            let (earlier, by_weights) = split(slopes, own_weights);
            for (by_score, key) in through_softmax(by_weights, weights).zip(self.visible(query)) {
                let (query, key) = (self.queries.step(query, 1), self.keys.step(key, 1));
                add_scaled(&mut earlier[query.span()], self.scale() * by_score, &values[key.span()]);
                add_scaled(&mut earlier[key.span()], self.scale() * by_score, &values[query.span()]);
            }
        }
    }

    /// The rows of the keys that a query sees.
    fn visible(&self, query: usize) -> impl ExactSizeIterator<Item = usize> {
        (query % self.batch..query + self.keys.rows - self.queries.rows + 1).step_by(self.batch)
    }

    fn scale(&self) -> f32 {
        (self.keys.cols as f32).sqrt().recip()
    }
}

fn row(buffer: &[f32], matrix: Var, row: usize) -> &[f32] {
    &buffer[matrix.step(row, 1).span()]
}
