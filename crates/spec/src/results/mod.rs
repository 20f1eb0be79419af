//! What a run finds, as the page and the exports get it.

pub(crate) mod alternatives;
pub(crate) mod countries;
pub(crate) mod data_summary;
pub(crate) mod exhibit;
pub(crate) mod file_role;
pub(crate) mod findings;
pub(crate) mod pins;
pub(crate) mod ranking;
pub(crate) mod study;
pub(crate) mod summary;
pub(crate) mod track;
pub(crate) mod views;
pub(crate) mod why;
