//! Global models, which learn from all series together: boosted trees, networks, and the hierarchical loss
//! that both can train on.
//!
//! Programs use this crate through `tiercast-core`, which alone keeps its API from release to release.

mod loss;
mod networks;
mod trees;

pub use loss::{HierarchicalLoss, Partition, Ragged};
pub use networks::{Network, network};
pub use trees::TreeForecaster;
