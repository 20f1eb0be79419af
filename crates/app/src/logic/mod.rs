//! What the page decides and says, free of the DOM so that it is tested natively.

pub mod edits;
pub mod examples;
pub mod figures;
pub mod leaderboard;
pub mod lines;
pub mod losses;
pub mod matrix;
pub mod nesting;
pub mod pace;
pub mod parts;
pub mod pins;
pub mod plot;
pub mod problems;
pub mod reading;
pub mod score_charts;
pub mod series_charts;
pub mod temporal;
pub mod ticks;
pub mod titles;
pub mod two_by_two;
pub mod weights;
