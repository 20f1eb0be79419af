//! Empirical risk minimisation: learns the matrix P, from all base forecasts to the leaves, that would
//! have done best on past forecasts.

mod examples;
mod inverse;
mod lasso;

pub(super) use examples::windows;
use examples::{Examples, MOST_EXAMPLES};
use lasso::{Lasso, Terms};
use ndarray::{Array2, ArrayView2, s};
use tiercast_fitting::{Fitted, HeldOut};
use tiercast_series::numeric::linear::{add_scaled, row_mut, row_of};
use tiercast_series::{Hierarchy, History};
use tiercast_spec::reconcilers::{Erm, ErmForm};
use tiercast_spec::words::grouped;
use tiercast_spec::{Control, Diagnostic, Fix, Note, Reconciler};

/// Each sweep of the lasso visits all leaves × series.
const MOST_COEFFICIENTS: usize = 2_000_000;
/// The closed form holds a few matrices of series × examples.
const MOST_SERIES: usize = 50_000;

/// The learned P.
pub(super) enum Learned {
    /// The product of leaves × rank and rank × series.
    Closed(Array2<f64>, Array2<f64>),
    /// Each leaf's coefficients, on top of its own forecast if the flag is set.
    Sparse(Vec<Terms>, bool),
}

pub(super) fn check(settings: &Erm, hierarchy: &Hierarchy) -> Result<(), Diagnostic> {
    let coefficients = hierarchy.n_leaves().saturating_mul(hierarchy.n_series());
    let message = match settings.form {
        ErmForm::Closed if hierarchy.n_series() > MOST_SERIES => format!(
            "ERM in closed form takes up to {} series, and there are {}.",
            grouped(MOST_SERIES),
            grouped(hierarchy.n_series())
        ),
        ErmForm::Lasso | ErmForm::LassoBottomUp if coefficients > MOST_COEFFICIENTS => format!(
            "ERM with a lasso would learn a weight for each of {} bottom series × {} series, and the limit is {} weights.",
            grouped(hierarchy.n_leaves()),
            grouped(hierarchy.n_series()),
            grouped(MOST_COEFFICIENTS)
        ),
        _ => return Ok(()),
    };
    Err(instead(message, "Use MinT with shrinkage, which also learns from past errors, at any size."))
}

fn instead(message: String, hint: &str) -> Diagnostic {
    let mint = Reconciler::MintShrink(Default::default());
    Diagnostic::new(message, hint).at(Control::Reconciler).with_fix(Fix::Reconciler(mint.into()))
}

/// Roughly the seconds that learning takes.
pub(super) fn work(settings: &Erm, hierarchy: &Hierarchy, periods: usize) -> f64 {
    let examples = (periods / 2).min(MOST_EXAMPLES / 4) as f64;
    let per_example =
        if settings.form == ErmForm::Closed { 2e-9 * examples } else { 5e-8 * hierarchy.n_leaves() as f64 };
    per_example * examples * hierarchy.n_series() as f64
}

impl Learned {
    /// Also gives a sentence on what was learned.
    pub fn new(
        settings: &Erm,
        (hierarchy, history): (&Hierarchy, &History),
        (fitted, held_out): (&dyn Fitted, &[HeldOut]),
        notes: &mut Vec<Note>,
    ) -> Result<(Self, String), Diagnostic> {
        check(settings, hierarchy)?;
        let examples = Examples::gather(history, fitted, held_out, notes)?;
        let source = format!("The blend was learned from {} {}", examples.count(), examples.source);
        if settings.form == ErmForm::Closed {
            if settings.penalty.is_some() {
                notes.push(Note::new(
                    "ERM in closed form has no penalty, so the one that was given is not used.",
                ));
            }
            let leaves = examples.actuals.slice(s![hierarchy.n_upper().., ..]).to_owned();
            let (left, right) = inverse::times_pseudo_inverse(&leaves, &examples.forecasts);
            return Ok((Self::Closed(left, right), format!("{source}, by least squares.")));
        }
        let is_centred = settings.form == ErmForm::LassoBottomUp;
        let penalty =
            settings.penalty.unwrap_or_else(|| lasso::choose_penalty(hierarchy, &examples, is_centred));
        let terms = Lasso::new(hierarchy, &examples, examples.count(), is_centred).fit(penalty);
        let chosen = if settings.penalty.is_some() { "" } else { ", which did best on the latest of them" };
        let outcome =
            if is_centred && terms.iter().all(Vec::is_empty) { " It comes to bottom-up." } else { "" };
        Ok((
            Self::Sparse(terms, is_centred),
            format!("{source}, with the penalty {penalty}{chosen}.{outcome}"),
        ))
    }

    /// Replaces the bottom rows of base forecasts.
    pub fn set_leaves(&self, hierarchy: &Hierarchy, values: &mut Array2<f64>) {
        let leaves = match self {
            Self::Closed(left, right) => product(left.view(), &product(right.view(), values)),
            Self::Sparse(terms, is_centred) => lasso::predict(terms, *is_centred, values),
        };
        values.slice_mut(s![hierarchy.n_upper().., ..]).assign(&leaves);
    }
}

fn product(left: ArrayView2<f64>, right: &Array2<f64>) -> Array2<f64> {
    let mut product = Array2::zeros((left.nrows(), right.ncols()));
    for ((row, inner), &entry) in left.indexed_iter() {
        add_scaled(row_mut(&mut product, row), entry, row_of(right, inner));
    }
    product
}
