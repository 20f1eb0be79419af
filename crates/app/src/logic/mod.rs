//! What the page decides and says, free of the DOM so that it is tested natively.

pub mod edits;
pub mod examples;
pub mod figures;
pub mod leaderboard;
pub mod lines;
pub mod losses;
pub mod nesting;
pub mod pace;
pub mod plot;
pub mod problems;
pub mod ticks;
pub mod titles;
pub mod two_by_two;
pub mod weights;
