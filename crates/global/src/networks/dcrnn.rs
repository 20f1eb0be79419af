//! DCRNN: a GRU for each series, with shared weights, whose gates also read the series above and below it.

use rand::Rng;
use tiercast_fitting::Task;
use tiercast_learn::Random;
use tiercast_learn::net::{Activation, Dense, Parameters, Tape, Var};
use tiercast_series::{Hierarchy, History, Level};
use tiercast_spec::networks::Dcrnn;
use tiercast_spec::words::grouped;
use tiercast_spec::{Control, Diagnostic};

use super::data::{Data, Window};
use super::design::Needs;
use super::features::{Known, sizes};
use super::point_loss::Objective;
use super::{Architecture, Ask, Blueprint, Prediction};

/// A forecast is one pass over all series, which cannot pause.
const MOST_SERIES: usize = 10_000;
/// One part of a batch has so many runs of so many neighbouring bottom series, with all the series above them.
const RUNS: usize = 5;
const RUN_LENGTH: usize = 4;

struct Network {
    known: Known,
    encoder: Cell,
    decoder: Cell,
    head: Dense,
    /// Each series with each of those directly above it, in order.
    links: Vec<(usize, usize)>,
    hops: usize,
    objective: Objective,
}

#[derive(Clone, Copy)]
struct Cell {
    /// Those of reset, and then of update.
    gates: Dense,
    candidate: Dense,
}

/// The terms of each series' mean over its children, and over its parents.
type Graph = [Vec<(usize, usize, f32)>; 2];

impl Blueprint for Dcrnn {
    fn needs(&self, task: &Task, context: usize) -> Needs {
        let inputs = (1 + 2 * self.hops) * (1 + self.width) + Known::usual_width(task);
        let needs = Needs::per_period("DCRNN", task, context, 3 * self.width * inputs + 900 * self.hops);
        let (n_series, steps) = (task.hierarchy.n_series(), (context + task.timeline.horizon) as f64);
        let drawn = n_series.min(RUNS * RUN_LENGTH * task.hierarchy.levels().len() / 2);
        Needs {
            part_work: 3.0 * drawn as f64 * steps * needs.step_work,
            part_size: n_series as f64 * steps * (4 * inputs + 12 * self.width + 50 * self.hops) as f64,
            parts: 2,
            steps: 30,
            at_once: usize::MAX,
            ..needs.of_points(self.loss.into(), self.inputs)
        }
    }

    fn check(&self, task: &Task, _: &History) -> Result<(), Diagnostic> {
        if task.hierarchy.n_series() <= MOST_SERIES {
            return Ok(());
        }
        let (most, found) = (grouped(MOST_SERIES), grouped(task.hierarchy.n_series()));
        let message = format!("DCRNN reads all series at once, and takes at most {most}. There are {found}.");
        Err(Diagnostic::new(message, "Use hired or rnn, or keep fewer levels.").at(Control::Model))
    }

    fn build(&self, data: &Data, parameters: &mut Parameters) -> Result<Box<dyn Architecture>, Diagnostic> {
        let known = Known::new(data, parameters, true);
        let inputs = (1 + 2 * self.hops) * (1 + self.width) + known.width() + 2;
        let [encoder, decoder] = [(); 2].map(|()| {
            let gates = Dense::new(parameters, inputs, 2 * self.width);
            parameters.get_mut(gates.bias).fill(1.0);
            Cell { gates, candidate: Dense::new(parameters, inputs, self.width) }
        });
        Ok(Box::new(Network {
            head: Dense::quiet(parameters, self.width + known.width() + 3, 1),
            links: links(&data.task.hierarchy),
            hops: self.hops,
            objective: Objective::new(self.loss.into(), None, data)?,
            known,
            encoder,
            decoder,
        }))
    }
}

/// Joins each level to those that it nests in with no level between.
pub(super) fn links(hierarchy: &Hierarchy) -> Vec<(usize, usize)> {
    let mut links = Vec::new();
    for (position, lower) in hierarchy.levels().iter().enumerate() {
        let holders = |upper| Some((upper, hierarchy.grouping(lower, upper)?));
        let mut nearest = Vec::<(&Level, Vec<u32>)>::new();
        for (upper, holders) in hierarchy.levels()[..position].iter().rev().filter_map(holders) {
            if nearest.iter().all(|(between, _)| hierarchy.grouping(between, upper).is_none()) {
                nearest.push((upper, holders));
            }
        }
        for (place, series) in lower.series.clone().enumerate() {
            links.extend(
                nearest.iter().map(|(upper, holders)| (series, upper.series.start + holders[place] as usize)),
            );
        }
    }
    links
}

