//! DeepGLO: one convolutional network forecasts a few factors of the whole table, and another each series, given theirs.
//!
//! The factors are a learned mix of the table's leading principal components. Training asks that they give those
//! back, and that their forecasts do too, which is what makes them easy to forecast.

pub(super) mod components;
mod convolution;

use std::ops::Range;

use components::Components;
use convolution::{Convolutions, Memory};
use tiercast_fitting::Task;
use tiercast_learn::Random;
use tiercast_learn::net::{Init, Parameters, Tape, Var};
use tiercast_series::numeric::linear::row_of;
use tiercast_series::numeric::mean;
use tiercast_spec::Diagnostic;
use tiercast_spec::networks::Deepglo;

use super::data::{Data, Window};
use super::design::{Needs, WINDOWS};
use super::features::{Known, sizes};
use super::point_loss::Objective;
use super::{Architecture, Ask, Blueprint, Prediction};

/// The weight decay of the global and the local network, times the number of periods. Few are soon learned by heart.
const DECAYS: [f32; 2] = [3.0, 0.3];

struct Network {
    components: Components,
    /// Components × factors, and back.
    mixing: Var,
    unmixing: Var,
    global: Convolutions,
    local: Convolutions,
    known: Known,
    objective: Objective,
}

/// A pass over some windows, which all have one origin.
struct Pass<'a> {
    windows: &'a [Window],
    /// Each component's mean over the context, about which it is read and forecast.
    centres: Vec<f64>,
    /// Components × windows.
    loadings: Var,
    sizes: Var,
    global: Memory,
    local: Memory,
}

/// Forecasts from one step before: a row for each period, and a column for each factor, component or window.
struct Forecasts {
    factors: Var,
    components: Var,
    series: Var,
}

impl Blueprint for Deepglo {
    fn needs(&self, task: &Task, context: usize) -> Needs {
        let weights = self.width * (self.blocks * (6 * self.width + 60) + Known::usual_width(task));
        let needs =
            Needs::per_period("DeepGLO", task, context, weights).of_points(self.loss.into(), self.inputs);
        let memory =
            (needs.at_once * task.timeline.horizon * self.width) as f64 * f64::from(1 << self.blocks);
        Needs {
            part_work: needs.part_work * (1.0 + self.factors as f64 / WINDOWS as f64),
            part_size: needs.part_size + memory,
            reading_work: needs.reading_work + 1e-6 * self.factors as f64,
            ..needs
        }
    }

    fn build(&self, data: &Data, parameters: &mut Parameters) -> Result<Box<dyn Architecture>, Diagnostic> {
        let (known, count) = (Known::new(data, parameters, true), 2 * self.factors);
        // The factors start as the first components.
        let [mixing, unmixing] = [(count, self.factors), (self.factors, count)].map(|(rows, columns)| {
            let matrix = parameters.add(rows, columns, Init::Constant(0.0));
            (0..self.factors).for_each(|factor| parameters.get_mut(matrix)[factor * (columns + 1)] = 1.0);
            matrix
        });
        Ok(Box::new(Network {
            components: Components::new(data, count),
            global: Convolutions::new(parameters, 2, self.width, self.blocks),
            local: Convolutions::new(parameters, known.width() + 4, self.width, self.blocks),
            objective: Objective::new(self.loss.into(), None, data)?,
            mixing,
            unmixing,
            known,
        }))
    }
}

impl Network {
    /// Periods × components, at offsets from the origin that are each `moved`. Zero where there is none.
    fn scores(
        &self,
        tape: &mut Tape,
        data: &Data,
        pass: &Pass,
        offsets: Range<isize>,
        moved: &dyn Fn(isize) -> isize,
    ) -> Var {
        let scores = self.components.scores(data);
        tape.input(offsets.len(), scores.nrows(), |mut cells| {
            for ((row, component), cell) in cells.indexed_iter_mut() {
                let period = pass.windows[0].origin.checked_add_signed(moved(offsets.start + row as isize));
                let score = period.and_then(|period| scores.get((component, period)));
                *cell = score.map_or(0.0, |score| (score - pass.centres[component]) as f32);
            }
        })
    }

    /// Carries a pass on over `offsets`, where `before` has the factors and the series of each period before.
    fn run(
        &self,
        tape: &mut Tape,
        data: &Data,
        pass: &mut Pass,
        offsets: Range<isize>,
        before: [Var; 2],
    ) -> Forecasts {
        let seasonal = self.scores(tape, data, pass, offsets.clone(), &|offset| data.season_before(offset));
        let seasonal = tape.product(seasonal, self.mixing, None);
        let inputs = tape.join(&[before[0].with_columns(1), seasonal.with_columns(1)]);
        let factors = self.global.apply(tape, inputs, &mut pass.global).with_columns(self.mixing.shape().1);
        let components = tape.product(factors, self.unmixing, None);
        let shared = tape.product(components, pass.loadings, None);
        // Were the local errors to reach the global network, it would learn to tell them the date.
        let shared = frozen(tape, data, shared);
        let known = self.known.apply(tape, data, pass.windows, offsets);
        let inputs = tape.join(&[before[1].with_columns(1), shared.with_columns(1), known, pass.sizes]);
        let series = self.local.apply(tape, inputs, &mut pass.local).with_columns(pass.windows.len());
        Forecasts { factors, components, series }
    }

