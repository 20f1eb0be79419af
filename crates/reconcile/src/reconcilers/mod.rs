//! Reconcilers: from base forecasts to forecasts that add up.
//!
//! Each one settles the bottom series and then sums them upward, so the result adds up to rounding
//! however exactly the bottom was found. Floors, pins and whole numbers also act on the bottom.

mod auto;
mod closest;
mod conflict;
mod covariance;
mod erm;
mod floor;
mod gram;
mod leaves;
mod metrics;
mod moments;
mod overlap;
mod pins;
mod pivoting;
mod plan;
mod projection;
mod split;
mod weights;
mod whole;

use std::ops::Range;
use std::sync::OnceLock;

use covariance::{Covariance, Factors, cached};
use erm::Learned;
use floor::Floor;
use leaves::Leaves;
use ndarray::{Array2, ArrayView2, ArrayViewMut2};
use overlap::Ancestry;
pub use pins::{Pin, PinProblem, Pinned};
use plan::Plan;
use projection::Projection;
use split::Split;
use tiercast_fitting::{Fitted, HeldOut};
use tiercast_series::{Hierarchy, History};
use tiercast_spec::reconcilers::Residuals;
use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{Control, Diagnostic, NonNegative, Note, Reconciler};
use weights::Estimator;
pub(crate) use weights::Weights;

/// What forecasts must obey besides adding up.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Rules {
    /// Whether and how they are kept from going below zero.
    pub non_negative: NonNegative,
    /// Whether [`Reconciliation::round`] and pins give whole numbers.
    pub whole_numbers: bool,
}

/// A reconciler that has learned its shares or weights, and can be applied to any periods ahead.
pub struct Reconciliation {
    rule: Rule,
    floor: Floor,
    sample_floor: Floor,
    whole_numbers: bool,
    is_automatic: bool,
    notes: Vec<Note>,
    explanation: Option<String>,
    ancestry: OnceLock<Ancestry>,
    factors: OnceLock<Option<Factors>>,
}

enum Rule {
    Keep,
    SumUpward,
    Split(Split),
    Project(Projection),
    Learned(Learned),
}

/// How a projection is solved. The two agree up to rounding.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Solver {
    Iterative,
    /// Costs more once, and less for each column.
    Factored,
}

impl Solver {
    fn for_columns(count: usize) -> Self {
        if count >= 32 { Self::Factored } else { Self::Iterative }
    }
}

impl Reconciliation {
    /// The number of periods ahead that each thread solves for at once, at the cost of one.
    pub const PERIODS_AT_ONCE: usize = projection::LANES;

    /// Refuses, before anything is fitted, what can be seen not to work on a hierarchy.
    ///
    /// # Errors
    /// Fails when the reconciler needs a tree and has none, needs more than `periods` of history, or
    /// would be too large.
    pub fn check(reconciler: &Reconciler, hierarchy: &Hierarchy, periods: usize) -> Result<(), Diagnostic> {
        Plan::of(reconciler, hierarchy)?.check(hierarchy, periods)
    }

    /// Roughly the seconds that learning and applying a reconciler take on one core.
    pub fn work(reconciler: &Reconciler, hierarchy: &Hierarchy, periods: usize, horizon: usize) -> f64 {
        Plan::of(reconciler, hierarchy).unwrap_or(Plan::Keep).work(hierarchy, periods, horizon)
    }

    /// How many of each series' past errors a reconciler keeps.
    #[doc(hidden)]
    pub fn residuals_kept(reconciler: &Reconciler, hierarchy: &Hierarchy) -> usize {
        match Plan::of(reconciler, hierarchy) {
            Ok(Plan::Estimated(Estimator::Shrunk | Estimator::Sample, settings)) => settings.residuals,
            _ => 0,
        }
    }

    /// How many back-to-back windows of `horizon` periods, up to the end of the history, a reconciler
    /// would like held-out forecasts of.
    pub fn held_out_wanted(reconciler: &Reconciler, periods: usize, horizon: usize) -> usize {
        if matches!(reconciler, Reconciler::Erm(_)) { erm::windows(periods, horizon) } else { 0 }
    }

