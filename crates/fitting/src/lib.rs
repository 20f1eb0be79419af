//! What every model is given and gives back, and the machinery that models of all kinds share.
//!
//! Programs use this crate through `tiercast-core`, which alone keeps its API from release to release.

// Most of it serves the sibling crates alone, whose authors read the source.
#![allow(missing_docs)]

mod batch;
mod fallback;
mod key;
mod model;
mod sliced;
mod store;
mod stored;
mod task;

pub use batch::Batch;
pub use fallback::{Fallback, fallback_notes};
pub use key::Key;
pub use model::{Draws, Fitted, Forecaster, HeldOut, Learning, SeriesForecast, Training};
pub use sliced::{Pace, Sliced, locked};
pub use store::{Outcome, Store};
pub use stored::Stored;
pub use task::Task;
