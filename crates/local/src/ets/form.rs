//! The members of the ETS family, and the layout of their parameters.

use std::fmt;

use serde::{Deserialize, Serialize};
use tiercast_series::numeric::seasonal::Effect;
use tiercast_spec::models::{Ets, EtsError, EtsSeason, EtsTrend};

// Positions in a point. Each smoothing parameter is stored as a share of its usual range
// (β ≤ α, γ ≤ 1 − α), which turns those constraints into plain bounds.
pub(super) const ALPHA: usize = 0;
pub(super) const BETA_SHARE: usize = 1;
pub(super) const GAMMA_SHARE: usize = 2;
pub(super) const PHI: usize = 3;
/// The first period's forecast before its season is applied.
pub(super) const LEVEL: usize = 4;
/// The damped slope that is part of that forecast.
pub(super) const SLOPE: usize = 5;
/// The first of the initial seasonal states.
pub(super) const SEASONS: usize = 6;

pub(super) const SMALLEST_RATE: f64 = 1e-4;
pub(super) const PHI_RANGE: (f64, f64) = (0.8, 0.98);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Trend {
    None,
    Additive,
    Damped,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Form {
    pub error: Effect,
    pub trend: Trend,
    pub season: Option<Effect>,
}

impl Form {
    pub const SIMPLE: Self = Self { error: Effect::Additive, trend: Trend::None, season: None };

    /// The forms that the settings allow.
    ///
    /// Additive errors with a multiplicative season can be unstable, so they must be asked for.
    pub fn candidates(settings: Ets) -> impl Iterator<Item = Self> {
        use Effect::{Additive, Multiplicative};
        let errors: &[_] = match settings.error {
            EtsError::Auto => &[Additive, Multiplicative],
            EtsError::Additive => &[Additive],
            EtsError::Multiplicative => &[Multiplicative],
        };
        let trends: &[_] = match settings.trend {
            EtsTrend::Auto => &[Trend::None, Trend::Additive, Trend::Damped],
            EtsTrend::None => &[Trend::None],
            EtsTrend::Additive => &[Trend::Additive],
            EtsTrend::Damped => &[Trend::Damped],
        };
        let seasons: &[_] = match settings.season {
            EtsSeason::Auto => &[None, Some(Additive), Some(Multiplicative)],
            EtsSeason::None => &[None],
            EtsSeason::Additive => &[Some(Additive)],
            EtsSeason::Multiplicative => &[Some(Multiplicative)],
        };
        let mixed_is_asked = errors.len() == 1 && seasons.len() == 1;
        let forms = seasons.iter().flat_map(move |&season| {
            trends
                .iter()
                .flat_map(move |&trend| errors.iter().map(move |&error| Self { error, trend, season }))
        });
        forms.filter(move |form| {
            mixed_is_asked || (form.error, form.season) != (Additive, Some(Multiplicative))
        })
    }

    /// The number of estimated parameters, the error variance included.
    pub fn n_parameters(self, season: usize) -> usize {
        let trend = match self.trend {
            Trend::None => 0,
            Trend::Additive => 2,
            Trend::Damped => 3,
        };
        // γ, and the seasonal states but one, which the level makes redundant.
        3 + trend + if self.season.is_some() { season } else { 0 }
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = |effect| match effect {
            None => "N",
            Some(Effect::Additive) => "A",
            Some(Effect::Multiplicative) => "M",
        };
        let trend = match self.trend {
            Trend::None => "N",
            Trend::Additive => "A",
            Trend::Damped => "Ad",
        };
        write!(f, "ETS({},{trend},{})", letter(Some(self.error)), letter(self.season))
    }
}

/// The smoothing parameters in their textbook form. Those that a form lacks have no effect.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rates {
    pub alpha: f64,
    pub beta: f64,
    pub gamma: f64,
    pub phi: f64,
}

impl Rates {
    pub fn at(form: Form, point: &[f64]) -> Self {
        let alpha = point[ALPHA];
        let within = |share: f64, highest: f64| SMALLEST_RATE + share * (highest - SMALLEST_RATE);
        Self {
            alpha,
            beta: if form.trend == Trend::None { 0.0 } else { within(point[BETA_SHARE], alpha) },
            gamma: if form.season.is_none() { 0.0 } else { within(point[GAMMA_SHARE], 1.0 - alpha) },
            phi: if form.trend == Trend::Damped { point[PHI] } else { 1.0 },
        }
    }
}
