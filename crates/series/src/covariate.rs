//! Values besides the series themselves that may explain them: prices, promotions, holidays.

use ndarray::{Array2, ArrayView1};
use serde::{Deserialize, Serialize};

use crate::Hierarchy;

/// One covariate, stored as compactly as it came: weekly prices stay weekly.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Covariate {
    /// Its name for people.
    pub name: String,
    /// Whether its values are the codes of labels, from 0 to 254, and not amounts.
    pub is_label: bool,
    /// Whether a period's value is known before that period. If not, models see only earlier ones.
    pub is_known_ahead: bool,
    /// Groups of series × steps of time, with NaN where there is no value.
    pub values: Array2<f32>,
    /// For each row that the hierarchy was built from, its group, if it has one.
    pub group_of_row: Vec<Option<u32>>,
    /// For each period, up to the end of the horizon, the step that holds its value, if any does.
    pub step_of_period: Vec<Option<u32>>,
}

/// A covariate's values for every series of a hierarchy.
#[doc(hidden)]
pub struct BySeries {
    /// Series × steps, or a single row where all series share it.
    values: Array2<f32>,
    step_of_period: Vec<Option<u32>>,
}

impl Covariate {
    #[doc(hidden)]
    pub fn is_shared(&self) -> bool {
        self.group_of_row.iter().all(|&group| group.is_some() && group == self.group_of_row[0])
    }

    /// A sum of series gets the mean of their amounts, or their label where they agree.
    #[doc(hidden)]
    pub fn by_series(&self, hierarchy: &Hierarchy) -> BySeries {
        let step_of_period = self.step_of_period.clone();
        if let Some(&Some(group)) = self.group_of_row.first().filter(|_| self.is_shared()) {
            return BySeries {
                values: self.values.select(ndarray::Axis(0), &[group as usize]),
                step_of_period,
            };
        }
        let shape = (hierarchy.n_series(), self.values.ncols());
        let (mut values, mut counts) = (Array2::from_elem(shape, f32::NAN), Array2::<f32>::zeros(shape));
        for (&leaf, group) in hierarchy.leaf_of_row().iter().zip(&self.group_of_row) {
            let Some(group) = *group else { continue };
            for series in hierarchy.levels().iter().map(|level| level.above(leaf as usize)) {
                self.take_in(self.values.row(group as usize), values.row_mut(series), counts.row_mut(series));
            }
        }
        BySeries { values, step_of_period }
    }

    fn take_in(
        &self,
        new: ArrayView1<f32>,
        values: ndarray::ArrayViewMut1<f32>,
        counts: ndarray::ArrayViewMut1<f32>,
    ) {
        for ((value, count), &new) in values.into_iter().zip(counts).zip(new).filter(|(_, new)| !new.is_nan())
        {
            *count += 1.0;
            if *count == 1.0 {
                *value = new;
            } else if !self.is_label {
                *value += (new - *value) / *count;
            } else if *value != new {
                *value = f32::NAN;
            }
        }
    }
}

impl BySeries {
    #[inline]
    pub fn at(&self, series: usize, period: usize) -> f32 {
        let step = self.step_of_period.get(period).copied().flatten();
        step.map_or(f32::NAN, |step| self.values[(series.min(self.values.nrows() - 1), step as usize)])
    }
}
