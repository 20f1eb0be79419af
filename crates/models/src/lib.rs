//! From a model's settings to its forecaster: with the automatic model, pooled regression and models that wrap others.
//!
//! Programs use this crate through `tiercast-core`, which alone keeps its API from release to release.

mod auto;
mod catalog;
mod drivers;
mod pooled;
mod pretrained;
#[doc(hidden)]
pub mod sent;
mod supplied;
mod wrappers;

pub use catalog::Catalog;
pub use pretrained::weights;
pub use supplied::{Given, Sources, Supplied};
pub use wrappers::temporal::usual_spans;
