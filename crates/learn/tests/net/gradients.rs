//! Every operation's gradient against central differences of the fourth order.

use rand::Rng;
use tiercast_learn::generator;
use tiercast_learn::net::{
    Activation, Dense, Embedding, Gru, Init, LayerNorm, Lstm, LstmState, Parameters, Tape, Var,
};

const NUDGE: f32 = 8e-3;

/// The loss is a random weighted sum of the outputs.
#[track_caller]
fn check_with(mut parameters: Parameters, network: impl Fn(&mut Tape) -> Vec<Var>) {
    let mut tape = Tape::default();
    let mut pass = |parameters: &Parameters| {
        tape.restart(parameters, Some(1));
        let (mut random, mut loss) = (generator(2, 0), 0.0);
        for output in network(&mut tape) {
            tape.penalise(output, |values, slopes| {
                for (&value, slope) in values.iter().zip(slopes) {
                    let weight = random.random_range(-1.0..1.0_f32);
                    *slope += weight;
                    loss += f64::from(weight) * f64::from(value);
                }
            });
        }
        (loss, tape.gradient().to_vec())
    };
    let (_, gradient) = pass(&parameters);
    assert!(gradient.iter().any(|slope| slope.abs() > 0.05), "nothing is being tested");
    for (position, &slope) in gradient.iter().enumerate() {
        let value = parameters.values()[position];
        let [above, below, far_above, far_below, _] = [1.0, -1.0, 2.0, -2.0, 0.0].map(|nudges| {
            parameters.values_mut()[position] = value + nudges * NUDGE;
            pass(&parameters).0
        });
        let expected = (8.0 * (above - below) - (far_above - far_below)) as f32 / (12.0 * NUDGE);
        assert!(
            (slope - expected).abs() < 1e-3 * expected.abs().max(1.0),
            "{position}: {slope}, not {expected}"
        );
    }
}

/// Checks a function of random matrices, whose entries keep clear of the kinks at zero.
#[track_caller]
fn check<const N: usize>(shapes: [(usize, usize); N], function: impl Fn(&mut Tape, [Var; N]) -> Var) {
    let mut parameters = Parameters::new(0);
    let vars = shapes.map(|(rows, cols)| parameters.add(rows, cols, Init::Uniform(1.0)));
    parameters.values_mut().iter_mut().for_each(|value| *value += 0.02 * value.signum());
    // The inputs are outputs too, which shows an operation that overwrites their slopes.
    check_with(parameters, |tape| [function(tape, vars)].into_iter().chain(vars).collect());
}

#[test]
fn activations() {
    use Activation::*;
    for function in [Relu, Elu, Sigmoid, Tanh, Softplus] {
        check([(3, 7)], |tape, [x]| tape.activate(x, function));
    }
}

#[test]
fn sums_and_products_with_every_kind_of_repeat() {
    for right in [(6, 3), (2, 3), (1, 3)] {
        check([(6, 3), right], |tape, [x, y]| tape.add_scaled(x, -0.7, y));
        check([(6, 3), right], |tape, [x, y]| tape.multiply(x, y));
    }
    check([(6, 9), (6, 1)], |tape, [x, y]| tape.multiply(x, y));
    check([(2, 3)], |tape, [x]| tape.multiply(x, x));
    check([(2, 3)], |tape, [x]| tape.add(x, x));
    check([(4, 5)], |tape, [x]| tape.dropout(x, 0.4));
}

#[test]
fn matrix_products() {
    for (rows, depth, cols) in [(1, 1, 1), (4, 3, 8), (7, 9, 11)] {
        check([(rows, depth), (depth, cols), (1, cols)], |tape, [x, w, b]| tape.product(x, w, Some(b)));
    }
    check([(5, 5)], |tape, [x]| tape.product(x, x, None));
}

#[test]
fn changes_of_shape() {
    check([(4, 3)], |tape, [x]| tape.gather(x, [3, 0, 3, 1, 3]));
    check([(4, 3)], |tape, [x]| tape.pool(x, 3, [(0, 1, 0.5), (2, 1, -2.0), (0, 3, 1.5)]));
    check([(4, 5)], |tape, [x]| tape.columns(x, 1..3));
    check([(6, 2), (2, 3)], |tape, [x, y]| tape.join(&[y, x, y]));
    check([(3, 2), (1, 2)], |tape, [x, y]| tape.stack(&[x, y, x]));
    check([(6, 2)], |tape, [x]| tape.transpose(x.slice(1..4).with_columns(3)));
}

#[test]
fn functions_of_a_row() {
    check([(3, 10)], |tape, [x]| tape.normalise(x));
    check([(3, 10)], |tape, [x]| tape.softmax(x));
}

#[test]
fn attention() {
    check([(4, 3), (10, 3), (10, 2)], |tape, [q, k, v]| {
        let attended = tape.attend(q, k, v, 2);
        tape.join(&[attended.output, attended.weights])
    });
    check([(6, 9)], |tape, [x]| tape.attend(x, x, x, 3).output);
}

#[test]
fn an_lstm_through_its_outputs_and_both_its_states() {
    let mut parameters = Parameters::new(0);
    let [x, hidden, cell] =
        [(12, 2), (3, 9), (3, 9)].map(|(rows, cols)| parameters.add(rows, cols, Init::Uniform(1.0)));
    let lstm = Lstm::new(&mut parameters, 2, 9);
    check_with(parameters, |tape| {
        let (outputs, last) = lstm.apply(tape, x, LstmState { hidden, cell });
        vec![outputs, last.hidden, last.cell, hidden, cell]
    });
}

#[test]
fn a_gru_through_its_outputs_and_its_state() {
    let mut parameters = Parameters::new(0);
    let [x, start] = [(12, 2), (3, 9)].map(|(rows, cols)| parameters.add(rows, cols, Init::Uniform(1.0)));
    let gru = Gru::new(&mut parameters, 2, 9);
    check_with(parameters, |tape| {
        let (outputs, last) = gru.apply(tape, x, start);
        vec![outputs, last, start]
    });
}

#[test]
fn an_encoder_and_decoder_of_every_layer_on_data() {
    let mut parameters = Parameters::new(0);
    let embedding = Embedding::new(&mut parameters, 3, 2);
    let (encoder, decoder) = (Lstm::new(&mut parameters, 3, 6), Gru::new(&mut parameters, 2, 6));
    let (norm, head) = (LayerNorm::new(&mut parameters, 6), Dense::new(&mut parameters, 6, 1));
    check_with(parameters, |tape| {
        let past = tape.input(8, 1, |past| past.into_iter().zip(1_u8..).for_each(|(x, n)| *x = n.into()));
        let own = embedding.apply(tape, [2, 0]);
        let (sequence, start) = (tape.join(&[past, own]), encoder.start(tape, 2));
        let (_, state) = encoder.apply(tape, sequence, start);
        let future = tape.stack(&[own; 3]);
        let (decoded, _) = decoder.apply(tape, future, state.cell);
        let normalised = norm.apply(tape, decoded);
        vec![head.apply(tape, normalised)]
    });
}
