//! Operations together with their parameters.

use super::{Init, LstmState, Parameters, Tape, Var};

/// A matrix of weights and a row of biases.
#[derive(Debug, Clone, Copy)]
pub struct Dense {
    /// Inputs × outputs.
    pub weights: Var,
    /// One row.
    pub bias: Var,
}

impl Dense {
    /// Starts with Glorot's weights and no bias.
    pub fn new(parameters: &mut Parameters, inputs: usize, outputs: usize) -> Self {
        let weights = parameters.add(inputs, outputs, Init::Glorot);
        Self { weights, bias: parameters.add(1, outputs, Init::Constant(0.0)) }
    }

    /// Starts with a tenth of those weights, for a last layer that should at first add little.
    pub fn quiet(parameters: &mut Parameters, inputs: usize, outputs: usize) -> Self {
        let layer = Self::new(parameters, inputs, outputs);
        parameters.get_mut(layer.weights).iter_mut().for_each(|weight| *weight *= 0.1);
        layer
    }

    /// The outputs for each row of `input`.
    pub fn apply(self, tape: &mut Tape, input: Var) -> Var {
        tape.product(input, self.weights, Some(self.bias))
    }
}

/// A learned vector for each of some labels.
#[derive(Debug, Clone, Copy)]
pub struct Embedding {
    /// A row for each label.
    pub table: Var,
}

impl Embedding {
    /// Starts near zero.
    pub fn new(parameters: &mut Parameters, labels: usize, width: usize) -> Self {
        Self { table: parameters.add(labels, width, Init::Uniform(0.05)) }
    }

    /// A row for each of `labels`.
    pub fn apply(self, tape: &mut Tape, labels: impl IntoIterator<Item = usize>) -> Var {
        tape.gather(self.table, labels)
    }
}

/// Normalises each row, and then gives each column a learned scale and shift.
#[derive(Debug, Clone, Copy)]
pub struct LayerNorm {
    scale: Var,
    shift: Var,
}

impl LayerNorm {
    /// Starts with a scale of 1 and no shift.
    pub fn new(parameters: &mut Parameters, width: usize) -> Self {
        let [scale, shift] = [1.0, 0.0].map(|value| parameters.add(1, width, Init::Constant(value)));
        Self { scale, shift }
    }

    /// The outputs for each row of `input`.
    pub fn apply(self, tape: &mut Tape, input: Var) -> Var {
        let normalised = tape.normalise(input);
        let scaled = tape.multiply(normalised, self.scale);
        tape.add(scaled, self.shift)
    }
}

/// One layer of long short-term memory.
#[derive(Debug, Clone, Copy)]
pub struct Lstm {
    input: Dense,
    recurrent: Var,
}

impl Lstm {
    /// Starts with orthogonal recurrent weights, and a bias of 1 against forgetting.
    pub fn new(parameters: &mut Parameters, inputs: usize, width: usize) -> Self {
        let input = Dense::new(parameters, inputs, 4 * width);
        parameters.get_mut(input.bias)[width..2 * width].fill(1.0);
        Self { input, recurrent: parameters.add(width, 4 * width, Init::Orthogonal) }
    }

    /// The state before any step: zeros.
    pub fn start(self, tape: &mut Tape, batch: usize) -> LstmState {
        let zeros = tape.input(batch, self.recurrent.rows, |_| {});
        LstmState { hidden: zeros, cell: zeros }
    }

    /// The output at each step of a sequence, and the state after the last.
    pub fn apply(self, tape: &mut Tape, sequence: Var, start: LstmState) -> (Var, LstmState) {
        let gates = self.input.apply(tape, sequence);
        tape.lstm(gates, self.recurrent, start)
    }
}

/// One layer of gated recurrent units.
#[derive(Debug, Clone, Copy)]
pub struct Gru {
    input: Dense,
    recurrent: Var,
}

impl Gru {
    /// Starts with orthogonal recurrent weights.
    pub fn new(parameters: &mut Parameters, inputs: usize, width: usize) -> Self {
        let input = Dense::new(parameters, inputs, 3 * width);
        Self { input, recurrent: parameters.add(width, 3 * width, Init::Orthogonal) }
    }

    /// The state before any step: zeros.
    pub fn start(self, tape: &mut Tape, batch: usize) -> Var {
        tape.input(batch, self.recurrent.rows, |_| {})
    }

    /// The output at each step of a sequence, and the state after the last.
    pub fn apply(self, tape: &mut Tape, sequence: Var, start: Var) -> (Var, Var) {
        let gates = self.input.apply(tape, sequence);
        tape.gru(gates, self.recurrent, start)
    }
}
