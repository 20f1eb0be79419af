//! What an absent value means: not started, zero, or not recorded.

use ndarray::{ArrayView1, ArrayView2, ArrayViewMut1};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use tiercast_spec::words::counted;
use tiercast_spec::{Fix, Missing, Note, REPORTING_LAG};

/// The rule for the gaps of one data set, with the counts that describe them.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Filling {
    rule: Missing,
    asked: Option<Missing>,
    /// The data lists only the periods in which something happened.
    omits_zeros: bool,
    n_gaps: usize,
    n_with_gaps: usize,
    n_stopped: usize,
}

/// Where one row has values.
struct Span {
    first: usize,
    last: usize,
    present: usize,
}

impl Span {
    fn of(row: ArrayView1<f64>) -> Option<Self> {
        let is_present = |value: &f64| !value.is_nan();
        Some(Self {
            first: row.iter().position(is_present)?,
            last: row.iter().rposition(is_present)?,
            present: row.iter().filter(|value| is_present(value)).count(),
        })
    }

    fn has_stopped(&self, periods: usize) -> bool {
        periods - 1 - self.last > REPORTING_LAG
    }

    fn longest_gap(&self, row: ArrayView1<f64>) -> usize {
        let lengths = (self.first..self.last).scan(0, |length, period| {
            *length = if row[period].is_nan() { *length + 1 } else { 0 };
            Some(*length)
        });
        lengths.max().unwrap_or(0)
    }

    /// Whether a series that is active so rarely could well have been silent until its first row.
    fn could_have_been_silent(&self, periods: usize) -> bool {
        let active = (self.present - 1) as f64 / (periods - self.first) as f64;
        libm::pow(1.0 - active, self.first as f64) > 0.01
    }
}

impl Filling {
    /// Follows `asked`, or a rule that was inferred before, or else interpolates when most gaps lie in series
    /// that never near zero.
    pub fn choose(
        observed: ArrayView2<f64>,
        asked: Option<Missing>,
        inferred_before: Option<Missing>,
    ) -> Self {
        let periods = observed.ncols();
        let (mut n_gaps, mut n_steady_gaps, mut n_with_gaps, mut n_stopped, mut n_present) = (0, 0, 0, 0, 0);
        let spans: Vec<_> =
            observed.outer_iter().into_par_iter().with_min_len(super::ROWS_AT_ONCE).map(Span::of).collect();
        for (row, span) in observed.outer_iter().zip(spans) {
            let Some(span) = span else { continue };
            let end = if span.has_stopped(periods) { span.last + 1 } else { periods };
            let gaps = end - span.first - span.present;
            n_present += span.present;
            n_stopped += usize::from(span.has_stopped(periods));
            if gaps > 0 {
                n_gaps += gaps;
                n_with_gaps += 1;
                // One day a week is more than an eighth, so closing days stay zeros.
                if 8 * gaps <= end - span.first && stays_clear_of_zero(row) {
                    n_steady_gaps += gaps;
                }
            }
        }
        let inferred = if 2 * n_steady_gaps > n_gaps { Missing::Interpolate } else { Missing::Zero };
        let rule = asked.or(inferred_before).unwrap_or(inferred);
        let omits_zeros =
            rule == Missing::Zero && 4 * n_gaps > n_present && !observed.iter().any(|&value| value == 0.0);
        Self { rule, asked, omits_zeros, n_gaps, n_with_gaps, n_stopped }
    }

    pub fn rule(&self) -> Option<Missing> {
        (self.n_gaps + self.n_stopped > 0).then_some(self.rule)
    }

    pub fn interpolates(&self) -> bool {
        self.rule() == Some(Missing::Interpolate)
    }

    /// Only a user who asks for interpolation keeps a stopped series going.
    fn carries_stopped(&self) -> bool {
        self.asked == Some(Missing::Interpolate)
    }

