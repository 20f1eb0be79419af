//! Local models, each of which sees one series, and what runs them over many.
//!
//! Programs use this crate through `tiercast-core`, which alone keeps its API from release to release.

// Most of it serves the sibling crates alone, whose authors read the source.
#![allow(missing_docs)]

mod arima;
pub mod baselines;
mod croston;
pub mod ets;
pub mod latest;
pub mod median;
pub mod mstl;
pub mod per_series;
pub mod queue;
pub mod remembered;
pub mod sent;
pub mod series_model;
mod theta;
pub mod transform;
