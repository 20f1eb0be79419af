//! What a fit depends on, from which its place in a cache follows.

/// What a model reads of its task, besides the values and the season.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reads {
    /// The dates, which run to the end of the horizon, or the horizon itself.
    pub calendar: bool,
    /// The seed of its random numbers.
    pub seed: bool,
    /// The covariates.
    pub covariates: bool,
}

impl Reads {
    pub const VALUES: Self = Self { calendar: false, seed: false, covariates: false };
    pub const CALENDAR: Self = Self { calendar: true, ..Self::VALUES };
    /// Covariates run to the end of the horizon too.
    pub const REGRESSORS: Self = Self { covariates: true, ..Self::CALENDAR };
    pub const ALL: Self = Self { seed: true, ..Self::REGRESSORS };

    /// What either reads.
    pub fn and(self, other: Self) -> Self {
        Self {
            calendar: self.calendar || other.calendar,
            seed: self.seed || other.seed,
            covariates: self.covariates || other.covariates,
        }
    }
}
