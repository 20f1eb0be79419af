//! The temporal fusion transformer: variable selection, an LSTM, attention, and quantile outputs.

mod gates;

use gates::{Gate, Residual, Selection, Size};
use ndarray::Axis;
use rand::Rng;
use tiercast_fitting::Task;
use tiercast_learn::Random;
use tiercast_learn::net::{Dense, Lstm, LstmState, Parameters, Tape, Var};
use tiercast_spec::networks::Tft;
use tiercast_spec::{Diagnostic, Exhibit, Form, Trace};

use super::data::{Data, Window};
use super::design::{Needs, WINDOWS};
use super::features::{Known, Statics};
use super::{Architecture, Ask, Blueprint, Prediction, widened};

const QUANTILES: [f32; 7] = [0.025, 0.1, 0.3, 0.5, 0.7, 0.9, 0.975];
/// Their values for a normal distribution, from which the outputs start.
const NORMAL: [f32; 7] = [-1.96, -1.28, -0.52, 0.0, 0.52, 1.28, 1.96];
/// The share of the distribution that lies nearest to each.
const SHARES: [f32; 7] = [0.0625, 0.1375, 0.2, 0.2, 0.2, 0.1375, 0.0625];

struct Network {
    known: Known,
    statics: (Statics, Dense),
    /// The static contexts: for selection, for the LSTM's two states, and for enrichment.
    contexts: [Residual; 4],
    /// For the past, and for the future.
    selections: [Selection; 2],
    lstms: [Lstm; 2],
    enrichment: Residual,
    /// Each head has its own queries and keys. They share their values, so that the weights can be read.
    heads: Vec<[Dense; 2]>,
    values: Dense,
    feed_forward: Residual,
    /// After the LSTM, after attention, and at the end.
    gates: [Gate; 3],
    quantiles: Dense,
}

struct Pass {
    /// A row for each period ahead of each window, and a column for each quantile.
    quantiles: Var,
    selected: [Var; 2],
    attention: Vec<Var>,
}

impl Blueprint for Tft {
    fn needs(&self, task: &Task, context: usize) -> Needs {
        let blocks = 8 + task.covariates.len();
        let weights = blocks * (3 * self.width * self.width + 100 * self.width)
            + 60 * self.heads * (context + task.timeline.horizon);
        Needs {
            paths: Some(self.paths),
            usual_epochs: 18,
            is_centred_later: true,
            ..Needs::per_period("TFT", task, context, weights)
        }
    }

    fn build(&self, data: &Data, parameters: &mut Parameters) -> Result<Box<dyn Architecture>, Diagnostic> {
        let (known, width) = (Known::new(data, parameters, true), self.width);
        let size = Size { width, dropout: self.dropout as f32 };
        let widths: Vec<_> = known.variables.iter().map(|(_, columns)| columns.len()).chain([1]).collect();
        let quantiles = Dense::quiet(parameters, width + known.width(), QUANTILES.len());
        parameters.get_mut(quantiles.bias).copy_from_slice(&NORMAL.map(|place| 0.7 * place));
        Ok(Box::new(Network {
            statics: (Statics::new(data, parameters), Dense::new(parameters, Statics::WIDTH, width)),
            contexts: std::array::from_fn(|_| Residual::new(parameters, size, (width, width), false)),
            selections: [&widths[..], &widths[..widths.len() - 1]]
                .map(|widths| Selection::new(parameters, size, widths)),
            lstms: std::array::from_fn(|_| Lstm::new(parameters, width, width)),
            enrichment: Residual::new(parameters, size, (width, width), true),
            heads: (0..self.heads)
                .map(|_| std::array::from_fn(|_| Dense::new(parameters, width, width)))
                .collect(),
            values: Dense::new(parameters, width, width),
            feed_forward: Residual::new(parameters, size, (width, width), false),
            gates: std::array::from_fn(|_| Gate::new(parameters, width, width, size.dropout)),
            quantiles,
            known,
        }))
    }
}

