//! What every model is given and gives back, and the machinery that models of all kinds share.
//!
//! Programs use this crate through `tiercast-core`, which alone keeps its API from release to release.

// Apart from the two modules that programs see, it serves the sibling crates alone.
#![allow(missing_docs)]

mod batch;
mod data_key;
mod fallback;
mod input;
mod key;
mod memo;
#[warn(missing_docs)]
mod model;
mod reads;
mod sliced;
mod store;
mod stored;
#[warn(missing_docs)]
mod task;
mod workers;

pub use batch::Batch;
pub use fallback::{Fallback, fallback_notes};
pub use input::{Input, Inputs, Regressor};
pub use key::Key;
pub use memo::Memo;
pub use model::{Draws, Drivers, Fitted, Forecaster, HeldOut, Learning, SeriesForecast, Shock, Training};
pub use reads::Reads;
pub use sliced::{Pace, Sliced, locked};
pub use store::{Outcome, Store};
pub use stored::Stored;
pub use task::Task;
pub use workers::{Parcel, Pending, Receipt, Workers};
