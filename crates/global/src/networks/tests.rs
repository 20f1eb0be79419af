//! Laws that need a network's insides.

use std::sync::Arc;

use ndarray::Array2;
use tiercast_fitting::{Sliced, Task};
use tiercast_learn::generator;
use tiercast_learn::net::{Parameters, Tape};
use tiercast_series::{Hierarchy, Panel};
use tiercast_spec::{KeyColumn, Model, Named, Timeline};

use super::data::Data;
use super::deepglo::components::Components;
use super::design::Design;
use super::distribution::normal;
use super::{Architecture, Ask, Blueprint, dcrnn, levels, stages};

const PERIODS: usize = 40;
const HORIZON: usize = 3;
/// Two regions of two stores each.
const TREE: &str = "region/store";
const FIRST_STORE: usize = 3;

fn hierarchy(structure: &str) -> Arc<Hierarchy> {
    let key = |name: &str, codes: [u32; 4]| KeyColumn {
        name: name.into(),
        labels: (0..=codes[3]).map(|code| code.to_string()).collect(),
        codes: codes.into(),
    };
    let keys = [key("region", [0, 0, 1, 1]), key("store", [0, 1, 2, 3]), key("kind", [0, 1, 0, 1])];
    Arc::new(Hierarchy::new(&keys, 4, &structure.parse().unwrap()).unwrap())
}

fn noisy() -> Array2<f64> {
    let mut random = generator(1, 0);
    Array2::from_shape_fn((4, PERIODS), |(store, period)| {
        (10 + store + 3 * (period % 4)) as f64 + 2.0 * f64::from(normal(&mut random))
    })
}

/// An untrained network, whose parameters have been shaken so that none is idle. Its scales come from `known`.
fn set_up(
    typed: &str,
    known: &Array2<f64>,
    values: &Array2<f64>,
) -> (Data, Box<dyn Architecture>, Parameters) {
    let blueprint: Box<dyn Blueprint> = match typed.parse::<Named<Model>>().unwrap().method {
        Model::Hired(settings) => settings,
        Model::Rnn(settings) => settings,
        Model::DeepFactors(settings) => settings,
        Model::Deepglo(settings) => settings,
        Model::Dcrnn(settings) => settings,
        Model::Sharq(settings) => settings,
        other => panic!("{other:?}"),
    };
    let task = Task::new(hierarchy(TREE), Timeline { horizon: HORIZON, season: 4 });
    let [known, panel] = [known, values].map(|values| Panel::new(&task.hierarchy, values.to_shared(), None));
    let mut data =
        Data::new(&task, Design::new(&*blueprint, &task, PERIODS), known.history(), panel.history());
    data.teach(levels::taught(&*blueprint, &task.hierarchy).unwrap());
    let (mut parameters, mut random) = (Parameters::new(0), generator(2, 0));
    let network = blueprint.build(&data, &mut parameters).unwrap();
    // HiReD scales down all that it learns.
    let shake = if typed.starts_with("hired") { 0.7 } else { 0.15 };
    parameters.values_mut().iter_mut().for_each(|value| *value += shake * normal(&mut random));
    (data, network, parameters)
}

fn forecast(
    (data, network, parameters): &(Data, Box<dyn Architecture>, Parameters),
    origin: usize,
) -> Array2<f32> {
    let ask = Ask { series: &Vec::from_iter(0..data.design.n_series), origin, ahead: HORIZON, paths: 0 };
    network.predict(&mut Tape::new(parameters), data, ask, &mut generator(0, 0)).means
}

const SMALL: [&str; 7] = [
    "hired:width=2,head=2,basis=2,representatives=2,tie=0.5",
    "hired:width=2,head=2,basis=2,representatives=2,inputs=plain",
    "rnn:width=2,inputs=plain",
    "deep-factors:width=2,factors=2",
    "deepglo:width=2,factors=2,blocks=2",
    "dcrnn:width=2,hops=2",
    "sharq:width=2,pull=0.7",
];

