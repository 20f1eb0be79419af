//! The automatic reconciler: MinT with shrinkage. No other improves on it (`docs/models.md`).

use ndarray::{Array2, ArrayView2};
use tiercast_spec::reconcilers::Residuals;

use super::plan::Plan;
use super::weights::Estimator;

/// The past errors of all series together. They stay in memory, and a large hierarchy gains next to nothing from more.
const MOST_ERRORS: usize = 8_000_000;
const FEWEST_PERIODS: usize = 128;

pub(super) fn plan(n_series: usize) -> Plan {
    Plan::Estimated(Estimator::Shrunk, Residuals { residuals: n_errors(n_series) })
}

fn n_errors(n_series: usize) -> usize {
    (MOST_ERRORS / n_series.max(1)).clamp(FEWEST_PERIODS, Residuals::default().residuals)
}

/// A negative base forecast is its model's fault alone. MinT would move every correlated series to make up for it.
pub(super) fn floored(base: ArrayView2<f64>) -> Array2<f64> {
    base.mapv(|value| if value < 0.0 && value.is_finite() { 0.0 } else { value })
}

pub(super) fn explanation((n_series, n_periods): (usize, usize), is_non_negative: bool) -> String {
    let floor = if is_non_negative { " No forecast goes below zero." } else { "" };
    let fewer = match n_errors(n_series) {
        count if count < n_periods.min(Residuals::default().residuals) => {
            format!(" With so many series, only the latest {count} errors of each count, to save memory.")
        }
        _ => String::new(),
    };
    format!("All levels are blended by their past errors (MinT with shrinkage).{fewer}{floor}")
}

#[cfg(test)]
mod tests {
    use super::explanation;

    #[test]
    fn it_is_said_when_errors_are_left_out_for_memory() {
        assert!(explanation((40_000, 1_000), false).contains("the latest 200 errors"));
        assert_eq!(explanation((40_000, 150), false), explanation((500, 1_000), false));
    }
}
