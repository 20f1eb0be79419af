//! Journeys through the `tiercast` command, as a script would use it.

mod awkward;
mod commands;
mod covariates;
mod peers;
mod refusals;
mod support;
