//! Deep Factors, in the form of the HiReD paper: a recurrent network gives factors, and each series has its loadings on them.

use tiercast_fitting::Task;
use tiercast_learn::Random;
use tiercast_learn::net::{Embedding, Parameters, Tape, Var};
use tiercast_spec::Diagnostic;
use tiercast_spec::networks::DeepFactors;

use super::data::{Data, Window};
use super::design::{Needs, WINDOWS};
use super::point_loss::Objective;
use super::seq2seq::Seq2Seq;
use super::{Architecture, Ask, Blueprint, Prediction};

/// The loadings move this much more slowly than the network, since one series alone speaks for each.
const LOADING_GAIN: f32 = 0.3;

struct Network {
    factors: Seq2Seq,
    /// How far each series' loadings are from (1, 0, …, 0), so that one that is seldom drawn is forecast as by `rnn`.
    loadings: Embedding,
    objective: Objective,
}

impl Blueprint for DeepFactors {
    fn needs(&self, task: &Task, context: usize) -> Needs {
        let needs = Seq2Seq::needs("Deep Factors", task, context, self.width)
            .of_points(self.loss.into(), self.inputs);
        let table = (task.hierarchy.n_series() * self.factors) as f64;
        Needs { part_work: needs.part_work + 4e-9 * table, part_size: needs.part_size + 4.0 * table, ..needs }
    }

    fn build(&self, data: &Data, parameters: &mut Parameters) -> Result<Box<dyn Architecture>, Diagnostic> {
        Ok(Box::new(Network {
            factors: Seq2Seq::new(data, parameters, self.width, (0, self.factors)),
            loadings: Embedding::new(parameters, data.design.n_series, self.factors),
            objective: Objective::new(self.loss.into(), None, data)?,
        }))
    }
}

impl Network {
    /// Periods ahead × windows.
    fn forward(&self, tape: &mut Tape, data: &Data, windows: &[Window], ahead: usize) -> Var {
        let factors = self.factors.apply(tape, data, windows, None, ahead);
        let loadings = self.loadings.apply(tape, windows.iter().map(|window| window.series));
        let terms = tape.multiply(factors, loadings);
        let gains = tape.input(terms.shape().1, 1, |mut gains| gains.fill(LOADING_GAIN));
        let (first, own) = (tape.columns(factors, 0..1), tape.product(terms, gains, None));
        tape.add(first, own).with_columns(windows.len())
    }
}

impl Architecture for Network {
    fn learn(&self, tape: &mut Tape, data: &Data, random: &mut Random) -> f64 {
        let windows = self.objective.random_windows(data, WINDOWS, random);
        let predicted = self.forward(tape, data, &windows, data.design.horizon);
        self.objective.penalise(tape, data, &windows, predicted)
    }

    fn predict(&self, tape: &mut Tape, data: &Data, ask: Ask, _: &mut Random) -> Prediction {
        let windows = data.windows(ask.series, ask.origin);
        let predicted = self.forward(tape, data, &windows, ask.ahead);
        Prediction::of_points(ask, &windows, tape.value(predicted))
    }
}