    /// Whether a row has stopped for good. Silence does not show that where zeros have no rows, or where the row
    /// has come back from one half as long, as a seasonal item does.
    pub fn has_closed(&self, row: ArrayView1<f64>) -> bool {
        let can_close = self.n_stopped > 0 && !self.omits_zeros && !self.carries_stopped();
        let is_closed =
            |span: Span| span.has_stopped(row.len()) && row.len() - 1 - span.last > 2 * span.longest_gap(row);
        can_close && Span::of(row).is_some_and(is_closed)
    }

    /// The periods of a row whose values are estimates that stand in for gaps.
    pub fn interpolated<'a>(&self, row: ArrayView1<'a, f64>) -> impl Iterator<Item = usize> + use<'a> {
        let span = (self.rule == Missing::Interpolate).then(|| Span::of(row)).flatten();
        let is_carried = |span: &Span| self.carries_stopped() || !span.has_stopped(row.len());
        let periods =
            span.map_or(0..0, |span| span.first..if is_carried(&span) { row.len() } else { span.last });
        periods.filter(move |&period| row[period].is_nan())
    }

    /// The period in which a row starts.
    pub fn start(&self, row: ArrayView1<f64>) -> usize {
        if self.omits_zeros && Span::of(row).is_some_and(|span| span.could_have_been_silent(row.len())) {
            return 0;
        }
        row.iter().position(|value| !value.is_nan()).unwrap_or(row.len())
    }

    /// Adds the filled row to `sum`.
    pub fn add(&self, row: ArrayView1<f64>, mut sum: ArrayViewMut1<f64>) {
        sum.zip_mut_with(&row, |sum, &value| *sum += if value.is_nan() { 0.0 } else { value });
        let Some(span) = self.interpolates().then(|| Span::of(row)).flatten() else { return };
        let mut before = span.first;
        for after in (span.first + 1..=span.last).filter(|&period| !row[period].is_nan()) {
            for period in before + 1..after {
                let share = (period - before) as f64 / (after - before) as f64;
                sum[period] += row[before] + share * (row[after] - row[before]);
            }
            before = after;
        }
        if self.carries_stopped() || !span.has_stopped(row.len()) {
            (span.last + 1..row.len()).for_each(|period| sum[period] += row[span.last]);
        }
    }

    pub fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        if self.n_gaps > 0 {
            let (filled, title, other) = match self.rule {
                Missing::Zero => ("counted as zero", "Interpolate the gaps", Missing::Interpolate),
                Missing::Interpolate => {
                    ("interpolated from the neighbouring periods", "Count gaps as zero", Missing::Zero)
                }
            };
            notes.push(
                Note::new(format!(
                    "{} missing from {}, and {filled}.",
                    counted(self.n_gaps, "value was", "values were"),
                    counted(self.n_with_gaps, "series", "series")
                ))
                .with_fix(Fix::read(title, |change| change.missing = Some(other))),
            );
        }
        if self.n_stopped > 0 {
            let filled = if self.carries_stopped() { "repeat the last value" } else { "count as zero" };
            notes.push(
                Note::new(format!(
                    "{} before the end of the data. The periods since then {filled}.",
                    counted(self.n_stopped, "series stops", "series stop")
                ))
                .with_fix(Fix::read("Leave out stopped series", |change| change.drop_stopped = true)),
            );
        }
        notes
    }
}

/// Whether zero is more than three typical steps away from a row's mean, and never occurs in it.
///
/// Small counts fail this, as they should: for them an absent row most likely means none.
fn stays_clear_of_zero(row: ArrayView1<f64>) -> bool {
    let values = || row.iter().filter(|value| !value.is_nan());
    let count = values().count() as f64;
    let squared_steps: f64 =
        values().zip(values().skip(1)).map(|(before, after)| (after - before).powi(2)).sum();
    let step = (squared_steps / (count - 1.0)).sqrt();
    (values().sum::<f64>() / count).abs() > 3.0 * step && values().all(|&value| value != 0.0)
}
