//! Studies, which fit many models or many data sets: tuning and stress tests.
//!
//! Programs use this crate through `tiercast-core`, which alone keeps its API from release to release.

pub mod job;
#[doc(hidden)]
pub mod sent;
pub mod stress;
mod threads;
pub mod tune;

pub use tune::CATALOG;
