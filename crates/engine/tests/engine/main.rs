//! The engine, driven by messages as the worker drives it.

mod conversation;
mod future;
mod limits;
mod planning;
mod support;
