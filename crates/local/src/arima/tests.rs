//! Coefficients and likelihoods, which no public interface gives.

use wide::f64x4;

use super::estimate::{Estimate, Estimator};
use super::likelihood::{Likelihood, Method};
use super::order::{AR, MA, MEAN, Order, SEASONAL_AR, SEASONAL_MA};
use super::search::{Space, search};

/// An ARMA(2,1)(0,1) process around 0.5. Each shock sums twelve numbers of the MINSTD generator.
fn process(count: usize, season: usize) -> Vec<f64> {
    const MODULUS: u64 = 2_147_483_647;
    let mut state = 1;
    let mut uniform = |_| {
        state = state * 48_271 % MODULUS;
        state as f64 / MODULUS as f64
    };
    let shocks: Vec<_> = (0..count).map(|_| (0..12).map(&mut uniform).sum::<f64>() - 6.0).collect();
    let mut values = Vec::new();
    for period in 0..count {
        let back = |past: &[f64], lag| period.checked_sub(lag).map_or(0.0, |at| past[at]);
        let moving = |lag| back(&shocks, lag) + 0.4 * back(&shocks, lag + 1);
        values.push(0.6 * back(&values, 1) - 0.3 * back(&values, 2) + moving(0) - 0.5 * moving(season));
    }
    values.iter().map(|value| value + 0.5).collect()
}

fn fit(count: usize, season: usize, order: Order) -> (Likelihood, Estimate) {
    let mut estimator = Estimator::new(Likelihood::new(process(count, season), season));
    let estimate = search(&mut estimator, Space { smallest: order, largest: order }).unwrap();
    (estimator.likelihood, estimate)
}

fn log_likelihood(likelihood: &mut Likelihood, estimate: Estimate, method: Method) -> f64 {
    let mut errors = vec![f64x4::ZERO; likelihood.len()];
    let cost =
        likelihood.evaluate(estimate.order, method, &estimate.point.map(f64x4::splat), &mut errors).cost;
    let each = likelihood.spread.ln() + (1.0 + std::f64::consts::TAU.ln()) / 2.0;
    -cost.as_array()[0] - errors.len() as f64 * each
}

/// The length, the season, p, q, P and Q, the coefficients with any mean last, and the log likelihood.
type Case = (usize, usize, [usize; 4], &'static [f64], f64);

/// From `Arima` of statsforecast 2.1.1: the better of its methods `CSS-ML` and `ML`.
const PEER: [Case; 7] = [
    (120, 12, [2, 1, 0, 0], &[0.8863, -0.5379, 0.0844, 0.4515], -172.2975),
    (144, 12, [0, 1, 0, 1], &[0.7891, -0.1894], -223.9517),
    (80, 4, [2, 1, 0, 1], &[1.0137, -0.5616, 0.0240, -0.4046, 0.4696], -112.4203),
    (200, 7, [2, 0, 2, 0], &[0.9771, -0.5616, -0.5464, -0.1979, 0.5208], -278.8121),
    (150, 12, [1, 2, 1, 2], &[0.2074, 0.8166, 0.2129, 0.5014, -0.8726, 0.0634, 0.5270], -217.0246),
    (60, 4, [4, 0, 0, 0], &[1.0505, -0.5440, -0.0817, -0.0162], -92.5058),
    (260, 52, [1, 1, 0, 1], &[0.5171, 0.6040, -0.5292], -370.4895),
];

fn order_of((_, _, terms, coefficients, _): Case) -> Order {
    Order { terms, constant: coefficients.len() > terms.iter().sum() }
}

#[test]
fn coefficients_and_likelihood_agree_with_statsforecast() {
    for case @ (count, season, _, expected, expected_likelihood) in PEER {
        let order = order_of(case);
        let (mut likelihood, estimate) = fit(count, season, order);
        let (mut found, mut lanes) = (Vec::new(), Vec::new());
        for (polynomial, sign) in [(AR, 1.0), (MA, -1.0), (SEASONAL_AR, 1.0), (SEASONAL_MA, -1.0)] {
            order.polynomial(polynomial, &estimate.point.map(f64x4::splat), &mut lanes);
            found.extend(lanes.iter().map(|lanes| sign * lanes.as_array()[0]));
        }
        found.extend(order.constant.then(|| likelihood.centre + likelihood.spread * estimate.point[MEAN]));
        let agree = found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-3);
        assert!(agree, "{found:?} is not {expected:?}");
        let found = log_likelihood(&mut likelihood, estimate, Method::Exact);
        assert!((found - expected_likelihood).abs() < 1e-4, "{order:?}: {found}");
    }
}

#[test]
fn filtering_in_turn_moves_aicc_by_less_than_a_parameter_does() {
    for case @ (count, season, ..) in PEER {
        let (mut likelihood, estimate) = fit(count, season, order_of(case));
        let [in_turn, exact] =
            [Method::InTurn, Method::Exact].map(|method| log_likelihood(&mut likelihood, estimate, method));
        assert!((in_turn - exact).abs() < 1.0, "{:?}: {in_turn} is not {exact}", estimate.order);
    }
}
