//! The automatic reconciler: MinT with shrinkage, blended with a fixed share of bottom-up.

use ndarray::{Array2, ArrayView2};
use tiercast_spec::reconcilers::Residuals;

use super::plan::Plan;
use super::weights::Estimator;

/// The weight of the bottom series' own forecasts. A constant keeps the rule linear.
pub(super) const BOTTOM_UP_SHARE: f64 = 0.0;

pub(super) fn plan() -> Plan {
    Plan::Estimated(Estimator::Shrunk, Residuals::default())
}

/// Moves reconciled values back toward the base forecasts. Only the bottom rows are used after it.
pub(super) fn blend(share: f64, reconciled: &mut Array2<f64>, base: ArrayView2<f64>) {
    if share > 0.0 {
        reconciled.zip_mut_with(&base, |value, base| *value += share * (base - *value));
    }
}

pub(super) fn explanation(share: f64, is_non_negative: bool) -> String {
    let blend = if share > 0.0 {
        format!(", with {:.0}% of the weight on the plain sum of the bottom forecasts", 100.0 * share)
    } else {
        String::new()
    };
    let floor = if is_non_negative { " No forecast goes below zero." } else { "" };
    format!("All levels are blended by their past errors (MinT with shrinkage){blend}.{floor}")
}
