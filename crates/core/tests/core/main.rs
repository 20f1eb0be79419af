//! The core's laws, worked examples and messages.

mod arima;
mod automatic;
mod constraints;
mod drivers;
mod forecasters;
mod gaps;
mod jobs;
mod laws;
mod loss;
mod metrics;
mod networks;
mod reconcilers;
mod shop;
mod stress;
mod structure;
mod support;
mod temporal;
mod trees;
mod tuning;
mod uncertainty;
