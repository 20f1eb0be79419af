//! The automatic reconciler: MinT with shrinkage. No share of bottom-up improves on it (`docs/models.md`).

use tiercast_spec::reconcilers::Residuals;

use super::plan::Plan;
use super::weights::Estimator;

pub(super) fn plan() -> Plan {
    Plan::Estimated(Estimator::Shrunk, Residuals::default())
}

pub(super) fn explanation(is_non_negative: bool) -> String {
    let floor = if is_non_negative { " No forecast goes below zero." } else { "" };
    format!("All levels are blended by their past errors (MinT with shrinkage).{floor}")
}