    /// Runs over the past and `ahead` periods more, on the true values, and gives the forecasts of the latter.
    fn read<'a>(
        &self,
        tape: &mut Tape,
        data: &Data,
        windows: &'a [Window],
        ahead: usize,
    ) -> (Forecasts, Pass<'a>) {
        let (scores, origin) = (self.components.scores(data), windows[0].origin);
        let centre =
            |component| mean(&row_of(scores, component)[origin.saturating_sub(data.design.context)..origin]);
        let loadings = tape.input(scores.nrows(), windows.len(), |mut cells| {
            for (column, window) in cells.columns_mut().into_iter().zip(windows) {
                let loadings = self.components.loadings(data, window.series, origin);
                column
                    .into_iter()
                    .zip(loadings)
                    .for_each(|(cell, loading)| *cell = loading as f32 / window.spread);
            }
        });
        let mut pass = Pass {
            centres: (0..scores.nrows()).map(centre).collect(),
            sizes: sizes(tape, data, windows),
            global: self.global.start(tape, self.mixing.shape().1),
            local: self.local.start(tape, windows.len()),
            windows,
            loadings,
        };
        let offsets = data.past().start + 1..ahead as isize;
        let before = self.scores(tape, data, &pass, offsets.clone(), &|offset| offset - 1);
        let before = [
            tape.product(before, self.mixing, None),
            data.sequence(tape, windows, offsets.start - 1..offsets.end - 1),
        ];
        let all = self.run(tape, data, &mut pass, offsets, before);
        let [factors, components, series] = [all.factors, all.components, all.series]
            .map(|all| all.slice(all.shape().0 - ahead..all.shape().0));
        (Forecasts { factors, components, series }, pass)
    }

    /// Adds the squared distance of the mixing from its start.
    fn hold_mixing(&self, tape: &mut Tape, strength: f32) -> f64 {
        let hold = |matrix| {
            tape.penalise(matrix, |matrix, mut slopes| {
                let mut loss = 0.0;
                for (cell, weight) in matrix.indexed_iter() {
                    let gap = weight - f32::from(cell.0 == cell.1);
                    loss += f64::from(strength * gap * gap / 2.0);
                    slopes[cell] += strength * gap;
                }
                loss
            })
        };
        [self.mixing, self.unmixing].map(hold).iter().sum()
    }

    /// Adds the squared gaps between `found` and the `scores` of the periods ahead, by each component's share.
    fn penalise(&self, tape: &mut Tape, found: Var, scores: Var) -> f64 {
        let gaps = tape.add_scaled(found.slice(0..scores.shape().0), -1.0, scores);
        tape.penalise(gaps, |gaps, mut slopes| {
            let mut loss = 0.0;
            for (cell, gap) in gaps.indexed_iter() {
                let slope = self.components.shares[cell.1] * gap / gaps.nrows() as f32;
                loss += f64::from(slope * gap / 2.0);
                slopes[cell] += slope;
            }
            loss
        })
    }
}

/// Forecasts as inputs, through which no gradient flows.
fn frozen(tape: &mut Tape, data: &Data, forecasts: Var) -> Var {
    let limited = tape.value(forecasts).mapv(|value| data.limited(value));
    tape.input(limited.nrows(), limited.ncols(), |mut cells| cells.assign(&limited))
}

impl Architecture for Network {
    fn learn(&self, tape: &mut Tape, data: &Data, random: &mut Random) -> f64 {
        let (design, origin) = (&data.design, data.random_origin(data.start(0), random));
        let windows: Vec<_> = (0..WINDOWS).map(|_| data.window(data.random_series(random), origin)).collect();
        let (forecasts, pass) = self.read(tape, data, &windows, design.horizon);
        let learned = 0..design.horizon.min(design.learned - origin) as isize;
        let scores = self.scores(tape, data, &pass, learned, &|offset| offset);
        let factors = tape.product(scores, self.mixing, None);
        let restored = tape.product(factors, self.unmixing, None);
        let [global, local] = DECAYS.map(|decay| decay / design.learned as f32);
        self.global.decay(tape, global)
            + self.hold_mixing(tape, global)
            + self.local.decay(tape, local)
            + self.penalise(tape, restored, scores)
            + self.penalise(tape, forecasts.components, scores)
            + self.objective.penalise(tape, data, &windows, forecasts.series)
    }

    fn predict(&self, tape: &mut Tape, data: &Data, ask: Ask, _: &mut Random) -> Prediction {
        let windows = data.windows(ask.series, ask.origin);
        let (mut latest, mut pass) = self.read(tape, data, &windows, 1);
        let mut rows = vec![latest.series];
        for step in 1..ask.ahead as isize {
            let before = [latest.factors, latest.series].map(|forecasts| frozen(tape, data, forecasts));
            latest = self.run(tape, data, &mut pass, step..step + 1, before);
            rows.push(latest.series);
        }
        let predicted = tape.stack(&rows);
        Prediction::of_points(ask, &windows, tape.value(predicted))
    }
}
