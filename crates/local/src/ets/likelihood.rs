//! The ETS recursion, its likelihood, and the likelihood's exact gradient.
//!
//! The states are q, the next forecast before its season (ℓ + φb), and d, the damped slope (φb):
//!
//! ```text
//! q′ = q + φd + (α + φβ)·u      d′ = φd + φβ·u      s′ = s + γ·v
//! ```
//!
//! With an additive season u = v = y − q − s; with a multiplicative one u = y/s − q and v = y/q − s.
//! The error's type changes the likelihood only. One sweep backward through the stored states gives
//! the whole gradient, at about the cost of the sweep forward, however long the season.

use tiercast_series::numeric::minimize::Objective;
use tiercast_series::numeric::seasonal::Effect;

use super::form::{
    ALPHA, BETA_SHARE, Form, GAMMA_SHARE, LEVEL, PHI, PHI_RANGE, Rates, SEASONS, SLOPE, SMALLEST_RATE, Trend,
};

/// Added to the mean squared error of values of size 1, so that an exact fit has a finite score.
const EXACT: f64 = 1e-20;

/// The level and slope between two periods.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct State {
    pub level: f64,
    pub slope: f64,
}

impl State {
    pub fn first(point: &[f64]) -> Self {
        Self { level: point[LEVEL], slope: point[SLOPE] }
    }

    /// Takes in one value, and returns its seasonal state for one season later.
    #[inline(always)]
    pub fn observe(&mut self, rates: &Rates, effect: Effect, value: f64, seasonal: f64) -> f64 {
        let level_error = effect.remove(value, seasonal) - self.level;
        let season_error = match effect {
            Effect::Additive => level_error,
            Effect::Multiplicative => value / self.level - seasonal,
        };
        let damped = rates.phi * self.slope;
        self.level = (self.level + damped) + (rates.alpha + rates.phi * rates.beta) * level_error;
        self.slope = damped + (rates.phi * rates.beta) * level_error;
        seasonal + rates.gamma * season_error
    }
}

/// Twice the negative log-likelihood of one series, up to a constant, as a function of a point.
pub(super) struct Likelihood<'a> {
    pub form: Form,
    values: &'a [f64],
    /// The state and the seasonal state before each period.
    tape: Vec<(State, f64)>,
    /// The seasonal states going forward, and their derivatives going backward.
    ring: Vec<f64>,
    squares: f64,
}

/// Calls a method with the form's kinds as constants, so that its loop has no branch on them.
macro_rules! for_form {
    ($self:ident.$method:ident($($argument:expr),*)) => {
        match ($self.form.error, $self.form.season) {
            (Effect::Additive, None) => $self.$method::<false, false, false>($($argument),*),
            (Effect::Additive, Some(Effect::Additive)) => $self.$method::<false, true, false>($($argument),*),
            (Effect::Additive, Some(Effect::Multiplicative)) => $self.$method::<false, true, true>($($argument),*),
            (Effect::Multiplicative, None) => $self.$method::<true, false, false>($($argument),*),
            (Effect::Multiplicative, Some(Effect::Additive)) => $self.$method::<true, true, false>($($argument),*),
            (Effect::Multiplicative, Some(Effect::Multiplicative)) => $self.$method::<true, true, true>($($argument),*),
        }
    };
}

impl<'a> Likelihood<'a> {
    /// `values` should be scaled to a size of about 1.
    pub fn new(values: &'a [f64]) -> Self {
        Self {
            form: Form::SIMPLE,
            values,
            tape: vec![Default::default(); values.len()],
            ring: Vec::new(),
            squares: 0.0,
        }
    }

