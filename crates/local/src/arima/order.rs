//! The shape of a model, and the polynomials that its parameters stand for.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use wide::f64x4;

/// The four polynomials of a model, as positions in [`Order::terms`].
pub(super) const AR: usize = 0;
pub(super) const MA: usize = 1;
pub(super) const SEASONAL_AR: usize = 2;
pub(super) const SEASONAL_MA: usize = 3;

pub(super) const MOST_TERMS: [usize; 4] = [5, 5, 2, 2];
const FIRST_SLOTS: [usize; 4] = [0, 5, 10, 12];
pub(super) const MEAN: usize = 14;

/// Each polynomial's partial autocorrelations, then the mean. Slots that a model lacks are zero.
///
/// A polynomial has its roots outside the unit circle just when these lie between -1 and 1. And a
/// further one of zero changes nothing, so a model can start where its neighbour ended.
pub(super) type Point<T = f64> = [T; MEAN + 1];

/// The stationary part of a model: p, q, P and Q, and whether it has a mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Order {
    pub terms: [usize; 4],
    pub constant: bool,
}

impl Order {
    pub fn slots_of(self, polynomial: usize) -> Range<usize> {
        FIRST_SLOTS[polynomial]..FIRST_SLOTS[polynomial] + self.terms[polynomial]
    }

    /// The slots of a [`Point`] that are estimated.
    pub fn slots(self) -> impl Iterator<Item = usize> {
        (0..4).flat_map(move |polynomial| self.slots_of(polynomial)).chain(self.constant.then_some(MEAN))
    }

    /// The variance is not counted.
    pub fn n_parameters(self) -> usize {
        self.terms.iter().sum::<usize>() + usize::from(self.constant)
    }

    pub fn is_seasonal(self) -> bool {
        self.terms[SEASONAL_AR] + self.terms[SEASONAL_MA] > 0
    }

    /// Whether it has both ordinary and seasonal terms.
    pub fn is_mixed(self) -> bool {
        self.is_seasonal() && self.terms[AR] + self.terms[MA] > 0
    }

    /// Writes the c of one polynomial 1 − c₁B − c₂B² − ….
    pub fn polynomial(self, polynomial: usize, point: &Point<f64x4>, coefficients: &mut Vec<f64x4>) {
        coefficients.clear();
        point[self.slots_of(polynomial)].iter().for_each(|&partial| add_term(coefficients, partial));
    }

    /// Writes the c of the product of `AR` or `MA` with its seasonal counterpart.
    pub fn product(self, ordinary: usize, season: usize, point: &Point<f64x4>, product: &mut Vec<f64x4>) {
        self.polynomial(ordinary + SEASONAL_AR, point, product);
        let mut seasonal = [f64x4::ZERO; MOST_TERMS[SEASONAL_AR]];
        let seasonal = &mut seasonal[..product.len()];
        seasonal.copy_from_slice(product);

        self.polynomial(ordinary, point, product);
        let mut short = [f64x4::ZERO; MOST_TERMS[AR]];
        let short = &mut short[..product.len()];
        short.copy_from_slice(product);

        product.resize(short.len() + season * seasonal.len(), f64x4::ZERO);
        for (seasons, &outer) in (1..).zip(&*seasonal) {
            product[seasons * season - 1] += outer;
            for (entry, &inner) in product[seasons * season..].iter_mut().zip(&*short) {
                *entry -= outer * inner;
            }
        }
    }
}

/// One step of the Durbin-Levinson recursion.
pub(super) fn add_term(coefficients: &mut Vec<f64x4>, partial: f64x4) {
    reflect(coefficients, -partial, f64x4::ONE);
    coefficients.push(partial);
}

/// Undoes [`add_term`], and returns the partial autocorrelation.
pub(super) fn remove_term(coefficients: &mut Vec<f64x4>) -> Option<f64x4> {
    let partial = coefficients.pop()?;
    reflect(coefficients, partial, f64x4::ONE / (f64x4::ONE - partial * partial));
    Some(partial)
}

/// Adds a share of the reversed coefficients, and scales the result.
fn reflect(coefficients: &mut [f64x4], share: f64x4, scale: f64x4) {
    for front in 0..coefficients.len().div_ceil(2) {
        let back = coefficients.len() - 1 - front;
        let (first, last) = (coefficients[front], coefficients[back]);
        coefficients[front] = (first + share * last) * scale;
        coefficients[back] = (last + share * first) * scale;
    }
}

/// Whether every root of a polynomial is further from zero than `radius`. It uses up the coefficients.
pub(super) fn roots_exceed(coefficients: &mut Vec<f64x4>, radius: f64) -> bool {
    let mut power = 1.0;
    for coefficient in coefficients.iter_mut() {
        power *= radius;
        *coefficient *= f64x4::splat(power);
    }
    std::iter::from_fn(|| remove_term(coefficients)).all(|partial| partial.as_array()[0].abs() < 1.0)
}
