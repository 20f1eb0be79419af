//! One LSTM encoder and decoder for all series, optionally with embeddings that the hierarchy ties (L2Emb).

use tiercast_fitting::Task;
use tiercast_learn::Random;
use tiercast_learn::net::{Dense, Embedding, Lstm, Parameters, Tape, Var};
use tiercast_spec::Diagnostic;
use tiercast_spec::networks::{PointLoss, Rnn};

use super::data::{Data, Window};
use super::design::{Needs, WINDOWS};
use super::features::{Known, STATIC_WIDTH, sizes};
use super::point_loss::Objective;
use super::{Architecture, Ask, Blueprint, Prediction, tie};

struct Network {
    known: Known,
    /// With the strength of their tie.
    embeddings: Option<(Embedding, f32)>,
    encoder: Lstm,
    decoder: Lstm,
    head: Dense,
    objective: Objective,
}

impl Blueprint for Rnn {
    fn needs(&self, task: &Task, context: usize) -> Needs {
        let needs = Needs::per_period(
            "RNN",
            task,
            context,
            4 * self.width * (self.width + Known::usual_width(task) + 12),
        );
        let tying = self.tie.map_or(0.0, |_| tie::work(&task.hierarchy, STATIC_WIDTH));
        Needs {
            part_work: needs.part_work + tying,
            is_bottom_only: self.loss == PointLoss::Hierarchical,
            is_centred_later: self.loss == PointLoss::Auto,
            ..needs
        }
    }

    fn build(&self, data: &Data, parameters: &mut Parameters) -> Result<Box<dyn Architecture>, Diagnostic> {
        let known = Known::new(data, parameters, true);
        let embeddings =
            self.tie.map(|tie| (Embedding::new(parameters, data.design.n_series, STATIC_WIDTH), tie as f32));
        let inputs = known.width() + 2 + embeddings.map_or(0, |_| STATIC_WIDTH);
        Ok(Box::new(Network {
            encoder: Lstm::new(parameters, 1 + inputs, self.width),
            decoder: Lstm::new(parameters, inputs, self.width),
            head: Dense::quiet(parameters, self.width + known.width(), 1),
            objective: Objective::new(self.loss, self.levels.as_ref(), data)?,
            known,
            embeddings,
        }))
    }
}

impl Network {
    /// Periods ahead × windows.
    fn forward(&self, tape: &mut Tape, data: &Data, windows: &[Window], ahead: usize) -> Var {
        let mut own = sizes(tape, data, windows);
        if let Some((embeddings, _)) = self.embeddings {
            let rows = embeddings.apply(tape, windows.iter().map(|window| window.series));
            own = tape.join(&[own, rows]);
        }
        let past = [
            data.sequence(tape, windows, data.past()),
            self.known.apply(tape, data, windows, data.past()),
            own,
        ];
        let (past, start) = (tape.join(&past), self.encoder.start(tape, windows.len()));
        let (_, state) = self.encoder.apply(tape, past, start);
        let known = self.known.apply(tape, data, windows, 0..ahead as isize);
        let future = tape.join(&[known, own]);
        let (decoded, _) = self.decoder.apply(tape, future, state);
        let both = tape.join(&[decoded, known]);
        self.head.apply(tape, both).with_columns(windows.len())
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
