//! From the values as read to the history that models see, at any origin.
//!
//! It is given nothing from the origin on, so a held-out window is
//! fitted on what a file that ended there would have given.

mod corrections;
mod gaps;
mod outliers;

use std::sync::Arc;

pub use corrections::Placement;
pub(crate) use gaps::Filling;
use ndarray::{ArcArray2, Array1, Array2, ArrayView2, ArrayViewMut1, s};
pub use outliers::find_outliers;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tiercast_spec::Missing;

use crate::hierarchy::Hierarchy;

/// A value below this share of the mean size is what rounding left of a sale and its refund. Scaled
/// scores and models would take it for the size of its series.
const NEGLIGIBLE: f64 = 1e-13;
/// Fewer series than this are not worth waking a thread for.
const ROWS_AT_ONCE: usize = 1024;

/// The rules by which the values as read become a history.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Preparation {
    missing: Option<Missing>,
    /// For changed copies of data, which keep the rule that the original got.
    pub(crate) inferred_missing: Option<Missing>,
    /// Where outliers are replaced: the lags at which a peak may come back, and so be none.
    outlier_lags: Option<Vec<usize>>,
    corrections: Arc<[Placement]>,
    /// The season that the estimates of ignored periods follow.
    season: usize,
}

impl Preparation {
    /// Fills gaps by the rule for `missing` values, or else by one that is inferred.
    pub fn filling(missing: Option<Missing>) -> Self {
        Self { missing, ..Self::default() }
    }

    /// Also replaces each outlier by the mean of its neighbours.
    pub fn replacing_outliers(self, recurring_lags: Vec<usize>) -> Self {
        Self { outlier_lags: Some(recurring_lags), ..self }
    }

    /// Also applies the user's corrections, of which the later holds where two overlap.
    pub fn correcting(self, corrections: Vec<Placement>, season: usize) -> Self {
        Self { corrections: corrections.into(), season, ..self }
    }

    /// Whether outliers are replaced.
    pub fn replaces_outliers(&self) -> bool {
        self.outlier_lags.is_some()
    }

    /// Whether a value that was read may be changed.
    pub fn cleans(&self) -> bool {
        self.replaces_outliers() || !self.corrections.is_empty()
    }

    pub(crate) fn without_cleaning(&self) -> Self {
        Self { missing: self.missing, inferred_missing: self.inferred_missing, ..Self::default() }
    }
}

/// A value of a history that is not as it was read.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Adjustment {
    /// The row of the data.
    pub row: usize,
    /// The period.
    pub period: usize,
    /// What was read, if anything.
    pub was: Option<f64>,
    /// What stands in its place.
    pub value: f64,
    /// Why.
    pub reason: Reason,
}

/// Why a value was adjusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reason {
    /// It lay far from its neighbours.
    Outlier,
    /// It was missing, and was interpolated.
    Gap,
    /// The correction at this position gave it another value.
    Corrected(usize),
    /// The correction at this position has it skipped.
    Ignored(usize),
}

/// The data's rows up to an origin, and what the rules make of them.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Prepared {
    /// As read, with NaN where there is no value.
    pub observed: ArcArray2<f64>,
    pub rules: Preparation,
    pub filling: Filling,
    /// The outliers and the corrected values.
    replaced: Arc<[Adjustment]>,
}

/// Every series of a hierarchy, from prepared rows.
pub(crate) struct Summed {
    pub values: ArcArray2<f64>,
    /// Whether any value was taken for a remnant of rounding, and set to zero.
    pub has_rounded: bool,
}

/// Applies `rules` to the periods of `observed` before `origin`.
pub(crate) fn prepare(observed: ArcArray2<f64>, rules: Preparation, origin: usize) -> Prepared {
    let observed = observed.slice_move(s![.., ..origin]);
    let outliers =
        rules.outlier_lags.as_ref().map_or_else(Vec::new, |lags| find_outliers(observed.view(), lags));
    let replaced = corrections::apply(observed.view(), outliers, &rules.corrections, rules.season);
    let filling =
        Filling::choose(cleaned(&observed, &replaced).view(), rules.missing, rules.inferred_missing);
    Prepared { observed, rules, filling, replaced: replaced.into() }
}

/// The rows are copied only if there is something to replace.
fn cleaned(observed: &ArcArray2<f64>, replaced: &[Adjustment]) -> ArcArray2<f64> {
    let mut rows = observed.clone();
    for adjustment in replaced {
        rows[(adjustment.row, adjustment.period)] = adjustment.value;
    }
    rows
}

impl Prepared {
    pub fn has_replaced(&self) -> bool {
        !self.replaced.is_empty()
    }

    /// Whether any value is worked out from others, so that it may owe something to a later period.
    pub fn has_estimates(&self) -> bool {
        self.has_replaced() || self.filling.interpolates()
    }

    /// By row, and then by period.
    pub fn adjustments(&self) -> Vec<Adjustment> {
        let mut all = self.replaced.to_vec();
        if self.filling.interpolates() {
            for (row, values) in cleaned(&self.observed, &self.replaced).outer_iter().enumerate() {
                let mut filled = Array1::zeros(values.len());
                self.filling.add(values, filled.view_mut());
                let gap = |period| Adjustment {
                    row,
                    period,
                    was: None,
                    value: filled[period],
                    reason: Reason::Gap,
                };
                all.extend(self.filling.interpolated(values).map(gap));
            }
        }
        all.sort_by_key(|adjustment| (adjustment.row, adjustment.period));
        all
    }

    pub fn summed(&self, hierarchy: &Hierarchy) -> Summed {
        summed_upward(hierarchy, cleaned(&self.observed, &self.replaced).view(), &self.filling)
    }
}

/// Every series, from the rows with their gaps filled.
fn summed_upward(hierarchy: &Hierarchy, observed: ArrayView2<f64>, filling: &Filling) -> Summed {
    let periods = observed.ncols();
    // Most of the cost is that of first touching the memory, which threads can share.
    let zeros = (0..hierarchy.n_series() * periods).into_par_iter().with_min_len(1 << 18).map(|_| 0.0);
    let mut values = Array2::from_shape_vec((hierarchy.n_series(), periods), zeros.collect())
        .expect("there is a value for each series and period");
    let rows_of = hierarchy.rows_of_leaves();
    let fill = |(mut sum, rows): (ArrayViewMut1<f64>, &Vec<usize>)| {
        rows.iter().for_each(|&row| filling.add(observed.row(row), sum.view_mut()));
        sum.fold(0.0, |size, value| size + value.abs())
    };
    let leaves = values.slice_mut(s![hierarchy.n_upper().., ..]).into_outer_iter_mut().into_par_iter();
    let sizes: Vec<f64> = leaves.zip(&rows_of).with_min_len(ROWS_AT_ONCE).map(fill).collect();
    let negligible = NEGLIGIBLE * sizes.iter().sum::<f64>() / (sizes.len() * periods) as f64;
    hierarchy.sum_upward(values.view_mut());
    let round = |mut row: ArrayViewMut1<f64>| {
        let mut has_rounded = false;
        row.mapv_inplace(|value| {
            let is_negligible = value.abs() < negligible;
            has_rounded |= is_negligible & (value != 0.0);
            if is_negligible { 0.0 } else { value }
        });
        has_rounded
    };
    let rows = values.outer_iter_mut().into_par_iter().with_min_len(ROWS_AT_ONCE);
    let has_rounded = rows.map(round).reduce(|| false, |one, other| one | other);
    Summed { values: values.into_shared(), has_rounded }
}
