//! The effects of prices, promotions and other covariates that differ from series to series.
//!
//! A bottom series is its baseline times exp(Σ βx). [`regression`] finds each series' β, and [`pooling`] has it borrow
//! from its relatives.

mod pooling;
mod regression;

use ndarray::Array2;
use pooling::VAGUE;
use regression::{Estimate, Normal, regress};
use tiercast_fitting::{Input, Inputs, Task};
use tiercast_series::numeric::median;
use tiercast_spec::{Elasticity, Note};

use super::effects::{Rest, is_signed};
use super::sums::{FAINT, baseline};
use super::terms::{self, Kind, Term};
use super::wording;

/// A plan lifts a series by at most this multiple of its own largest lift so far, or of that of a typical series.
pub(super) const MOST_BEYOND: f64 = 3.0;
/// A period with next to no sales is filled from about so many on each side.
const FILL_REACH: f64 = 4.0;
/// Such a fill follows a season that has come round so often. One from fewer cycles with holes in them is wild.
const FILL_CYCLES: usize = 12;
/// A prior that no data can move.
const CERTAIN: f64 = 1e-12;
/// The data cannot tell an effect that is within so many of its standard errors of none.
const UNCLEAR: f64 = 2.0;

pub(super) struct Amounts {
    pub terms: Vec<Term>,
    /// For each bottom series that has had a sale.
    leaves: Vec<Option<Own>>,
    /// Each term's coefficient, averaged over the series by their size.
    pub typical: Vec<f64>,
    /// Whether the data shows each term to have any effect.
    pub are_clear: Vec<bool>,
}

struct Own {
    coefficients: Vec<f64>,
    /// The largest factor that a plan may have.
    most: f64,
}

/// What a coefficient may be.
#[derive(Clone, Copy, PartialEq)]
enum Bound {
    Free,
    NotPositive,
    Exactly(f64),
}

/// Roughly the seconds of one regression.
fn regression_work(n_terms: usize, periods: usize) -> f64 {
    periods as f64 * (6e-7 + n_terms as f64 * (1e-7 + 2e-9 * n_terms as f64))
}

impl Amounts {
    pub fn work(task: &Task, periods: usize) -> f64 {
        const USUAL_LABELS: usize = 10;
        let size = |covariate: &tiercast_series::Covariate| match covariate.is_label {
            true if covariate.is_shared() => 0,
            true => USUAL_LABELS,
            false => 1,
        };
        let n_terms: usize = task.covariates.iter().map(size).sum();
        if n_terms == 0 {
            0.0
        } else {
            2.0 * task.hierarchy.n_leaves() as f64 * regression_work(n_terms, periods)
        }
    }

    pub async fn take_out(
        rest: &mut Rest<'_>,
        inputs: &Inputs,
        terms: Vec<Term>,
        notes: &mut Vec<Note>,
    ) -> Self {
        let (task, history) = (rest.task, rest.history);
        let (hierarchy, n_terms) = (&*task.hierarchy, terms.len());
        if terms.is_empty() {
            return Self { terms, leaves: Vec::new(), typical: Vec::new(), are_clear: Vec::new() };
        }
        let bounds: Vec<_> = terms.iter().map(|term| bound(term, &history.guidance().elasticities)).collect();
        let (n_upper, work) = (hierarchy.n_upper(), regression_work(n_terms, history.periods()));
        let estimate = |series: usize, priors: Vec<Normal>, keeps_signs: bool| {
            let input = Some(inputs.of(series))
                .filter(|input| !input.values.is_empty() && !is_signed(input.values))?;
            within_bounds(input, &terms::design(&terms, input), priors, &bounds, keeps_signs)
        };

        let (mut alone, mut lifts) = (vec![vec![None; hierarchy.n_leaves()]; n_terms], Vec::new());
        let vaguely = |_: &Rest, series| estimate(series, vec![VAGUE; n_terms], false);
        rest.each(rest.leaves(), work, vaguely, |_, series, estimate: Option<Estimate>| {
            let Some(estimate) = estimate else { return };
            lifts.push(estimate.highest_factor());
            alone
                .iter_mut()
                .zip(estimate.coefficients)
                .for_each(|(term, own)| term[series - n_upper] = Some(own));
        })
        .await;
        let priors: Vec<_> = alone.iter().map(|estimates| pooling::priors(hierarchy, estimates)).collect();
        let is_clear = |(estimates, bound): (&Vec<_>, &Bound)| {
            matches!(bound, Bound::Exactly(_)) || pooling::evidence(estimates) > UNCLEAR
        };
        let are_clear = alone.iter().zip(&bounds).map(is_clear).collect();

        let priors_of = |series: usize| priors.iter().map(|term| term[series - n_upper]).collect();

        let (usual_lift, mut leaves) = (median(&mut lifts), Vec::new());
        let (mut typical, mut sizes) = (vec![0.0; n_terms], 0.0);
        let pooled = |_: &Rest, series| estimate(series, priors_of(series), true);
        rest.each(rest.leaves(), work, pooled, |rest, series, estimate: Option<Estimate>| {
            leaves.push(estimate.map(|estimate| {
                let (input, size) = (inputs.of(series), estimate.baseline.iter().sum::<f64>());
                // An estimate that stands in for a value had no drivers, so it is made again like a closed day.
                let counted = |all: &[f64]| {
                    all.iter()
                        .enumerate()
                        .map(|(period, own)| if input.counts(period) { *own } else { 0.0 })
                        .collect::<Vec<_>>()
                };
                let (values, factors) = (counted(input.values), counted(&estimate.factors));
                let season = if values.len() >= FILL_CYCLES * input.season { input.season } else { 1 };
                let mut baseline = baseline(&values, &factors, season, FILL_REACH);
                keep_closed(&mut baseline, &estimate.factors, history.series(0));
                rest.series_mut(series).copy_from_slice(&values);
                rest.take_out(series, &factors, &baseline);
                rest.factors.set_amounts(series, &factors);
                let coefficients: Vec<_> = estimate.coefficients.iter().map(|own| own.mean).collect();
                typical.iter_mut().zip(&coefficients).for_each(|(sum, own)| *sum += size * own);
                sizes += size;
                Own { coefficients, most: most_lift(&estimate, input, usual_lift) }
            }));
        })
        .await;
        rest.sum_upward();
        typical.iter_mut().for_each(|sum| *sum /= sizes.max(f64::MIN_POSITIVE));
        let against = (0..n_terms)
            .filter(|&term| bounds[term] == Bound::NotPositive && pooling::overall(&alone[term]) > UNCLEAR);
        notes.extend(against.map(|term| wording::wrong_sign(&terms[term].name)));
        Self { terms, leaves, typical, are_clear }
    }

