//! The user's own corrections to the history.

use std::collections::BTreeMap;
use std::ops::Range;

use ndarray::{ArrayView1, ArrayView2};
use serde::{Deserialize, Serialize};
use tiercast_spec::Corrected;

use super::{Adjustment, Reason};
use crate::numeric::expected::impute;

/// A correction, placed on the data's rows and periods.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Placement {
    /// The rows that make up the corrected series.
    pub rows: Vec<usize>,
    /// Its periods.
    pub periods: Range<usize>,
    /// What it asks for.
    pub to: Corrected,
}

/// The `outliers` that no correction rules on, with what the `corrections` make of `observed`, by row and period.
pub(super) fn apply(
    observed: ArrayView2<f64>,
    mut outliers: Vec<Adjustment>,
    corrections: &[Placement],
    season: usize,
) -> Vec<Adjustment> {
    // The later of two corrections holds.
    let mut rulings = BTreeMap::new();
    for (position, Placement { rows, periods, to }) in corrections.iter().enumerate() {
        for period in periods.start..periods.end.min(observed.ncols()) {
            let shares = shares(observed, rows, period);
            for (&row, share) in rows.iter().zip(shares) {
                let was = Some(observed[(row, period)]).filter(|value| !value.is_nan());
                let (value, reason) = match to {
                    Corrected::Value(sum) => {
                        (share * sum / periods.len() as f64, Reason::Corrected(position))
                    }
                    _ => (f64::NAN, Reason::Ignored(position)),
                };
                let is_kept = *to == Corrected::Keep || (was.is_none() && value == 0.0);
                rulings.insert(
                    (row, period),
                    (!is_kept).then_some(Adjustment { row, period, was, value, reason }),
                );
            }
        }
    }
    outliers.retain(|outlier| !rulings.contains_key(&(outlier.row, outlier.period)));
    let mut all: Vec<_> = rulings.into_values().flatten().chain(outliers).collect();
    all.sort_by_key(|adjustment| (adjustment.row, adjustment.period));
    for own in all.chunk_by_mut(|one, other| one.row == other.row) {
        if own.iter().any(|adjustment| adjustment.value.is_nan()) {
            estimate_ignored(observed.row(own[0].row), own, season);
        }
    }
    all.retain(|adjustment| !adjustment.value.is_nan());
    all
}

/// Each row's share of a corrected period: as in that period, or else as in those before it, or else equal.
fn shares(observed: ArrayView2<f64>, rows: &[usize], period: usize) -> Vec<f64> {
    let within = |periods: Range<usize>| {
        let size = |&row: &usize| periods.clone().map(|period| observed[(row, period)].max(0.0)).sum();
        let sizes: Vec<f64> = rows.iter().map(size).collect();
        let whole: f64 = sizes.iter().sum();
        (whole > 0.0).then(|| sizes.into_iter().map(|size| size / whole).collect())
    };
    let equal = || vec![(rows.len() as f64).recip(); rows.len()];
    within(period..period + 1).or_else(|| within(0..period)).unwrap_or_else(equal)
}

/// Fills in one row's ignored periods. Those before it started, or after it stopped, stay NaN.
fn estimate_ignored(row: ArrayView1<f64>, own: &mut [Adjustment], season: usize) {
    let (mut values, mut is_ignored) = (row.to_vec(), vec![false; row.len()]);
    for adjustment in &*own {
        is_ignored[adjustment.period] = adjustment.value.is_nan();
        values[adjustment.period] = adjustment.value;
    }
    let Some(first) = row.iter().position(|value| !value.is_nan()) else { return };
    let last = row.iter().rposition(|value| !value.is_nan()).unwrap_or(first);
    // A row that is ignored from just after its last value may only have had nothing to report.
    let end = last + 1 + is_ignored[last + 1..].iter().take_while(|&&is_ignored| is_ignored).count();
    let (values, is_ignored) = (&mut values[first..end], &is_ignored[first..end]);
    let is_gap: Vec<_> =
        values.iter().zip(is_ignored).map(|(value, ignored)| value.is_nan() && !ignored).collect();
    // Many gaps are zeros that have no rows.
    let are_gaps_zeros = 8 * is_gap.iter().filter(|&&is_gap| is_gap).count() > values.len();
    values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = 0.0);
    impute(values, |period| is_ignored[period] || (is_gap[period] && !are_gaps_zeros), season);
    for adjustment in own.iter_mut().filter(|own| own.value.is_nan() && (first..end).contains(&own.period)) {
        adjustment.value = values[adjustment.period - first];
    }
}
