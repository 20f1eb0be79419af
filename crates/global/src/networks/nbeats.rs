//! N-BEATS: each block takes what it can explain from the past, and adds its share of the forecast.

use std::f64::consts::TAU;

use ndarray::Array2;
use tiercast_fitting::Task;
use tiercast_learn::Random;
use tiercast_learn::net::{Activation, Dense, Parameters, Tape, Var};
use tiercast_spec::networks::{Inputs, Nbeats, Stacks};
use tiercast_spec::{Diagnostic, Exhibit, Form, Trace};

use super::data::{Data, Window};
use super::design::{Needs, WINDOWS};
use super::point_loss::Objective;
use super::{Architecture, Ask, Blueprint, Prediction, counting};

const LAYERS: usize = 4;
const TREND_TERMS: usize = 3;
const MOST_HARMONICS: usize = 12;

struct Network {
    /// The stacks of each network of the ensemble.
    bags: Vec<Vec<Stack>>,
    objective: Objective,
}

struct Stack {
    blocks: Vec<Block>,
    /// Terms × periods, over the past and then the horizon. A generic stack's last layers are their own.
    basis: Option<Array2<f32>>,
}

#[derive(Clone, Copy)]
struct Block {
    layers: [Dense; LAYERS],
    backcast: Dense,
    forecast: Dense,
}

impl Block {
    fn new(parameters: &mut Parameters, context: usize, width: usize, outputs: (usize, usize)) -> Self {
        Self {
            layers: std::array::from_fn(|depth| {
                Dense::new(parameters, if depth == 0 { context } else { width }, width)
            }),
            backcast: Dense::quiet(parameters, width, outputs.0),
            forecast: Dense::quiet(parameters, width, outputs.1),
        }
    }
}

impl Blueprint for Nbeats {
    fn usual_context(&self, task: &Task, periods: usize) -> usize {
        let cycle = task.timeline.season.max(3);
        (periods / 4 / cycle).clamp(1, (36 / cycle).clamp(2, 3)) * cycle
    }

    fn needs(&self, task: &Task, context: usize) -> Needs {
        let n_blocks = self.bags * self.blocks * if self.stacks == Stacks::Generic { 1 } else { 2 };
        let weights = (n_blocks * self.width * (2 * context + 3 * self.width + task.timeline.horizon)) as f64;
        let window_work = 1.6e-10 * weights + 2e-8 * context as f64;
        Needs {
            part_work: 4.0 * (2 * WINDOWS) as f64 * window_work + 2e-9 * weights,
            part_size: 6.0 * weights,
            reading_work: window_work,
            step_work: 0.0,
            parts: 2,
            steps: 60,
            ..Needs::per_period("N-BEATS", task, context, 0)
        }
        .of_points(self.loss, Inputs::Seasonal)
        .scaled(self.scaling)
    }

    fn build(&self, data: &Data, parameters: &mut Parameters) -> Result<Box<dyn Architecture>, Diagnostic> {
        let (context, horizon) = (data.design.context, data.design.horizon);
        let bag = |_| match self.stacks {
            Stacks::Generic => {
                let blocks =
                    (0..self.blocks).map(|_| Block::new(parameters, context, self.width, (context, horizon)));
                vec![Stack { blocks: blocks.collect(), basis: None }]
            }
            // The blocks of such a stack share their weights.
            Stacks::Interpretable => Vec::from(
                [trend(context, horizon), season(context, horizon, data.task.timeline.season)].map(|basis| {
                    let block = Block::new(parameters, context, self.width, (basis.nrows(), basis.nrows()));
                    Stack { blocks: vec![block; self.blocks], basis: Some(basis) }
                }),
            ),
        };
        let bags = (0..self.bags).map(bag).collect();
        Ok(Box::new(Network { bags, objective: Objective::new(self.loss, self.levels.as_ref(), data)? }))
    }
}

/// Powers of time, which runs from −1 to 0 over the past, and from 0 to 1 over the horizon.
fn trend(context: usize, horizon: usize) -> Array2<f32> {
    Array2::from_shape_fn((TREND_TERMS, context + horizon), |(power, period)| {
        let time = (period as f32 - context as f32) / if period < context { context } else { horizon } as f32;
        (0..power).fold(1.0, |product, _| product * time)
    })
}

