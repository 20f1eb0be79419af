//! The engine, driven by messages as the worker drives it.

mod conversation;
mod planning;
mod support;
