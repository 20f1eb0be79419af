//! Long short-term memory, with a whole sequence as one operation.
//!
//! A row of gates holds those for input, forgetting and output, and then the candidate: i, f, o, g.
//! A step makes c′ = f·c + i·g and h′ = o·tanh c′.

use super::Op;
use crate::net::lanes::{map, sigmoid, tanh};
use crate::net::tape::{Memory, Tape, Var, several};

/// What an LSTM carries from step to step, with a row for each example.
#[derive(Debug, Clone, Copy)]
pub struct LstmState {
    /// The latest output.
    pub hidden: Var,
    /// The memory.
    pub cell: Var,
}

impl Tape {
    /// Returns every step's output, and the last state. `gates` holds the inputs' share, and is overwritten.
    pub(in crate::net) fn lstm(&mut self, gates: Var, recurrent: Var, start: LstmState) -> (Var, LstmState) {
        let (batch, width) = start.hidden.shape();
        assert!(gates.rows.is_multiple_of(batch), "{} rows in batches of {batch}", gates.rows);
        let [hidden, cells] = [start.hidden, start.cell].map(|start| {
            let all = self.allocate(batch + gates.rows, width);
            self.copy(start, all.step(0, batch));
            all
        });
        let squashed = self.allocate(gates.rows, width);
        self.record(Op::LstmSteps(LstmSteps { gates, recurrent, hidden, cells, squashed, batch }));
        let last = gates.rows / batch;
        let state = LstmState { hidden: hidden.step(last, batch), cell: cells.step(last, batch) };
        (hidden.slice(batch..hidden.rows), state)
    }
}

pub(in crate::net) struct LstmSteps {
    gates: Var,
    recurrent: Var,
    /// This and `cells` begin with the first state, and so have one more step.
    hidden: Var,
    cells: Var,
    /// tanh c′.
    squashed: Var,
    batch: usize,
}

impl LstmSteps {
    pub fn forward(&self, Memory { values, workspace, .. }: &mut Memory) {
        workspace.load(&values[self.recurrent.span()], self.recurrent.cols);
        let width = self.hidden.cols;
        for step in 0..self.gates.rows / self.batch {
            let [gates, h, new_h, c, new_c, squashed] = several(values, self.at(step));
            workspace.add_product(gates, h);
            // tanh x = 2σ(2x) − 1, so one unbroken loop serves all four gates.
            gates
                .chunks_exact_mut(4 * width)
                .for_each(|row| row[3 * width..].iter_mut().for_each(|g| *g *= 2.0));
            map(gates, sigmoid);
            for (gates, (c, new_c)) in gates
                .chunks_exact_mut(4 * width)
                .zip(c.chunks_exact(width).zip(new_c.chunks_exact_mut(width)))
            {
                let [i, f, _, g] = quarters_mut(gates, width);
                for unit in 0..width {
                    g[unit] = 2.0 * g[unit] - 1.0;
                    new_c[unit] = f[unit] * c[unit] + i[unit] * g[unit];
                }
            }
            squashed.copy_from_slice(new_c);
            map(squashed, tanh);
            new_h.copy_from_slice(squashed);
            for (new_h, gates) in new_h.chunks_exact_mut(width).zip(gates.chunks_exact(4 * width)) {
                new_h.iter_mut().zip(&gates[2 * width..]).for_each(|(h, o)| *h *= o);
            }
        }
    }

    pub fn backward(&self, Memory { values, slopes, workspace, .. }: &mut Memory) {
        workspace.load_transposed(&values[self.recurrent.span()], self.recurrent.cols);
        let width = self.hidden.cols;
        for step in (0..self.gates.rows / self.batch).rev() {
            let [gates, _, _, c, _, squashed] = several(values, self.at(step));
            let [by_gates, by_h, by_new_h, by_c, by_new_c, _] = several(slopes, self.at(step));
            let rows = gates.chunks_exact_mut(4 * width).zip(by_gates.chunks_exact_mut(4 * width));
            for (row, (gates, by_gates)) in rows.enumerate() {
                let [c, squashed, by_new_h, by_new_c] =
                    [&*c, &*squashed, &*by_new_h, &*by_new_c].map(|all| &all[row * width..][..width]);
                let by_c = &mut by_c[row * width..][..width];
                let ([i, f, o, g], [by_i, by_f, by_o, by_g]) =
                    (quarters_mut(gates, width), quarters_mut(by_gates, width));
                // Short loops, since the compiler gives up on SIMD where many slices might overlap.
                for unit in 0..width {
                    let squashed = squashed[unit];
                    by_g[unit] = by_new_c[unit] + by_new_h[unit] * o[unit] * (1.0 - squashed * squashed);
                    by_o[unit] = by_new_h[unit] * squashed * o[unit] * (1.0 - o[unit]);
                }
                // Until the last loop, `by_g` holds the whole slope by c′.
                for unit in 0..width {
                    by_c[unit] += by_g[unit] * f[unit];
                    by_f[unit] = by_g[unit] * c[unit] * f[unit] * (1.0 - f[unit]);
                }
                for unit in 0..width {
                    by_i[unit] = by_g[unit] * g[unit] * i[unit] * (1.0 - i[unit]);
                    by_g[unit] *= i[unit] * (1.0 - g[unit] * g[unit]);
                }
            }
            workspace.add_product(by_h, by_gates);
        }
        let before = &values[self.hidden.slice(0..self.gates.rows).span()];
        workspace.load(&slopes[self.gates.span()], self.gates.cols);
        workspace.add_transposed_product(&mut slopes[self.recurrent.span()], before);
    }

    /// The gates, h, h′, c, c′ and tanh c′ of one step.
    fn at(&self, step: usize) -> [Var; 6] {
        let (now, next) = (|all: Var| all.step(step, self.batch), |all: Var| all.step(step + 1, self.batch));
        [
            now(self.gates),
            now(self.hidden),
            next(self.hidden),
            now(self.cells),
            next(self.cells),
            now(self.squashed),
        ]
    }
}

#[inline]
fn quarters_mut(row: &mut [f32], width: usize) -> [&mut [f32]; 4] {
    let (first, rest) = row.split_at_mut(width);
    let (second, rest) = rest.split_at_mut(width);
    let (third, rest) = rest.split_at_mut(width);
    [first, second, third, &mut rest[..width]]
}