/// Sines and cosines of the season, or without one, of the context.
fn season(context: usize, horizon: usize, season: usize) -> Array2<f32> {
    let cycle = if season > 1 { season } else { context };
    Array2::from_shape_fn((2 * (cycle / 2).min(MOST_HARMONICS), context + horizon), |(term, period)| {
        libm::sin(TAU * (((term / 2 + 1) * period) as f64 / cycle as f64 + (term % 2) as f64 / 4.0)) as f32
    })
}

/// Each stack's forecast: windows × periods ahead.
fn forward(stacks: &[Stack], tape: &mut Tape, data: &Data, windows: &[Window]) -> Vec<Var> {
    let past = data.sequence(tape, windows, data.past()).with_columns(windows.len());
    let (mut left, context) = (tape.transpose(past), data.design.context);
    let run = |stack: &Stack| {
        let bases = stack.basis.as_ref().map(|basis| {
            let both = tape.input(basis.nrows(), basis.ncols(), |mut cells| cells.assign(basis));
            [tape.columns(both, 0..context), tape.columns(both, context..basis.ncols())]
        });
        let mut sum = None;
        for block in &stack.blocks {
            let hidden = block.layers.iter().fold(left, |input, layer| {
                let output = layer.apply(tape, input);
                tape.activate(output, Activation::Relu)
            });
            let mut casts = [block.backcast.apply(tape, hidden), block.forecast.apply(tape, hidden)];
            for (cast, basis) in casts.iter_mut().zip(bases.into_iter().flatten()) {
                *cast = tape.product(*cast, basis, None);
            }
            left = tape.add_scaled(left, -1.0, casts[0]);
            sum = Some(sum.map_or(casts[1], |sum| tape.add(sum, casts[1])));
        }
        sum.expect("a stack has blocks")
    };
    stacks.iter().map(run).collect()
}

/// Their sum: periods ahead × windows.
fn forecast(stacks: &[Stack], tape: &mut Tape, data: &Data, windows: &[Window]) -> Var {
    let sum = forward(stacks, tape, data, windows).into_iter().reduce(|sum, part| tape.add(sum, part));
    tape.transpose(sum.expect("a network has stacks"))
}

impl Architecture for Network {
    fn learn(&self, tape: &mut Tape, data: &Data, random: &mut Random) -> f64 {
        let loss = |stacks: &Vec<Stack>| {
            let windows = self.objective.random_windows(data, 2 * WINDOWS, random);
            let predicted = forecast(stacks, tape, data, &windows);
            self.objective.penalise(tape, data, &windows, predicted)
        };
        self.bags.iter().map(loss).sum::<f64>() / self.bags.len() as f64
    }

    fn predict(&self, tape: &mut Tape, data: &Data, ask: Ask, _: &mut Random) -> Prediction {
        let windows = data.windows(ask.series, ask.origin);
        let mut mean = Array2::zeros((data.design.horizon, windows.len()));
        for stacks in &self.bags {
            let predicted = forecast(stacks, tape, data, &windows);
            mean.scaled_add((self.bags.len() as f32).recip(), &tape.value(predicted));
        }
        Prediction::of_points(ask, &windows, mean.view())
    }

    fn exhibits(&self, tape: &mut Tape, data: &Data) -> Vec<Exhibit> {
        if self.bags[0].len() == 1 {
            return Vec::new();
        }
        let window = data.window(data.design.first_series, data.periods());
        let (unit, horizon) = (data.units[window.series], data.design.horizon);
        let about = format!(
            "The two parts of the forecast of {}.{}",
            data.task.hierarchy.name(window.series),
            if window.centre == 0.0 { "" } else { " The trend is drawn about its recent mean." }
        );
        let mut chart = Exhibit::new(Form::Lines, "Trend and season", &about, ("Periods ahead", "Value"));
        (chart.labels, chart.traces) =
            (counting(horizon), ["Trend", "Season"].map(|name| Trace::new(name, vec![0.0; horizon])).into());
        for stacks in &self.bags {
            for (trace, part) in chart.traces.iter_mut().zip(forward(stacks, tape, data, &[window])) {
                for (sum, &value) in trace.values.iter_mut().zip(tape.value(part)) {
                    *sum += unit * f64::from(window.spread * value) / self.bags.len() as f64;
                }
            }
        }
        vec![chart]
    }
}
