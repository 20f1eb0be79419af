//! Hierarchies of series, and their histories as they stood at any origin.
//!
//! Programs use this crate through `tiercast-core`, which alone keeps its API from release to release.

mod covariate;
mod hierarchy;
#[doc(hidden)]
pub mod numeric;
mod panel;

pub use covariate::{BySeries, Covariate};
pub use hierarchy::{
    Copies, Hierarchy, Level, Nodes, Outline, Placed, Tree, infer_structure, structure_of_levels,
};
pub use panel::{History, Panel};
