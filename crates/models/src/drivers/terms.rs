//! The columns of the regression. Which they are, and their scales, follow from the history alone.

use std::ops::Range;

use ndarray::Array2;
use tiercast_fitting::{Input, Inputs, Regressor};
use tiercast_series::numeric::median;

/// A plan counts up to this share of the history's range beyond that range. Further out, nothing is known.
const FURTHEST: f64 = 0.5;
/// A label's code is below this, and its absence is counted here.
const NO_LABEL: usize = 255;
/// The time of a regression grows with the square of its terms, so only a covariate's commonest labels get one.
const MOST_LABELS: usize = 60;

pub(super) struct Term {
    pub name: String,
    /// Its position among the regressors.
    regressor: usize,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// One where a covariate has this label.
    Label(usize),
    /// The logarithm of an amount that is always above zero, such as a price. Its coefficient is an elasticity.
    Logarithm { lowest: f64, highest: f64 },
    /// Any other amount, over its range. For a flag that is the flag.
    Linear { lowest: f64, highest: f64 },
}

/// What the history and the horizon hold of one covariate.
pub(super) struct Survey {
    pub name: String,
    pub terms: Vec<Term>,
    /// The bottom series whose plans lie outside what any has had.
    pub unseen: Vec<u32>,
}

/// One survey for each regressor. One that never varies in the history has no terms.
pub(super) fn survey(inputs: &Inputs, leaves: Range<usize>) -> Vec<Survey> {
    let of_regressor = |(position, first): (usize, Regressor)| {
        let each = || {
            leaves
                .clone()
                .filter_map(|leaf| Some((leaf, inputs.of(leaf), inputs.of(leaf).regressors().nth(position)?)))
        };
        let past =
            each().flat_map(|(_, input, own)| (0..input.values.len()).map(move |period| own.at(period)));
        let (kinds, is_seen) = if first.is_label { labels(past) } else { amounts(past) };
        let is_unseen = |input: Input, own: Regressor| {
            (input.values.len()..input.n_periods())
                .any(|period| !own.at(period).is_nan() && !is_seen(own.at(period)))
        };
        let term = |kind| Term { name: first.name.to_owned(), regressor: position, kind };
        Survey {
            name: first.name.to_owned(),
            terms: kinds.into_iter().map(term).collect(),
            unseen: each()
                .filter(|&(_, input, own)| is_unseen(input, own))
                .map(|(leaf, ..)| leaf as u32)
                .collect(),
        }
    };
    inputs.of(leaves.start).regressors().enumerate().map(of_regressor).collect()
}

type Kinds = (Vec<Kind>, Box<dyn Fn(f64) -> bool>);

fn code(value: f64) -> usize {
    if value.is_nan() { NO_LABEL } else { value as usize }
}

/// The commonest state is the usual one, against which the others are measured.
fn labels(past: impl Iterator<Item = f64>) -> Kinds {
    let mut counts = [0_usize; NO_LABEL + 1];
    past.for_each(|value| counts[code(value)] += 1);
    let mut seen: Vec<_> = (0..counts.len()).filter(|&label| counts[label] > 0).collect();
    seen.sort_by_key(|&label| std::cmp::Reverse(counts[label]));
    seen.truncate(1 + MOST_LABELS);
    (
        seen.iter().skip(1).map(|&label| Kind::Label(label)).collect(),
        Box::new(move |value| seen.contains(&code(value))),
    )
}

fn amounts(past: impl Iterator<Item = f64>) -> Kinds {
    let (lowest, highest) =
        past.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
    let kind =
        if lowest > 0.0 { Kind::Logarithm { lowest, highest } } else { Kind::Linear { lowest, highest } };
    let kinds = if lowest < highest { vec![kind] } else { Vec::new() };
    (kinds, Box::new(move |value| (lowest..=highest).contains(&value)))
}

impl Kind {
    fn of(self, value: f64) -> f64 {
        let within = |value: f64, low: f64, high: f64| {
            let margin = FURTHEST * (high - low);
            value.clamp(low - margin, high + margin)
        };
        match self {
            Self::Label(label) => f64::from(code(value) == label),
            Self::Logarithm { .. } if value.is_nan() => value,
            Self::Logarithm { lowest, highest } => {
                within(libm::log(value.max(0.0)), libm::log(lowest), libm::log(highest))
            }
            Self::Linear { lowest, highest } => within(value, lowest, highest) / (highest - lowest),
        }
    }
}

/// Terms × periods for one series, to the end of the horizon. Each is zero at its usual value, and where it has none.
pub(super) fn design(terms: &[Term], input: Input) -> Array2<f64> {
    let regressors: Vec<_> = input.regressors().collect();
    let mut design = Array2::from_shape_fn((terms.len(), input.n_periods()), |(term, period)| {
        terms[term].kind.of(regressors[terms[term].regressor].at(period))
    });
    let mut known = Vec::with_capacity(input.values.len());
    for mut row in design.outer_iter_mut() {
        known.clear();
        known.extend(row.iter().take(input.values.len()).filter(|value| !value.is_nan()));
        let usual = median(&mut known);
        row.mapv_inplace(|value| if (value - usual).is_nan() { 0.0 } else { value - usual });
    }
    design
}
