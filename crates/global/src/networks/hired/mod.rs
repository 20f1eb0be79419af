//! HiReD: ŷ = a · (a series' recent values) + θ · b, where all series share the weights a and the basis b.
//!
//! Two networks give a and b once for each window. A series is in its own unit here, so its embedding on the
//! paper's shared scale, where a sum is the mean of its leaves, is its row of the table times its `size`.

mod exhibits;
mod recent;
mod representatives;

use recent::Recent;
use tiercast_fitting::Task;
use tiercast_learn::Random;
use tiercast_learn::net::{Activation, Dense, Init, Lstm, LstmState, Parameters, Tape, Var};
use tiercast_spec::networks::{Coherence, Hired, Inputs, Parts, PointLoss, Weigh};
use tiercast_spec::{Diagnostic, Exhibit};

use super::data::{Data, Window};
use super::design::Needs;
use super::features::Known;
use super::point_loss::Objective;
use super::{Architecture, Ask, Blueprint, Prediction, n_leaves, tie};

/// The series in one part of a batch, which share a window.
const SERIES: usize = 256;

struct Network {
    known: Known,
    representatives: Vec<usize>,
    autoregression: Option<Autoregression>,
    basis: Option<Basis>,
    /// The mean size of each series' leaves, over that of all.
    sizes: Vec<f32>,
    objective: Objective,
    is_exact: bool,
    tie: f32,
}

struct Autoregression {
    encoder: Lstm,
    /// The layers of each period ahead.
    heads: Vec<Vec<Dense>>,
    /// From the covariates straight to the growth, since the heads are too slow for a large lift.
    lift: Option<Dense>,
    recent: Recent,
}

struct Basis {
    encoder: Lstm,
    decoder: Lstm,
    output: Dense,
    embeddings: Var,
}

impl Blueprint for Hired {
    fn usual_context(&self, task: &Task, periods: usize) -> usize {
        let cycle = task.timeline.season.max(3);
        (periods / 3 / cycle).clamp(1, (48 / cycle).clamp(2, 4)) * cycle
    }

    fn needs(&self, task: &Task, context: usize) -> Needs {
        let (horizon, inputs) = (task.timeline.horizon, Known::usual_width(task) + self.representatives);
        let heads = horizon * self.head * (inputs + 2 * self.width + context + (self.layers - 1) * self.head);
        let weights = (heads + (2 * context + horizon) * 4 * self.width * (self.width + inputs)) as f64;
        let table = (task.hierarchy.n_series() * self.basis) as f64;
        let reading_work = 8e-9 * context as f64;
        let is_bottom_only = self.loss == PointLoss::Hierarchical;
        Needs {
            part_work: 2e-9 * weights
                + 4e-9 * table
                + tie::work(&task.hierarchy, self.basis)
                + SERIES as f64 * (reading_work + 2e-8 * horizon as f64),
            part_size: 4.0 * (weights + table),
            reading_work: reading_work + 5e-10 * weights / task.hierarchy.n_series().min(4096) as f64,
            step_work: 1e-8,
            parts: 2,
            at_once: 4096,
            is_bottom_only,
            adds_up: self.coherence == Coherence::Exact,
            weighs_by_size: self.weigh == Weigh::Size,
            ..Needs::per_period("HiReD", task, context, 0)
        }
    }

    fn build(&self, data: &Data, parameters: &mut Parameters) -> Result<Box<dyn Architecture>, Diagnostic> {
        let (design, hierarchy) = (&data.design, &data.task.hierarchy);
        let (known, representatives) =
            (Known::new(data, parameters, false), representatives::choose(data, self.representatives));
        let inputs = known.width() + representatives.len();
        let autoregression = (self.parts != Parts::Basis).then(|| Autoregression {
            encoder: Lstm::new(parameters, inputs, self.width),
            heads: (0..design.horizon)
                .map(|_| {
                    let inputs = |depth| if depth == 0 { known.width() + 2 * self.width } else { self.head };
                    let mut layers: Vec<_> = (0..self.layers)
                        .map(|depth| Dense::new(parameters, inputs(depth), self.head))
                        .collect();
                    layers.push(Dense::quiet(parameters, self.head, design.context + recent::MORE));
                    layers
                })
                .collect(),
            lift: known
                .covariates()
                .map(|columns| columns.len())
                .reduce(|sum, width| sum + width)
                .map(|width| Dense::quiet(parameters, width, 1)),
            recent: Recent::new(data, self.inputs == Inputs::Plain),
        });
        let basis = (self.parts != Parts::Autoregression).then(|| Basis {
            encoder: Lstm::new(parameters, inputs, self.width),
            decoder: Lstm::new(parameters, known.width(), self.width),
            output: Dense::new(parameters, self.width, self.basis),
            embeddings: parameters.add(design.n_series, self.basis, Init::Constant(0.0)),
        });
        let sizes: Vec<_> =
            (0..design.n_series).map(|series| data.units[series] / n_leaves(hierarchy, series)).collect();
        let usual = tiercast_series::numeric::mean(&sizes);
        Ok(Box::new(Network {
            known,
            representatives,
            autoregression,
            basis,
            sizes: sizes.iter().map(|size| ((size / usual) as f32).max(1e-12)).collect(),
            objective: Objective::new(self.loss, self.levels.as_ref(), data)?,
            is_exact: design.needs.adds_up || design.needs.is_bottom_only,
            tie: self.tie as f32,
        }))
    }
}

/// The embeddings are scaled down by this, so that one rate suits them and the LSTMs.
const BASIS_GAIN: f32 = 0.1;

