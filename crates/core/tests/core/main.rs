//! The core's laws, worked examples and messages.

mod forecasters;
mod gaps;
mod laws;
mod metrics;
mod reconcilers;
mod structure;
mod support;
