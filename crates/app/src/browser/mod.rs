//! The browser's services, behind plain functions.

pub mod files;
pub mod watch;

use leptos::prelude::window;

/// A steady clock, in seconds.
pub fn now() -> f64 {
    window().performance().map_or(0.0, |clock| clock.now() / 1000.0)
}
