//! Hierarchies of series, and their histories as they stood at any origin.
//!
//! Programs use this crate through `tiercast-core`, which alone keeps its API from release to release.

mod covariate;
mod guidance;
mod hierarchy;
mod history;
#[doc(hidden)]
pub mod numeric;
mod panel;
mod prepare;

pub use covariate::{BySeries, Covariate};
pub use guidance::Guidance;
pub use hierarchy::{
    Copies, Hierarchy, Level, Nodes, Outline, Placed, Tree, infer_structure, structure_of_levels,
};
pub use history::History;
pub use panel::Panel;
pub use prepare::{Adjustment, Placement, Preparation, Reason, find_outliers};
