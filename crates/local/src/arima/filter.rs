//! The exact one-step errors of a stationary ARMA process, for four sets of coefficients at once.
//!
//! This is the Kalman filter in Chandrasekhar's form. It follows the change of the state's
//! covariance, which has rank one, so a step costs as much as the state is long, not its square.

use wide::f64x4;

use super::order::{add_term, remove_term};

/// The gains stop changing once an error's variance is this near to that of a shock.
const SETTLED: f64 = 1e-10;
/// Rounding spoils the recursion for a process with a larger variance.
const LARGEST_VARIANCE: f64 = 1e10;

/// A process (1 − Σ arᵢBⁱ) y = (1 − Σ maᵢBⁱ) e with shocks of variance one, and working space.
#[derive(Default)]
pub(super) struct Filter {
    pub ar: Vec<f64x4>,
    pub ma: Vec<f64x4>,
    gain: Vec<f64x4>,
    change: Vec<f64x4>,
    states: Vec<f64x4>,
    covariances: Covariances,
}

impl Filter {
    /// Replaces values by their one-step errors, each scaled to the variance of a shock, and returns
    /// the log determinant of their covariance. Values `stride` apart form one process, which
    /// has at most two terms of each kind unless the stride is one.
    pub fn whiten(&mut self, values: &mut [f64x4], stride: usize) -> f64x4 {
        if self.ar.is_empty() && self.ma.is_empty() {
            return f64x4::ZERO;
        }
        let variance = self.start(stride);
        match (self.ar.len(), stride) {
            (1, 1) => self.whiten_short::<1>(variance, values),
            (2, 1) => self.whiten_short::<2>(variance, values),
            (3, 1) => self.whiten_short::<3>(variance, values),
            (1, _) => self.whiten_strided::<1>(variance, values),
            (2, _) => self.whiten_strided::<2>(variance, values),
            _ => self.whiten_long(variance, values),
        }
    }

    /// Replaces each of the first `known` values by its one-step forecast, and the rest by their forecasts.
    pub fn predict(&mut self, values: &mut [f64], known: usize) {
        let variance = self.start(1);
        let mut gains = Gains::new(variance, &self.ar, &mut self.gain, &mut self.change);
        for (period, value) in values.iter_mut().enumerate() {
            let forecast = self.states[0];
            gains.observe(&mut self.states, if period < known { f64x4::splat(*value) } else { forecast });
            *value = forecast.as_array()[0];
            if !gains.is_settled() {
                gains.advance();
            }
        }
    }

    /// Writes what the error that follows `known` values adds to its own value and to each later one,
    /// when it is one standard deviation in size.
    pub fn effects(&mut self, known: usize, effects: &mut [f64]) {
        let variance = self.start(1);
        let mut gains = Gains::new(variance, &self.ar, &mut self.gain, &mut self.change);
        for _ in 0..known {
            if !gains.is_settled() {
                gains.advance();
            }
        }
        let mut error = gains.variance.sqrt();
        for effect in effects {
            let value = self.states[0] + std::mem::take(&mut error);
            gains.observe(&mut self.states, value);
            *effect = value.as_array()[0];
        }
    }

    /// Sets the gains and states for the first value, and returns its variance.
    fn start(&mut self, stride: usize) -> f64x4 {
        let size = self.ar.len().max(self.ma.len()).max(1);
        let covariances = self.covariances.of(&self.ar, &self.ma, size);
        self.ar.resize(size, f64x4::ZERO);
        self.change.clear();
        self.change.extend(
            (1..=size).map(|lag| covariances[lag] - convolve(&self.ar[..lag - 1], &covariances[..lag])),
        );
        self.gain.clear();
        self.gain.extend(self.change.iter().zip(&self.ar).map(|(&change, &ar)| change - ar * covariances[0]));
        self.states.clear();
        self.states.resize(size * stride, f64x4::ZERO);
        if covariances[0].as_array()[0] < LARGEST_VARIANCE { covariances[0] } else { f64x4::splat(f64::NAN) }
    }

