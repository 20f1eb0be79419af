//! What passes between the engine and those who drive it.

pub(crate) mod diagnostic;
pub(crate) mod limits;
pub(crate) mod numbers;
pub(crate) mod protocol;
pub(crate) mod query;
