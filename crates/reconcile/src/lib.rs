//! From base forecasts to forecasts that add up, the intervals around them, and their scores.
//!
//! Programs use this crate through `tiercast-core`, which alone keeps its API from release to release.

mod metrics;
pub mod pipeline;
mod reconcilers;
pub mod uncertainty;

pub use metrics::{Errors, Slice, Window, importance, residual_view};
pub use reconcilers::{Pin, PinProblem, Pinned, Reconciliation, Rules};
