//! The core's laws, worked examples and messages.

mod forecasters;
mod gaps;
mod laws;
mod loss;
mod metrics;
mod reconcilers;
mod structure;
mod support;
mod trees;
