//! The columns of the regression. Which they are, and their scales, follow from the history alone.

use std::ops::Range;

use ndarray::Array2;
use tiercast_fitting::{Input, Inputs, Regressor};
use tiercast_series::numeric::median;

/// A plan counts up to this share of the history's range beyond that range. Further out, nothing is known.
const FURTHEST: f64 = 0.5;
/// An amount is steady in a series if its values above zero are within this multiple of each other.
const STEADY: f64 = 2.0;
/// A promotion is common if more than this share of the history has it.
const COMMON: f64 = 0.1;
/// A label's code is below this, and its absence is counted here.
const NO_LABEL: usize = 255;
/// The time of a regression grows with the square of its terms, so only a covariate's commonest labels get one.
const MOST_LABELS: usize = 60;

#[derive(Clone)]
pub(super) struct Term {
    pub name: String,
    /// Its position among the regressors.
    pub regressor: usize,
    pub kind: Kind,
    /// How much a logarithm usually grows in a period. The trend of the rest holds what follows from that.
    drift: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// One where a covariate has this label.
    Label(usize),
    /// One where it has any label but this, its commonest. A new or rare label then has the effect that they share.
    Unusual(usize),
    /// The logarithm of an amount that keeps clear of zero, such as a price. Its coefficient is an elasticity.
    Logarithm { lowest: f64, highest: f64 },
    /// One where such an amount is zero.
    Zero,
    /// Any other amount, over its range. For a flag that is the flag.
    Linear { lowest: f64, highest: f64 },
}

/// What the history and the horizon hold of one covariate.
pub(super) struct Survey {
    pub name: String,
    pub terms: Vec<Term>,
    /// The bottom series whose plans lie outside what any has had.
    pub unseen: Vec<u32>,
    /// Whether it is a flag or a label that has been the same for every series.
    pub is_event: bool,
    /// For a promotion or the like that is common in the history and absent from the horizon, its share of the history.
    pub unplanned: Option<f64>,
}

/// One survey for each regressor. One that never varies in the history has no terms.
pub(super) fn survey<'a>(inputs: &'a Inputs, leaves: Range<usize>) -> Vec<Survey> {
    let of_regressor = |(position, first): (usize, Regressor)| {
        let each = || {
            leaves
                .clone()
                .filter_map(|leaf| Some((leaf, inputs.of(leaf), inputs.of(leaf).regressors().nth(position)?)))
        };
        let past = each().map(|(_, input, own)| (0..input.values.len()).map(move |period| own.at(period)));
        let (mut kinds, is_seen) = if first.is_label { labels(past.flatten()) } else { amounts(past) };
        let sales_and_values = || {
            each().flat_map(|(_, input, own)| {
                input.values.iter().enumerate().map(move |(period, &sold)| (sold, own.at(period)))
            })
        };
        if matches!(kinds[..], [Kind::Linear { lowest: 0.0, highest }] if highest != 1.0)
            && marks_no_sale(sales_and_values())
        {
            kinds.push(Kind::Zero);
        }
        let drift = |kind| match kind {
            Kind::Logarithm { .. } => drift(each().map(|(_, input, own)| (input, own))),
            _ => 0.0,
        };
        let is_unseen = |input: Input, own: Regressor| {
            (input.values.len()..input.n_periods())
                .any(|period| !own.at(period).is_nan() && !is_seen(own.at(period)))
        };
        let term = |kind| Term { name: first.name.to_owned(), regressor: position, kind, drift: drift(kind) };
        let is_flag = |kind: &Kind| match *kind {
            Kind::Linear { lowest, highest } => lowest == 0.0 && highest <= 1.0,
            _ => first.is_label,
        };
        // From the end, since the series start at different times.
        let backwards = |(_, input, own): (usize, Input<'a>, Regressor<'a>)| {
            (0..input.values.len()).rev().map(move |period| own.at(period).to_bits())
        };
        let longest = each().max_by_key(|(_, input, _)| input.values.len());
        let is_shared = || {
            each().all(|own| {
                longest.is_some_and(|longest| {
                    backwards(own).zip(backwards(longest)).all(|(one, other)| one == other)
                })
            })
        };
        let share_on = |is_ahead: bool| {
            let periods = |input: Input| {
                if is_ahead { input.values.len()..input.n_periods() } else { 0..input.values.len() }
            };
            let are_on =
                each().flat_map(|(_, input, own)| periods(input).map(move |period| own.at(period) > 0.0));
            let (n_on, count) =
                are_on.fold((0.0, 0.0), |(n_on, count), is_on| (n_on + f64::from(is_on), count + 1.0));
            n_on / count
        };
        let is_event = kinds.iter().all(is_flag) && is_shared();
        let is_promotion = !is_event && matches!(kinds[..], [Kind::Linear { lowest: 0.0, .. }, ..]);
        let unplanned = (is_promotion && share_on(true) == 0.0).then(|| share_on(false));
        Survey {
            unplanned: unplanned.filter(|&share| share > COMMON),
            is_event,
            name: first.name.to_owned(),
            terms: kinds.into_iter().map(term).collect(),
            unseen: each()
                .filter(|&(_, input, own)| is_unseen(input, own))
                .map(|(leaf, ..)| leaf as u32)
                .collect(),
        }
    };
    let mut surveys: Vec<Survey> =
        inputs.of(leaves.start).regressors().enumerate().map(of_regressor).collect();
    // A price of zero tells better than any other amount that an item is not on sale.
    let has_price =
        |survey: &Survey| matches!(survey.terms[..], [Term { kind: Kind::Logarithm { .. }, .. }, _]);
    if surveys.iter().any(has_price) {
        let others = surveys.iter_mut().filter(|survey| !has_price(survey));
        others.for_each(|survey| survey.terms.retain(|term| term.kind != Kind::Zero));
    }
    surveys
}

