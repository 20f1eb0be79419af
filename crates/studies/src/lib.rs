//! Studies, which fit many models or many data sets: tuning and stress tests.
//!
//! Programs use this crate through `tiercast-core`, which alone keeps its API from release to release.

mod driver;
pub mod stress;
pub mod tune;

pub use tune::CATALOG;
