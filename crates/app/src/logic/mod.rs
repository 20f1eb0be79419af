//! What the page decides and says, free of the DOM so that it is tested natively.

pub mod arranging;
pub mod arrivals;
pub mod corrections;
pub mod draft;
pub mod drivers;
pub mod edits;
pub mod exhibits;
pub mod fixes;
pub mod grid;
pub mod grid_edits;
pub mod headline;
pub mod history;
pub mod lines;
pub mod losses;
pub mod matrix;
pub mod nesting;
pub mod offer;
pub mod overrides;
pub mod pace;
pub mod parts;
pub mod pins;
pub mod plans;
pub mod plot;
pub mod problems;
pub mod reading;
pub mod score_charts;
pub mod series_charts;
pub mod temporal;
pub mod tracking;
pub mod two_by_two;
pub mod typing;
pub mod weights;
pub mod wrapping;

pub use tiercast_spec::wording::{figures, leaderboard, ticks, titles};
