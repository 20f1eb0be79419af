//! Learners that know nothing of time or hierarchies: rows of features in, predictions out.
//!
//! Work is spread over rayon's pool, and no result depends on the number of its threads.

pub mod boost;
pub mod net;
mod objective;

use rand::SeedableRng;
use rayon::prelude::*;

pub use objective::{Link, Objective, Slope, Squared, Tweedie};

/// The rows in a unit of parallel work. It is fixed, so that sums have a fixed order.
const CHUNK: usize = 1 << 15;

/// A generator that gives the same numbers on every platform.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// Random numbers that depend only on a seed and on what they are for.
pub fn generator(seed: u32, purpose: u32) -> Random {
    Random::seed_from_u64(u64::from(seed) << 32 | u64::from(purpose))
}

/// Adds up the results of parallel work in their own order, whichever thread made them.
pub fn sum_in_order(parts: impl IndexedParallelIterator<Item = f64>) -> f64 {
    parts.collect::<Vec<_>>().into_iter().sum()
}
