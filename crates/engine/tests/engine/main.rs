//! The engine, driven by messages as the worker drives it.

mod conversation;
mod cycles;
mod files;
mod future;
mod holidays;
mod limits;
mod plan;
mod planning;
mod stops;
mod support;