    /// Arrays of a known size stay in registers.
    #[inline(never)]
    fn whiten_short<const SIZE: usize>(&self, variance: f64x4, values: &mut [f64x4]) -> f64x4 {
        let [ar, mut gain, mut change] = self.arrays::<SIZE>();
        Gains::new(variance, &ar, &mut gain, &mut change).whiten(&mut [f64x4::ZERO; SIZE], values)
    }

    #[inline(never)]
    fn whiten_long(&mut self, variance: f64x4, values: &mut [f64x4]) -> f64x4 {
        Gains::new(variance, &self.ar, &mut self.gain, &mut self.change).whiten(&mut self.states, values)
    }

    /// The interleaved processes share their gains, which so change once in a stride.
    #[inline(never)]
    fn whiten_strided<const SIZE: usize>(&mut self, variance: f64x4, values: &mut [f64x4]) -> f64x4 {
        let [ar, mut gain, mut change] = self.arrays::<SIZE>();
        let mut gains = Gains::new(variance, &ar, &mut gain, &mut change);
        let (states, _) = self.states.as_chunks_mut::<SIZE>();
        let (mut whole_rows, mut last_row) = (LogProduct::default(), f64x4::ZERO);
        for row in values.chunks_mut(states.len()) {
            let scale = gains.precision.sqrt();
            for (value, state) in row.iter_mut().zip(&mut *states) {
                *value = scale * gains.observe(state, *value);
            }
            if row.len() < states.len() {
                last_row = log(gains.variance) * row.len() as f64;
            } else if !gains.is_settled() {
                whole_rows.multiply(gains.variance);
                gains.advance();
            }
        }
        whole_rows.log() * states.len() as f64 + last_row
    }

    fn arrays<const SIZE: usize>(&self) -> [[f64x4; SIZE]; 3] {
        [&self.ar, &self.gain, &self.change].map(|vector| std::array::from_fn(|at| vector[at]))
    }
}

/// What the filter knows at one step, whatever the values.
struct Gains<'a> {
    ar: &'a [f64x4],
    /// The covariance of the error with the next state, less the part that comes through `ar`.
    gain: &'a mut [f64x4],
    /// The state's covariance next falls by `weight` times the outer product of this.
    change: &'a mut [f64x4],
    weight: f64x4,
    /// Of the error.
    variance: f64x4,
    precision: f64x4,
}

// Inlined, because the loops unroll only where the caller knows their length.
impl<'a> Gains<'a> {
    #[inline(always)]
    fn new(variance: f64x4, ar: &'a [f64x4], gain: &'a mut [f64x4], change: &'a mut [f64x4]) -> Self {
        let precision = f64x4::ONE / variance;
        Self { ar, gain, change, weight: precision, variance, precision }
    }

    #[inline(always)]
    fn is_settled(&self) -> bool {
        self.variance.as_array()[0] < 1.0 + SETTLED
    }

    /// Moves a state past a value, and returns the error.
    #[inline(always)]
    fn observe(&self, state: &mut [f64x4], value: f64x4) -> f64x4 {
        let error = value - state[0];
        let surprise = error * self.precision;
        let mut later = None;
        for ((entry, &ar), &gain) in state.iter_mut().zip(self.ar).zip(&*self.gain).rev() {
            let known = later.map_or(ar * value, |later| later + ar * value);
            later = Some(std::mem::replace(entry, known + gain * surprise));
        }
        error
    }

    #[inline(always)]
    fn advance(&mut self) {
        let first = self.change[0];
        let (into_gain, into_change) = (first * self.weight, first * self.precision);
        let mut later = f64x4::ZERO;
        for (gain, change) in self.gain.iter_mut().zip(&mut *self.change).rev() {
            let next = later - *gain * into_change;
            *gain -= later * into_gain;
            later = std::mem::replace(change, next);
        }
        let before = self.variance;
        self.variance -= first * into_gain;
        self.precision = f64x4::ONE / self.variance;
        self.weight *= before * self.precision;
    }

