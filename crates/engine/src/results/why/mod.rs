//! What lies behind a forecast: its components, and the changes to its history.

mod adjustments;
mod components;
