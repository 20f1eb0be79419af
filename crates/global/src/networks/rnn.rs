//! One LSTM encoder and decoder for all series, optionally with embeddings that the hierarchy ties (L2Emb).

use tiercast_fitting::Task;
use tiercast_learn::Random;
use tiercast_learn::net::{Embedding, Parameters, Tape, Var};
use tiercast_spec::Diagnostic;
use tiercast_spec::networks::Rnn;

use super::data::{Data, Window};
use super::design::{Needs, WINDOWS};
use super::features::STATIC_WIDTH;
use super::point_loss::Objective;
use super::seq2seq::Seq2Seq;
use super::{Architecture, Ask, Blueprint, Prediction, tie};

struct Network {
    /// With the strength of their tie.
    embeddings: Option<(Embedding, f32)>,
    layers: Seq2Seq,
    objective: Objective,
}

impl Blueprint for Rnn {
    fn needs(&self, task: &Task, context: usize) -> Needs {
        let needs = Seq2Seq::needs("RNN", task, context, self.width).of_points(self.loss, self.inputs);
        let tying = self.tie.map_or(0.0, |_| tie::work(&task.hierarchy, STATIC_WIDTH));
        Needs { part_work: needs.part_work + tying, ..needs }
    }

    fn build(&self, data: &Data, parameters: &mut Parameters) -> Result<Box<dyn Architecture>, Diagnostic> {
        let embeddings =
            self.tie.map(|tie| (Embedding::new(parameters, data.design.n_series, STATIC_WIDTH), tie as f32));
        Ok(Box::new(Network {
            layers: Seq2Seq::new(data, parameters, self.width, (embeddings.map_or(0, |_| STATIC_WIDTH), 1)),
            objective: Objective::new(self.loss, self.levels.as_ref(), data)?,
            embeddings,
        }))
    }
}

impl Network {
    /// Periods ahead × windows.
    fn forward(&self, tape: &mut Tape, data: &Data, windows: &[Window], ahead: usize) -> Var {
        let own =
            self.embeddings.map(|(table, _)| table.apply(tape, windows.iter().map(|window| window.series)));
        self.layers.apply(tape, data, windows, own, ahead).with_columns(windows.len())
    }
}

impl Architecture for Network {
    fn learn(&self, tape: &mut Tape, data: &Data, random: &mut Random) -> f64 {
        let windows = self.objective.random_windows(data, WINDOWS, random);
        let predicted = self.forward(tape, data, &windows, data.design.horizon);
        let tied = self.embeddings.map_or(0.0, |(embeddings, strength)| {
            tie::penalise(tape, embeddings.table, &data.task.hierarchy, strength, &|_| 1.0)
        });
        tied + self.objective.penalise(tape, data, &windows, predicted)
    }

    fn predict(&self, tape: &mut Tape, data: &Data, ask: Ask, _: &mut Random) -> Prediction {
        let windows = data.windows(ask.series, ask.origin);
        let predicted = self.forward(tape, data, &windows, ask.ahead);
        Prediction::of_points(ask, &windows, tape.value(predicted))
    }
}
