//! Maximum likelihood for one form of one series.

use tiercast_series::numeric::minimize::{Minimizer, Objective};
use tiercast_series::numeric::seasonal::{Effect, Seasonal};
use tiercast_series::numeric::{Line, mean};

use super::fit::EtsFit;
use super::form::{Form, Trend};
use super::likelihood::Likelihood;

/// Fits stop at gains below this, in units of AICc.
const TOLERANCE: f64 = 1e-3;

/// The level's smoothing rates that a search may start from.
const START_RATES: [f64; 4] = [0.02, 0.1, 0.3, 0.8];

/// Fits forms to one series, sharing its decompositions and working space.
pub(super) struct Estimator<'a> {
    values: &'a [f64],
    scale: f64,
    season: usize,
    likelihood: Likelihood<'a>,
    minimizer: Minimizer,
    /// The decomposition for the latest form's season, and the values without that season.
    decomposed: (Option<Effect>, Seasonal, Vec<f64>),
}

/// A series over its mean size, so that a fit does not depend on the data's unit.
pub(super) struct Scaled {
    values: Vec<f64>,
    scale: f64,
}

impl Scaled {
    pub fn new(values: &[f64]) -> Self {
        let scale = (values.iter().map(|value| value.abs()).sum::<f64>() / values.len() as f64)
            .max(f64::MIN_POSITIVE);
        Self { values: values.iter().map(|value| to_grid(value / scale)).collect(), scale }
    }
}

/// Drops the last digits. They differ from unit to unit, and a search over a flat optimum would magnify that.
fn to_grid(value: f64) -> f64 {
    const STEPS: f64 = (1_u64 << 36) as f64;
    let rounded = (value * STEPS).round_ties_even() / STEPS;
    // The multiplicative forms need positive values to stay so.
    if rounded == 0.0 { value } else { rounded }
}

impl<'a> Estimator<'a> {
    pub fn new(scaled: &'a Scaled, season: usize) -> Self {
        Self {
            values: &scaled.values,
            scale: scaled.scale,
            season,
            likelihood: Likelihood::new(&scaled.values),
            minimizer: Minimizer::default(),
            decomposed: (None, Seasonal::none(), scaled.values.clone()),
        }
    }

    /// The fit and its AICc, which is infinite where no allowed point was found.
    pub fn fit(&mut self, form: Form) -> (EtsFit, f64) {
        if self.decomposed.0 != form.season {
            let seasonal = form
                .season
                .map_or_else(Seasonal::none, |effect| Seasonal::estimate(self.values, self.season, effect));
            let adjusted = seasonal.adjust(self.values);
            self.decomposed = (form.season, seasonal, adjusted);
        }
        self.likelihood.form = form;
        let mut starts = START_RATES.map(|alpha| {
            let point = self.start(form, alpha);
            (self.likelihood.value(&point), point)
        });
        starts.sort_by(|left, right| left.0.total_cmp(&right.0));
        let [(_, mut point), ..] = starts;
        let value = self.minimizer.minimize(&mut self.likelihood, &mut point, TOLERANCE);

        let (count, n_parameters) = (self.values.len() as f64, form.n_parameters(self.season) as f64);
        let penalty = 2.0 * n_parameters * count / (count - n_parameters - 1.0);
        (EtsFit { form, point, scale: self.scale }, value + 2.0 * count * libm::log(self.scale) + penalty)
    }

    /// A point with the given α, whose states fit as many of the first values as that α remembers.
    fn start(&self, form: Form, alpha: f64) -> Vec<f64> {
        let (_, seasonal, adjusted) = &self.decomposed;
        let first = |periods: f64| &adjusted[..(periods.ceil() as usize).min(adjusted.len())];
        let flat = Line { intercept: mean(first(1.0 / alpha)), slope: 0.0 };
        let line = match form.trend {
            Trend::None | Trend::Damped => flat,
            Trend::Additive => Line { slope: Line::through(adjusted).slope, ..flat },
        };
        let mut point = vec![alpha, 0.01, 0.01, 0.95, line.intercept, line.slope];
        if form.season.is_some() {
            point.extend_from_slice(&seasonal.indices);
        }
        point
    }
}
