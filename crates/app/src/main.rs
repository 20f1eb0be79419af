//! Tiercast's page: a notebook of cells that talks to the engine in a worker.
//!
//! `logic` decides and words things without the DOM. `session` holds one notebook and its
//! conversation with the engine. The other modules are views of a session.

#[cfg_attr(not(target_arch = "wasm32"), allow(dead_code, reason = "only its tests run natively"))]
mod logic;

#[cfg(target_arch = "wasm32")]
mod browser;
#[cfg(target_arch = "wasm32")]
mod cells;
#[cfg(target_arch = "wasm32")]
mod chart;
#[cfg(target_arch = "wasm32")]
mod controls;
#[cfg(target_arch = "wasm32")]
mod mount;
#[cfg(target_arch = "wasm32")]
mod page;
#[cfg(target_arch = "wasm32")]
mod session;

fn main() {
    // In a browser, the scripts of web/page call `mount`.
    #[cfg(not(target_arch = "wasm32"))]
    eprintln!("The page runs in a browser. Start it with `cargo xtask serve`.");
}
