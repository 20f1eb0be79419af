//! Refuses, before it starts, a job that would not fit in memory.

use tiercast_core::Reconciliation;
use tiercast_spec::words::grouped;
use tiercast_spec::{Control, Diagnostic, Limits, Model};

use crate::jobs::{Jobs, Order};

/// The most values, series × periods, in one array: in a tab, whose 4 GB must hold several, and natively.
const MAX_CELLS: (u64, u64) = (120_000_000, 1_000_000_000);
/// The rest of a tab's 4 GB is for the file, the exports and the holes between arrays.
const TAB_BYTES: u64 = 3_400_000_000;
/// What a fit keeps of one series, in values, with its share of the hierarchy's names.
const PER_FIT: f64 = 40.0;
/// The default model keeps each value without its drivers, and some of their factors in single precision.
const WITHOUT_DRIVERS: f64 = 1.2;

/// Refuses an array that is too large, before it is allocated.
pub(crate) fn check_size(
    limits: Limits,
    n_series: usize,
    periods: usize,
    control: Control,
) -> Result<(), Diagnostic> {
    let most = limits.most(MAX_CELLS.0, MAX_CELLS.1);
    if n_series as u64 * periods as u64 <= most {
        return Ok(());
    }
    Err(Diagnostic::new(
        format!(
            "{} series of {} periods are more than the {} million values that fit here.",
            grouped(n_series),
            grouped(periods),
            most / 1_000_000
        ),
        format!("Leave a key out of the structure, or use fewer or longer periods.{}", limits.elsewhere()),
    )
    .at(control))
}

/// Refuses a run whose arrays each fit in a tab, but not together.
pub(crate) fn check_run<'j>(jobs: Jobs, orders: impl Iterator<Item = Order<'j>>) -> Result<(), Diagnostic> {
    let (limits, n_series) = (jobs.dataset.limits, jobs.dataset.hierarchy.n_series());
    let bytes = 8.0 * n_series as f64 * values_per_series(jobs, orders);
    if bytes <= limits.most(TAB_BYTES, u64::MAX) as f64 {
        return Ok(());
    }
    Err(Diagnostic::new(
        format!(
            "This notebook needs about {} MB of memory for its {} series, which is more than a tab has.",
            grouped((bytes / 1e8).ceil() as usize * 100),
            grouped(n_series)
        ),
        format!(
            "Use fewer models, reconcilers, windows or keys, or a shorter horizon.{}",
            limits.elsewhere()
        ),
    ))
}

/// Roughly the peak, without what a model needs only while it learns. Those that need much check that themselves.
fn values_per_series<'j>(jobs: Jobs, orders: impl Iterator<Item = Order<'j>>) -> f64 {
    let (periods, horizon) = (jobs.dataset.periods(), jobs.horizon() as f64);
    let copies = if jobs.dataset.panel.history().observed().is_some() { 2.0 } else { 1.0 };
    let (mut kept, mut passing) = (copies * periods as f64, 0.0_f64);
    let (mut seen, mut fits) = (Vec::new(), Vec::new());
    for (job, intervals) in orders {
        let key = jobs.forecast_key(job);
        if seen.contains(&key) {
            continue;
        }
        seen.push(key);
        kept += PER_FIT + 2.0 * horizon;
        let ranges = intervals.map_or(0, |intervals| 5 + 2 * intervals.levels.len());
        let residuals =
            Reconciliation::residuals_kept(job.reconciler, &jobs.dataset.hierarchy).min(job.periods);
        // The upper series have a second row, for their gaps.
        let learned = 1.3 * residuals as f64 + ranges as f64 * horizon;
        let fit = (&job.candidate.label, job.periods);
        if matches!(job.candidate.model, Model::Auto {} | Model::AutoWith(_)) && !fits.contains(&fit) {
            fits.push(fit);
            kept += WITHOUT_DRIVERS * job.periods as f64;
        }
        // A held-out window forgets what it has learned once it is scored.
        if job.periods == periods {
            kept += learned;
        } else {
            passing = passing.max(learned);
        }
    }
    kept + passing + 3.0 * horizon
}