#[test]
fn gradients_match_finite_differences() {
    const NUDGE: f32 = 4e-3;
    for model in SMALL {
        let (mut data, network, parameters) =
            set_up(&format!("{model},loss=squared,context=5"), &noisy(), &noisy());
        // SHARQ's pull begins with its second stage.
        let entering = Sliced::new(1.0, |pace| async move {
            if let Some(stage) = network.stages().get(1) {
                stages::enter(stage, &*network, &parameters, &mut data, &pace).await;
            }
            (data, network, parameters)
        });
        let (mut data, network, mut parameters) = entering.complete();
        // No gradient passes from DeepGLO's local network to its global one, so here the series have no loadings.
        if model.starts_with("deepglo") {
            network.learn(&mut Tape::new(&parameters), &data, &mut generator(3, 0));
            let steady =
                set_up(&format!("{model},context=5"), &noisy(), &Array2::from_elem((4, PERIODS), 9.0)).0;
            steady.derived.set(data.derived.take().unwrap()).unwrap();
            data = steady;
        }
        let pass = |parameters: &Parameters| {
            let mut tape = Tape::new(parameters);
            (network.learn(&mut tape, &data, &mut generator(3, 0)), tape.gradient().to_vec())
        };
        let (loss, gradient) = pass(&parameters);
        let n_telling = gradient.iter().filter(|slope| slope.abs() > 5e-4).count();
        assert!(n_telling > 20, "{model} has only {n_telling} slopes that are large enough to check");
        for (position, &slope) in gradient.iter().enumerate() {
            let value = parameters.values()[position];
            let [above, below, _] = [NUDGE, -NUDGE, 0.0].map(|nudge| {
                parameters.values_mut()[position] = value + nudge;
                pass(&parameters).0
            });
            let expected = (above - below) as f32 / (2.0 * NUDGE);
            let allowed = 0.01 * expected.abs() + 1e-4 * (1.0 + loss as f32);
            assert!((slope - expected).abs() < allowed, "{model}, {position}: {slope}, not {expected}");
        }
    }
}

#[test]
fn a_forecast_reads_nothing_from_its_origin_on() {
    let mut changed = noisy();
    changed.slice_mut(ndarray::s![.., PERIODS - 2..]).fill(99.0);
    for model in SMALL {
        let [one, other] = [&noisy(), &changed].map(|values| set_up(model, &noisy(), values));
        assert_eq!(forecast(&one, PERIODS - 2), forecast(&other, PERIODS - 2), "{model}");
        assert_ne!(forecast(&one, PERIODS - 1), forecast(&other, PERIODS - 1), "{model}");
    }
}

#[test]
fn hired_keeps_a_steady_level_whatever_its_weights() {
    let steady =
        Array2::from_shape_fn((4, PERIODS), |(store, period)| 1000.0 + ((store + 1) * period % 3) as f64);
    let forecasts = forecast(&set_up("hired", &steady, &steady), PERIODS);
    assert!(forecasts.iter().all(|own| (own - 1.0).abs() < 0.003), "{forecasts}");
}

#[test]
fn dcrnn_hears_of_other_series_only_through_its_hops() {
    let mut changed = noisy();
    changed[(0, PERIODS - 1)] += 5.0;
    for (model, is_heard) in [("dcrnn:hops=0", false), ("dcrnn:hops=1", true)] {
        let [one, other] =
            [&noisy(), &changed].map(|values| forecast(&set_up(model, &noisy(), values), PERIODS));
        assert_eq!(one.column(FIRST_STORE + 1) != other.column(FIRST_STORE + 1), is_heard, "{model}");
    }
}

#[test]
fn dcrnn_links_each_level_to_those_next_to_it() {
    assert_eq!(dcrnn::links(&hierarchy(TREE)), [(1, 0), (2, 0), (3, 1), (4, 1), (5, 2), (6, 2)]);
    let crossed = hierarchy("region * kind");
    let links = dcrnn::links(&crossed);
    let from_bottom = || links.iter().filter(|link| link.0 >= crossed.n_upper());
    assert!(links.len() == 12 && from_bottom().count() == 8 && from_bottom().all(|link| link.1 > 0));
}

#[test]
fn two_components_give_back_a_table_of_rank_two() {
    let table = Array2::from_shape_fn((4, PERIODS), |(store, period)| {
        50.0 + (store + 1) as f64 * libm::sin(period as f64) + (store % 2 * (period % 5)) as f64
    });
    let (data, ..) = set_up("deepglo:held-back=0", &table, &table);
    let components = Components::new(&data, 4);
    assert!((components.shares[0] + components.shares[1] - 1.0).abs() < 1e-4, "{:?}", components.shares);
    let series = FIRST_STORE + 1;
    let loadings: ndarray::Array1<_> = components.loadings(&data, series, PERIODS).collect();
    let (fit, own) = (loadings.dot(components.scores(&data)), data.values(series, 0..PERIODS));
    let largest = own.iter().map(|&value| (value - 1.0).abs()).fold(0.0, f32::max);
    assert!(fit.iter().zip(own).all(|(&fit, own)| (1.0 + fit as f32 - own).abs() < 0.04 * largest));
}
