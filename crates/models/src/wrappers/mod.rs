//! Models that are made of other models.

pub(crate) mod composite;
pub(crate) mod ensemble;
pub(crate) mod temporal;