impl Network {
    /// The weights a (periods ahead × periods back) and the basis b (periods ahead × its functions).
    fn shared(&self, tape: &mut Tape, data: &Data, origin: usize, ahead: usize) -> [Option<Var>; 2] {
        let (total, watched) = ([data.window(0, origin)], data.windows(&self.representatives, origin));
        let watched = data.sequence(tape, &watched, data.past()).with_columns(watched.len());
        let past = self.known.apply(tape, data, &total, data.past());
        let (past, future) =
            (tape.join(&[past, watched]), self.known.apply(tape, data, &total, 0..ahead as isize));
        let encode = |tape: &mut Tape, encoder: Lstm| {
            let start = encoder.start(tape, 1);
            encoder.apply(tape, past, start).1
        };
        let weights = self.autoregression.as_ref().map(|part| {
            let LstmState { hidden, cell } = encode(tape, part.encoder);
            let inputs = tape.join(&[future, hidden, cell]);
            let head = |(step, layers): (usize, &Vec<Dense>)| {
                let first = layers[0].apply(tape, inputs.slice(step..step + 1));
                layers[1..].iter().fold(first, |hidden, layer| {
                    let hidden = tape.activate(hidden, Activation::Relu);
                    layer.apply(tape, hidden)
                })
            };
            let rows: Vec<_> = part.heads[..ahead].iter().enumerate().map(head).collect();
            let learned = tape.stack(&rows);
            let lift = part.lift.map(|layer| {
                let columns: Vec<_> =
                    self.known.covariates().map(|columns| tape.columns(future, columns)).collect();
                let covariates = tape.join(&columns);
                layer.apply(tape, covariates)
            });
            part.recent.weights(tape, learned, lift)
        });
        let basis = self.basis.as_ref().map(|part| {
            let state = encode(tape, part.encoder);
            let (decoded, _) = part.decoder.apply(tape, future, state);
            let output = part.output.apply(tape, decoded);
            tape.activate(output, Activation::Tanh)
        });
        [weights, basis]
    }

    /// What a row of the table is multiplied by, to be in its series' unit.
    fn gain(&self, data: &Data, series: usize) -> f32 {
        if self.autoregression.is_some() { BASIS_GAIN * data.noise[series] } else { 1.0 }
    }

    /// A row for each window. In the exact mode a sum has its leaves' embeddings, summed.
    fn embeddings(&self, tape: &mut Tape, data: &Data, table: Var, windows: &[Window]) -> Var {
        let hierarchy = &data.task.hierarchy;
        let terms = windows.iter().enumerate().flat_map(|(row, &Window { series, .. })| {
            let is_summed = self.is_exact && series < hierarchy.n_upper();
            let leaves = if is_summed { hierarchy.leaves_under(series) } else { &[] };
            let parts = leaves
                .iter()
                .map(|&leaf| hierarchy.n_upper() + leaf as usize)
                .chain((!is_summed).then_some(series));
            parts.map(move |part| {
                (row, part, self.gain(data, part) * (data.units[part] / data.units[series]) as f32)
            })
        });
        tape.pool(table, windows.len(), terms)
    }

    /// What the autoregression and the basis each give: periods ahead × windows, which all have one origin.
    fn parts(
        &self,
        tape: &mut Tape,
        data: &Data,
        windows: &[Window],
        [weights, basis]: [Option<Var>; 2],
    ) -> [Option<Var>; 2] {
        let own = weights
            .zip(self.autoregression.as_ref())
            .map(|(weights, part)| part.recent.apply(tape, data, windows, weights));
        let shared = basis.zip(self.basis.as_ref()).map(|(basis, part)| {
            let embeddings = self.embeddings(tape, data, part.embeddings, windows);
            let embeddings = tape.transpose(embeddings);
            tape.product(basis, embeddings, None)
        });
        [own, shared]
    }

    fn window(&self, data: &Data, series: usize, origin: usize) -> Window {
        let weight =
            if data.design.needs.weighs_by_size { self.sizes[series] } else { data.noise[series].recip() };
        Window { series, origin, centre: 0.0, spread: 1.0, weight }
    }
}

fn sum(tape: &mut Tape, parts: [Option<Var>; 2]) -> Var {
    parts.into_iter().flatten().reduce(|own, shared| tape.add(own, shared)).expect("there is a part")
}

impl Architecture for Network {
    fn learn(&self, tape: &mut Tape, data: &Data, random: &mut Random) -> f64 {
        let origin = data.random_origin(data.start(0), random);
        let series: Vec<_> = if self.objective.is_hierarchical() {
            Objective::neighbours(data, SERIES, random).collect()
        } else {
            (0..SERIES.min(data.design.n_series)).map(|_| data.random_series(random)).collect()
        };
        let windows: Vec<_> = series.into_iter().map(|series| self.window(data, series, origin)).collect();
        let shared = self.shared(tape, data, origin, data.design.horizon);
        let parts = self.parts(tape, data, &windows, shared);
        let predicted = sum(tape, parts);
        let tied = self.basis.as_ref().filter(|_| !self.is_exact).map_or(0.0, |part| {
            let size = |series: usize| self.sizes[series] * self.gain(data, series);
            tie::penalise(tape, part.embeddings, &data.task.hierarchy, self.tie, &size)
        });
        tied + self.objective.penalise(tape, data, &windows, predicted)
    }

    fn predict(&self, tape: &mut Tape, data: &Data, ask: Ask, _: &mut Random) -> Prediction {
        let windows: Vec<_> =
            ask.series.iter().map(|&series| self.window(data, series, ask.origin)).collect();
        let shared = self.shared(tape, data, ask.origin, ask.ahead);
        let parts = self.parts(tape, data, &windows, shared);
        let predicted = sum(tape, parts);
        Prediction::of_points(ask, &windows, tape.value(predicted))
    }

    fn exhibits(&self, tape: &mut Tape, data: &Data) -> Vec<Exhibit> {
        exhibits::all(self, tape, data)
    }
}
