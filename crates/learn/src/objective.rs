//! Losses over a whole vector of predictions.

use rayon::prelude::*;

use crate::{CHUNK, sum_in_order};

/// How a learner's raw score becomes a prediction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Link {
    /// The score is the prediction.
    Identity,
    /// The score is the prediction's logarithm.
    Log,
}

impl Link {
    /// The prediction for a score.
    pub fn predict(self, score: f32) -> f32 {
        match self {
            Self::Identity => score,
            Self::Log => libm::expf(score),
        }
    }
}

/// The first and second derivative of a summed loss by one row's score.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Slope {
    /// The first derivative.
    pub gradient: f32,
    /// The second derivative, or the diagonal entry where rows interact.
    pub hessian: f32,
}

/// A loss that holds its own targets. It sees every row at once, so rows may interact.
pub trait Objective: Send + Sync {
    /// How scores become predictions.
    fn link(&self) -> Link {
        Link::Identity
    }

    /// The constant score to start from.
    fn start(&mut self) -> f32;

    /// The mean loss of some predictions. Any objective can judge any other's in this way.
    fn loss(&mut self, predictions: &[f32]) -> f64;

    /// Writes the derivatives at some scores, and returns the mean loss there.
    fn slopes(&mut self, scores: &[f32], slopes: &mut [Slope]) -> f64;

    /// The second derivative of the summed loss along a direction, if the loss is quadratic.
    fn curvature(&mut self, _direction: &[f32]) -> Option<f64> {
        None
    }
}

/// A target and a weight for each row.
#[derive(Debug, Clone)]
struct Weighted {
    targets: Vec<f32>,
    /// Empty where every weight is 1.
    weights: Vec<f32>,
}

impl Weighted {
    /// The targets and weights of one chunk of rows.
    fn chunk(&self, chunk: usize) -> impl Iterator<Item = (f32, f32)> {
        let weights = self.weights.get(chunk * CHUNK..).unwrap_or_default();
        let with_weight = |(row, &target): (usize, &f32)| (target, weights.get(row).copied().unwrap_or(1.0));
        self.targets[chunk * CHUNK..].iter().enumerate().map(with_weight)
    }

    /// Σ weight · term(value, target).
    fn sum(&self, values: &[f32], term: impl Fn(f32, f32) -> f32 + Sync) -> f64 {
        sum_in_order(values.par_chunks(CHUNK).enumerate().map(|(chunk, values)| {
            let rows = values.iter().zip(self.chunk(chunk));
            rows.map(|(&value, (target, weight))| f64::from(weight * term(value, target))).sum()
        }))
    }

    fn mean_target(&self) -> f64 {
        self.sum(&self.targets, |target, _| target) / self.sum(&self.targets, |_, _| 1.0)
    }

    /// `at(score, target)` gives a row's unweighted loss, gradient and hessian.
    fn slopes(&self, scores: &[f32], slopes: &mut [Slope], at: impl Fn(f32, f32) -> [f32; 3] + Sync) -> f64 {
        let chunks = slopes.par_chunks_mut(CHUNK).zip(scores.par_chunks(CHUNK)).enumerate();
        let loss = sum_in_order(chunks.map(|(chunk, (slopes, scores))| {
            let mut sum = 0.0;
            for ((slope, &score), (target, weight)) in slopes.iter_mut().zip(scores).zip(self.chunk(chunk)) {
                let [loss, gradient, hessian] = at(score, target).map(|part| weight * part);
                *slope = Slope { gradient, hessian };
                sum += f64::from(loss);
            }
            sum
        }));
        loss / scores.len() as f64
    }
}

/// Half the squared error.
#[derive(Debug, Clone)]
pub struct Squared(Weighted);

impl Squared {
    /// `weights` has one entry for each target, or none.
    pub fn new(targets: Vec<f32>, weights: Vec<f32>) -> Self {
        Self(Weighted { targets, weights })
    }
}

impl Objective for Squared {
    fn start(&mut self) -> f32 {
        self.0.mean_target() as f32
    }

    fn loss(&mut self, predictions: &[f32]) -> f64 {
        self.0.sum(predictions, |prediction, target| (prediction - target).powi(2) / 2.0)
            / predictions.len() as f64
    }

    fn slopes(&mut self, scores: &[f32], slopes: &mut [Slope]) -> f64 {
        self.0.slopes(scores, slopes, |score, target| [(score - target).powi(2) / 2.0, score - target, 1.0])
    }

    fn curvature(&mut self, direction: &[f32]) -> Option<f64> {
        Some(self.0.sum(direction, |change, _| change * change))
    }
}

/// Half the Tweedie deviance, for targets that are often zero and never negative.
#[derive(Debug, Clone)]
pub struct Tweedie {
    rows: Weighted,
    power: f32,
    /// The mean of the part that no prediction changes, which makes a perfect fit score zero.
    constant: f64,
}

impl Tweedie {
    /// A smaller prediction, such as another objective may make, is judged as this.
    const SMALLEST: f32 = 1e-6;

    /// `power` lies between 1 (Poisson) and 2 (gamma). `weights` has one entry for each target, or none.
    pub fn new(targets: Vec<f32>, weights: Vec<f32>, power: f32) -> Self {
        let rows = Weighted { targets, weights };
        let powers = rows.sum(&rows.targets, |target, _| libm::powf(target, 2.0 - power));
        let constant = powers / f64::from((1.0 - power) * (2.0 - power)) / rows.targets.len() as f64;
        Self { rows, power, constant }
    }

    fn at(&self, score: f32, target: f32) -> [f32; 3] {
        let (below, above) = (1.0 - self.power, 2.0 - self.power);
        let pull = if target > 0.0 { target * libm::expf(below * score) } else { 0.0 };
        let push = libm::expf(above * score);
        [push / above - pull / below, push - pull, above * push - below * pull]
    }
}

impl Objective for Tweedie {
    fn link(&self) -> Link {
        Link::Log
    }

    fn start(&mut self) -> f32 {
        libm::logf((self.rows.mean_target() as f32).max(Self::SMALLEST))
    }

    fn loss(&mut self, predictions: &[f32]) -> f64 {
        let loss = |prediction: f32, target| self.at(libm::logf(prediction.max(Self::SMALLEST)), target)[0];
        self.rows.sum(predictions, loss) / predictions.len() as f64 + self.constant
    }

    fn slopes(&mut self, scores: &[f32], slopes: &mut [Slope]) -> f64 {
        self.rows.slopes(scores, slopes, |score, target| self.at(score, target)) + self.constant
    }
}
