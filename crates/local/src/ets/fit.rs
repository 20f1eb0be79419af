//! A fitted ETS model: its forecasts, their variances, and whether it can be trusted.

use serde::{Deserialize, Serialize};
use tiercast_series::numeric::error_variance;
use tiercast_series::numeric::seasonal::Effect;

use super::form::{Form, Rates, SEASONS};
use super::likelihood::State;
use crate::series_model::SeriesFit;

#[derive(Serialize, Deserialize)]
pub(crate) struct EtsFit {
    pub(super) form: Form,
    /// The parameters and initial states, for the series divided by `scale`.
    pub point: Vec<f64>,
    pub scale: f64,
}

impl EtsFit {
    fn effect(&self) -> Effect {
        self.form.season.unwrap_or(Effect::Additive)
    }

    fn season(&self) -> usize {
        (self.point.len() - SEASONS).max(1)
    }

    /// Passes each one-step forecast to `visit`, then gives the scaled level and season of each period ahead.
    fn run(&self, values: &[f64], mut visit: impl FnMut(usize, f64)) -> impl Iterator<Item = (f64, f64)> {
        let (rates, effect) = (Rates::at(self.form, &self.point), self.effect());
        let mut state = State::first(&self.point);
        let mut seasonal = self.point[SEASONS..].to_vec();
        seasonal.resize(self.season(), 0.0);
        for ((period, value), place) in values.iter().enumerate().zip((0..seasonal.len()).cycle()) {
            visit(period, self.scale * effect.apply(state.level, seasonal[place]));
            seasonal[place] = state.observe(&rates, effect, value / self.scale, seasonal[place]);
        }
        (values.len()..).map(move |period| {
            let level = state.level;
            state.slope *= rates.phi;
            state.level += state.slope;
            (level, seasonal[period % seasonal.len()])
        })
    }

    /// Whether its fitted values, its next forecasts and their spread stay on the scale of the data.
    ///
    /// A multiplicative state or error that was divided by a value near zero fails this.
    pub fn is_stable(&self, values: &[f64]) -> bool {
        const RANGES_BEYOND: f64 = 3.0;
        let lowest = values.iter().copied().fold(f64::INFINITY, f64::min);
        let highest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let margin = RANGES_BEYOND * (highest - lowest);
        let allowed = lowest - margin..=highest + margin;
        let horizon = (2 * self.season()).max(8).min(values.len());
        let mut outputs = vec![0.0; values.len() + horizon];
        let (fitted, ahead) = outputs.split_at_mut(values.len());
        self.fitted(values, fitted);
        self.forecast(values, ahead);
        if !outputs.iter().all(|output| allowed.contains(output)) {
            return false;
        }
        if self.form.error == Effect::Additive {
            return true;
        }
        let variances = &mut outputs[..horizon];
        self.variances(values, variances);
        variances.iter().all(|variance| variance.sqrt() <= margin)
    }

    fn one_step_variance(&self, values: &[f64]) -> f64 {
        let mut errors = vec![0.0; values.len()];
        self.fitted(values, &mut errors);
        for (error, value) in errors.iter_mut().zip(values) {
            *error = (value - *error) / if self.form.error == Effect::Additive { self.scale } else { *error };
        }
        error_variance(errors.into_iter(), self.form.n_parameters(self.season()) - 1)
    }
}

impl SeriesFit for EtsFit {
    fn name(&self) -> String {
        self.form.to_string()
    }

    fn forecast(&self, values: &[f64], forecasts: &mut [f64]) {
        for (forecast, (level, seasonal)) in forecasts.iter_mut().zip(self.run(values, |_, _| {})) {
            *forecast = self.scale * self.effect().apply(level, seasonal);
        }
    }

    /// Sums the effect of each earlier shock on a forecast. That is exact unless the season is
    /// multiplicative, for which it leaves out products of shocks.
    fn variances(&self, values: &[f64], variances: &mut [f64]) {
        let Rates { alpha, beta, gamma, phi } = Rates::at(self.form, &self.point);
        let one_step = self.one_step_variance(values);
        let ahead: Vec<_> = self.run(values, |_, _| {}).take(variances.len()).collect();
        // The variance of each period's own shock, in the scaled data's unit.
        let mut shocks: Vec<f64> = Vec::with_capacity(ahead.len());
        for (step, &(level, seasonal)) in ahead.iter().enumerate() {
            let (mut inherited, mut damping) = (0.0, 0.0);
            for lag in 1..=step {
                damping = phi * (damping + 1.0);
                let (then_level, then_seasonal) = ahead[step - lag];
                let (through_level, through_season) = match self.effect() {
                    Effect::Additive => (1.0, 1.0),
                    Effect::Multiplicative => (seasonal / then_seasonal, level / then_level),
                };
                let season_gain = if lag.is_multiple_of(self.season()) { gamma } else { 0.0 };
                let effect = (alpha + beta * damping) * through_level + season_gain * through_season;
                inherited += effect * effect * shocks[step - lag];
            }
            shocks.push(match self.form.error {
                Effect::Additive => one_step,
                Effect::Multiplicative => {
                    one_step * (self.effect().apply(level, seasonal).powi(2) + inherited)
                }
            });
            variances[step] = self.scale * self.scale * (inherited + shocks[step]);
        }
    }

    fn fitted(&self, values: &[f64], fitted: &mut [f64]) {
        let _ahead = self.run(values, |period, value| fitted[period] = value);
    }
}
