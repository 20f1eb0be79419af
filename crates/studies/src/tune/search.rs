//! Proposes the settings to try. A point has a number from 0 to 1 for each dimension of the space.

use rand::Rng;
use tiercast_learn::{Random, generator};
use tiercast_spec::space::{Space, Values};

pub(super) type Point = Vec<f64>;

/// TPE starts with so many random trials, and then proposes so many at a time, whatever the threads.
pub(super) const FIRST_WAVE: usize = 8;
pub(super) const WAVE: usize = 4;
/// How many values of a range a grid has.
const GRID_STEPS: usize = 3;
/// A space counts as used up when so many draws in a row have all been tried.
const DRAWS: usize = 500;
const CANDIDATES: usize = 24;

/// A value as it would be typed. Ranges over a factor of eight are spread evenly in the logarithm.
fn value(values: &Values, place: f64) -> String {
    match *values {
        Values::List(ref list) => list[position(place, list.len())].clone(),
        Values::Range { low, high, is_whole } => {
            let exact = if low > 0.0 && high >= 8.0 * low {
                low * libm::pow(high / low, place)
            } else {
                low + place * (high - low)
            };
            let rounded =
                if is_whole { exact.round() } else { format!("{exact:.2e}").parse().unwrap_or(exact) };
            rounded.clamp(low, high).to_string()
        }
    }
}

fn position(place: f64, count: usize) -> usize {
    ((place * count as f64) as usize).min(count - 1)
}

/// Which of a dimension's few classes a place is in: its value, or its third of the range.
pub(super) fn class(values: &Values, place: f64) -> usize {
    position(place, n_classes(values))
}

fn n_classes(values: &Values) -> usize {
    if let Values::List(list) = values { list.len() } else { GRID_STEPS }
}

pub(super) fn settings(space: &Space, point: &Point) -> Vec<(String, String)> {
    space
        .0
        .iter()
        .zip(point)
        .map(|(dimension, &place)| (dimension.name.clone(), value(&dimension.values, place)))
        .collect()
}

pub(super) fn grid_size(space: &Space) -> f64 {
    space.0.iter().map(|dimension| n_classes(&dimension.values) as f64).product()
}

/// A range counts as endless.
pub(super) fn most_points(space: &Space) -> usize {
    let has_range = space.0.iter().any(|dimension| matches!(dimension.values, Values::Range { .. }));
    if has_range { usize::MAX } else { grid_size(space) as usize }
}

pub(super) struct Proposer<'a> {
    space: &'a Space,
    random: Random,
    tried: std::collections::BTreeSet<String>,
}

impl<'a> Proposer<'a> {
    pub fn new(space: &'a Space, seed: u32) -> Self {
        Self { space, random: generator(seed, u32::MAX - 1), tried: Default::default() }
    }

    /// Takes a point unless its settings have been tried.
    fn claim(&mut self, point: Point) -> Option<Point> {
        let values: Vec<_> = settings(self.space, &point).into_iter().map(|(_, value)| value).collect();
        self.tried.insert(values.join(";")).then_some(point)
    }

    pub fn random(&mut self) -> Option<Point> {
        (0..DRAWS).find_map(|_| {
            let point = self.space.0.iter().map(|_| self.random.random()).collect();
            self.claim(point)
        })
    }

    /// The grid's points in a random order, so that a part of it is a fair sample.
    pub fn on_grid(&mut self) -> Option<Point> {
        (0..DRAWS.max(30 * self.tried.len())).find_map(|_| {
            let mut place = |values: &Values| {
                let step = self.random.random_range(0..n_classes(values)) as f64;
                if let Values::List(list) = values {
                    (step + 0.5) / list.len() as f64
                } else {
                    step / (GRID_STEPS - 1) as f64
                }
            };
            let point = self.space.0.iter().map(|dimension| place(&dimension.values)).collect();
            self.claim(point)
        })
    }

    /// The tree-structured Parzen estimator: of some points near the best quarter of the trials, the one that
    /// is likeliest among those and least likely among the rest.
    pub fn promising(&mut self, mut scored: Vec<(&Point, f64)>) -> Option<Point> {
        scored.sort_by(|one, other| one.1.total_cmp(&other.1));
        let (good, bad) = scored.split_at(scored.len().div_ceil(4));
        let width = (0.5 / (scored.len() as f64).sqrt()).max(0.05);
        let mut candidates = Vec::new();
        for _ in 0..CANDIDATES {
            let (mut point, mut promise) = (Point::new(), 1.0);
            for (axis, dimension) in self.space.0.iter().enumerate() {
                let is_list = matches!(dimension.values, Values::List(_));
                // One draw in as many as there are good trials ignores them, as the prior does.
                let near = good.get(self.random.random_range(0..=good.len())).map(|(point, _)| point[axis]);
                let noise: f64 = self.random.sample(rand_distr::StandardNormal);
                let place = near.map_or_else(
                    || self.random.random(),
                    |near| if is_list { near } else { (near + width * noise).clamp(0.0, 1.0) },
                );
                let kernel = |other: f64| match is_list {
                    true => {
                        f64::from(class(&dimension.values, other) == class(&dimension.values, place))
                            * n_classes(&dimension.values) as f64
                    }
                    false => {
                        libm::exp(-((other - place) / width).powi(2) / 2.0)
                            / (width * std::f64::consts::TAU.sqrt())
                    }
                };
                let density = |trials: &[(&Point, f64)]| {
                    (1.0 + trials.iter().map(|(point, _)| kernel(point[axis])).sum::<f64>())
                        / (1 + trials.len()) as f64
                };
                promise *= density(good) / density(bad);
                point.push(place);
            }
            candidates.push((point, promise));
        }
        candidates.sort_by(|one, other| other.1.total_cmp(&one.1));
        candidates.into_iter().find_map(|(point, _)| self.claim(point)).or_else(|| self.random())
    }
}

#[cfg(test)]
mod tests {
    use tiercast_spec::Model;

    use super::*;

    fn space(typed: &str) -> Space {
        Space::of(&Model::Trees(Box::default()), Some(typed)).unwrap()
    }

    #[test]
    fn a_grid_has_each_combination_once() {
        let space = space("leaves=4..64;loss=squared|tweedie");
        let mut proposer = Proposer::new(&space, 0);
        let mut all: Vec<_> = std::iter::from_fn(|| proposer.on_grid())
            .map(|point| settings(&space, &point)[0].1.clone())
            .collect();
        all.sort();
        assert_eq!(all, ["16", "16", "4", "4", "64", "64"]);
    }

    #[test]
    fn tpe_comes_closer_to_a_minimum_than_chance() {
        let space = space("row-share=0.2..1;feature-share=0.2..1;l1=0..1");
        let loss = |point: &Point| point.iter().map(|place| (place - 0.3).powi(2)).sum::<f64>();
        let best = |seed, is_guided: bool| {
            let (mut proposer, mut points) = (Proposer::new(&space, seed), Vec::new());
            for trial in 0..40 {
                let scored = points.iter().map(|point| (point, loss(point))).collect();
                let next = if is_guided && trial >= FIRST_WAVE {
                    proposer.promising(scored)
                } else {
                    proposer.random()
                };
                points.extend(next);
            }
            points.iter().map(loss).fold(f64::INFINITY, f64::min)
        };
        let [guided, blind] =
            [true, false].map(|is_guided| (0..20).map(|seed| best(seed, is_guided)).sum::<f64>());
        assert!(guided < 0.5 * blind, "{guided} against {blind}");
    }
}
