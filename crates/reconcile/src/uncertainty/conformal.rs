//! Conformal intervals: order statistics of the reconciled errors in held-out windows.
//!
//! Each window costs a fit, so a series' errors are pooled over the periods ahead, each divided by
//! the deviation that the model gives that period.

use ndarray::{Array2, s};
use tiercast_spec::words::counted;
use tiercast_spec::{Control, Diagnostic, Note};

use super::base_errors::{BaseErrors, FEWEST_RESIDUALS};
use super::spread::{Quantiles, sort};
use super::{Evidence, normal};

/// The fewest errors that bound a 95% interval.
const ERRORS_WANTED: usize = 39;
/// The errors of one window move together, so a long horizon still wants several.
const WINDOWS_WANTED: usize = 4;
/// Keeps a rank that is whole, but for rounding, from being taken for the next.
const SLACK: f64 = 1e-9;

/// The first half of the history is never held out.
pub(super) fn n_windows(periods: usize, horizon: usize) -> usize {
    let horizon = horizon.max(1);
    ERRORS_WANTED.div_ceil(horizon).max(WINDOWS_WANTED).min(periods / 2 / horizon)
}

pub(super) struct Conformal {
    /// Each series' scaled errors, sorted. Empty where it has too few.
    scores: Vec<Vec<f64>>,
    deviations: Array2<f64>,
}

impl Conformal {
    pub fn new(
        evidence: Evidence,
        errors: &BaseErrors,
        levels: &[f64],
        notes: &mut Vec<Note>,
    ) -> Result<Self, Diagnostic> {
        let Evidence { task, history, reconciliation, held_out, .. } = evidence;
        if held_out.is_empty() {
            return Err(Diagnostic::new(
                "Conformal intervals need forecasts of earlier periods, from a model that had not seen them, and there are none.",
                "Use the automatic intervals, which need no further forecasts.",
            )
            .at(Control::Intervals));
        }
        let mut deviations = errors.deviations.clone();
        let mut scores = vec![Vec::new(); history.n_series()];
        for (series, mut row) in deviations.outer_iter_mut().enumerate() {
            // A model that claims certainty can still have been wrong on periods that it had not seen.
            if row.iter().any(|&deviation| deviation == 0.0) && !history.has_stopped(series) {
                row.fill(1.0);
            }
        }
        for window in held_out {
            let steps = window.base.ncols().min(deviations.ncols());
            let forecasts = reconciliation.apply(&task.hierarchy, window.base.slice(s![.., ..steps]))?;
            let misses = &history.values().slice(s![.., window.periods..window.periods + steps]) - &forecasts;
            for series in (0..scores.len()).filter(|&series| history.start(series) < window.periods) {
                let scaled = misses.row(series).into_iter().zip(deviations.row(series));
                scores[series].extend(scaled.map(|(miss, &by)| if by > 0.0 { miss / by } else { 0.0 }));
            }
        }
        for (series, scores) in scores.iter_mut().enumerate() {
            sort(scores);
            if scores.len() < FEWEST_RESIDUALS {
                scores.clear();
                deviations.row_mut(series).assign(&errors.deviations.row(series));
            }
        }
        let conformal = Self { scores, deviations };
        notes.extend(conformal.notes(levels));
        Ok(conformal)
    }

    fn notes(&self, levels: &[f64]) -> impl Iterator<Item = Note> {
        let with_count = |counts: std::ops::Range<usize>| -> Vec<u32> {
            (0..)
                .zip(&self.scores)
                .filter(|(_, scores)| counts.contains(&scores.len()))
                .map(|pair| pair.0)
                .collect()
        };
        let widest = levels.iter().copied().fold(0.0, f64::max);
        let needed = (200.0 / (100.0 - widest) - 1.0 - SLACK).ceil() as usize;
        let (none, few) = (with_count(0..1), with_count(1..needed));
        let without = counted(
            none.len(),
            "series has too few held-out errors for a conformal range, and gets a normal one.",
            "series have too few held-out errors for conformal ranges, and get normal ones.",
        );
        let short = format!(
            "A conformal {widest}% range needs {needed} held-out errors. {} fewer, so the range ends at the largest of them, and may hold less.",
            counted(few.len(), "series has", "series have")
        );
        [(without, none), (short, few)]
            .into_iter()
            .filter(|(_, series)| !series.is_empty())
            .map(|(message, series)| Note { message, series, ..Note::default() })
    }

    /// The quantiles of the errors of the first `n_series`.
    pub fn quantiles(&self, step: usize, n_series: usize) -> Quantiles<'_> {
        Box::new(move |probabilities| {
            let normal: Vec<_> = probabilities.iter().copied().map(normal::quantile).collect();
            Array2::from_shape_fn((n_series, probabilities.len()), |(series, column)| {
                let score = order_statistic(&self.scores[series], probabilities[column]);
                self.deviations[(series, step)] * score.unwrap_or(normal[column])
            })
        })
    }
}

/// Of N sorted values, number (N + 1)·p, rounded away from the middle and kept within 1 to N.
fn order_statistic(sorted: &[f64], probability: f64) -> Option<f64> {
    let rank = (sorted.len() + 1) as f64 * probability;
    let rank = if probability < 0.5 { (rank + SLACK).floor() } else { (rank - SLACK).ceil() };
    sorted.get((rank as usize).min(sorted.len()).saturating_sub(1)).copied()
}
