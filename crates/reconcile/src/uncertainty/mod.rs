//! Intervals, quantiles and sample paths around reconciled forecasts, and their scores.
//!
//! An [`Uncertainty`] is learned once, and then asked about one period ahead at a time, since the
//! paths of a large hierarchy do not fit in memory together. Column k of every period belongs to
//! the same path, whatever the order of the questions.

mod base_errors;
mod blocks;
mod calibrated;
mod conformal;
mod coupling;
mod gaussian;
mod normal;
mod permbu;
mod scores;
mod size;
mod spread;

use base_errors::BaseErrors;
use blocks::Blocks;
use calibrated::Calibrated;
use conformal::Conformal;
use gaussian::Gaussian;
use ndarray::{Array1, Array2, ArrayView2, Axis, s};
use permbu::Permbu;
pub use scores::{RangeErrors, RangeMetric, RangeScores};
pub use size::Work;
pub use spread::Spread;
use tiercast_fitting::{Draws, Fitted, HeldOut, Task};
use tiercast_series::{Hierarchy, History};
use tiercast_spec::{Control, Diagnostic, IntervalMethod, Intervals, Note};

use crate::Reconciliation;

/// Forecasts that are closer than this to adding up, for their size, are taken to add up.
const COHERENT_WITHIN: f64 = 1e-9;

/// Everything that led to some forecasts.
#[derive(Clone, Copy)]
pub struct Evidence<'a> {
    /// The hierarchy, the season and the seed.
    pub task: &'a Task,
    /// What the model was fitted to.
    pub history: &'a History,
    /// The model.
    pub fitted: &'a dyn Fitted,
    /// The reconciler that was learned from them.
    pub reconciliation: &'a Reconciliation,
    /// The reconciled forecasts, before any pins. Their columns set the horizon.
    pub forecasts: ArrayView2<'a, f64>,
    /// As many windows as [`Uncertainty::held_out_wanted`] asks for.
    pub held_out: &'a [HeldOut],
}

/// How far outcomes may fall from some reconciled forecasts.
pub struct Uncertainty {
    method: Method,
    forecasts: Array2<f64>,
    bounds: Bounds,
    n_paths: usize,
    notes: Vec<Note>,
}

enum Method {
    Calibrated(Box<Calibrated>, Blocks),
    Conformal(Conformal, Blocks),
    Gaussian { base: Array2<f64>, errors: Gaussian },
    Bootstrap { base: Array2<f64>, errors: Blocks },
    Permbu(Permbu, Blocks),
    Drawn { base: Array2<f64>, errors: Draws },
}

impl Method {
    fn reconciles_samples(&self) -> bool {
        matches!(self, Self::Gaussian { .. } | Self::Bootstrap { .. } | Self::Drawn { .. })
    }
}

/// What paths obey, because the forecasts do.
#[derive(Debug, Clone, Copy)]
struct Bounds {
    adds_up: bool,
    non_negative: bool,
}

fn no_draws() -> Diagnostic {
    let hint = "Use the automatic intervals, or one of the models deepar, tft, hiere2e, gphf and chronos.";
    Diagnostic::new("This model draws no sample paths of its own.", hint).at(Control::Intervals)
}

impl Uncertainty {
    /// Learns how large the errors are, and which move together.
    ///
    /// # Errors
    /// As for [`Uncertainty::check`], and when conformal intervals are given no held-out forecasts.
    pub fn new(settings: &Intervals, evidence: Evidence) -> Result<Self, Diagnostic> {
        let Evidence { task, history, reconciliation, forecasts, .. } = evidence;
        let (hierarchy, horizon) = (&*task.hierarchy, forecasts.ncols());
        Self::check_within(evidence.task.limits(), settings, hierarchy, history.periods(), horizon)?;
        let mut n_paths = size::n_paths(evidence.task.limits(), settings, hierarchy, horizon);
        let bounds = Bounds {
            adds_up: hierarchy.incoherence(forecasts) <= COHERENT_WITHIN,
            non_negative: reconciliation.is_non_negative(),
        };
        let mut notes = Vec::new();
        let errors = BaseErrors::new(evidence, &mut notes)?;
        let blocks = || Blocks::new(&errors, n_paths, task.seed);
        let method = match settings.method {
            IntervalMethod::Auto => {
                Method::Calibrated(Box::new(Calibrated::new(evidence, &errors, &mut notes)?), blocks())
            }
            IntervalMethod::Conformal => {
                Method::Conformal(Conformal::new(evidence, &errors, &settings.levels, &mut notes)?, blocks())
            }
            IntervalMethod::Gaussian => Method::Gaussian {
                base: errors.forecasts.clone(),
                errors: Gaussian::new(evidence, &errors, n_paths, &mut notes)?,
            },
            IntervalMethod::Bootstrap => {
                notes.extend(errors.few_residuals_note());
                Method::Bootstrap { base: errors.forecasts.clone(), errors: blocks() }
            }
            IntervalMethod::Permbu => {
                notes.extend(errors.few_residuals_note());
                Method::Permbu(Permbu::new(hierarchy)?, blocks())
            }
            IntervalMethod::Model => {
                let draws = evidence.fitted.draws().ok_or_else(no_draws)?;
                let n_drawn = draws.len_of(Axis(2));
                if settings.paths.is_some_and(|paths| paths > n_drawn) {
                    notes.push(Note::new(format!(
                        "The model drew {n_drawn} paths. Its own setting of paths gives more."
                    )));
                }
                n_paths = settings.paths.unwrap_or(n_drawn).min(n_drawn);
                Method::Drawn {
                    base: errors.forecasts.clone(),
                    errors: draws.slice_move(s![.., .., ..n_paths]),
                }
            }
        };
        if method.reconciles_samples() {
            notes.extend(reconciliation.sample_note());
        }
        Ok(Self { method, forecasts: forecasts.to_owned(), bounds, n_paths, notes })
    }

