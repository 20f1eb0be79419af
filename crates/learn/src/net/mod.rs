//! Small neural networks: a reverse-mode gradient tape, layers, Adam and one training loop.
//!
//! Every value is a matrix of `f32` with a row for each example. A sequence has its steps one
//! under the other, so row `step × batch + example` is one example at one step.
//!
//! ```
//! use tiercast_learn::net::{Dense, Parameters, Tape};
//!
//! let mut parameters = Parameters::new(0);
//! let line = Dense::new(&mut parameters, 1, 1);
//! parameters.values_mut().copy_from_slice(&[2.0, 1.0]);
//!
//! let mut tape = Tape::new(&parameters);
//! let x = tape.input(1, 1, |mut x| x.fill(3.0));
//! let y = line.apply(&mut tape, x);
//! let loss = tape.penalise(y, |y, mut slopes| {
//!     slopes += &y;
//!     y[(0, 0)].powi(2) / 2.0
//! });
//! assert_eq!((loss, tape.gradient()), (24.5, [21.0, 7.0].as_slice()));
//! ```

mod adam;
mod lanes;
mod layers;
mod ops;
mod parameters;
mod product;
mod tape;
mod train;

pub use adam::Schedule;
pub use layers::{Dense, Embedding, Gru, LayerNorm, Lstm};
pub use ops::{Activation, Attended, LstmState};
pub use parameters::{Init, Parameters};
pub use tape::{Tape, Var};
pub use train::{Batch, Diverged, Epoch, Network, Plan, Trainer};