    /// [`Reconciliation::learn`] with no floor, no rounding and no held-out forecasts.
    ///
    /// # Errors
    /// The same.
    pub fn new(
        reconciler: &Reconciler,
        hierarchy: &Hierarchy,
        history: &History,
        fitted: &dyn Fitted,
    ) -> Result<Self, Diagnostic> {
        let rules = Rules { non_negative: NonNegative::Off, whole_numbers: false };
        Self::learn(reconciler, hierarchy, history, fitted, rules, &[])
    }

    /// Learns a reconciler from a history and the model that was fitted to it.
    ///
    /// `held_out` may have fewer windows than [`Reconciliation::held_out_wanted`] asks for, or none.
    ///
    /// # Errors
    /// As for [`Reconciliation::check`], when the model's residuals are too few, and when an exact
    /// floor is asked for on keys that cross too much.
    pub fn learn(
        reconciler: &Reconciler,
        hierarchy: &Hierarchy,
        history: &History,
        fitted: &dyn Fitted,
        rules: Rules,
        held_out: &[HeldOut],
    ) -> Result<Self, Diagnostic> {
        let (mut notes, mut explanation) = (Vec::new(), None);
        let project =
            |weights: Weights| Rule::Project(Projection::new(hierarchy, weights.counting_once(hierarchy)));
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
            Plan::Learned(settings) => {
                let (learned, summary) =
                    Learned::new(&settings, (hierarchy, history), (fitted, held_out), &mut notes)?;
                explanation = Some(summary);
                Rule::Learned(learned)
            }
        };
        let is_automatic = matches!((reconciler, &rule), (Reconciler::Auto {}, Rule::Project(_)));
        let mut learned = Self {
            rule,
            floor: Floor::Off,
            sample_floor: Floor::Off,
            whole_numbers: rules.whole_numbers,
            is_automatic,
            notes,
            explanation,
            ancestry: OnceLock::new(),
            factors: OnceLock::new(),
        };
        learned.choose_floors(rules.non_negative, reconciler, hierarchy, history)?;
        if is_automatic {
            let size = (hierarchy.n_series(), history.periods());
            learned.explanation = Some(auto::explanation(size, learned.is_non_negative()));
        }
        Ok(learned)
    }

    /// The same floors and rounding, with none of the shares or weights, which can be as large as the data.
    pub(crate) fn without_learning(&self) -> Self {
        let rule = if matches!(self.rule, Rule::Keep) { Rule::Keep } else { Rule::SumUpward };
        let (notes, explanation, ancestry, factors) = Default::default();
        Self { rule, notes, explanation, ancestry, factors, ..*self }
    }

    /// Any fallback that was taken.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// What the reconciler chose to do, in a sentence or two, where it chooses anything.
    pub fn explanation(&self) -> Option<&str> {
        self.explanation.as_deref()
    }

    /// Whether forecasts are kept from going below zero.
    pub fn is_non_negative(&self) -> bool {
        self.floor != Floor::Off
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

    /// Reconciles base forecasts, above any floor. Each period ahead is independent of the others.
    ///
    /// # Errors
    /// Fails when a forecast that is needed is NaN, or the weights are too extreme to solve for.
    pub fn apply(&self, hierarchy: &Hierarchy, base: ArrayView2<f64>) -> Result<Array2<f64>, Diagnostic> {
        if self.is_automatic && self.is_non_negative() {
            return self.reconcile(hierarchy, auto::floored(base).view(), Solver::Iterative, self.floor);
        }
        self.reconcile(hierarchy, base, Solver::Iterative, self.floor)
    }

    /// The same for many sampled columns. See [`Reconciliation::sample_note`].
    ///
    /// # Errors
    /// As for [`Reconciliation::apply`].
    pub fn apply_to_samples(
        &self,
        hierarchy: &Hierarchy,
        samples: ArrayView2<f64>,
    ) -> Result<Array2<f64>, Diagnostic> {
        self.reconcile(hierarchy, samples, Solver::for_columns(samples.ncols()), self.sample_floor)
    }

    /// Reconciles with no floor, which suits errors as well as forecasts.
    pub(crate) fn apply_unconstrained(
        &self,
        hierarchy: &Hierarchy,
        base: ArrayView2<f64>,
    ) -> Result<Array2<f64>, Diagnostic> {
        self.reconcile(hierarchy, base, Solver::for_columns(base.ncols()), Floor::Off)
    }

    /// Makes reconciled values whole numbers that still add up, if the rules ask for that.
    ///
    /// The columns are consecutive periods of one forecast or path: what one loses, later ones make up.
    pub fn round(&self, hierarchy: &Hierarchy, values: ArrayViewMut2<f64>) {
        if self.whole_numbers {
            let leaves = self.leaves(hierarchy);
            let mut by_period = leaves.by_period(values.view());
            whole::round(leaves, self.ancestry(hierarchy), &mut by_period);
            leaves.write(&by_period, values);
        }
    }

    fn reconcile(
        &self,
        hierarchy: &Hierarchy,
        base: ArrayView2<f64>,
        solver: Solver,
        floor: Floor,
    ) -> Result<Array2<f64>, Diagnostic> {
        self.check_base(hierarchy, base)?;
        let mut values = base.as_standard_layout().into_owned();
        match &self.rule {
            Rule::Keep | Rule::SumUpward => {}
            Rule::Split(split) => split.share_out(&mut values, floor == Floor::Exact),
            Rule::Learned(learned) => learned.set_leaves(hierarchy, &mut values),
            Rule::Project(projection) => {
                let is_factored = solver == Solver::Factored && projection.suits_factors();
                match is_factored.then(|| self.covariance(hierarchy)).flatten() {
                    Some(covariance) => covariance.adjust_leaves(&mut values),
                    None => projection.adjust_leaves(hierarchy, &mut values)?,
                }
            }
        }
        self.lift(floor, hierarchy, &mut values)?;
        if !matches!(self.rule, Rule::Keep) {
            hierarchy.sum_upward(values.view_mut());
        }
        Ok(values)
    }

    fn leaves<'a>(&self, hierarchy: &'a Hierarchy) -> Leaves<'a> {
        if matches!(self.rule, Rule::Keep) { Leaves { hierarchy, first: 0 } } else { Leaves::of(hierarchy) }
    }

    fn ancestry(&self, hierarchy: &Hierarchy) -> &Ancestry {
        self.ancestry.get_or_init(|| Ancestry::new(hierarchy))
    }

    fn factors(&self, hierarchy: &Hierarchy) -> Option<(&Factors, &Projection)> {
        let Rule::Project(projection) = &self.rule else { return None };
        let factors = cached(&self.factors, || Factors::new(hierarchy, self.ancestry(hierarchy), projection));
        Some((factors.as_ref()?, projection))
    }

    /// The metric of a projection, unless its keys cross too much.
    fn covariance<'a>(&'a self, hierarchy: &'a Hierarchy) -> Option<Covariance<'a>> {
        self.factors(hierarchy).map(|(factors, projection)| factors.covariance(hierarchy, projection))
    }

    /// Checks that every forecast which [`Reconciliation::apply`] needs is there.
    ///
    /// Called on a whole horizon, it refuses before the first slice of it is solved.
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
            Rule::Keep | Rule::Project(_) | Rule::Learned(_) => levels.collect(),
        }
    }
}

fn check_present(
    hierarchy: &Hierarchy,
    base: ArrayView2<f64>,
    needed: Vec<Range<usize>>,
) -> Result<(), Diagnostic> {
    if base.as_slice().is_some_and(|values| values.iter().all(|value| value.is_finite())) {
        return Ok(());
    }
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
