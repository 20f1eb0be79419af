//! The operations of a tape. Each file has their methods, their values and their slopes.

mod activation;
mod arithmetic;
mod attention;
mod dense;
mod gru;
mod lstm;
mod rowwise;
mod shape;

pub use activation::Activation;
pub use attention::Attended;
pub use lstm::LstmState;

use super::tape::Memory;

/// An enum and not a box, so that recording one allocates nothing.
macro_rules! operations {
    ($($module:ident::$name:ident),* $(,)?) => {
        pub(super) enum Op {
            $($name($module::$name)),*
        }

        impl Op {
            /// Writes the outputs, which start as zeros.
            pub fn forward(&self, memory: &mut Memory) {
                match self {
                    $(Self::$name(op) => op.forward(memory)),*
                }
            }

            /// Adds to the inputs' slopes, once those of the outputs are complete.
            pub fn backward(&self, memory: &mut Memory) {
                match self {
                    $(Self::$name(op) => op.backward(memory)),*
                }
            }
        }
    };
}

operations![
    activation::Activate,
    arithmetic::Add,
    arithmetic::Multiply,
    attention::Attend,
    dense::Product,
    gru::GruSteps,
    lstm::LstmSteps,
    rowwise::Normalise,
    rowwise::Softmax,
    shape::Gather,
    shape::Place,
    shape::Pool,
    shape::Transpose,
];
