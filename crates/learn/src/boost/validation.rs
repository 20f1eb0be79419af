//! Early stopping: follows a booster's loss on rows that it does not learn from.

use rayon::prelude::*;

use super::{Booster, Rows};
use crate::Objective;

/// Smaller gains go on for longer the more rows there are, so time would grow faster than the data.
const LEAST_GAIN: f64 = 0.005;
/// Below this rate each tree gains less, so less is asked of it.
const USUAL_RATE: f64 = 0.05;

/// Held-out rows, and the loss on them after each round.
pub struct Validation {
    rows: Rows,
    metric: Box<dyn Objective>,
    /// Without the forest's constant.
    scores: Vec<f32>,
    predictions: Vec<f32>,
    rounds: usize,
    lowest: f64,
    best_rounds: usize,
    /// The round of the last gain that counted, and the loss that the next must fall below.
    last_gain: usize,
    next_gain: f64,
}

impl Validation {
    /// `metric` holds the rows' targets, and need not be the loss that is trained on.
    pub fn new(rows: Rows, metric: Box<dyn Objective>) -> Self {
        let scores = vec![0.0; rows.count()];
        Self {
            rows,
            metric,
            predictions: scores.clone(),
            scores,
            rounds: 0,
            lowest: f64::INFINITY,
            best_rounds: 0,
            last_gain: 0,
            next_gain: f64::INFINITY,
        }
    }

    /// Takes in the booster's new trees, and returns the mean loss with them.
    pub fn follow(&mut self, booster: &Booster) -> f64 {
        let (forest, rows) = (&booster.forest, &self.rows);
        let new_trees = &forest.trees[self.rounds..];
        let each = self.scores.par_iter_mut().zip(&mut self.predictions).enumerate().with_min_len(1024);
        each.for_each(|(row, (score, prediction))| {
            *score += new_trees.iter().map(|tree| tree.predict(rows.row(row))).sum::<f32>();
            *prediction = forest.link.predict(forest.start + *score);
        });
        self.rounds = forest.trees.len();
        let loss = self.metric.loss(&self.predictions);
        if loss < self.lowest {
            (self.lowest, self.best_rounds) = (loss, self.rounds);
        }
        if loss < self.next_gain {
            let share = LEAST_GAIN * (booster.settings.rate / USUAL_RATE).min(1.0);
            (self.last_gain, self.next_gain) = (self.rounds, loss - share * loss.abs());
        }
        loss
    }

    /// The number of trees that gave the lowest loss.
    pub fn best_rounds(&self) -> usize {
        self.best_rounds
    }

    /// Whether the last `patience` rounds have together gained too little to go on.
    pub fn has_stalled(&self, patience: usize) -> bool {
        self.rounds >= self.last_gain + patience
    }
}
