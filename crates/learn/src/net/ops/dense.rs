//! The matrix product, with or without a bias.

use super::Op;
use crate::net::lanes::add;
use crate::net::tape::{Memory, Tape, Var, split};

impl Tape {
    /// The matrix product, with any `bias` added to each of its rows.
    pub fn product(&mut self, left: Var, right: Var, bias: Option<Var>) -> Var {
        let fits = left.cols == right.rows && bias.is_none_or(|bias| bias.shape() == (1, right.cols));
        assert!(fits, "{:?} times {:?} plus {:?}", left.shape(), right.shape(), bias.map(Var::shape));
        let output = self.allocate(left.rows, right.cols);
        self.record(Op::Product(Product { left, right, bias, output }));
        output
    }
}

pub(in crate::net) struct Product {
    left: Var,
    right: Var,
    bias: Option<Var>,
    output: Var,
}

impl Product {
    pub fn forward(&self, Memory { values, workspace, .. }: &mut Memory) {
        let Self { left, right, .. } = *self;
        let (earlier, output) = split(values, self.output);
        if let Some(bias) = self.bias {
            output.chunks_exact_mut(bias.cols).for_each(|row| row.copy_from_slice(&earlier[bias.span()]));
        }
        workspace.load(&earlier[right.span()], right.cols).add_product(output, &earlier[left.span()]);
    }

    pub fn backward(&self, Memory { values, slopes, workspace, .. }: &mut Memory) {
        let Self { left, right, .. } = *self;
        let (earlier, own) = split(slopes, self.output);
        if let Some(bias) = self.bias {
            own.chunks_exact(bias.cols).for_each(|row| add(&mut earlier[bias.span()], row));
        }
        if !left.is_input {
            workspace.load_transposed(&values[right.span()], right.cols);
            workspace.add_product(&mut earlier[left.span()], own);
        }
        if !right.is_input {
            workspace.load(own, right.cols);
            workspace.add_transposed_product(&mut earlier[right.span()], &values[left.span()]);
        }
    }
}
