//! Partial pooling: what a series' relatives say of a driver is its prior, so a small series borrows from them.

use tiercast_series::Hierarchy;

use super::regression::Normal;

/// Before any data: no effect is expected, and one of seven times would be no surprise.
pub(super) const VAGUE: Normal = Normal { mean: 0.0, variance: 4.0 };
/// The share of the differences between series that is taken to be real. Their errors are correlated over time, so
/// their estimates are less sure than they seem.
const LASTING: f64 = 0.25;
/// Series are taken to differ by at least this much, even where the data cannot show it.
const LEAST_VARIANCE: f64 = 0.0004;

/// Each bottom series' prior for one term, from its estimate under the [`VAGUE`] prior, if it has one.
pub(super) fn priors(hierarchy: &Hierarchy, estimates: &[Option<Normal>]) -> Vec<Normal> {
    let evidence: Vec<_> = estimates.iter().map(|estimate| without_prior((*estimate)?)).collect();
    let variance = variance_between(&evidence);
    let mut means = vec![0.0; evidence.len()];
    // Each level explains some of what those above it have left.
    for (depth, level) in
        hierarchy.levels().iter().filter(|level| level.series.end <= hierarchy.n_upper()).enumerate()
    {
        let shrinkage = if depth == 0 { VAGUE.variance } else { variance }.recip();
        let mut groups = vec![(0.0, shrinkage); level.series.len()];
        for (leaf, own) in evidence.iter().enumerate() {
            let Some(own) = own else { continue };
            let (sum, weights) = &mut groups[level.above(leaf) - level.series.start];
            let weight = (own.variance + variance).recip();
            *sum += weight * (own.mean - means[leaf]);
            *weights += weight;
        }
        for (leaf, mean) in means.iter_mut().enumerate() {
            let (sum, weights) = groups[level.above(leaf) - level.series.start];
            *mean += sum / weights;
        }
    }
    // A series alone has no relatives.
    let variance = if hierarchy.n_upper() == 0 { VAGUE.variance } else { variance };
    means.into_iter().map(|mean| Normal { mean, variance }).collect()
}

/// By how many standard errors the series' mean coefficient lies above zero.
pub(super) fn overall(estimates: &[Option<Normal>]) -> f64 {
    let evidence: Vec<_> = estimates.iter().map(|estimate| without_prior((*estimate)?)).collect();
    let between = variance_between(&evidence);
    let sum = |term: &dyn Fn(&Normal) -> f64| {
        evidence.iter().flatten().map(|own| term(own) / (own.variance + between)).sum::<f64>()
    };
    sum(&|own| own.mean) / sum(&|_| 1.0).sqrt().max(f64::MIN_POSITIVE)
}

/// By how many standard errors the coefficients differ from none, together or each in its own way.
pub(super) fn evidence(estimates: &[Option<Normal>]) -> f64 {
    let squares = || {
        estimates
            .iter()
            .filter_map(|estimate| without_prior((*estimate)?))
            .map(|own| own.mean * own.mean / own.variance)
    };
    let count = squares().count() as f64;
    overall(estimates).abs().max((squares().sum::<f64>() - count) / (2.0 * count).sqrt())
}

/// What the data alone says, unless that is next to nothing.
fn without_prior(estimate: Normal) -> Option<Normal> {
    let precision = estimate.variance.recip() - VAGUE.variance.recip();
    (precision * VAGUE.variance > 0.1)
        .then(|| Normal { mean: estimate.mean / estimate.variance / precision, variance: precision.recip() })
}

/// How much the true coefficients vary among the series: DerSimonian and Laird's estimate.
fn variance_between(evidence: &[Option<Normal>]) -> f64 {
    let sum = |term: &dyn Fn(Normal) -> f64| {
        evidence.iter().flatten().map(|&own| term(own) / own.variance).sum::<f64>()
    };
    let (count, weights) = (evidence.iter().flatten().count(), sum(&|_| 1.0));
    if count < 2 {
        return LEAST_VARIANCE;
    }
    let mean = sum(&|own| own.mean) / weights;
    let excess = sum(&|own| (own.mean - mean).powi(2)) - (count - 1) as f64;
    let variance = excess / (weights - sum(&|own| own.variance.recip()) / weights);
    if variance.is_nan() {
        LEAST_VARIANCE
    } else {
        (variance * LASTING).clamp(LEAST_VARIANCE, VAGUE.variance)
    }
}
