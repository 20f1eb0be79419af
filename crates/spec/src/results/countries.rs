//! The places whose holidays are known.

use serde::{Deserialize, Serialize};

/// A country, or one of its subdivisions.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[doc(hidden)]
pub struct Country {
    /// What a notebook's list of holidays takes: `DE`, or `DE-BY`.
    pub code: String,
    /// `Germany`, or `Bayern`.
    pub name: String,
    /// Its states or provinces, by name. They have none of their own.
    pub subdivisions: Vec<Country>,
}

/// A place whose holidays make the total's backtest clearly better.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[doc(hidden)]
pub struct SuggestedHolidays {
    /// What a notebook's list of holidays takes.
    pub code: String,
    /// `Germany`, or `Bayern, Germany`.
    pub name: String,
    /// The share of the total's absolute error that they take away, from 0 to 1.
    pub gain: f64,
}
