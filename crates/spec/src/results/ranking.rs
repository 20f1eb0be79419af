//! Which method a backtest favours, and whether its windows can tell.

use crate::{Metric, ScoreRow, ScoresSummary};

/// Scores that differ by less than this share are level, however steadily they differ.
const LEVEL: f64 = 0.01;

/// Student's t with 5% above it, for 1 to 10 degrees of freedom. The last serves for more.
const CRITICAL_T: [f64; 10] = [6.314, 2.920, 2.353, 2.132, 2.015, 1.943, 1.895, 1.860, 1.833, 1.812];

impl ScoresSummary {
    /// How far a score is from a perfect one: zero for most metrics, and the interval's level for coverage.
    pub fn shortfall(&self, metric: Metric, value: f64) -> f64 {
        (value - if metric == Metric::Coverage { self.interval_level / 100.0 } else { 0.0 }).abs()
    }

    /// The rows whose overall score is defined, best first. The baseline is not among them.
    pub fn ranked(&self, metric: Metric) -> Vec<&ScoreRow> {
        let shortfall = |row: &ScoreRow| Some(self.shortfall(metric, row.of(metric)?.overall.value?));
        let mut rows: Vec<_> = self.rows.iter().filter_map(|row| Some((shortfall(row)?, row))).collect();
        rows.sort_by(|one, other| one.0.total_cmp(&other.0));
        rows.into_iter().map(|(_, row)| row).collect()
    }

    /// Whether the difference between two rows stands out from how it varies between windows.
    ///
    /// This is a paired t-test at 10%, in which overlapping windows count for less. One window never does.
    pub fn separates(&self, metric: Metric, one: &ScoreRow, other: &ScoreRow) -> bool {
        let (Some(one), Some(other)) = (one.of(metric), other.of(metric)) else { return false };
        let shortfalls = |(one, other): (&Option<f64>, &Option<f64>)| {
            Some((self.shortfall(metric, (*one)?), self.shortfall(metric, (*other)?)))
        };
        let pairs: Vec<_> = one.windows.iter().zip(&other.windows).filter_map(shortfalls).collect();
        stands_out(&pairs, self.separate_windows)
    }
}

/// The same test for any pairs of errors, of which at most `separate` count as independent.
#[doc(hidden)]
pub fn stands_out(pairs: &[(f64, f64)], separate: usize) -> bool {
    let separate = separate.min(pairs.len());
    if separate < 2 {
        return false;
    }
    // As shares of each window's error, so that one hard window does not drown the others.
    let differences =
        || pairs.iter().map(|(one, other)| 2.0 * (one - other) / (one + other).max(f64::MIN_POSITIVE));
    let mean = differences().sum::<f64>() / pairs.len() as f64;
    let variance = differences().map(|each| (each - mean).powi(2)).sum::<f64>() / (pairs.len() - 1) as f64;
    let critical = CRITICAL_T[(separate - 2).min(CRITICAL_T.len() - 1)];
    mean.abs() > LEVEL.max(critical * (variance / separate as f64).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{MetricScores, Score};

    fn row(metric: Metric, windows: &[f64]) -> ScoreRow {
        let value = Some(windows.iter().sum::<f64>() / windows.len() as f64);
        let windows = windows.iter().copied().map(Some).collect();
        let scores =
            MetricScores { metric, overall: Score { value, omitted: 0 }, windows, ..Default::default() };
        ScoreRow { metrics: vec![scores], ..ScoreRow::default() }
    }

    #[test]
    fn only_a_steady_difference_over_separate_windows_separates() {
        for (one, other, separate_windows, expected) in [
            (&[0.70, 1.4, 0.50][..], &[0.90, 1.9, 0.62][..], 3, true),
            (&[0.70, 1.4, 0.50], &[0.90, 1.3, 0.62], 3, false),
            (&[0.70, 1.4, 0.50], &[0.90, 1.9, 0.62], 1, false),
            (&[0.70, 1.4, 0.50], &[0.701, 1.402, 0.5007], 3, false),
            (&[0.0, 0.0], &[0.0, 0.0], 2, false),
            (&[0.1], &[9.0], 1, false),
        ] {
            let summary = ScoresSummary { separate_windows, ..ScoresSummary::default() };
            let (one, other) = (row(Metric::Rmsse, one), row(Metric::Rmsse, other));
            assert_eq!(summary.separates(Metric::Rmsse, &one, &other), expected, "{one:?} {other:?}");
        }
    }

    #[test]
    fn the_best_coverage_is_the_nearest_to_the_level() {
        let rows = [0.5, 0.99, 0.78].map(|value| row(Metric::Coverage, &[value])).to_vec();
        let summary = ScoresSummary { rows, interval_level: 80.0, ..ScoresSummary::default() };
        assert_eq!(summary.ranked(Metric::Coverage), [2, 1, 0].map(|idx| &summary.rows[idx]));
    }
}
