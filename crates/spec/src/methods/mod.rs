//! Models, reconcilers and metrics: their settings, and how those are typed and described.

pub mod arima;
pub(crate) mod catalog;
pub(crate) mod method;
pub(crate) mod metric;
mod model_schema;
pub mod models;
pub(crate) mod nested;
pub mod networks;
pub mod pretrained;
pub mod reconcilers;
pub mod space;
pub mod trees;
pub mod tune;