    /// Multiplies `factors`, which are periods ahead × drivers, by a series' own. Returns whether any was held back.
    pub fn multiply(&self, leaf: usize, input: Input, factors: &mut Array2<f64>) -> bool {
        let Some(Some(Own { coefficients, most })) = self.leaves.get(leaf) else { return false };
        let (design, mut is_held_back) = (terms::design(&self.terms, input), false);
        for (mut factors, values) in
            factors.outer_iter_mut().zip(design.columns().into_iter().skip(input.values.len()))
        {
            let exponents =
                || values.iter().zip(coefficients).map(|(value, coefficient)| value * coefficient);
            let (whole, limit) = (exponents().sum::<f64>(), libm::log(*most));
            is_held_back |= whole > limit;
            let share = if whole > limit { limit / whole } else { 1.0 };
            for (term, exponent) in self.terms.iter().zip(exponents()) {
                factors[term.regressor] *= regression::factor(share * exponent);
            }
        }
        is_held_back
    }
}

/// Fills in nothing where the total is zero, so that the events see a closed day whole. A closure that these
/// `factors` explain is filled as usual: most of the periods that they all but close are then closed ones.
fn keep_closed(baseline: &mut [f64], factors: &[f64], totals: &[f64]) {
    let periods = || factors.iter().zip(&totals[totals.len() - factors.len()..]);
    let faint = || periods().filter(|(factor, _)| **factor <= FAINT);
    let is_explained = 2 * faint().filter(|(_, total)| **total == 0.0).count() >= faint().count();
    for (filling, (&factor, &total)) in baseline.iter_mut().zip(periods()) {
        if total == 0.0 && !(is_explained && factor <= FAINT) {
            *filling = 0.0;
        }
    }
}

/// A lift may also not take a series far above its best period, unless it has yet to have a usual lift.
fn most_lift(estimate: &Estimate, input: Input, usual_lift: f64) -> f64 {
    let latest = estimate.baseline[estimate.baseline.len() - 1];
    let to_best = input.values.iter().copied().fold(0.0, f64::max) / latest;
    MOST_BEYOND * estimate.highest_factor().min(to_best).max(usual_lift)
}

fn bound(term: &Term, elasticities: &[(String, Elasticity)]) -> Bound {
    let is_logarithm = matches!(term.kind, Kind::Logarithm { .. });
    match elasticities.iter().find(|(name, _)| *name == term.name) {
        Some((_, Elasticity::Value(value))) if is_logarithm => Bound::Exactly(*value),
        None if is_logarithm && terms::is_own_price(&term.name) => Bound::NotPositive,
        _ => Bound::Free,
    }
}

/// A coefficient that comes out with the wrong sign is held at zero, and the others are found again.
fn within_bounds(
    input: Input,
    design: &Array2<f64>,
    mut priors: Vec<Normal>,
    bounds: &[Bound],
    keeps_signs: bool,
) -> Option<Estimate> {
    for (prior, bound) in priors.iter_mut().zip(bounds) {
        if let Bound::Exactly(mean) = *bound {
            *prior = Normal { mean, variance: CERTAIN };
        }
    }
    loop {
        let estimate = regress(input, design.view(), &priors)?;
        let is_wrong = |&term: &usize| {
            bounds[term] == Bound::NotPositive
                && priors[term].variance > CERTAIN
                && estimate.coefficients[term].mean > 0.0
        };
        match (0..bounds.len()).find(is_wrong).filter(|_| keeps_signs) {
            Some(term) => priors[term] = Normal { mean: 0.0, variance: CERTAIN },
            None => return Some(estimate),
        }
    }
}
