//! The distributions of errors over their expected size.
//!
//! Each level has one. Where errors are large for their forecast, the floor at zero matters more than
//! the level, so such forecasts share one with all that are about as noisy. Distributions are blended
//! by averaging their quantiles.

use ndarray::{Array1, Array2, ArrayView1};

use super::error_scale::NORMAL_SIZE;
use super::replay::Miss;
use crate::uncertainty::normal;
use crate::uncertainty::spread::{interpolate, sort};

/// A shape is kept as its quantiles at these many normal scores, evenly spaced around zero.
const KNOTS: usize = 71;
const KNOT_SPACING: f64 = 0.1;
/// The classes of noisiness: where the first starts, and how much further each reaches.
const CLASSES: usize = 8;
const LEAST_NOISY: f64 = 0.25;
const CLASS_RATIO: f64 = 1.5;
/// The errors with which a level's own shape counts for half, and a class's.
const LEVEL_EVIDENCE: f64 = 50.0;
const CLASS_EVIDENCE: f64 = 300.0;
/// The weight of the normal shape among those of the levels, which have up to 1 each.
const NORMAL_WEIGHT: f64 = 0.3;

/// Rows of quantiles.
pub(super) struct Shapes {
    levels: Array2<f64>,
    classes: Array2<f64>,
    /// How far each class's shape replaces a level's.
    trust: [f64; CLASSES],
}

impl Shapes {
    pub fn new(misses: &[Vec<Miss>], horizon: usize) -> Self {
        let mut levels = Array2::zeros((misses.len(), KNOTS));
        let (mut common, mut weights) = (shape_of(Vec::new()) * NORMAL_WEIGHT, Vec::new());
        for (mut shape, misses) in levels.outer_iter_mut().zip(misses) {
            // The errors of one replay move together, so they count for fewer.
            let weight =
                misses.len() as f64 / (misses.len() as f64 + LEVEL_EVIDENCE * (horizon as f64).sqrt());
            shape.scaled_add(weight, &shape_of(misses.iter().map(|miss| miss.ratio).collect()));
            common += &shape;
            weights.push(weight);
        }
        common /= NORMAL_WEIGHT + weights.iter().sum::<f64>();
        levels
            .outer_iter_mut()
            .zip(weights)
            .for_each(|(mut shape, weight)| shape.scaled_add(1.0 - weight, &common));

        let mut ratios = vec![Vec::new(); CLASSES];
        for miss in misses.iter().flatten().filter(|miss| miss.noisiness >= LEAST_NOISY) {
            ratios[(class_position(miss.noisiness) as usize).min(CLASSES - 1)].push(miss.ratio);
        }
        let trust = std::array::from_fn(|class| ratios[class].len() as f64)
            .map(|count| count / (count + CLASS_EVIDENCE));
        let mut classes = Array2::zeros((CLASSES, KNOTS));
        classes.outer_iter_mut().zip(ratios).for_each(|(mut shape, ratios)| shape.assign(&shape_of(ratios)));
        Self { levels, classes, trust }
    }

    /// The same shapes, by their quantiles at other normal scores.
    pub fn at(&self, scores: &[f64]) -> Self {
        let reach = knot(KNOTS - 1);
        let resampled = |shapes: &Array2<f64>| {
            Array2::from_shape_fn((shapes.nrows(), scores.len()), |(shape, column)| {
                let (knots, within) = (shapes.row(shape), scores[column].clamp(-reach, reach));
                interpolate(knots.to_slice().expect("stored by rows"), 0.5 + 0.5 * within / reach)
                    + (scores[column] - within) / NORMAL_SIZE
            })
        };
        Self { levels: resampled(&self.levels), classes: resampled(&self.classes), trust: self.trust }
    }

    /// The shapes of one forecast, with weights that sum to 1: its level's, and the two nearest classes'.
    pub fn blend(&self, level: usize, noisiness: f64) -> [(f64, ArrayView1<'_, f64>); 3] {
        let position = (class_position(noisiness) + 0.5).clamp(0.0, CLASSES as f64);
        let upper = (position as usize).min(CLASSES - 1);
        let (share, lower) = (position - upper as f64, upper.saturating_sub(1));
        let of_upper = share * self.trust[upper];
        let of_lower = if upper > 0 { (1.0 - share) * self.trust[lower] } else { 0.0 };
        [
            (1.0 - of_lower - of_upper, self.levels.row(level)),
            (of_lower, self.classes.row(lower)),
            (of_upper, self.classes.row(upper)),
        ]
    }
}

/// Class k runs from position k to k + 1.
fn class_position(noisiness: f64) -> f64 {
    libm::log(noisiness / LEAST_NOISY) / libm::log(CLASS_RATIO)
}

fn knot(position: usize) -> f64 {
    (position as f64 - (KNOTS / 2) as f64) * KNOT_SPACING
}

/// The quantiles of some ratios, with normal tails beyond the smallest and the largest.
fn shape_of(mut ratios: Vec<f64>) -> Array1<f64> {
    if ratios.len() < 2 {
        return (0..KNOTS).map(|position| knot(position) / NORMAL_SIZE).collect();
    }
    sort(&mut ratios);
    let count = ratios.len() as f64;
    let reach = normal::quantile(count / (count + 1.0));
    let quantile = |position| {
        let within = knot(position).clamp(-reach, reach);
        let rank = normal::probability(within) * (count + 1.0) - 1.0;
        interpolate(&ratios, rank / (count - 1.0)) + (knot(position) - within) / NORMAL_SIZE
    };
    (0..KNOTS).map(quantile).collect()
}
