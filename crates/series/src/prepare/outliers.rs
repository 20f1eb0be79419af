//! Single values that lie far from their neighbours, as a slipped digit does.

use ndarray::{ArrayView1, ArrayView2};
use rayon::prelude::*;

use super::{Adjustment, Reason};

/// How many of its series' usual steps an outlier is from each of its neighbours, at least.
const STEPS: f64 = 10.0;
const MIN_PERIODS: usize = 12;

/// The outliers of the data's rows, each with the mean of its neighbours to stand in for it.
///
/// A peak that comes back at one of the `lags` is none.
pub fn find_outliers(observed: ArrayView2<f64>, lags: &[usize]) -> Vec<Adjustment> {
    let of_row = |(row, values): (usize, ArrayView1<f64>)| {
        let values = values.as_standard_layout();
        let values = values.as_slice().expect("the layout is standard");
        let adjustment = |(period, value)| Adjustment {
            row,
            period,
            was: Some(values[period]),
            value,
            reason: Reason::Outlier,
        };
        find(values, lags).into_iter().map(adjustment).collect::<Vec<_>>()
    };
    observed.outer_iter().into_par_iter().enumerate().flat_map_iter(of_row).collect()
}

/// Each outlier's period, and the mean of its neighbours.
#[inline(never)]
fn find(values: &[f64], lags: &[usize]) -> Vec<(usize, f64)> {
    if values.len() < MIN_PERIODS {
        return Vec::new();
    }
    // Spikes are the nature of a series that is often zero or absent.
    let from = values.iter().position(|value| value.abs() > 0.0).unwrap_or(0);
    let to = values.iter().rposition(|value| value.abs() > 0.0).unwrap_or(0);
    let (span, mut n_idle) = (to + 1 - from, 0);
    let is_often_idle = values[from..=to].chunks(32).any(|some| {
        n_idle += some.len() - some.iter().filter(|value| value.abs() > 0.0).count();
        6 * n_idle > span
    });
    if is_often_idle || span - n_idle < MIN_PERIODS {
        return Vec::new();
    }
    let steps = values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|step| !step.is_nan());
    let (n_steps, all_steps) = steps.fold((0, 0.0), |(count, sum), step| (count + 1, sum + step));
    if n_steps + 1 < MIN_PERIODS {
        return Vec::new();
    }
    // How far a value is beyond both of its neighbours, with its sign.
    let spike = |period: usize| {
        let &[before, value, after] = values.get(period.checked_sub(1)?..period + 2)? else { return None };
        let (up, down) = (value - before, value - after);
        (up * down > 0.0).then(|| if up.abs() < down.abs() { up } else { down })
    };
    // The size that is `STEPS` times the mean of the steps other than its own two.
    let least = STEPS * all_steps / ((n_steps - 2) as f64 + 2.0 * STEPS);
    let outlier = |period: usize| {
        let size = spike(period)?;
        let mean = (values[period - 1] + values[period + 1]) / 2.0;
        if size.abs() <= least || size.abs() <= mean.abs() * if size > 0.0 { 1.0 } else { 0.75 } {
            return None;
        }
        // A peak that comes back each season, or each year among days, is no accident.
        let mut others = lags.iter().flat_map(|&lag| [period.checked_sub(lag), Some(period + lag)]).flatten();
        (!others.any(|other| spike(other).is_some_and(|echo| echo / size > 0.3))).then_some((period, mean))
    };
    let is_steep = |&period: &usize| (values[period] - values[period - 1]).abs() >= least;
    (1..values.len() - 1).filter(is_steep).filter_map(outlier).collect()
}
