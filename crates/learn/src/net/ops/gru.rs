//! The gated recurrent unit, with a whole sequence as one operation.
//!
//! A row of gates holds those for reset and update, and then the candidate: r, z, n. With x the
//! inputs' share and u the state's, a step makes n = tanh(xₙ + r·uₙ) and h′ = z·h + (1 − z)·n.

use super::Op;
use crate::net::lanes::{add, map, sigmoid, tanh};
use crate::net::tape::{Memory, Tape, Var, several};

impl Tape {
    /// Returns every step's output, and the last one. `gates` holds the inputs' share, and is overwritten.
    pub(in crate::net) fn gru(&mut self, gates: Var, recurrent: Var, start: Var) -> (Var, Var) {
        let (batch, width) = start.shape();
        assert!(gates.rows.is_multiple_of(batch), "{} rows in batches of {batch}", gates.rows);
        let hidden = self.allocate(batch + gates.rows, width);
        self.copy(start, hidden.step(0, batch));
        let carried = self.allocate(gates.rows, gates.cols);
        self.record(Op::GruSteps(GruSteps { gates, recurrent, hidden, carried, batch }));
        (hidden.slice(batch..hidden.rows), hidden.step(gates.rows / batch, batch))
    }
}

pub(in crate::net) struct GruSteps {
    gates: Var,
    recurrent: Var,
    /// It begins with the first state, and so has one more step.
    hidden: Var,
    /// The state's share of the gates.
    carried: Var,
    batch: usize,
}

impl GruSteps {
    pub fn forward(&self, Memory { values, workspace, .. }: &mut Memory) {
        workspace.load(&values[self.recurrent.span()], self.recurrent.cols);
        let width = self.hidden.cols;
        for step in 0..self.gates.rows / self.batch {
            let [gates, carried, h, new_h] = several(values, self.at(step));
            workspace.add_product(carried, h);
            let rows = gates.chunks_exact_mut(3 * width).zip(carried.chunks_exact(3 * width));
            for ((gates, carried), (h, new_h)) in
                rows.zip(h.chunks_exact(width).zip(new_h.chunks_exact_mut(width)))
            {
                let (switches, n) = gates.split_at_mut(2 * width);
                add(switches, carried);
                map(switches, sigmoid);
                let (r, z) = switches.split_at(width);
                n.iter_mut().zip(r).zip(&carried[2 * width..]).for_each(|((n, r), u)| *n += r * u);
                map(n, tanh);
                for unit in 0..width {
                    new_h[unit] = n[unit] + z[unit] * (h[unit] - n[unit]);
                }
            }
        }
    }

    pub fn backward(&self, Memory { values, slopes, workspace, .. }: &mut Memory) {
        workspace.load_transposed(&values[self.recurrent.span()], self.recurrent.cols);
        let width = self.hidden.cols;
        for step in (0..self.gates.rows / self.batch).rev() {
            let [gates, carried, h, _] = several(values, self.at(step));
            let [by_gates, by_carried, by_h, by_new_h] = several(slopes, self.at(step));
            for row in 0..self.batch {
                for unit in 0..width {
                    let state = row * width + unit;
                    let [reset, update, candidate] = [0, 1, 2].map(|gate| (3 * row + gate) * width + unit);
                    let (r, z, n) = (gates[reset], gates[update], gates[candidate]);
                    let by_n = by_new_h[state] * (1.0 - z) * (1.0 - n * n);
                    let by_r = by_n * carried[candidate] * r * (1.0 - r);
                    let by_z = by_new_h[state] * (h[state] - n) * z * (1.0 - z);
                    (by_gates[reset], by_gates[update], by_gates[candidate]) = (by_r, by_z, by_n);
                    (by_carried[reset], by_carried[update], by_carried[candidate]) = (by_r, by_z, by_n * r);
                    by_h[state] += by_new_h[state] * z;
                }
            }
            workspace.add_product(by_h, by_carried);
        }
        let before = &values[self.hidden.slice(0..self.gates.rows).span()];
        workspace.load(&slopes[self.carried.span()], self.carried.cols);
        workspace.add_transposed_product(&mut slopes[self.recurrent.span()], before);
    }

    /// The gates, the state's share of them, h and h′ of one step.
    fn at(&self, step: usize) -> [Var; 4] {
        let now = |all: Var| all.step(step, self.batch);
        [now(self.gates), now(self.carried), now(self.hidden), self.hidden.step(step + 1, self.batch)]
    }
}
