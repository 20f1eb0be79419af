//! The browser's services, behind plain functions.

pub mod files;
pub mod host;
pub mod watch;

use leptos::prelude::{document, window};
use wasm_bindgen::JsCast;
use web_sys::HtmlElement;

/// A steady clock, in seconds.
pub fn now() -> f64 {
    window().performance().map_or(0.0, |clock| clock.now() / 1000.0)
}

/// The element that has the focus, also within a widget.
pub fn focused() -> Option<HtmlElement> {
    let outer = document().active_element()?;
    outer.shadow_root().and_then(|root| root.active_element()).unwrap_or(outer).dyn_into().ok()
}
