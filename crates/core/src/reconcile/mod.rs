//! Reconcilers: from base forecasts to forecasts that add up.
//!
//! Each one settles the bottom series and then sums them upward, so the result adds up to rounding
//! however exactly the bottom was found.

mod projection;
mod split;
mod weights;

use std::ops::Range;

use ndarray::{Array2, ArrayView2};
use tiercast_spec::reconcilers::Residuals;
use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{Control, Diagnostic, Note, Reconciler};

use crate::{Fitted, Hierarchy, History};
use projection::Projection;
use split::{Route, Split};
use weights::Estimator;
pub(crate) use weights::Weights;

/// A reconciler that has learned its shares or weights, and can be applied to any periods ahead.
pub struct Reconciliation {
    rule: Rule,
    notes: Vec<Note>,
}

enum Rule {
    Keep,
    SumUpward,
    Split(Split),
    Project(Projection),
}

/// What a reconciler's settings come to on one hierarchy, before any data is seen.
enum Plan {
    Keep,
    SumUpward,
    Split(Route),
    Equal,
    Structural,
    Estimated(Estimator, Residuals),
}

impl Plan {
    fn of(reconciler: &Reconciler, hierarchy: &Hierarchy) -> Result<Self, Diagnostic> {
        Ok(match reconciler {
            Reconciler::None {} => Self::Keep,
            _ if hierarchy.n_upper() == 0 => Self::Keep,
            Reconciler::BottomUp {} => Self::SumUpward,
            Reconciler::TopDown(settings) => Self::Split(Route::top_down(settings, hierarchy)?),
            Reconciler::MiddleOut(settings) => Self::Split(Route::middle_out(settings, hierarchy)?),
            Reconciler::Ols {} => Self::Equal,
            Reconciler::WlsStruct {} => Self::Structural,
            Reconciler::WlsVar(settings) => Self::Estimated(Estimator::Variances, *settings),
            Reconciler::MintSample(settings) => Self::Estimated(Estimator::Sample, *settings),
            Reconciler::MintShrink(settings) => Self::Estimated(Estimator::Shrunk, *settings),
            Reconciler::Auto {} => Self::Estimated(Estimator::Shrunk, Residuals::default()),
        })
    }
}

impl Reconciliation {
    /// The number of periods ahead that each thread solves for at once, at the cost of one.
    pub const PERIODS_AT_ONCE: usize = projection::LANES;

    /// Refuses, before anything is fitted, what can be seen not to work on a hierarchy.
    ///
    /// # Errors
    /// Fails when the reconciler needs a tree and has none, or needs more than `periods` of history.
    pub fn check(reconciler: &Reconciler, hierarchy: &Hierarchy, periods: usize) -> Result<(), Diagnostic> {
        match Plan::of(reconciler, hierarchy)? {
            Plan::Estimated(Estimator::Sample, settings) => {
                weights::check_sample_size(hierarchy, periods.min(settings.residuals))
            }
            _ => Ok(()),
        }
    }

    /// Roughly the seconds that learning and applying a reconciler take on one core.
    pub fn work(reconciler: &Reconciler, hierarchy: &Hierarchy, periods: usize, horizon: usize) -> f64 {
        let (n_series, horizon) = (hierarchy.n_series() as f64, horizon as f64);
        let sums = 1e-8 * horizon * (hierarchy.levels().len() * hierarchy.n_leaves()) as f64;
        let Ok(Plan::Estimated(estimator, settings)) = Plan::of(reconciler, hierarchy) else { return sums };
        let residuals = periods.min(settings.residuals) as f64;
        let covariances = match estimator {
            Estimator::Variances => 0.0,
            Estimator::Shrunk | Estimator::Sample => {
                1e-10 * residuals * n_series + 3e-8 * horizon * hierarchy.n_upper() as f64
            }
        };
        4.0 * sums + 1e-8 * n_series * periods as f64 + residuals * covariances
    }

