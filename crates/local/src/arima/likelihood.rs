//! The Gaussian likelihood of a differenced series, for four points at once.

use tiercast_series::numeric::{ROUNDING, mean};
use wide::f64x4;

use super::filter::{Filter, log};
use super::order::{AR, MA, MEAN, Order, Point, SEASONAL_AR, SEASONAL_MA};

/// A fit whose errors have a smaller variance than this share of the values' counts as perfect.
const SMALLEST_VARIANCE: f64 = 1e-20;

/// How a model with both ordinary and seasonal terms is filtered. For any other the two agree.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    /// By the ordinary terms and then by the seasonal ones. The cost does not grow with the season, and
    /// only the first few errors are inexact.
    InTurn,
    /// By their product.
    Exact,
}

pub(super) struct Likelihood {
    /// Less `centre`, and over `spread`. All zero if they differ by rounding alone.
    values: Vec<f64>,
    pub centre: f64,
    pub spread: f64,
    season: usize,
    filter: Filter,
}

/// The fit at four points.
pub(super) struct Evaluation {
    /// Minus the log likelihood, but for a constant, with the variance at its best.
    pub cost: f64x4,
    /// The mean square of the errors at the first point.
    pub variance: f64,
}

impl Likelihood {
    /// The values are about one in size at most.
    pub fn new(mut values: Vec<f64>, season: usize) -> Self {
        let centre = mean(&values);
        let spread = values.iter().map(|value| (value - centre).abs()).sum::<f64>() / values.len() as f64;
        let (spread, factor) = if spread > ROUNDING { (spread, 1.0 / spread) } else { (1.0, 0.0) };
        values.iter_mut().for_each(|value| *value = (*value - centre) * factor);
        Self {
            values,
            centre: if centre.abs() > ROUNDING { centre } else { 0.0 },
            spread,
            season,
            filter: Filter::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Also writes each value's standardised error.
    #[inline(never)]
    pub fn evaluate(
        &mut self,
        order: Order,
        method: Method,
        points: &Point<f64x4>,
        errors: &mut [f64x4],
    ) -> Evaluation {
        let Self { values, filter, season, .. } = self;
        let level = if order.constant { points[MEAN] } else { f64x4::splat(-self.centre / self.spread) };
        errors.iter_mut().zip(&*values).for_each(|(error, &value)| *error = f64x4::splat(value) - level);
        let mut log_determinant = f64x4::ZERO;
        if method == Method::Exact && order.is_mixed() {
            order.product(AR, *season, points, &mut filter.ar);
            order.product(MA, *season, points, &mut filter.ma);
            log_determinant = filter.whiten(errors, 1);
        } else {
            for (ar, ma, stride) in [(AR, MA, 1), (SEASONAL_AR, SEASONAL_MA, *season)] {
                order.polynomial(ar, points, &mut filter.ar);
                order.polynomial(ma, points, &mut filter.ma);
                log_determinant += filter.whiten(errors, stride);
            }
        }
        let count = values.len() as f64;
        let variance = errors.iter().fold(f64x4::ZERO, |sum, &error| sum + error * error) / count;
        Evaluation {
            cost: (log(variance + SMALLEST_VARIANCE) * count + log_determinant) * 0.5,
            variance: variance.as_array()[0],
        }
    }
}
