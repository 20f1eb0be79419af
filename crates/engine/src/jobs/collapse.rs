//! Says why a range reaches far below its forecast, where a past collapse is the cause.

use ndarray::{ArrayView3, s};
use tiercast_spec::{AdjustmentKind, IntervalMethod, Intervals, Note};

use super::Forecast;
use crate::dataset::Dataset;

/// A range that reaches this many times further down than up would otherwise pass for a fault.
const LOPSIDED: f64 = 2.0;

impl Dataset {
    /// `bands` are series × periods ahead × the low and the high end at each level.
    pub(super) fn collapse_note(
        &self,
        forecast: &Forecast,
        intervals: &Intervals,
        bands: ArrayView3<f64>,
    ) -> Option<Note> {
        let (widest, level) =
            intervals.levels.iter().enumerate().max_by(|one, other| one.1.total_cmp(other.1))?;
        let [low, high] = [0, 1].map(|end| bands.slice(s![0, .., 2 * widest + end]).sum());
        let total = forecast.values.row(0).sum();
        if intervals.method != IntervalMethod::Auto || total - low <= LOPSIDED * (high - total) {
            return None;
        }
        let (values, mut lost) = (self.panel.history().values(), vec![0.0; self.periods()]);
        for shock in forecast.shocks.iter().filter(|shock| shock.kind == AdjustmentKind::Collapse) {
            for (period, usual) in shock.periods.clone().zip(&shock.values) {
                lost[period] += usual - values[(shock.series, period)];
            }
        }
        // A collapse of the total is one to under half.
        let worst = (0..lost.len())
            .filter(|&period| lost[period] > values[(0, period)].abs())
            .max_by(|&one, &other| lost[one].total_cmp(&lost[other]))?;
        Some(Note::new(format!(
            "The {level}% range reaches far down, because it allows for another collapse like that of {}. To rule one out, add a correction that ignores those periods.",
            self.table.calendar.label(worst)
        )))
    }
}
