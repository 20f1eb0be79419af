//! The values that floors, pins and rounding move, and the sums that they make.

use ndarray::{Array2, ArrayView2, ArrayViewMut2, s};
use tiercast_series::Hierarchy;

use super::Pin;

/// The series that are free to move. Where nothing has to add up, every series is a leaf.
#[derive(Clone, Copy)]
pub(super) struct Leaves<'a> {
    pub hierarchy: &'a Hierarchy,
    /// The series that is the first leaf.
    pub first: usize,
}

impl<'a> Leaves<'a> {
    pub fn of(hierarchy: &'a Hierarchy) -> Self {
        Self { hierarchy, first: hierarchy.n_upper() }
    }

    pub fn count(self) -> usize {
        self.hierarchy.n_series() - self.first
    }

    pub fn under(self, series: usize) -> impl Iterator<Item = usize> + Clone + use<'a> {
        let own = series.checked_sub(self.first);
        let others = if own.is_some() { &[] } else { self.hierarchy.leaves_under(series) };
        others.iter().map(|&leaf| leaf as usize).chain(own)
    }

    /// The leaves' rows of series × periods, as periods × leaves.
    pub fn by_period(self, values: ArrayView2<f64>) -> Array2<f64> {
        values.slice(s![self.first.., ..]).t().as_standard_layout().into_owned()
    }

    /// Writes series × periods from periods × leaves.
    pub fn write(self, by_period: &Array2<f64>, mut values: ArrayViewMut2<f64>) {
        values.slice_mut(s![self.first.., ..]).assign(&by_period.t());
        if self.first > 0 {
            self.hierarchy.sum_upward(values);
        }
    }

    /// The period and the leaf of each value that a pin sums.
    pub fn cells(self, pin: &Pin) -> impl Iterator<Item = (usize, usize)> + Clone + use<'a> {
        let under = self.under(pin.series);
        pin.periods.clone().flat_map(move |period| under.clone().map(move |leaf| (period, leaf)))
    }

    /// How far a pin's sum is above its target, and the size of the numbers involved.
    pub fn excess(self, pin: &Pin, values: &Array2<f64>) -> (f64, f64) {
        let (sum, size) = self
            .cells(pin)
            .fold((0.0, 0.0), |(sum, size), cell| (sum + values[cell], size + values[cell].abs()));
        (sum - pin.target, size + pin.target.abs())
    }
}