    // Kept apart, so that a browser optimises each loop within moments of its first use.
    #[inline(never)]
    fn forward<const RELATIVE: bool, const SEASONAL: bool, const SCALING: bool>(
        &mut self,
        point: &[f64],
    ) -> f64 {
        let effect = if SCALING { Effect::Multiplicative } else { Effect::Additive };
        let rates = Rates::at(self.form, point);
        let mut state = State::first(point);
        self.ring.clear();
        self.ring.extend_from_slice(&point[SEASONS..]);
        let ring = &mut self.ring[..];
        let (mut squares, mut product, mut logs, mut place) = (0.0, 1.0, 0.0, 0);
        for (&value, record) in self.values.iter().zip(&mut self.tape) {
            let seasonal = if SEASONAL { ring[place] } else { 0.0 };
            *record = (state, seasonal);
            let forecast = if SEASONAL { effect.apply(state.level, seasonal) } else { state.level };
            if (RELATIVE || SCALING) && (forecast <= 0.0 || (SCALING && seasonal <= 0.0)) {
                return f64::INFINITY;
            }
            let error = if RELATIVE { (value - forecast) / forecast } else { value - forecast };
            squares += error * error;
            if RELATIVE {
                // A running product needs one logarithm in hundreds of periods, not one in each.
                product *= forecast;
                if !(1e-150..1e150).contains(&product) {
                    logs += libm::log(product);
                    product = 1.0;
                }
            }
            let next = state.observe(&rates, effect, value, seasonal);
            if SEASONAL {
                ring[place] = next;
                place = if place + 1 == ring.len() { 0 } else { place + 1 };
            }
        }
        let count = self.values.len() as f64;
        self.squares = squares + count * EXACT;
        count * libm::log(self.squares) + 2.0 * (logs + libm::log(product))
    }

    #[inline(never)]
    fn backward<const RELATIVE: bool, const SEASONAL: bool, const SCALING: bool>(
        &mut self,
        point: &[f64],
        gradient: &mut [f64],
    ) {
        let Rates { alpha, beta, gamma, phi } = Rates::at(self.form, point);
        let (level_gain, slope_gain) = (alpha + phi * beta, phi * beta);
        let weight = 2.0 * self.values.len() as f64 / self.squares;
        let (fixed, by_season) = gradient.split_at_mut(SEASONS);
        by_season.fill(0.0);
        let mut place = if SEASONAL { self.values.len() % by_season.len() } else { 0 };
        // Each `by_x` is the derivative of the result by x.
        let (mut by_level, mut by_slope) = (0.0, 0.0);
        let (mut by_level_gain, mut by_slope_gain, mut by_gamma, mut by_phi) = (0.0, 0.0, 0.0, 0.0);
        for (&value, &(State { level, slope }, seasonal)) in self.values.iter().zip(&self.tape).rev() {
            if SEASONAL {
                place = if place == 0 { by_season.len() } else { place } - 1;
            }
            let by_next_seasonal = if SEASONAL { by_season[place] } else { 0.0 };
            let forecast = if SCALING { level * seasonal } else { level + seasonal };
            let (error, inverse) = (value - forecast, 1.0 / forecast);
            let by_forecast = if RELATIVE {
                (2.0 - weight * (error * inverse) * (value * inverse)) * inverse
            } else {
                -weight * error
            };
            let (over_level, over_seasonal) =
                if SCALING { (seasonal * inverse, level * inverse) } else { (1.0, 1.0) };
            let by_level_error = level_gain * by_level + slope_gain * by_slope;
            by_level_gain += by_level * (error * over_seasonal);
            by_slope_gain += by_slope * (error * over_seasonal);
            by_phi += (by_level + by_slope) * slope;
            by_slope = phi * (by_level + by_slope);
            if SEASONAL {
                by_gamma += by_next_seasonal * (error * over_level);
            }
            let by_season_error = gamma * by_next_seasonal;
            if SCALING {
                by_level = by_level
                    + (by_forecast * seasonal - by_season_error * value * over_level * over_level)
                    - by_level_error;
                by_season[place] += (by_forecast * level - by_season_error)
                    - by_level_error * (value * over_seasonal * over_seasonal);
            } else if SEASONAL {
                by_level = by_level + (by_forecast - by_season_error) - by_level_error;
                by_season[place] += (by_forecast - by_season_error) - by_level_error;
            } else {
                by_level = by_level + by_forecast - by_level_error;
            }
        }
        let by_gains = by_level_gain + by_slope_gain;
        let by_beta = if self.form.trend == Trend::None { 0.0 } else { phi * by_gains };
        fixed[ALPHA] = by_level_gain + by_beta * point[BETA_SHARE] - by_gamma * point[GAMMA_SHARE];
        fixed[BETA_SHARE] = by_beta * (alpha - SMALLEST_RATE);
        fixed[GAMMA_SHARE] = by_gamma * (1.0 - alpha - SMALLEST_RATE);
        fixed[PHI] = if self.form.trend == Trend::Damped { by_phi + beta * by_gains } else { 0.0 };
        fixed[LEVEL] = by_level;
        fixed[SLOPE] = by_slope;
    }
}

