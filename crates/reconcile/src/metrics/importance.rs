//! How much each series matters, by a value such as revenue.

use std::ops::Range;

use ndarray::{Array2, ArrayView2};
use tiercast_series::{Covariate, Hierarchy};

/// Each series' sum of a covariate over some periods, times the `quantities` of the data's rows if given.
///
/// An absent value counts as zero. An amount that several rows share, or several periods, is split among them.
pub fn importance(
    hierarchy: &Hierarchy,
    covariate: &Covariate,
    quantities: Option<ArrayView2<f64>>,
    periods: Range<usize>,
) -> Vec<f64> {
    let (mut rows_of_group, mut periods_of_step) =
        (vec![0.0; covariate.values.nrows()], vec![0.0; covariate.values.ncols()]);
    covariate.group_of_row.iter().flatten().for_each(|&group| rows_of_group[group as usize] += 1.0);
    covariate.step_of_period[..periods.end]
        .iter()
        .flatten()
        .for_each(|&step| periods_of_step[step as usize] += 1.0);
    let mut sums = Array2::zeros((hierarchy.n_series(), 1));
    for (row, (&leaf, &group)) in hierarchy.leaf_of_row().iter().zip(&covariate.group_of_row).enumerate() {
        let amount = |period: usize| {
            let (group, step) = (group? as usize, covariate.step_of_period[period]? as usize);
            let share = || 1.0 / (rows_of_group[group] * periods_of_step[step]);
            let factor = quantities.map_or_else(share, |quantities| quantities[(row, period)]);
            Some(factor * f64::from(covariate.values[(group, step)])).filter(|amount| !amount.is_nan())
        };
        sums[(hierarchy.n_upper() + leaf as usize, 0)] += periods.clone().filter_map(amount).sum::<f64>();
    }
    hierarchy.sum_upward(sums.view_mut());
    sums.into_iter().collect()
}
