//! The models that learn in epochs. Each is an [`Architecture`], and they share the rest: how the data is
//! scaled and cut into windows, the training loop, and the way from predictions to a fitted model.

mod data;
mod dcrnn;
mod deep_factors;
mod deepar;
mod deepglo;
mod design;
mod distribution;
mod features;
mod gphf;
mod hiere2e;
mod hired;
mod incoherence;
mod levels;
mod nbeats;
mod point_loss;
mod predict;
mod rnn;
mod seq2seq;
mod sharq;
mod stages;
#[cfg(test)]
mod tests;
mod tft;
mod tie;
mod train;

use std::sync::Arc;

use data::Data;
use design::{Design, Needs};
use ndarray::{Array2, Array3};
use predict::Predictor;
use stages::Stage;
use tiercast_fitting::{Fitted, Forecaster, Pace, Reads, Sliced, Task, Training};
use tiercast_learn::Random;
use tiercast_learn::net::{Parameters, Tape};
use tiercast_series::{Hierarchy, History};
use tiercast_spec::networks::Trained;
use tiercast_spec::{Diagnostic, Exhibit};

/// A model's settings.
trait Blueprint: Trained + Send + Sync {
    /// What it needs, when it reads `context` periods.
    fn needs(&self, task: &Task, context: usize) -> Needs;

    /// The periods that it reads unless it is told, if the history is long.
    fn usual_context(&self, task: &Task, _periods: usize) -> usize {
        let season = task.timeline.season;
        if season > 28 { 28 } else { 8_usize.next_multiple_of(season) }
    }

    /// Refuses what it cannot be trained on.
    fn check(&self, _task: &Task, _history: &History) -> Result<(), Diagnostic> {
        Ok(())
    }

    fn build(&self, data: &Data, parameters: &mut Parameters) -> Result<Box<dyn Architecture>, Diagnostic>;
}

/// A network's layers. Its parameters are on the tape.
trait Architecture: Send + Sync {
    /// Penalises the errors on some random windows, and returns their mean loss, which is above zero.
    fn learn(&self, tape: &mut Tape, data: &Data, random: &mut Random) -> f64;

    /// What a loss becomes when things get `times` worse.
    fn worsened(&self, loss: f64, times: f64) -> f64 {
        times * loss
    }

    fn predict(&self, tape: &mut Tape, data: &Data, ask: Ask, random: &mut Random) -> Prediction;

    /// For a model with a network for each level, the order in which they are trained.
    fn stages(&self) -> &[Stage] {
        &[]
    }

    /// Charts of what it has learned.
    fn exhibits(&self, _tape: &mut Tape, _data: &Data) -> Vec<Exhibit> {
        Vec::new()
    }
}

/// Forecasts that are wanted.
#[derive(Clone, Copy)]
struct Ask<'a> {
    series: &'a [usize],
    /// The first period to forecast. Only earlier ones may be read.
    origin: usize,
    ahead: usize,
    /// With none, a model that feeds on its own draws feeds on their means.
    paths: usize,
}

/// In each series' own unit.
struct Prediction {
    /// Periods ahead × series.
    means: Array2<f32>,
    /// Periods ahead × series × paths.
    draws: Array3<f32>,
}

impl Prediction {
    fn new(ask: Ask) -> Self {
        let (ahead, n_series) = (ask.ahead, ask.series.len());
        Self { means: Array2::zeros((ahead, n_series)), draws: Array3::zeros((ahead, n_series, ask.paths)) }
    }
}

/// The forecaster for a network's settings.
pub fn network(settings: impl Network + 'static, task: &Task) -> Box<dyn Forecaster> {
    Box::new(Neural { blueprint: Arc::new(settings), task: task.clone() })
}

/// The settings of a model that learns in epochs.
#[expect(private_bounds, reason = "the networks are all in this crate, and only they need the layers")]
pub trait Network: Blueprint + Trained {}

impl<T: Blueprint + Trained> Network for T {}

#[derive(Clone)]
struct Neural {
    blueprint: Arc<dyn Blueprint>,
    task: Task,
}

impl Neural {
    fn design(&self, periods: usize) -> Design {
        Design::new(&*self.blueprint, &self.task, periods)
    }

    async fn fit_all(self, history: History, pace: Arc<Pace>) -> Result<Box<dyn Fitted>, Diagnostic> {
        let mut data = Data::new(&self.task, self.design(history.periods()), &history, &history);
        data.teach(levels::taught(&*self.blueprint, &self.task.hierarchy)?);
        let mut parameters = Parameters::new(self.task.seed);
        let network = self.blueprint.build(&data, &mut parameters)?;
        let (parameters, note) = train::train(&*network, &mut data, parameters, &pace).await?;
        let mut predictor = Predictor::new(network, parameters, &data);
        let mut stored = predictor.results(&data, &history, &pace).await?;
        stored.notes.extend(data.design.shortening().into_iter().chain(note));
        stored.learning = Some(pace.learning().clone());
        let design = data.design;
        stored.from_later = Some(Arc::new(move |later| {
            predictor.forecast(&Data::new(&self.task, design, &history, later), later)
        }));
        Ok(Box::new(stored))
    }
}

impl Forecaster for Neural {
    fn work(&self, _: usize, periods: usize) -> f64 {
        self.design(periods).work()
    }

    fn reads(&self) -> Reads {
        Reads::ALL
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        let design = self.design(history.periods());
        design.check(self.task.limits())?;
        levels::check(&*self.blueprint, &self.task, design.context)?;
        self.blueprint.check(&self.task, history)?;
        Ok(Sliced::boxed(design.work(), |pace| self.clone().fit_all(history.clone(), pace)))
    }
}

fn n_leaves(hierarchy: &Hierarchy, series: usize) -> f64 {
    if series < hierarchy.n_upper() { hierarchy.leaves_under(series).len() as f64 } else { 1.0 }
}

/// The position of a series' level.
fn level_of(hierarchy: &Hierarchy, series: usize) -> usize {
    hierarchy.levels().partition_point(|level| level.series.end <= series)
}

/// The labels of a chart whose steps are counted from 1.
fn counting(count: usize) -> Vec<String> {
    (1..=count).map(|number| number.to_string()).collect()
}

fn widened<'a>(values: impl IntoIterator<Item = &'a f32>) -> Vec<f64> {
    values.into_iter().map(|&value| f64::from(value)).collect()
}
