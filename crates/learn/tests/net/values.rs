//! What the operations compute, against plain versions of their formulas.

use ndarray::{Array2, ArrayView2, Axis, array, s};
use tiercast_learn::net::{Activation, Gru, Init, Lstm, Parameters, Tape, Var};

#[track_caller]
fn assert_close(found: ArrayView2<f32>, expected: &Array2<f32>) {
    assert_eq!(found.dim(), expected.dim());
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5), "{found}\nis not\n{expected}");
}

fn put(tape: &mut Tape, values: &Array2<f32>) -> Var {
    tape.input(values.nrows(), values.ncols(), |mut input| input.assign(values))
}

fn sigmoid(x: f32) -> f32 {
    1.0 / (1.0 + (-x).exp())
}

#[test]
fn products_of_every_small_shape_equal_ndarrays() {
    for shape in 0..9 * 3 * 18 {
        let (rows, depth, cols) = (1 + shape % 9, 1 + 4 * (shape / 9 % 3), 1 + shape / 27);
        let mut parameters = Parameters::new(shape as u32);
        let [x, w, b] =
            [(rows, depth), (depth, cols), (1, cols)].map(|(m, n)| parameters.add(m, n, Init::Glorot));
        let mut tape = Tape::new(&parameters);
        let product = tape.product(x, w, Some(b));
        assert_close(tape.value(product), &(parameters.get(x).dot(&parameters.get(w)) + parameters.get(b)));
    }
}

#[test]
fn activations_are_accurate_at_any_size_and_pass_nan_on() {
    let small = (-2000..2000).map(|step| step as f32 / 20.3);
    let inputs = ndarray::Array::from_iter(small.chain([-1e30, 1e30, f32::NAN])).insert_axis(Axis(0));
    let check = |function, exact: fn(f64) -> f64| {
        let mut tape = Tape::default();
        let input = put(&mut tape, &inputs);
        let output = tape.activate(input, function);
        for (&x, &y) in inputs.iter().zip(tape.value(output)) {
            let expected = exact(x.into());
            let is_close = (f64::from(y) - expected).abs() < 3e-7 * expected.abs().max(1.0);
            assert!(if x.is_nan() { y.is_nan() } else { is_close }, "{function:?}({x}) = {y}");
        }
    };
    check(Activation::Relu, |x| x.max(0.0));
    check(Activation::Elu, |x| if x > 0.0 { x } else { x.exp_m1() });
    check(Activation::Sigmoid, |x| 1.0 / (1.0 + (-x).exp()));
    check(Activation::Tanh, f64::tanh);
    check(Activation::Softplus, |x| if x > 50.0 { x } else { x.exp().ln_1p() });
}

#[test]
fn rows_are_normalised_and_turned_into_shares() {
    let mut tape = Tape::default();
    let input = put(&mut tape, &array![[1e4, -1e4], [7.0, 7.0]]);
    let (normalised, shares) = (tape.normalise(input), tape.softmax(input));
    assert_close(tape.value(normalised), &array![[1.0, -1.0], [0.0, 0.0]]);
    assert_close(tape.value(shares), &array![[1.0, 0.0], [0.5, 0.5]]);
}

#[test]
fn shorter_matrices_repeat_at_each_step() {
    let mut tape = Tape::default();
    let (steps, own) =
        (put(&mut tape, &array![[1.0], [2.0], [3.0], [4.0]]), put(&mut tape, &array![[10.0], [20.0]]));
    let (sum, product) = (tape.add(steps, own), tape.multiply(steps, own));
    let joined = tape.join(&[own, sum, product]);
    let expected = array![[10.0, 11.0, 10.0], [20.0, 22.0, 40.0], [10.0, 13.0, 30.0], [20.0, 24.0, 80.0]];
    assert_eq!(tape.value(joined), expected);
    let (gathered, flipped) = (tape.gather(joined, [3, 0]), tape.transpose(joined));
    assert_eq!(tape.value(gathered), expected.select(Axis(0), &[3, 0]));
    assert_eq!(tape.value(flipped), expected.t());
}

#[test]
fn a_query_sees_its_own_example_up_to_its_own_step() {
    let mut tape = Tape::default();
    let queries = put(&mut tape, &array![[0.0], [0.0], [0.0], [2_f32.ln()]]);
    let keys = put(&mut tape, &array![[5.0], [0.0], [5.0], [0.0], [5.0], [1.0]]);
    let values = put(&mut tape, &array![[1.0], [10.0], [2.0], [20.0], [6.0], [60.0]]);
    let attended = tape.attend(queries, keys, values, 2);
    assert_close(tape.value(attended.output), &array![[1.5], [15.0], [3.0], [37.5]]);
    assert_close(
        tape.value(attended.weights).slice(s![1..;2, ..]),
        &array![[0.5, 0.5, 0.0], [0.25, 0.25, 0.5]],
    );
}

