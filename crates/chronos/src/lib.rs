//! The pretrained network Chronos-2 (Ansari and others, 2025, arXiv:2510.15821), from its weights to its quantiles.
//!
//! Each series is scaled and cut into patches, and each patch becomes a token. Every block of the encoder lets a token
//! attend to the others of its series, then to those of its group at the same time, and then feeds it forward.
//! The tokens of the periods ahead become quantiles.
//!
//! Programs use this crate through `tiercast-core`, which alone keeps its API from release to release.

mod attention;
mod config;
mod forward;
mod kernel;
mod matrix;
mod network;
mod reading;
mod tokens;

pub use config::Config;
pub use forward::Pass;
pub use network::{Network, Precision};
pub use tokens::{Group, Row};
