//! PERMBU: normal errors at the bottom, put together up a tree in the order of past errors.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, ArrayViewMut1};
use tiercast_series::{Hierarchy, Tree};
use tiercast_spec::{Control, Diagnostic};

use super::normal;
use super::spread::sort;

pub(super) struct Permbu {
    tree: Tree,
}

impl Permbu {
    pub fn new(hierarchy: &Hierarchy) -> Result<Self, Diagnostic> {
        let tree = hierarchy.tree().ok_or_else(|| {
            Diagnostic::new(
                format!(
                    "PERMBU needs a tree, but in {} the keys cross, so a series has several parents.",
                    hierarchy.structure()
                ),
                "Use the bootstrap, which also draws on past errors, or a structure in which each key nests in the last.",
            )
            .at(Control::Intervals)
        })?;
        Ok(Self { tree })
    }

    /// Each series' values in one period ahead, sorted: series × paths.
    ///
    /// A parent's errors are the sums of its children's, each child's placed in its own `orders`.
    pub fn sorted(
        &self,
        forecasts: ArrayView1<f64>,
        deviations: ArrayView1<f64>,
        orders: ArrayView2<u32>,
        non_negative: bool,
    ) -> Array2<f64> {
        let scores = Array1::from(normal::scores(orders.ncols()));
        let mut values = Array2::zeros(orders.dim());
        for (height, level) in self.tree.levels().iter().rev().enumerate() {
            for series in level.clone() {
                let mut own =
                    if height == 0 { &scores * deviations[series] } else { values.row(series).to_owned() };
                sort(own.as_slice_mut().expect("a new array is contiguous"));
                own += forecasts[series];
                if non_negative {
                    clip_keeping_mean(own.view_mut());
                }
                if let Some(parent) = self.tree.parent(series) {
                    for (&path, value) in orders.row(series).iter().zip(&own) {
                        values[(parent, path as usize)] += value - forecasts[series];
                    }
                }
                values.row_mut(series).assign(&own);
            }
        }
        values
    }
}

/// Clipping alone would raise every small series, and the total by the sum of all that.
fn clip_keeping_mean(mut values: ArrayViewMut1<f64>) {
    let (sum, above) = values.fold((0.0, 0.0), |(sum, above), value| (sum + value, above + value.max(0.0)));
    if above > sum {
        let share = if sum > 0.0 { sum / above } else { 0.0 };
        values.mapv_inplace(|value| if value > 0.0 { value * share } else { 0.0 });
    }
}