impl Network {
    fn forward(&self, tape: &mut Tape, data: &Data, windows: &[Window], ahead: usize) -> Pass {
        let own = self.statics.0.apply(tape, data, windows);
        let own = self.statics.1.apply(tape, own);
        let [selecting, hidden, cell, enriching] =
            self.contexts.each_ref().map(|context| context.apply(tape, own, None));

        let known =
            [data.past(), 0..ahead as isize].map(|offsets| self.known.apply(tape, data, windows, offsets));
        let (mut state, mut inputs, mut outputs, mut selected) =
            (LstmState { hidden, cell }, known, known, known);
        for side in 0..2 {
            let columns =
                self.known.variables.iter().map(|(_, columns)| tape.columns(known[side], columns.clone()));
            let mut variables: Vec<_> = columns.collect();
            variables.extend((side == 0).then(|| data.sequence(tape, windows, data.past())));
            (inputs[side], selected[side]) = self.selections[side].apply(tape, &variables, selecting);
            (outputs[side], state) = self.lstms[side].apply(tape, inputs[side], state);
        }
        let (inputs, outputs) = (tape.stack(&inputs), tape.stack(&outputs));
        let local = self.gates[0].apply(tape, outputs, inputs);
        let enriched = self.enrichment.apply(tape, local, Some(enriching));

        let future = |all: Var| all.slice(known[0].shape().0..all.shape().0);
        let (values, mut attention) = (self.values.apply(tape, enriched), Vec::new());
        let mut attended = tape.input(ahead * windows.len(), values.shape().1, |_| {});
        for [queries, keys] in &self.heads {
            let (queries, keys) = (queries.apply(tape, future(enriched)), keys.apply(tape, enriched));
            let head = tape.attend(queries, keys, values, windows.len());
            attended = tape.add_scaled(attended, (self.heads.len() as f32).recip(), head.output);
            attention.push(head.weights);
        }
        let attended = self.gates[1].apply(tape, attended, future(enriched));
        let processed = self.feed_forward.apply(tape, attended, None);
        let fused = self.gates[2].apply(tape, processed, future(local));
        let fused = tape.join(&[fused, known[1]]);
        Pass { quantiles: self.quantiles.apply(tape, fused), selected, attention }
    }
}

/// The line through the two nearest of some sorted quantiles.
fn quantile(sorted: &[f32; 7], probability: f32) -> f32 {
    let above = QUANTILES.partition_point(|&known| known < probability).clamp(1, QUANTILES.len() - 1);
    let along = (probability - QUANTILES[above - 1]) / (QUANTILES[above] - QUANTILES[above - 1]);
    sorted[above - 1] + along * (sorted[above] - sorted[above - 1])
}

impl Architecture for Network {
    fn learn(&self, tape: &mut Tape, data: &Data, random: &mut Random) -> f64 {
        let windows: Vec<_> = (0..WINDOWS).map(|_| data.random_window(random)).collect();
        let pass = self.forward(tape, data, &windows, data.design.horizon);
        tape.penalise(pass.quantiles, |quantiles, mut slopes| {
            let (share, mut sum) = (2.0 / quantiles.len() as f32, 0.0);
            for ((row, column), &value) in quantiles.indexed_iter() {
                let window = &windows[row % WINDOWS];
                let Some(target) = data.target(window, row / WINDOWS) else { continue };
                let excess = value - window.scaled(target);
                let slope = share * (f32::from(excess > 0.0) - QUANTILES[column]);
                sum += f64::from(slope * excess);
                slopes[(row, column)] += slope;
            }
            sum
        })
    }

    fn predict(&self, tape: &mut Tape, data: &Data, ask: Ask, random: &mut Random) -> Prediction {
        let (windows, mut prediction) = (data.windows(ask.series, ask.origin), Prediction::new(ask));
        let pass = self.forward(tape, data, &windows, ask.ahead);
        for (row, quantiles) in tape.value(pass.quantiles).outer_iter().enumerate() {
            let (step, column) = (row / windows.len(), row % windows.len());
            let mut sorted: [f32; 7] =
                std::array::from_fn(|position| windows[column].restored(quantiles[position]));
            sorted.sort_by(f32::total_cmp);
            let mean = sorted.iter().zip(SHARES).map(|(value, share)| value * share).sum();
            prediction.means[(step, column)] = if data.is_sparse { mean } else { quantile(&sorted, 0.5) };
            // Quantiles say nothing of how periods or series move together, so each draw is on its own.
            (0..ask.paths)
                .for_each(|path| prediction.draws[(step, column, path)] = quantile(&sorted, random.random()));
        }
        prediction
    }

    fn exhibits(&self, tape: &mut Tape, data: &Data) -> Vec<Exhibit> {
        let (design, context) = (&data.design, data.design.context);
        let series: Vec<_> = (0..design.n_series).step_by(design.n_series.div_ceil(64)).collect();
        let pass = self.forward(tape, data, &data.windows(&series, data.periods()), design.horizon);
        let mean = |weights: Var| tape.value(weights).sum_axis(Axis(0)) / weights.shape().0 as f32;

        let about = "The mean weight that variable selection gives each input.";
        let mut inputs = Exhibit::new(Form::Bars, "Inputs that matter", about, ("Input", "Weight"));
        inputs.labels =
            self.known.variables.iter().map(|(name, _)| name.clone()).chain(["Own values".into()]).collect();
        let sides = ["In the past", "In the periods ahead"].into_iter().zip(pass.selected);
        inputs.traces = sides.map(|(name, weights)| Trace::new(name, widened(&mean(weights)))).collect();

        let about = "How much the forecasts attend to each past period, on average.";
        let mut attention = Exhibit::new(Form::Lines, "Attention", about, ("Periods back", "Weight"));
        attention.labels = (1..=context).rev().map(|back| back.to_string()).collect();
        let heads = (1..).zip(&pass.attention);
        attention.traces = heads
            .map(|(head, &weights)| {
                Trace::new(format!("Head {head}"), widened(mean(weights).iter().take(context)))
            })
            .collect();
        vec![inputs, attention]
    }
}
