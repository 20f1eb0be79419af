//! How results are put to people, alike on the page and in a report. Only Tiercast's own crates may rely on it.

pub mod figures;
pub mod headline;
pub mod leaderboard;
pub mod ticks;
pub mod titles;
pub mod words;
