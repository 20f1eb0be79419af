//! A temporal convolutional network: residual blocks of causal convolutions, whose taps lie further apart from block to block.

use tiercast_learn::net::{Activation, Dense, Parameters, Tape, Var};

const TAPS: usize = 3;

pub struct Convolutions {
    first: Dense,
    blocks: Vec<[Dense; 2]>,
    /// It reads the inputs too.
    head: Dense,
}

/// For each convolution, the latest inputs that its taps can still reach.
pub type Memory = Vec<[Var; 2]>;

impl Convolutions {
    pub fn new(parameters: &mut Parameters, inputs: usize, width: usize, blocks: usize) -> Self {
        let block =
            |_| [Dense::new(parameters, TAPS * width, width), Dense::quiet(parameters, TAPS * width, width)];
        Self {
            blocks: (0..blocks).map(block).collect(),
            first: Dense::new(parameters, inputs, width),
            head: Dense::quiet(parameters, width + inputs, 1),
        }
    }

    /// Adds half of `strength` times the squares of the weights that lead to the hidden layers and from them.
    pub fn decay(&self, tape: &mut Tape, strength: f32) -> f64 {
        let from_hidden = self.head.weights.slice(0..self.first.bias.shape().1);
        let layers = self.blocks.iter().flatten().chain([&self.first]);
        let decay = |weights| {
            tape.penalise(weights, |weights, mut slopes| {
                slopes.scaled_add(strength, &weights);
                f64::from(strength / 2.0 * weights.iter().map(|weight| weight * weight).sum::<f32>())
            })
        };
        layers.map(|layer| layer.weights).chain([from_hidden]).map(decay).sum()
    }

    /// The memory before any step: zeros.
    pub fn start(&self, tape: &mut Tape, batch: usize) -> Memory {
        let zeros = |depth| [tape.input(((TAPS - 1) * batch) << depth, self.first.bias.shape().1, |_| {}); 2];
        (0..self.blocks.len()).map(zeros).collect()
    }

    /// An output for each row of a sequence, which carries on from those that came before.
    pub fn apply(&self, tape: &mut Tape, sequence: Var, memory: &mut Memory) -> Var {
        let mut hidden = self.first.apply(tape, sequence);
        for ([one, other], [before_one, before_other]) in self.blocks.iter().zip(memory) {
            let inner = convolve(tape, *one, hidden, before_one);
            let inner = tape.activate(inner, Activation::Elu);
            let change = convolve(tape, *other, inner, before_other);
            hidden = tape.add(hidden, change);
        }
        let both = tape.join(&[hidden, sequence]);
        self.head.apply(tape, both)
    }
}

fn convolve(tape: &mut Tape, layer: Dense, sequence: Var, before: &mut Var) -> Var {
    let (rows, reach) = (sequence.shape().0, before.shape().0);
    let all = tape.stack(&[*before, sequence]);
    *before = all.slice(rows..rows + reach);
    let taps: [_; TAPS] = std::array::from_fn(|tap| {
        let first = tap * reach / (TAPS - 1);
        all.slice(first..first + rows)
    });
    let taps = tape.join(&taps);
    layer.apply(tape, taps)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn step_by_step_is_the_same_as_all_at_once_so_no_step_sees_a_later_one() {
        let mut parameters = Parameters::new(1);
        let network = Convolutions::new(&mut parameters, 1, 4, 3);
        let mut tape = Tape::new(&parameters);
        let sequence = tape.input(80, 1, |cells| {
            cells.into_iter().zip(0..).for_each(|(cell, row)| *cell = libm::sinf((row * row) as f32));
        });
        let [mut memory, mut other] = [(); 2].map(|()| network.start(&mut tape, 2));
        let whole = network.apply(&mut tape, sequence, &mut other);
        for row in (0..80).step_by(2) {
            let step = network.apply(&mut tape, sequence.slice(row..row + 2), &mut memory);
            assert_eq!(tape.value(step), tape.value(whole.slice(row..row + 2)));
        }
    }
}