#[test]
fn dropout_keeps_the_mean_and_acts_only_in_training() {
    let outputs = |seed| {
        let mut tape = Tape::default();
        tape.restart(&Parameters::new(0), seed);
        let ones = tape.input(100, 100, |mut ones| ones.fill(1.0));
        let output = tape.dropout(ones, 0.2);
        tape.value(output).to_owned()
    };
    assert!(outputs(None).iter().all(|&value| value == 1.0));
    assert!(outputs(Some(1)).iter().all(|&value| value == 0.0 || value == 1.25));
    assert!((outputs(Some(1)).mean().unwrap() - 1.0).abs() < 0.02);
    assert!(outputs(Some(1)) == outputs(Some(1)) && outputs(Some(1)) != outputs(Some(2)));
}

#[test]
fn orthogonal_rows_are_orthonormal() {
    let mut parameters = Parameters::new(3);
    let matrix = parameters.add(10, 40, Init::Orthogonal);
    assert_close(parameters.get(matrix).dot(&parameters.get(matrix).t()).view(), &Array2::eye(10));
}

const WIDTH: usize = 5;

/// A recurrent layer's input weights, bias and recurrent weights, for two inputs.
fn weights(parameters: &Parameters, gates: usize) -> [Array2<f32>; 3] {
    let all = ArrayView2::from_shape((3 + WIDTH, gates * WIDTH), parameters.values()).unwrap();
    [0..2, 2..3, 3..3 + WIDTH].map(|rows| all.slice(s![rows, ..]).to_owned())
}

fn gate(all: &Array2<f32>, gate: usize) -> Array2<f32> {
    all.slice(s![.., gate * WIDTH..(gate + 1) * WIDTH]).to_owned()
}

/// Four steps of three examples.
fn sequence() -> Array2<f32> {
    Array2::from_shape_fn((12, 2), |(row, col)| ((row * 7 + col * 3) as f32).sin() * 2.0)
}

#[test]
fn an_lstm_follows_its_equations() {
    let mut parameters = Parameters::new(0);
    let lstm = Lstm::new(&mut parameters, 2, WIDTH);
    let mut tape = Tape::new(&parameters);
    let (input, start) = (put(&mut tape, &sequence()), lstm.start(&mut tape, 3));
    let (outputs, last) = lstm.apply(&mut tape, input, start);

    let [w, b, u] = weights(&parameters, 4);
    assert_eq!((b.sum(), gate(&b, 1).sum()), (5.0, 5.0));
    let (mut h, mut c) = (Array2::zeros((3, WIDTH)), Array2::zeros((3, WIDTH)));
    for (step, x) in sequence().axis_chunks_iter(Axis(0), 3).enumerate() {
        let all = x.dot(&w) + h.dot(&u) + &b;
        let [i, f, o] = [0, 1, 2].map(|which| gate(&all, which).mapv(sigmoid));
        c = f * c + i * gate(&all, 3).mapv(f32::tanh);
        h = o * c.mapv(f32::tanh);
        assert_close(tape.value(outputs.slice(3 * step..3 * step + 3)), &h);
    }
    assert_close(tape.value(last.hidden), &h);
    assert_close(tape.value(last.cell), &c);
}

#[test]
fn a_gru_follows_its_equations() {
    let mut parameters = Parameters::new(0);
    let gru = Gru::new(&mut parameters, 2, WIDTH);
    let mut tape = Tape::new(&parameters);
    let (input, start) = (put(&mut tape, &sequence()), gru.start(&mut tape, 3));
    let (outputs, last) = gru.apply(&mut tape, input, start);

    let [w, b, u] = weights(&parameters, 3);
    let mut h = Array2::zeros((3, WIDTH));
    for (step, x) in sequence().axis_chunks_iter(Axis(0), 3).enumerate() {
        let (given, carried) = (x.dot(&w) + &b, h.dot(&u));
        let [r, z] = [0, 1].map(|which| gate(&(&given + &carried), which).mapv(sigmoid));
        let n = (gate(&given, 2) + r * gate(&carried, 2)).mapv(f32::tanh);
        h = &z * h + (1.0 - &z) * n;
        assert_close(tape.value(outputs.slice(3 * step..3 * step + 3)), &h);
    }
    assert_close(tape.value(last), &h);
}