/// Whether an amount is zero because nothing was sold, as a discount that is worked out from the sales is.
fn marks_no_sale(sales_and_values: impl Iterator<Item = (f64, f64)>) -> bool {
    let mut counts = [[0_usize; 2]; 2];
    sales_and_values
        .for_each(|(sold, value)| counts[usize::from(value == 0.0)][usize::from(sold == 0.0)] += 1);
    let [[sold_with, unsold_with], [sold_at_zero, unsold_at_zero]] = counts;
    unsold_at_zero > sold_at_zero && 10 * unsold_with < sold_with
}

/// The median growth over a quarter of the history, which sees inflation but neither a deal nor a single rise.
fn drift<'a>(series: impl Iterator<Item = (Input<'a>, Regressor<'a>)>) -> f64 {
    const MOST_SERIES: usize = 200;
    const STEADY_DRIFT: f64 = 0.6;
    let mut slopes = Vec::new();
    for (input, own) in series.take(MOST_SERIES) {
        let lag = input.values.len() / 4;
        let slope = |period: usize| libm::log(own.at(period) / own.at(period - lag)) / lag as f64;
        slopes.extend((lag..input.values.len()).map(slope).filter(|slope| slope.is_finite()));
    }
    let typical = median(&mut slopes);
    // A drift that so many of the changes go against is only a swing.
    let n_with = slopes.iter().filter(|&&slope| slope * typical > 0.0).count();
    if n_with as f64 > STEADY_DRIFT * slopes.len() as f64 { typical } else { 0.0 }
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
    let unusual = (seen.len() > 1).then(|| Kind::Unusual(seen[0]));
    let singly: Vec<_> =
        seen.iter().skip(1).filter(|_| seen.len() > 2).map(|&label| Kind::Label(label)).collect();
    (unusual.into_iter().chain(singly).collect(), Box::new(move |value| seen.contains(&code(value))))
}

/// `past` has the values of each series.
fn amounts(past: impl Iterator<Item = impl Iterator<Item = f64>>) -> Kinds {
    let (mut lowest, mut least_positive, mut highest) = (f64::INFINITY, f64::INFINITY, f64::NEG_INFINITY);
    let (mut n_steady, mut n_wide) = (0, 0);
    for series in past {
        let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
        for value in series {
            lowest = lowest.min(value);
            most = most.max(value);
            if value > 0.0 {
                least = least.min(value);
            }
        }
        n_wide += usize::from(most > STEADY * least);
        n_steady += usize::from(most > least && most <= STEADY * least);
        least_positive = least_positive.min(least);
        highest = highest.max(most);
    }
    // A price of zero stands for an item that is not on sale, and lies far from each of its real prices.
    let is_zero_apart = lowest == 0.0 && n_steady > n_wide;
    let kinds = if lowest >= highest {
        Vec::new()
    } else if is_zero_apart {
        vec![Kind::Logarithm { lowest: least_positive, highest }, Kind::Zero]
    } else if lowest > 0.0 {
        vec![Kind::Logarithm { lowest, highest }]
    } else {
        vec![Kind::Linear { lowest, highest }]
    };
    (kinds, Box::new(move |value| (lowest..=highest).contains(&value)))
}

impl Kind {
    pub fn of(self, value: f64) -> f64 {
        let within = |value: f64, low: f64, high: f64| {
            let margin = FURTHEST * (high - low);
            value.clamp(low - margin, high + margin)
        };
        match self {
            Self::Label(label) => f64::from(code(value) == label),
            Self::Unusual(usual) => f64::from(code(value) != usual),
            Self::Zero => f64::from(value == 0.0),
            Self::Logarithm { .. } if value.is_nan() || value <= 0.0 => f64::NAN,
            Self::Logarithm { lowest, highest } => {
                within(libm::log(value), libm::log(lowest), libm::log(highest))
            }
            Self::Linear { lowest, highest } => within(value, lowest, highest) / (highest - lowest),
        }
    }
}

/// Whether a covariate's name is that of a price which the series is itself sold at.
pub(super) fn is_own_price(name: &str) -> bool {
    const PRICE: [&str; 13] = [
        "price", "preis", "prix", "precio", "preço", "prezzo", "prijs", "pris", "cena", "цена", "fiyat",
        "价格", "価格",
    ];
    const OF_OTHERS: [&str; 6] = ["compet", "rival", "concurr", "konkurr", "wettbewerb", "other"];
    let name = name.to_lowercase();
    let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
    has(&PRICE) && !has(&OF_OTHERS) && !has(&["cut", "discount", "reduc", "off"])
}

/// Terms × periods for one series, to the end of the horizon. Each is zero at its usual value, and where it has none.
pub(super) fn design(terms: &[Term], input: Input) -> Array2<f64> {
    let regressors: Vec<_> = input.regressors().collect();
    let mut design = Array2::from_shape_fn((terms.len(), input.n_periods()), |(term, period)| {
        terms[term].kind.of(regressors[terms[term].regressor].at(period)) - terms[term].drift * period as f64
    });
    let mut known = Vec::with_capacity(input.values.len());
    // Being on sale is the usual state, however seldom an item is.
    for (mut row, _) in design.outer_iter_mut().zip(terms).filter(|(_, term)| term.kind != Kind::Zero) {
        known.clear();
        known.extend(row.iter().take(input.values.len()).filter(|value| !value.is_nan()));
        let usual = median(&mut known);
        row.mapv_inplace(|value| if (value - usual).is_nan() { 0.0 } else { value - usual });
    }
    design
}
