//! What a planner lays over coherent forecasts. It knows no model, and nothing here fits or reconciles.
//!
//! ```text
//! reconciled ─new items─▶ statistical ─overrides─▶ final ─prices─▶ money
//! ```
//!
//! Arrays are series × periods ahead, with a row for each of the [`Items`]. Every layer changes bottom series
//! only, and their sums follow.

#![allow(missing_docs, reason = "only the engine uses this crate, and its plain fields need no words")]

mod attention;
mod budget;
mod items;
mod launches;
mod money;
mod overrides;
mod periods;
mod scenario;
mod spread;
mod stock;

pub use attention::{Backtested, Exception, Signs, exceptions};
pub use budget::budget;
pub use items::{Items, Missing, Outline};
pub use launches::{Launches, new_labels};
pub use money::Prices;
pub use overrides::{Overridden, Span, apply_overrides};
pub use periods::Periods;
pub use scenario::change_covariates;
pub use spread::Spread;
pub use stock::{Cover, SafetyStock, covers, quantile};

use ndarray::ArrayView2;
use tiercast_spec::wording::figures::{decimals_for, fixed};

/// What every layer is laid on.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub items: &'a Items,
    pub periods: Periods<'a>,
    /// The history as it was read, for the data's series.
    pub actuals: ArrayView2<'a, f64>,
    pub non_negative: bool,
    pub whole_numbers: bool,
}

/// Numbers that are closer than this, for their size, differ only by rounding.
const ROUNDING: f64 = 1e-9;

/// How far `one` is above `other`, and exactly 0 where rounding explains it.
pub fn difference(one: f64, other: f64) -> f64 {
    if (one - other).abs() <= ROUNDING * one.abs().max(other.abs()) { 0.0 } else { one - other }
}

/// A number for a sentence.
fn figure(value: f64) -> String {
    fixed(value, if difference(value, value.round()) == 0.0 { 0 } else { decimals_for(value.abs(), 4) })
}

/// Makes a run of amounts whole, each by less than 1, so that their running sum is always the nearest whole number.
#[derive(Default)]
struct Rounder {
    exact: f64,
    given: f64,
}

impl Rounder {
    fn next(&mut self, amount: f64) -> f64 {
        self.exact += amount;
        let whole = (self.exact.round() - self.given).clamp(amount.floor(), amount.ceil());
        self.given += whole;
        whole
    }
}