    /// Any fallback that was taken.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// A small stand-in for the reconciler, where this method's spreads and paths need only its rules.
    #[doc(hidden)]
    pub fn rules_of(&self, reconciliation: &Reconciliation) -> Option<Reconciliation> {
        (!self.method.reconciles_samples()).then(|| reconciliation.without_learning())
    }

    /// The number of sample paths.
    pub fn n_paths(&self) -> usize {
        self.n_paths
    }

    /// Each series' distribution in one period ahead, counted from 0.
    ///
    /// # Errors
    /// Fails where samples cannot be reconciled.
    pub fn spread(
        &self,
        hierarchy: &Hierarchy,
        reconciliation: &Reconciliation,
        step: usize,
    ) -> Result<Spread<'_>, Diagnostic> {
        let forecasts = self.forecasts.column(step);
        let around = |errors| Spread::around(forecasts, self.bounds.non_negative, errors);
        match &self.method {
            Method::Calibrated(errors, _) => return Ok(around(errors.quantiles(step, forecasts.len()))),
            Method::Conformal(errors, _) => return Ok(around(errors.quantiles(step, forecasts.len()))),
            Method::Gaussian { errors, .. } => {
                if let Some(errors) = errors.quantiles(hierarchy, reconciliation, forecasts, step)? {
                    return Ok(around(errors));
                }
            }
            Method::Permbu(permbu, blocks) => {
                let orders = blocks.orders(step);
                let sorted = permbu.sorted(
                    forecasts,
                    blocks.deviations(step),
                    orders.view(),
                    self.bounds.non_negative,
                );
                return Ok(Spread::of_paths(forecasts, sorted));
            }
            Method::Bootstrap { .. } | Method::Drawn { .. } => {}
        }
        Ok(Spread::of_paths(forecasts, self.paths(hierarchy, reconciliation, step)?))
    }

    /// The total's value in every path. Where it has a distribution of its own, no other series is drawn.
    #[doc(hidden)]
    pub fn total_paths(
        &self,
        hierarchy: &Hierarchy,
        reconciliation: &Reconciliation,
        step: usize,
    ) -> Result<Array1<f64>, Diagnostic> {
        let (errors, blocks) = match &self.method {
            Method::Calibrated(errors, blocks) => (errors.quantiles(step, 1), blocks),
            Method::Conformal(errors, blocks) => (errors.quantiles(step, 1), blocks),
            _ => return Ok(self.paths(hierarchy, reconciliation, step)?.row(0).to_owned()),
        };
        let spread = Spread::around(self.forecasts.slice(s![..1, step]), self.bounds.non_negative, errors);
        let sorted = spread.quantiles(&normal::even_probabilities(self.n_paths));
        let mut paths = Array1::zeros(self.n_paths);
        blocks
            .order(0, step, &mut Default::default())
            .zip(sorted.row(0))
            .for_each(|(path, &value)| paths[path] = value);
        Ok(paths)
    }

    /// Every path's values in one period ahead, counted from 0: series × paths.
    ///
    /// They add up if the forecasts do, and are not negative if the reconciler has that rule.
    ///
    /// # Errors
    /// Fails where samples cannot be reconciled.
    pub fn paths(
        &self,
        hierarchy: &Hierarchy,
        reconciliation: &Reconciliation,
        step: usize,
    ) -> Result<Array2<f64>, Diagnostic> {
        let reconciled = |base: &Array2<f64>, errors: Array2<f64>| {
            reconciliation
                .apply_to_samples(hierarchy, (errors + base.column(step).insert_axis(Axis(1))).view())
        };
        match &self.method {
            Method::Calibrated(_, blocks) | Method::Conformal(_, blocks) => {
                let spread = self.spread(hierarchy, reconciliation, step)?;
                let sorted = spread.quantiles(&normal::even_probabilities(self.n_paths));
                Ok(coupling::paths(hierarchy, sorted.view(), blocks.orders(step).view(), self.bounds))
            }
            Method::Gaussian { base, errors } => reconciled(base, errors.draw(reconciliation, step)),
            Method::Bootstrap { base, errors } => reconciled(base, errors.draw(step)),
            Method::Drawn { base, errors } => {
                reconciled(base, errors.index_axis(Axis(0), step).mapv(f64::from))
            }
            Method::Permbu(permbu, blocks) => {
                let (forecasts, orders) = (self.forecasts.column(step), blocks.orders(step));
                let sorted = permbu.sorted(
                    forecasts,
                    blocks.deviations(step),
                    orders.view(),
                    self.bounds.non_negative,
                );
                Ok(coupling::paths(hierarchy, sorted.view(), orders.view(), self.bounds))
            }
        }
    }
}
