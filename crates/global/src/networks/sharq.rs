//! SHARQ's point forecasts: a network for each level, trained from the bottom up, and pulled toward the sums of the level below.

use ndarray::s;
use rand::Rng;
use tiercast_fitting::Task;
use tiercast_learn::Random;
use tiercast_learn::net::{Parameters, Tape, Var};
use tiercast_spec::Diagnostic;
use tiercast_spec::networks::Sharq;

use super::data::{Data, Window};
use super::design::{Needs, WINDOWS};
use super::point_loss::Objective;
use super::seq2seq::Seq2Seq;
use super::stages::{Stage, Sums};
use super::{Architecture, Ask, Blueprint, Prediction, level_of, levels};

struct Network {
    stages: Vec<Stage>,
    /// One for each stage.
    layers: Vec<Seq2Seq>,
    objective: Objective,
    pull: f32,
}

impl Blueprint for Sharq {
    fn needs(&self, task: &Task, context: usize) -> Needs {
        let n_stages =
            levels::taught(self, &task.hierarchy).iter().flatten().filter(|&&weight| weight > 0.0).count();
        let needs =
            Seq2Seq::needs("SHARQ", task, context, self.width).of_points(self.loss.into(), self.inputs);
        Needs { later_stages: n_stages.saturating_sub(1), ..needs }
    }

    fn build(&self, data: &Data, parameters: &mut Parameters) -> Result<Box<dyn Architecture>, Diagnostic> {
        let (hierarchy, levels) = (&data.task.hierarchy, data.task.hierarchy.levels());
        let (mut stages, mut layers) = (Vec::<Stage>::new(), Vec::new());
        for level in (0..levels.len()).rev().filter(|&level| data.taught[level] > 0.0) {
            // Where keys cross, several levels lie below. That with the fewest series is the nearest.
            let nested = stages
                .iter()
                .filter(|done| hierarchy.grouping(&levels[done.level], &levels[level]).is_some());
            let below = nested.rev().min_by_key(|done| levels[done.level].series.len());
            let starts_from = below.or(stages.last()).map_or(0..0, |done| done.parameters.clone());
            let (below, first) = (below.map(|done| done.level), parameters.values().len());
            layers.push(Seq2Seq::new(data, parameters, self.width, (0, 1)));
            stages.push(Stage { level, below, parameters: first..parameters.values().len(), starts_from });
        }
        let objective = Objective::new(self.loss.into(), None, data)?;
        Ok(Box::new(Network { stages, layers, objective, pull: self.pull as f32 }))
    }
}

impl Network {
    /// Periods ahead × windows, which are all of one level. A level that is not learned from has the nearest one's network.
    fn forward(&self, tape: &mut Tape, data: &Data, windows: &[Window], ahead: usize) -> Var {
        let level = level_of(&data.task.hierarchy, windows[0].series);
        let nearest =
            self.stages.iter().zip(&self.layers).min_by_key(|(stage, _)| stage.level.abs_diff(level));
        let (_, layers) = nearest.expect("a level is taught");
        layers.apply(tape, data, windows, None, ahead).with_columns(windows.len())
    }

    /// Adds the mean squared gap between the forecasts and the sums, in each window's spread.
    fn pull(&self, tape: &mut Tape, sums: &Sums, windows: &[Window], predicted: Var) -> f64 {
        tape.penalise(predicted, |predicted, mut slopes| {
            let (share, mut loss) = (self.pull / predicted.len() as f32, 0.0);
            for ((step, column), own) in predicted.indexed_iter() {
                let window = &windows[column];
                let gap = window.weight * (own - window.scaled(sums.at(window.series, window.origin, step)));
                loss += f64::from(share * gap * gap);
                slopes[(step, column)] += 2.0 * share * gap;
            }
            loss
        })
    }
}

impl Architecture for Network {
    fn learn(&self, tape: &mut Tape, data: &Data, random: &mut Random) -> f64 {
        let window = |_| match &data.sums {
            None => data.random_window(random),
            Some(sums) => {
                let (series, origin) =
                    (data.random_series(random), random.random_range(sums.origins.clone()));
                Window { weight: f32::from(data.start(series) < origin), ..data.window(series, origin) }
            }
        };
        let windows: Vec<_> = (0..WINDOWS).map(window).collect();
        let predicted = self.forward(tape, data, &windows, data.design.horizon);
        let pulled = data.sums.as_ref().map_or(0.0, |sums| self.pull(tape, sums, &windows, predicted));
        pulled + self.objective.penalise(tape, data, &windows, predicted)
    }

    fn predict(&self, tape: &mut Tape, data: &Data, ask: Ask, _: &mut Random) -> Prediction {
        let level = |series: &usize| level_of(&data.task.hierarchy, *series);
        let (mut prediction, mut first) = (Prediction::new(ask), 0);
        for series in ask.series.chunk_by(|one, other| level(one) == level(other)) {
            let windows = data.windows(series, ask.origin);
            let predicted = self.forward(tape, data, &windows, ask.ahead);
            let part = Prediction::of_points(Ask { series, ..ask }, &windows, tape.value(predicted));
            prediction.means.slice_mut(s![.., first..first + series.len()]).assign(&part.means);
            first += series.len();
        }
        prediction
    }

    fn stages(&self) -> &[Stage] {
        &self.stages
    }
}
