//! What a reconciler's settings come to on one hierarchy, before any data is seen.

use tiercast_series::Hierarchy;
use tiercast_spec::reconcilers::{Erm, Residuals};
use tiercast_spec::{Diagnostic, Reconciler};

use super::split::Route;
use super::weights::{Estimator, check_sample_size};
use super::{auto, erm};

pub(super) enum Plan {
    Keep,
    SumUpward,
    Split(Route),
    Equal,
    Structural,
    Estimated(Estimator, Residuals),
    Learned(Erm),
}

impl Plan {
    pub fn of(reconciler: &Reconciler, hierarchy: &Hierarchy) -> Result<Self, Diagnostic> {
        let plan = match reconciler {
            Reconciler::None {} => Self::Keep,
            Reconciler::BottomUp {} => Self::SumUpward,
            Reconciler::TopDown(settings) => Self::Split(Route::top_down(settings, hierarchy)?),
            Reconciler::MiddleOut(settings) => Self::Split(Route::middle_out(settings, hierarchy)?),
            Reconciler::Ols {} => Self::Equal,
            Reconciler::WlsStruct {} => Self::Structural,
            Reconciler::WlsVar(settings) => Self::Estimated(Estimator::Variances, *settings),
            Reconciler::MintSample(settings) => Self::Estimated(Estimator::Sample, *settings),
            Reconciler::MintShrink(settings) => Self::Estimated(Estimator::Shrunk, *settings),
            Reconciler::Auto {} => auto::plan(hierarchy.n_series()),
            Reconciler::Erm(settings) => Self::Learned(*settings),
        };
        Ok(if hierarchy.n_upper() == 0 { Self::Keep } else { plan })
    }

    pub fn check(&self, hierarchy: &Hierarchy, periods: usize) -> Result<(), Diagnostic> {
        match self {
            Self::Estimated(Estimator::Sample, settings) => {
                check_sample_size(hierarchy, periods.min(settings.residuals))
            }
            Self::Learned(settings) => erm::check(settings, hierarchy),
            _ => Ok(()),
        }
    }

    /// Roughly the seconds on one core.
    pub fn work(&self, hierarchy: &Hierarchy, periods: usize, horizon: usize) -> f64 {
        let (n_series, n_upper, horizon) =
            (hierarchy.n_series() as f64, hierarchy.n_upper() as f64, horizon as f64);
        let sums = 1e-8 * horizon * (hierarchy.levels().len() * hierarchy.n_leaves()) as f64;
        match self {
            Self::Keep | Self::SumUpward | Self::Split(_) => sums,
            // Equal weights condition the solve worst: its iterations grow with the upper series.
            Self::Equal => sums * (2.0 + 0.1 * n_upper.sqrt()),
            Self::Structural => 4.0 * sums,
            Self::Learned(settings) => sums + erm::work(settings, hierarchy, periods),
            Self::Estimated(estimator, settings) => {
                let residuals = periods.min(settings.residuals) as f64;
                let covariances = match estimator {
                    Estimator::Variances => 0.0,
                    Estimator::Shrunk | Estimator::Sample => {
                        1e-10 * residuals * n_series + 3e-8 * horizon * n_upper
                    }
                };
                4.0 * sums + 1e-8 * n_series * periods as f64 + residuals * covariances
            }
        }
    }
}
