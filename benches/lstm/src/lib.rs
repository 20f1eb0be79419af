//! One training step of the same network, from the same weights, with Tiercast's tape and with candle.
//!
//! `benches/lstm.js` calls the exported functions. Each sets itself up on its first call.

mod candle;
mod tiercast;

use std::cell::RefCell;

const BATCH: usize = 32;
const STEPS: usize = 48;
const INPUTS: usize = 8;
const CELLS: usize = 40;
const LAYERS: usize = 2;
const RATE: f64 = 0.001;

/// Each example is a wave of its own. Its inputs at a step are the latest values.
fn input(example: usize, step: usize, column: usize) -> f32 {
    ((step + column) as f32 * (0.2 + 0.02 * example as f32) + example as f32).sin()
}

/// The value that follows a step's inputs.
fn target(example: usize, step: usize) -> f32 {
    input(example, step, INPUTS)
}

thread_local! {
    static TIERCAST: RefCell<tiercast::Learner> = RefCell::new(tiercast::Learner::new());
    static BY_LAYER: RefCell<candle::Learner> = RefCell::new(candle::Learner::new().expect("shapes fit"));
    static BY_PERIOD: RefCell<candle::Learner> = RefCell::new(candle::Learner::new().expect("shapes fit"));
}

/// Takes a step with Tiercast, and returns the mean squared error before it.
#[unsafe(no_mangle)]
pub extern "C" fn tiercast_step() -> f64 {
    TIERCAST.with_borrow_mut(tiercast::Learner::step)
}

/// The same with candle's `RNN::seq`.
#[unsafe(no_mangle)]
pub extern "C" fn candle_by_layer() -> f64 {
    BY_LAYER.with_borrow_mut(candle::Learner::step_by_layer).expect("shapes fit")
}

/// The same with candle's `RNN::step`.
#[unsafe(no_mangle)]
pub extern "C" fn candle_by_period() -> f64 {
    BY_PERIOD.with_borrow_mut(candle::Learner::step_by_period).expect("shapes fit")
}
