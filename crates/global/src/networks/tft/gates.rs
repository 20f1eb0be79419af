//! The transformer's building blocks: gates, gated residual networks, and the selection of variables.

use tiercast_learn::net::{Activation, Dense, LayerNorm, Parameters, Tape, Var};

/// A gated linear unit, whose output is added to a skipped input and normalised.
pub struct Gate {
    both: Dense,
    norm: Option<LayerNorm>,
    dropout: f32,
}

impl Gate {
    pub fn new(parameters: &mut Parameters, inputs: usize, outputs: usize, dropout: f32) -> Self {
        // Normalising two or three numbers would leave little but their order.
        let norm = (outputs > 3).then(|| LayerNorm::new(parameters, outputs));
        Self { both: Dense::new(parameters, inputs, 2 * outputs), norm, dropout }
    }

    pub fn apply(&self, tape: &mut Tape, input: Var, skipped: Var) -> Var {
        let (input, width) = (tape.dropout(input, self.dropout), skipped.shape().1);
        let both = self.both.apply(tape, input);
        let (values, openings) = (tape.columns(both, 0..width), tape.columns(both, width..2 * width));
        let openings = tape.activate(openings, Activation::Sigmoid);
        let passed = tape.multiply(values, openings);
        let sum = tape.add(passed, skipped);
        self.norm.map_or(sum, |norm| norm.apply(tape, sum))
    }
}

/// A gated residual network. Its second dense layer is folded into the gate's, since both are linear.
pub struct Residual {
    first: Dense,
    context: Option<Dense>,
    skip: Option<Dense>,
    gate: Gate,
}

/// The width and the dropout that all the blocks share.
#[derive(Clone, Copy)]
pub struct Size {
    pub width: usize,
    pub dropout: f32,
}

impl Residual {
    pub fn new(
        parameters: &mut Parameters,
        size: Size,
        (inputs, outputs): (usize, usize),
        has_context: bool,
    ) -> Self {
        Self {
            first: Dense::new(parameters, inputs, size.width),
            context: has_context.then(|| Dense::new(parameters, size.width, size.width)),
            skip: (inputs != outputs).then(|| Dense::new(parameters, inputs, outputs)),
            gate: Gate::new(parameters, size.width, outputs, size.dropout),
        }
    }

    /// `context` has a row for each example.
    pub fn apply(&self, tape: &mut Tape, input: Var, context: Option<Var>) -> Var {
        let mut hidden = self.first.apply(tape, input);
        if let Some((layer, context)) = self.context.zip(context) {
            let context = layer.apply(tape, context);
            hidden = tape.add(hidden, context);
        }
        let hidden = tape.activate(hidden, Activation::Elu);
        let skipped = self.skip.map_or(input, |skip| skip.apply(tape, input));
        self.gate.apply(tape, hidden, skipped)
    }
}

/// Gives each variable its own network, and mixes their outputs by weights that depend on all of them.
pub struct Selection {
    own: Vec<Residual>,
    weights: Residual,
}

impl Selection {
    pub fn new(parameters: &mut Parameters, size: Size, widths: &[usize]) -> Self {
        Self {
            own: widths
                .iter()
                .map(|&inputs| Residual::new(parameters, size, (inputs, size.width), false))
                .collect(),
            weights: Residual::new(parameters, size, (widths.iter().sum(), widths.len()), true),
        }
    }

    /// The mix, and the weights.
    pub fn apply(&self, tape: &mut Tape, variables: &[Var], context: Var) -> (Var, Var) {
        let all = tape.join(variables);
        let scores = self.weights.apply(tape, all, Some(context));
        let (weights, mut mix) = (tape.softmax(scores), None);
        for (position, (network, &variable)) in self.own.iter().zip(variables).enumerate() {
            let (output, weight) =
                (network.apply(tape, variable, None), tape.columns(weights, position..position + 1));
            let term = tape.multiply(output, weight);
            mix = Some(mix.map_or(term, |mix| tape.add(mix, term)));
        }
        (mix.expect("there are variables"), weights)
    }
}
