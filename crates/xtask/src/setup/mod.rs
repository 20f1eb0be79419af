//! Finding each tool, and installing it when it is missing.

mod apt;
pub mod cargo_tools;
pub mod node;
pub mod rust;
