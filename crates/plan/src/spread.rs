//! What new items and prices do to the distance of an outcome from its forecast.

use ndarray::{Array2, ArrayView2};

use crate::money::worth;
use crate::{Items, Launches, Prices};

/// Maps the deviations of the data's series to those of the plan's. Overrides leave them as they are.
///
/// A bottom series' is mapped as its forecast is. A sum's is stretched by as much as its parts' together.
pub struct Spread<'a> {
    pub items: &'a Items,
    pub launches: &'a Launches,
    pub prices: Option<&'a Prices>,
}

impl Spread<'_> {
    /// Whether every deviation stays as it is.
    pub fn is_plain(&self) -> bool {
        self.launches.is_empty() && self.prices.is_none() && !self.items.is_new(self.items.n_series() - 1)
    }

    /// The stretch of each sum, given the `widths` of some interval around the data's series. It is not finite
    /// where the data has no width to stretch.
    pub fn stretches(&self, widths: ArrayView2<f64>) -> Array2<f64> {
        let mut before = self.items.padded(widths);
        let mut after = before.clone();
        for leaf in self.items.bottom() {
            for step in 0..widths.ncols() {
                after[(leaf, step)] = self.of_leaf(leaf, step, &|series| widths[(series, step)]);
            }
        }
        self.items.sum_upward(&mut before);
        self.items.sum_upward(&mut after);
        after / before
    }

    /// A series' deviation, where `of` gives those of the data's series.
    pub fn deviation(&self, (series, step): (usize, usize), stretch: f64, of: &dyn Fn(usize) -> f64) -> f64 {
        if self.items.is_bottom(series) || !stretch.is_finite() {
            self.items.leaves(series).map(|leaf| self.of_leaf(leaf, step, of)).sum()
        } else {
            stretch * of(series)
        }
    }

    pub(crate) fn of_leaf(&self, leaf: usize, step: usize, of: &dyn Fn(usize) -> f64) -> f64 {
        let units = match self.launches.blends.get(&leaf) {
            Some(blend) => blend.mix(leaf, step, of),
            None if self.items.is_new(leaf) => 0.0,
            None => of(leaf),
        };
        let price = self.prices.map_or(1.0, |prices| prices.ahead[(leaf, step)]);
        // A series without a price has no forecast either.
        if price.is_nan() { 0.0 } else { worth(units, price) }
    }
}