    #[inline(always)]
    fn whiten(mut self, state: &mut [f64x4], values: &mut [f64x4]) -> f64x4 {
        let mut determinant = LogProduct::default();
        let mut values = values.iter_mut();
        while !self.is_settled() {
            let Some(value) = values.next() else { break };
            *value = self.precision.sqrt() * self.observe(state, *value);
            determinant.multiply(self.variance);
            self.advance();
        }
        self.precision = f64x4::ONE;
        values.for_each(|value| *value = self.observe(state, *value));
        determinant.log()
    }
}

/// The logarithm of a product, taken as seldom as overflow allows.
struct LogProduct {
    logged: f64x4,
    pending: f64x4,
}

impl Default for LogProduct {
    fn default() -> Self {
        Self { logged: f64x4::ZERO, pending: f64x4::ONE }
    }
}

impl LogProduct {
    #[inline]
    fn multiply(&mut self, factor: f64x4) {
        self.pending *= factor;
        if self.pending.as_array()[0] > 1e200 {
            *self = Self { logged: self.log(), pending: f64x4::ONE };
        }
    }

    #[inline]
    fn log(&self) -> f64x4 {
        self.logged + log(self.pending)
    }
}

pub(super) fn log(lanes: f64x4) -> f64x4 {
    f64x4::from_array(lanes.to_array().map(libm::log))
}

/// Σ coefficientsᵢ × the value i periods before the end of `past`.
fn convolve(coefficients: &[f64x4], past: &[f64x4]) -> f64x4 {
    coefficients.iter().zip(past.iter().rev()).fold(f64x4::ZERO, |sum, (&left, &right)| sum + left * right)
}

/// Working space for autocovariances.
#[derive(Default)]
struct Covariances {
    coefficients: Vec<f64x4>,
    partials: Vec<f64x4>,
    of_ar: Vec<f64x4>,
    of_both: Vec<f64x4>,
}

impl Covariances {
    /// At lags 0 to `last`: those of the autoregression alone, smoothed by those of the moving average.
    fn of(&mut self, ar: &[f64x4], ma: &[f64x4], last: usize) -> &[f64x4] {
        self.autoregression(ar, last + ma.len());
        let Self { of_ar, of_both, .. } = self;
        let products = |lag: usize| ma.iter().zip(&ma[lag..]).map(|(&left, &right)| left * right);
        let at_zero = products(0).fold(f64x4::ONE, |sum, product| sum + product);
        of_both.clear();
        of_both.extend(of_ar[..=last].iter().map(|&covariance| at_zero * covariance));
        for apart in 1..=ma.len() {
            let of_ma = products(apart).fold(-ma[apart - 1], |sum, product| sum + product);
            if of_ma != f64x4::ZERO {
                for (lag, covariance) in of_both.iter_mut().enumerate() {
                    *covariance += of_ma * (of_ar[lag + apart] + of_ar[lag.abs_diff(apart)]);
                }
            }
        }
        of_both
    }

    fn autoregression(&mut self, ar: &[f64x4], last: usize) {
        let Self { coefficients, partials, of_ar, .. } = self;
        coefficients.clear();
        coefficients.extend_from_slice(ar);
        partials.clear();
        partials.extend(std::iter::from_fn(|| remove_term(coefficients)));
        let unexplained = |share: f64x4, &partial: &f64x4| share * (f64x4::ONE - partial * partial);
        let mut variance = f64x4::ONE / partials.iter().fold(f64x4::ONE, unexplained);
        of_ar.clear();
        of_ar.push(variance);
        for partial in partials.iter().rev() {
            of_ar.push(convolve(coefficients, of_ar) + *partial * variance);
            add_term(coefficients, *partial);
            variance = unexplained(variance, partial);
        }
        while of_ar.len() <= last {
            of_ar.push(convolve(ar, of_ar));
        }
    }
}