impl Network {
    /// Among `windows`, which are in order, and have every series that is above any of them.
    fn graph(&self, windows: &[Window]) -> Graph {
        let ([mut children, mut parents], mut n_children) = (Graph::default(), vec![0.0_f32; windows.len()]);
        for (row, &Window { series, .. }) in windows.iter().enumerate() {
            let own = &self.links[self.links.partition_point(|link| link.0 < series)..];
            let own = &own[..own.partition_point(|link| link.0 == series)];
            for &(_, parent) in own {
                let above = windows.partition_point(|window| window.series < parent);
                parents.push((row, above, (own.len() as f32).recip()));
                children.push((above, row, 0.0));
                n_children[above] += 1.0;
            }
        }
        children.iter_mut().for_each(|term| term.2 = n_children[term.0].recip());
        [children, parents]
    }

    /// A value and a state, beside their means over each series' relatives, and beside what is `known`.
    fn diffuse(&self, tape: &mut Tape, graph: &Graph, [value, state, known]: [Var; 3]) -> Var {
        let own = tape.join(&[value, state]);
        let mut parts = vec![own, known];
        for terms in graph {
            let mut reached = own;
            for _ in 0..self.hops {
                reached = tape.pool(reached, own.shape().0, terms.iter().copied());
                parts.push(reached);
            }
        }
        tape.join(&parts)
    }

    /// The next state.
    fn step(&self, tape: &mut Tape, graph: &Graph, cell: Cell, [value, state, known]: [Var; 3]) -> Var {
        let (inputs, width) = (self.diffuse(tape, graph, [value, state, known]), state.shape().1);
        let gates = cell.gates.apply(tape, inputs);
        let gates = tape.activate(gates, Activation::Sigmoid);
        let [reset, update] = [0..width, width..2 * width].map(|columns| tape.columns(gates, columns));
        let remembered = tape.multiply(state, reset);
        let inputs = self.diffuse(tape, graph, [value, remembered, known]);
        let candidate = cell.candidate.apply(tape, inputs);
        let candidate = tape.activate(candidate, Activation::Tanh);
        let gap = tape.add_scaled(state, -1.0, candidate);
        let kept = tape.multiply(gap, update);
        tape.add(candidate, kept)
    }

    /// Periods ahead × windows, which all have one origin. The decoder feeds on its own forecasts.
    fn forward(&self, tape: &mut Tape, data: &Data, windows: &[Window], ahead: usize) -> Var {
        let (graph, context) = (self.graph(windows), data.design.context);
        let known = [
            self.known.apply(tape, data, windows, data.past().start..ahead as isize),
            sizes(tape, data, windows),
        ];
        let (known, past) = (tape.join(&known), data.sequence(tape, windows, data.past()));
        let at =
            |sequence: Var, step: usize| sequence.slice(step * windows.len()..(step + 1) * windows.len());
        let mut state = tape.input(windows.len(), self.encoder.candidate.bias.shape().1, |_| {});
        for step in 0..context {
            state = self.step(tape, &graph, self.encoder, [at(past, step), state, at(known, step)]);
        }
        let (mut value, mut forecasts) = (at(past, context - 1), Vec::new());
        for step in context..context + ahead {
            state = self.step(tape, &graph, self.decoder, [value, state, at(known, step)]);
            let all = tape.join(&[value, state, at(known, step)]);
            value = self.head.apply(tape, all);
            forecasts.push(value);
        }
        tape.stack(&forecasts).with_columns(windows.len())
    }
}

impl Architecture for Network {
    fn learn(&self, tape: &mut Tape, data: &Data, random: &mut Random) -> f64 {
        let (hierarchy, mut series) = (&data.task.hierarchy, Vec::new());
        for _ in 0..RUNS {
            let first = random.random_range(0..hierarchy.n_leaves());
            for leaf in first..first + RUN_LENGTH {
                series
                    .extend(hierarchy.levels().iter().map(|level| level.above(leaf % hierarchy.n_leaves())));
            }
        }
        series.sort_unstable();
        series.dedup();
        let mut windows = data.windows(&series, data.random_origin(data.start(0), random));
        windows.iter_mut().for_each(|window| window.weight = data.weight(window.series) as f32);
        let predicted = self.forward(tape, data, &windows, data.design.horizon);
        self.objective.penalise(tape, data, &windows, predicted)
    }

    fn predict(&self, tape: &mut Tape, data: &Data, ask: Ask, _: &mut Random) -> Prediction {
        let windows = data.windows(&Vec::from_iter(0..data.design.n_series), ask.origin);
        let predicted = self.forward(tape, data, &windows, ask.ahead);
        let (mut prediction, scaled) = (Prediction::new(ask), tape.value(predicted));
        for ((step, column), mean) in prediction.means.indexed_iter_mut() {
            *mean = windows[ask.series[column]].restored(scaled[(step, ask.series[column])]);
        }
        prediction
    }
}
