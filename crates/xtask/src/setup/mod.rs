//! Finding each tool, and installing it when it is missing.

mod apt;
pub mod bindgen;
pub mod chromium;
pub mod firefox;
pub mod libreoffice;
pub mod node;
pub mod python;
pub mod rust;
pub mod webkit;