impl Objective for Likelihood<'_> {
    fn value(&mut self, point: &[f64]) -> f64 {
        for_form!(self.forward(point))
    }

    fn gradient(&mut self, point: &[f64], gradient: &mut [f64]) {
        for_form!(self.backward(point, gradient));
    }

    /// Each curvature follows from how many periods a change to that variable is remembered for.
    fn scales(&self, point: &[f64], scales: &mut [f64]) {
        let Rates { alpha, gamma, phi, .. } = Rates::at(self.form, point);
        let count = self.values.len() as f64;
        let variance = self.squares / count;
        let remembered = |rate: f64, periods: f64| 1.0 / (rate * (2.0 - rate) + 1.0 / periods);
        let memory = remembered(alpha, count);
        let slope_memory =
            memory * remembered(1.0 - phi, count) * remembered(alpha + (1.0 - phi) / 2.0, count).max(1.0);
        scales.fill(0.0);
        scales[ALPHA] = 1.0 / (count * memory);
        scales[LEVEL] = variance / (2.0 * memory);
        if self.form.trend != Trend::None {
            scales[BETA_SHARE] = (1.0 / (count * slope_memory * alpha * alpha)).min(0.01);
            scales[SLOPE] = variance / (2.0 * slope_memory);
        }
        if self.form.trend == Trend::Damped {
            scales[PHI] = 1e-3;
        }
        if self.form.season.is_some() {
            let season_memory = remembered(gamma, count / (point.len() - SEASONS) as f64);
            scales[GAMMA_SHARE] = (1.0 / (count * season_memory * (1.0 - alpha).powi(2))).min(0.1);
            scales[SEASONS..].fill(variance / (2.0 * season_memory));
        }
    }

    fn bounds(&self, variable: usize) -> (f64, f64) {
        match variable {
            ALPHA => (SMALLEST_RATE, 1.0 - SMALLEST_RATE),
            BETA_SHARE | GAMMA_SHARE => (0.0, 1.0),
            PHI => PHI_RANGE,
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }
}

#[cfg(test)]
mod tests {
    use tiercast_spec::models::Ets;

    use super::*;

    #[test]
    fn the_gradient_matches_finite_differences_for_every_form() {
        let values: Vec<_> = (0..39).map(|period| 1.0 + 0.3 * (f64::from(period) * 1.7).sin()).collect();
        let mixed =
            Form { error: Effect::Additive, trend: Trend::Damped, season: Some(Effect::Multiplicative) };
        for form in Form::candidates(Ets::default()).chain([mixed]) {
            let mut point = vec![0.3, 0.2, 0.25, 0.9, 1.1, 0.01];
            point.extend(match form.season {
                None => &[][..],
                Some(Effect::Additive) => &[0.1, -0.2, 0.05, 0.0],
                Some(Effect::Multiplicative) => &[1.1, 0.8, 1.05, 1.0],
            });
            let mut likelihood = Likelihood { form, ..Likelihood::new(&values) };
            let mut gradient = vec![0.0; point.len()];
            likelihood.value(&point);
            likelihood.gradient(&point, &mut gradient);
            for (variable, exact) in gradient.into_iter().enumerate() {
                let mut moved = |by: f64| {
                    let mut point = point.clone();
                    point[variable] += by;
                    likelihood.value(&point)
                };
                let estimate = (moved(1e-6) - moved(-1e-6)) / 2e-6;
                assert!(
                    (exact - estimate).abs() < 1e-5 * exact.abs().max(1.0),
                    "{form} {variable}: {exact} {estimate}"
                );
            }
        }
    }
}
