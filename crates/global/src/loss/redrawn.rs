//! The hierarchical loss on a random hierarchy that is drawn afresh for some trees.

use rand::Rng;
use tiercast_learn::{Objective, Random, Slope, generator};

use super::choice::random_levels;
use super::{HierarchicalLoss, Partition};

type OnLevels = Box<dyn Fn(&[Partition]) -> HierarchicalLoss + Send + Sync>;

pub(crate) struct Redrawn {
    on_levels: OnLevels,
    /// The loss on single series. It is the one that is reported, since the others differ from tree to tree.
    squared: HierarchicalLoss,
    /// The loss of the next tree, unless that is the squared one.
    drawn: Option<HierarchicalLoss>,
    n_series: usize,
    every: u32,
    random: Random,
}

impl Redrawn {
    /// Each tree has one chance in `every` of a hierarchy.
    pub fn new(n_series: usize, every: usize, seed: u32, on_levels: OnLevels) -> Self {
        let (squared, random) = (on_levels(&[Partition::singles(n_series)]), generator(seed, u32::MAX));
        Self { on_levels, squared, drawn: None, n_series, every: every as u32, random }
    }
}

impl Objective for Redrawn {
    fn start(&mut self) -> f32 {
        self.squared.start()
    }

    fn loss(&mut self, predictions: &[f32]) -> f64 {
        self.squared.loss(predictions)
    }

    fn slopes(&mut self, scores: &[f32], slopes: &mut [Slope]) -> f64 {
        self.drawn = None;
        if self.random.random_range(0..self.every) > 0 {
            return self.squared.slopes(scores, slopes);
        }
        let levels = random_levels(self.n_series, &mut self.random).into_iter();
        let levels: Vec<_> = levels.map(|group_of| Partition { group_of, weight: 1.0 }).collect();
        self.drawn.insert((self.on_levels)(&levels)).slopes(scores, slopes);
        self.squared.loss(scores)
    }

    fn curvature(&mut self, direction: &[f32]) -> Option<f64> {
        self.drawn.as_mut().unwrap_or(&mut self.squared).curvature(direction)
    }
}
