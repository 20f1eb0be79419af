//! From trials to weights. One series' trial is short, so the other series have a say too.

use super::members::{Candidate, Candidates};

/// A weight is inverse to the squared error raised to this power.
const SHARPNESS: f64 = 2.0;
/// The largest log error that a series passes on, so that one exact fit or wild miss does not decide for all.
const MOST_SHARED: f64 = 3.0;

/// Each member's mean log error in a group of series, where it had any trial.
pub(super) struct GroupErrors(Vec<Option<f64>>);

impl GroupErrors {
    pub fn of_series(series: &[Candidates], n_members: usize) -> Self {
        let of_member = |member| {
            let own = series.iter().flat_map(|series| &series.fits).filter(|fit| fit.member == member);
            mean(own.filter_map(|fit| Some(fit.log_error?.clamp(-MOST_SHARED, MOST_SHARED))))
        };
        Self((0..n_members).map(of_member).collect())
    }

    /// For each level, halfway between its own errors and the mean of all levels'.
    pub fn of_levels(levels: &[&[Candidates]], n_members: usize) -> Vec<Self> {
        let mean_of = |groups: &[&Self]| {
            Self(
                (0..n_members)
                    .map(|member| mean(groups.iter().filter_map(|group| group.0[member])))
                    .collect(),
            )
        };
        let own: Vec<_> = levels.iter().map(|series| Self::of_series(series, n_members)).collect();
        let overall = mean_of(&own.iter().collect::<Vec<_>>());
        own.iter().map(|own| mean_of(&[own, &overall])).collect()
    }

    /// Half of the say is the candidate's own trial's. Only the ratios within a series matter.
    pub fn weight(&self, candidate: &Candidate) -> f64 {
        let log_error = candidate.log_error.unwrap_or(0.0) + self.0[candidate.member].unwrap_or(0.0);
        candidate.prior * libm::exp(-SHARPNESS * log_error / 2.0)
    }
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}