    /// Learns a reconciler from a history and the model that was fitted to it.
    ///
    /// # Errors
    /// As for [`Reconciliation::check`], and when the model's residuals are too few.
    pub fn new(
        reconciler: &Reconciler,
        hierarchy: &Hierarchy,
        history: &History,
        fitted: &dyn Fitted,
    ) -> Result<Self, Diagnostic> {
        let mut notes = Vec::new();
        let project = |weights| Rule::Project(Projection::new(hierarchy, weights));
        let rule = match Plan::of(reconciler, hierarchy)? {
            Plan::Keep => Rule::Keep,
            Plan::SumUpward => Rule::SumUpward,
            Plan::Split(route) => Rule::Split(Split::new(route, history)),
            Plan::Equal => project(Weights::equal(hierarchy)),
            Plan::Structural => project(Weights::structural(hierarchy)),
            Plan::Estimated(estimator, Residuals { residuals }) => {
                let mut residuals = fitted.residuals(residuals);
                // Its errors from the years when it was open would hand it a share of every gap.
                for series in (0..hierarchy.n_series()).filter(|&series| history.has_stopped(series)) {
                    residuals.row_mut(series).mapv_inplace(|residual| 0.0 * residual);
                }
                project(Weights::estimate(estimator, hierarchy, residuals, &mut notes)?)
            }
        };
        Ok(Self { rule, notes })
    }

    /// Any fallback that was taken.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// W, for a reconciler that projects.
    pub(crate) fn weights(&self) -> Option<&Weights> {
        match &self.rule {
            Rule::Project(projection) => Some(&projection.weights),
            _ => None,
        }
    }

    /// Whether [`Reconciliation::apply_unconstrained`] is a fixed matrix times the base forecasts.
    pub(crate) fn is_linear(&self) -> bool {
        !matches!(&self.rule, Rule::Split(split) if !split.is_linear())
    }

    /// Reconciles with no floor at zero and no rounding, which suits errors as well as forecasts.
    pub(crate) fn apply_unconstrained(
        &self,
        hierarchy: &Hierarchy,
        base: ArrayView2<f64>,
    ) -> Result<Array2<f64>, Diagnostic> {
        self.apply(hierarchy, base)
    }

    /// Reconciles base forecasts. Each period ahead is independent of the others.
    ///
    /// # Errors
    /// Fails when a forecast that is needed is NaN, or the weights are too extreme to solve for.
    pub fn apply(&self, hierarchy: &Hierarchy, base: ArrayView2<f64>) -> Result<Array2<f64>, Diagnostic> {
        self.check_base(hierarchy, base)?;
        let mut values = base.as_standard_layout().into_owned();
        match &self.rule {
            Rule::Keep => return Ok(values),
            Rule::SumUpward => {}
            Rule::Split(split) => split.share_out(&mut values),
            Rule::Project(projection) => projection.adjust_leaves(hierarchy, &mut values)?,
        }
        hierarchy.sum_upward(values.view_mut());
        Ok(values)
    }

    /// Checks that every forecast which [`Reconciliation::apply`] needs is there.
    ///
    /// # Errors
    /// Names the series that lack one.
    pub fn check_base(&self, hierarchy: &Hierarchy, base: ArrayView2<f64>) -> Result<(), Diagnostic> {
        check_present(hierarchy, base, self.needed(hierarchy))
    }

    fn needed(&self, hierarchy: &Hierarchy) -> Vec<Range<usize>> {
        let levels = hierarchy.levels().iter().map(|level| level.series.clone());
        match &self.rule {
            Rule::SumUpward => levels.rev().take(1).collect(),
            Rule::Split(split) => split.levels_used().to_vec(),
            Rule::Keep | Rule::Project(_) => levels.collect(),
        }
    }
}

fn check_present(
    hierarchy: &Hierarchy,
    base: ArrayView2<f64>,
    needed: Vec<Range<usize>>,
) -> Result<(), Diagnostic> {
    let first_absent = |series: usize| base.row(series).iter().position(|value| !value.is_finite());
    let lacking: Vec<_> =
        needed.into_iter().flatten().filter_map(|series| Some((series, first_absent(series)?))).collect();
    let Some(&(_, step)) = lacking.first() else { return Ok(()) };
    Err(Diagnostic::new(
        format!(
            "{} a base forecast, the first of them for period {} ahead: {}.",
            counted(lacking.len(), "series lacks", "series lack"),
            step + 1,
            quoted_list(lacking.iter().map(|&(series, _)| hierarchy.name(series)))
        ),
        "Give a forecast for every series and date, or check that the structure has only the levels that you forecast.",
    )
    .at(Control::Structure))
}
