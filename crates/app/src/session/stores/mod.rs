//! The page's state, in a store for each concern. No store knows another: a [`Session`](super::Session) joins them.

pub mod document;
pub mod engine;
pub mod files;
pub mod notices;
pub mod queries;
pub mod results;
pub mod run;
pub mod selection;
