//! The training loop, one batch at a time, so that its caller can pause or stop between any two.

use rayon::prelude::*;

use super::adam::Adam;
use super::lanes::{add, dot};
use super::{Parameters, Schedule, Tape};
use crate::sum_in_order;

/// A network together with its data.
pub trait Network: Sync {
    /// Records one part of a batch, [penalises](Tape::penalise) its errors, and returns its loss.
    ///
    /// The batch's loss is the mean of its parts'.
    fn learn(&self, tape: &mut Tape, batch: Batch) -> f64;

    /// The number of parts that the held-back data comes in. With none, the latest parameters are the best.
    fn validation_parts(&self) -> usize;

    /// One of those parts' share of the validation loss, which is their sum.
    fn validate(&self, tape: &mut Tape, part: usize) -> f64;
}

/// Which examples to learn from. Each number counts from zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Batch {
    /// The epoch.
    pub epoch: usize,
    /// The step within it.
    pub step: usize,
    /// The part of that step's batch.
    pub part: usize,
}

/// How to train. Every count is at least 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Plan {
    /// The most epochs.
    pub epochs: usize,
    /// The batches in an epoch.
    pub steps: usize,
    /// The parts of a batch, which threads share. Results depend on it, and not on the threads.
    pub parts: usize,
    /// Adam's first rate.
    pub rate: f64,
    /// How that falls.
    pub schedule: Schedule,
    /// A longer gradient is cut to this length.
    pub clip: f32,
    /// Training ends after this many epochs in a row with no lower validation loss.
    pub patience: usize,
    /// The seed of dropout.
    pub seed: u32,
}

/// The losses of a finished epoch.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Epoch {
    /// The mean over its batches.
    pub training: f64,
    /// That on the held-back data at its end.
    pub validation: Option<f64>,
}

/// A loss or a gradient is no longer a finite number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Diverged {
    /// The epoch, counted from 1.
    pub epoch: usize,
}

/// Training under way.
pub struct Trainer {
    plan: Plan,
    parameters: Parameters,
    adam: Adam,
    /// One for each part of a batch.
    tapes: Vec<Tape>,
    gradient: Vec<f32>,
    epochs: Vec<Epoch>,
    step: usize,
    loss_so_far: f64,
    best: Option<Best>,
}

struct Best {
    loss: f64,
    epochs: usize,
    parameters: Parameters,
}

impl Trainer {
    /// Starts from the parameters as they are.
    pub fn new(plan: Plan, parameters: Parameters) -> Self {
        assert!(plan.epochs.min(plan.steps).min(plan.parts).min(plan.patience) > 0, "{plan:?}");
        let n_parameters = parameters.values().len();
        Self {
            plan,
            parameters,
            adam: Adam::new(n_parameters),
            tapes: std::iter::repeat_with(Tape::default).take(plan.parts).collect(),
            gradient: vec![0.0; n_parameters],
            epochs: Vec::new(),
            step: 0,
            loss_so_far: 0.0,
            best: None,
        }
    }

    /// Learns from the next batch, and validates if it ends an epoch.
    ///
    /// # Errors
    /// Fails when training has diverged. The best parameters so far are still there.
    pub fn advance(&mut self, network: &impl Network) -> Result<(), Diverged> {
        let (loss, length) = (self.find_gradient(network), dot(&self.gradient, &self.gradient).sqrt());
        self.require(loss.is_finite() && length.is_finite())?;
        let Plan { epochs, steps, parts, rate, schedule, clip, .. } = self.plan;
        let shrink = (parts as f32).recip().min(clip / length);
        self.gradient.iter_mut().for_each(|slope| *slope *= shrink);
        let rate = rate * schedule.factor(self.epochs_done(), epochs);
        self.adam.step(self.parameters.values_mut(), &self.gradient, rate as f32);
        self.loss_so_far += loss / (steps * parts) as f64;
        self.step += 1;
        if self.step >= steps { self.end_epoch(network) } else { Ok(()) }
    }

    /// Whether the epochs or the patience have run out.
    pub fn is_done(&self) -> bool {
        self.epochs.len() >= self.plan.epochs.min(self.best_epochs().saturating_add(self.plan.patience))
    }

    /// From 0 to 1. It jumps to 1 on an early stop.
    pub fn share_done(&self) -> f64 {
        if self.is_done() { 1.0 } else { self.epochs_done() / self.plan.epochs as f64 }
    }

    /// The losses so far.
    pub fn epochs(&self) -> &[Epoch] {
        &self.epochs
    }

    /// The number of epochs that gave the lowest validation loss, or without one, of all so far.
    pub fn best_epochs(&self) -> usize {
        self.best.as_ref().map_or(self.epochs.len(), |best| best.epochs)
    }

    /// Stops, at any point, and keeps the best parameters so far.
    pub fn finish(self) -> Parameters {
        self.best.map_or(self.parameters, |best| best.parameters)
    }

    fn epochs_done(&self) -> f64 {
        self.epochs.len() as f64 + self.step as f64 / self.plan.steps as f64
    }

    /// Sums the parts' gradients, and returns the sum of their losses.
    fn find_gradient(&mut self, network: &impl Network) -> f64 {
        let (epoch, step, Plan { steps, parts, seed, .. }) = (self.epochs.len(), self.step, self.plan);
        let first_seed = (u64::from(seed) << 32).wrapping_add((epoch * steps + step) as u64 * parts as u64);
        let loss = sum_in_order(self.tapes.par_iter_mut().enumerate().map(|(part, tape)| {
            tape.restart(&self.parameters, Some(first_seed.wrapping_add(part as u64)));
            let loss = network.learn(tape, Batch { epoch, step, part });
            tape.gradient();
            loss
        }));
        self.gradient.fill(0.0);
        self.tapes.iter_mut().for_each(|tape| add(&mut self.gradient, tape.gradient()));
        loss
    }

    fn end_epoch(&mut self, network: &impl Network) -> Result<(), Diverged> {
        let (n_parts, n_tapes) = (network.validation_parts(), self.tapes.len());
        let loss = sum_in_order(self.tapes.par_iter_mut().enumerate().map(|(first, tape)| {
            let share = |part| {
                tape.restart(&self.parameters, None);
                network.validate(tape, part)
            };
            (first..n_parts).step_by(n_tapes).map(share).sum()
        }));
        self.require(loss.is_finite())?;
        let validation = (n_parts > 0).then_some(loss);
        self.epochs.push(Epoch { training: std::mem::take(&mut self.loss_so_far), validation });
        self.step = 0;
        if validation.is_some() && self.best.as_ref().is_none_or(|best| loss < best.loss) {
            self.best = Some(Best { loss, epochs: self.epochs.len(), parameters: self.parameters.clone() });
        }
        Ok(())
    }

    fn require(&self, is_finite: bool) -> Result<(), Diverged> {
        is_finite.then_some(()).ok_or(Diverged { epoch: self.epochs.len() + 1 })
    }
}
