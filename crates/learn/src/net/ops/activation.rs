//! Functions of each value alone.

use wide::f32x8;

use super::Op;
use crate::net::lanes::{exp, map, sigmoid, tanh};
use crate::net::tape::{Memory, Tape, Var, split};

/// A function that is applied to each value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Activation {
    /// x, or zero if that is more.
    Relu,
    /// x above zero, and eˣ − 1 below.
    Elu,
    /// 1 / (1 + e⁻ˣ).
    Sigmoid,
    /// The hyperbolic tangent.
    Tanh,
    /// ln(1 + eˣ), for outputs that must be positive. It alone has no SIMD.
    Softplus,
}

impl Tape {
    /// Applies a function to each value.
    pub fn activate(&mut self, input: Var, function: Activation) -> Var {
        let output = self.allocate(input.rows, input.cols);
        self.record(Op::Activate(Activate { input, output, function }));
        output
    }
}

pub(in crate::net) struct Activate {
    input: Var,
    output: Var,
    function: Activation,
}

impl Activate {
    pub fn forward(&self, memory: &mut Memory) {
        let (earlier, output) = split(&mut memory.values, self.output);
        output.copy_from_slice(&earlier[self.input.span()]);
        match self.function {
            Activation::Relu => map(output, |x| x.simd_lt(f32x8::ZERO).select(f32x8::ZERO, x)),
            Activation::Elu => map(output, |x| x.simd_lt(f32x8::ZERO).select(exp(x) - 1.0, x)),
            Activation::Sigmoid => map(output, sigmoid),
            Activation::Tanh => map(output, tanh),
            Activation::Softplus => {
                output.iter_mut().for_each(|x| *x = x.max(0.0) + libm::log1pf(libm::expf(-x.abs())));
            }
        }
    }

    pub fn backward(&self, memory: &mut Memory) {
        match self.function {
            Activation::Relu => self.chain(memory, |y| if y > 0.0 { 1.0 } else { 0.0 }),
            Activation::Elu => self.chain(memory, |y| if y > 0.0 { 1.0 } else { y + 1.0 }),
            Activation::Sigmoid => self.chain(memory, |y| y * (1.0 - y)),
            Activation::Tanh => self.chain(memory, |y| 1.0 - y * y),
            Activation::Softplus => self.chain(memory, |y| -libm::expm1f(-y)),
        }
    }

    /// `derivative` is in terms of the output.
    fn chain(&self, Memory { values, slopes, .. }: &mut Memory, derivative: impl Fn(f32) -> f32) {
        let (earlier, own) = split(slopes, self.output);
        for ((slope, own), &y) in
            earlier[self.input.span()].iter_mut().zip(own).zip(&values[self.output.span()])
        {
            *slope += *own * derivative(y);
        }
    }
}
