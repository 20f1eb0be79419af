//! The gradient tape and the training loop.

mod gradients;
mod training;
mod values;
