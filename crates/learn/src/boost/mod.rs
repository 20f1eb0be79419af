//! Gradient-boosted trees: histogram-based, grown leaf by leaf, one round at a time.
//!
//! ```
//! use tiercast_learn::Squared;
//! use tiercast_learn::boost::{Binner, Booster, Kind, Rows, Settings};
//!
//! let (features, targets) = ([1.0, 2.0, 3.0, 4.0], vec![5.0, 5.0, 9.0, 9.0]);
//! let binner = Binner::new(vec![Kind::Numeric], &features);
//! let mut cells = vec![0; 4];
//! features.chunks(1).zip(cells.chunks_mut(1)).for_each(|(row, bins)| binner.bin(row, bins));
//! let settings = Settings { rate: 1.0, min_rows: 1, ..Settings::default() };
//! let mut booster = Booster::new(settings, &binner, Rows::new(cells, 1), Box::new(Squared::new(targets.clone(), vec![])));
//! booster.add_tree().unwrap();
//! assert_eq!(booster.finish().1, targets);
//! ```

mod bins;
mod grow;
mod histogram;
mod members;
mod split;
mod tree;
mod validation;

use rand::Rng;
use rayon::prelude::*;

use crate::{CHUNK, Link, Objective, Slope, generator, sum_in_order};
pub use bins::{Binner, Kind, MAX_LABELS, Rows};
use grow::Grower;
use histogram::{Quantizer, Source};
use split::Splitter;
use tree::Tree;
pub use validation::Validation;

/// How trees are grown.
#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    /// The most leaves in a tree.
    pub leaves: usize,
    /// The fewest rows in a leaf; at least 1.
    pub min_rows: usize,
    /// The share of each tree's step that is taken.
    pub rate: f64,
    /// What that step is.
    pub stride: Stride,
    /// The L1 penalty on leaf values, with the mean hessian as its unit.
    pub l1: f64,
    /// The L2 penalty on leaf values, in rows of the mean hessian.
    pub l2: f64,
    /// The share of rows that each tree learns from.
    pub row_share: f64,
    /// How many trees in a row learn from one sample of the rows.
    pub bag_every: usize,
    /// The share of features that each tree may use.
    pub feature_share: f64,
    /// The seed of both samples.
    pub seed: u32,
}

/// How far a tree moves the scores. Its leaves' values come from the hessian's diagonal, so they
/// overshoot where rows' errors interact. A loss that is not quadratic always takes `Newton`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stride {
    /// The rate times the leaves' values.
    Newton,
    /// The same, but never past the lowest loss along the tree.
    Capped,
    /// The rate times the way to that lowest loss.
    Exact,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            leaves: 31,
            min_rows: 20,
            rate: 0.1,
            stride: Stride::Newton,
            l1: 0.0,
            l2: 0.0,
            row_share: 1.0,
            bag_every: 1,
            feature_share: 1.0,
            seed: 0,
        }
    }
}

/// The training loss rose far above its start: the steps are too long for this loss.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Diverged {
    /// The number of trees by then.
    pub rounds: usize,
}

/// Trained trees.
#[derive(Debug, Clone, PartialEq)]
pub struct Forest {
    link: Link,
    start: f32,
    trees: Vec<Tree>,
    n_features: usize,
}

impl Forest {
    /// Writes a prediction for each of some binned rows, which lie one after another.
    pub fn predict(&self, cells: &[u8], predictions: &mut [f32]) {
        self.predict_with(usize::MAX, cells, predictions);
    }

    /// The same from its first `rounds` trees.
    pub fn predict_with(&self, rounds: usize, cells: &[u8], predictions: &mut [f32]) {
        predictions.fill(self.start);
        // Tree by tree, so that each stays in the cache for all the rows.
        for tree in self.trees.iter().take(rounds) {
            predictions
                .iter_mut()
                .zip(cells.chunks(self.n_features))
                .for_each(|(score, row)| *score += tree.predict(row));
        }
        predictions.iter_mut().for_each(|score| *score = self.link.predict(*score));
    }

    /// The gain of all the splits on each feature.
    pub fn importance(&self) -> Vec<f64> {
        let mut gains = vec![0.0; self.n_features];
        self.trees
            .iter()
            .flat_map(|tree| &tree.branches)
            .for_each(|branch| gains[branch.feature] += branch.gain);
        gains
    }
}

/// A forest in training.
pub struct Booster {
    settings: Settings,
    kinds: Vec<Kind>,
    rows: Rows,
    objective: Box<dyn Objective>,
    forest: Forest,
    scores: Vec<f32>,
    /// The derivatives at `scores`.
    slopes: Vec<Slope>,
    /// The latest tree's value for each row.
    outputs: Vec<f32>,
    grower: Grower,
    first_loss: f64,
}

