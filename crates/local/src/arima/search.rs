//! Hyndman and Khandakar's stepwise search: from the best of a few orders, on to any better neighbour.

use wide::f64x4;

use super::estimate::{Effort, Estimate, Estimator};
use super::likelihood::Method;
use super::order::{AR, MA, Order, Point, roots_exceed};

const ROUGH: Effort =
    Effort { method: Method::InTurn, tolerance: 0.02, most_steps: 20, to_beat: f64::INFINITY };
const FINAL: Effort = Effort { method: Method::Exact, tolerance: 1e-3, most_steps: 20, ..ROUGH };
/// With no search to pay for, orders that the user gave are fitted to more digits.
const THOROUGH: Effort = Effort { tolerance: 1e-7, most_steps: 200, ..FINAL };
const MOST_MODELS: usize = 94;
/// Ordinary roots nearer to the unit circle tend to cancel each other, or a difference. Seasonal ones may
/// come as near as they like, which is how a model holds a season that hardly changes.
const SMALLEST_ROOT: f64 = 1.01;
/// The values beyond one for each parameter that AICc needs.
pub(super) const SPARE_VALUES: usize = 3;

const STARTS: [[usize; 4]; 4] = [[0, 0, 0, 0], [1, 0, 1, 0], [0, 1, 0, 1], [1, 1, 1, 1]];
/// Changes to the numbers of AR and MA terms.
const MOVES: [[isize; 2]; 8] = [[-1, 0], [0, -1], [1, 0], [0, 1], [-1, -1], [-1, 1], [1, -1], [1, 1]];

/// The orders that may be tried.
#[derive(Debug, Clone, Copy)]
pub(super) struct Space {
    pub smallest: Order,
    pub largest: Order,
}

impl Space {
    fn nearest(self, terms: [usize; 4], constant: bool) -> Order {
        let Self { smallest, largest } = self;
        Order {
            terms: std::array::from_fn(|at| terms[at].clamp(smallest.terms[at], largest.terms[at])),
            constant: constant.clamp(smallest.constant, largest.constant),
        }
    }

    fn neighbours(self, Order { terms, constant }: Order) -> impl Iterator<Item = Order> {
        let seasonal = MOVES.into_iter().map(|[ar, ma]| [0, 0, ar, ma]);
        let changes = seasonal.chain(MOVES.into_iter().map(|[ar, ma]| [ar, ma, 0, 0]));
        let changed = move |change: [isize; 4]| {
            self.nearest(std::array::from_fn(|at| terms[at].saturating_add_signed(change[at])), constant)
        };
        changes.map(changed).chain([self.nearest(terms, !constant)])
    }
}

/// The order with the lowest AICc that is found, fitted by exact likelihood.
pub(super) fn search(estimator: &mut Estimator, space: Space) -> Option<Estimate> {
    let mut search = Search { estimator, space, tried: Vec::new(), best: None, coefficients: Vec::new() };
    for terms in STARTS {
        search.improves(space.nearest(terms, true));
    }
    search.improves(space.smallest);
    while search.tried.len() < MOST_MODELS {
        if !space.neighbours(search.best?.order).any(|order| search.improves(order)) {
            break;
        }
    }
    let Estimate { order, point, .. } = search.best?;
    let effort = if space.smallest.terms == space.largest.terms { THOROUGH } else { FINAL };
    Some(estimator.fit(order, &point, effort)).filter(|exact| exact.aicc.is_finite())
}

struct Search<'a> {
    estimator: &'a mut Estimator,
    space: Space,
    tried: Vec<Order>,
    best: Option<Estimate>,
    coefficients: Vec<f64x4>,
}

impl Search<'_> {
    /// Fits an order, unless it has been tried, and keeps it if it is the best so far.
    fn improves(&mut self, order: Order) -> bool {
        if self.tried.contains(&order)
            || order.n_parameters() + SPARE_VALUES > self.estimator.likelihood.len()
        {
            return false;
        }
        self.tried.push(order);
        let (start, to_beat) =
            self.best.map_or((Point::default(), f64::INFINITY), |best| (best.point, best.aicc));
        let estimate = self.estimator.fit(order, &start, Effort { to_beat, ..ROUGH });
        let is_better = estimate.aicc < to_beat && self.is_sound(&estimate);
        if is_better {
            self.best = Some(estimate);
        }
        is_better
    }

    /// Terms that the user asked for are kept whatever their roots.
    fn is_sound(&mut self, &Estimate { order, point, .. }: &Estimate) -> bool {
        [AR, MA].into_iter().all(|polynomial| {
            order.polynomial(polynomial, &point.map(f64x4::splat), &mut self.coefficients);
            order.terms[polynomial] == self.space.smallest.terms[polynomial]
                || roots_exceed(&mut self.coefficients, SMALLEST_ROOT)
        })
    }
}