impl Booster {
    /// Starts from the objective's constant. It must have a target for each of at least one row.
    pub fn new(settings: Settings, binner: &Binner, rows: Rows, mut objective: Box<dyn Objective>) -> Self {
        let forest = Forest {
            link: objective.link(),
            start: objective.start(),
            trees: Vec::new(),
            n_features: rows.width(),
        };
        let (scores, mut slopes) = (vec![forest.start; rows.count()], vec![Slope::default(); rows.count()]);
        let first_loss = objective.slopes(&scores, &mut slopes);
        let (kinds, outputs) = (binner.kinds().to_vec(), vec![0.0; rows.count()]);
        Self {
            settings,
            kinds,
            rows,
            objective,
            forest,
            scores,
            slopes,
            outputs,
            grower: Grower::default(),
            first_loss,
        }
    }

    /// Adds one tree, and returns the mean training loss with it.
    ///
    /// # Errors
    /// Fails when that loss is over twice the constant's.
    pub fn add_tree(&mut self) -> Result<f64, Diverged> {
        // From inside the pool, each of a tree's many small joins costs no wake-up of this thread.
        let loss = rayon::scope(|_| self.boost());
        if loss <= 2.0 * self.first_loss + 1e-6 {
            Ok(loss)
        } else {
            Err(Diverged { rounds: self.forest.trees.len() })
        }
    }

    /// The trees so far.
    pub fn forest(&self) -> &Forest {
        &self.forest
    }

    /// The forest, and its prediction for each training row.
    pub fn finish(mut self) -> (Forest, Vec<f32>) {
        self.scores.iter_mut().for_each(|score| *score = self.forest.link.predict(*score));
        (self.forest, self.scores)
    }

    fn boost(&mut self) -> f64 {
        let features = self.draw_samples();
        let quantizer = Quantizer::new(&self.slopes);
        let source = Source { rows: &self.rows, slopes: &self.slopes, quantizer };
        let mut tree = self.grower.grow(
            source,
            Splitter { settings: &self.settings, kinds: &self.kinds, features: &features, quantizer },
        );
        self.grower.outputs(&tree, &self.rows, &mut self.outputs);

        let step = self.step() as f32;
        tree.values.iter_mut().for_each(|value| *value *= step);
        self.forest.trees.push(tree);
        self.scores.par_chunks_mut(CHUNK).zip(self.outputs.par_chunks(CHUNK)).for_each(
            |(scores, outputs)| {
                scores.iter_mut().zip(outputs).for_each(|(score, output)| *score += output * step);
            },
        );
        self.objective.slopes(&self.scores, &mut self.slopes)
    }

    /// Chooses this round's rows, and returns its features.
    fn draw_samples(&mut self) -> Vec<usize> {
        let (round, n_features) = (self.forest.trees.len(), self.kinds.len());
        let wanted =
            ((self.settings.feature_share * n_features as f64).round() as usize).clamp(1, n_features);
        let draw = |round: usize| {
            let mut random = generator(self.settings.seed, round as u32);
            (rand::seq::index::sample(&mut random, n_features, wanted).into_vec(), random)
        };
        let (mut features, mut random) =
            (draw(round).0, draw(round - round % self.settings.bag_every.max(1)).1);
        features.sort_unstable();

        let (members, all) = (&mut self.grower.members.list, 0..self.rows.count() as u32);
        members.clear();
        if self.settings.row_share < 1.0 {
            let limit = (self.settings.row_share * f64::from(u32::MAX)) as u32;
            members.extend(all.clone().filter(|_| random.random::<u32>() <= limit));
        }
        if members.is_empty() {
            members.extend(all);
        }
        features
    }

    fn step(&mut self) -> f64 {
        let rate = self.settings.rate;
        match self.settings.stride {
            Stride::Newton => rate,
            Stride::Capped => self.step_to_lowest_loss().map_or(rate, |lowest| lowest.min(rate)),
            Stride::Exact => self.step_to_lowest_loss().map_or(rate, |lowest| lowest * rate),
        }
    }

    fn step_to_lowest_loss(&mut self) -> Option<f64> {
        let curvature = self.objective.curvature(&self.outputs).filter(|&curvature| curvature > 0.0)?;
        let chunks = self.slopes.par_chunks(CHUNK).zip(self.outputs.par_chunks(CHUNK));
        let slope = sum_in_order(chunks.map(|(slopes, outputs)| {
            slopes.iter().zip(outputs).map(|(slope, output)| f64::from(slope.gradient * output)).sum()
        }));
        Some((-slope / curvature).max(0.0))
    }
}
