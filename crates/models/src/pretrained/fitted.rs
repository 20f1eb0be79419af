//! The network's quantiles, laid over the automatic model's fit.

use ndarray::Array2;
use tiercast_fitting::{Draws, Drivers, Fitted, Learning, SeriesForecast};
use tiercast_series::History;
use tiercast_spec::Note;

use super::distributions::{Distribution, Distributions};

/// The network's spread changes the size of the automatic model's errors by at most this factor.
const MOST_RESCALING: f64 = 4.0;

pub(super) struct WithNetwork {
    pub automatic: Box<dyn Fitted>,
    pub distributions: Distributions,
    pub share: f64,
    pub notes: Vec<Note>,
    pub seed: u32,
}

impl WithNetwork {
    fn is_alone(&self) -> bool {
        self.share == 1.0
    }

    /// Whether the automatic model has no part in a series' forecast.
    fn is_networks_own(&self, series: usize) -> bool {
        self.is_alone() && !self.distributions.of(series).is_empty()
    }

    pub fn mix(&self, automatic: f64, network: f64) -> f64 {
        if self.is_alone() { network } else { automatic + self.share * (network - automatic) }
    }

    fn mix_into<'a>(
        &self,
        series: usize,
        values: impl IntoIterator<Item = &'a mut f64>,
        part: fn(&Distribution) -> f64,
    ) {
        for (value, own) in values.into_iter().zip(self.distributions.of(series)) {
            *value = self.mix(*value, part(own));
        }
    }

    fn mixed(&self, mut values: Array2<f64>, part: fn(&Distribution) -> f64) -> Array2<f64> {
        values.outer_iter_mut().enumerate().for_each(|(series, row)| self.mix_into(series, row, part));
        values
    }
}

#[deny(clippy::missing_trait_methods)]
impl Fitted for WithNetwork {
    fn forecast(&self, horizon: usize) -> Array2<f64> {
        self.mixed(self.automatic.forecast(horizon), |own| own.mean)
    }

    /// Mixes the standard deviations, since models of one series make much the same errors.
    fn variances(&self, horizon: usize) -> Array2<f64> {
        let deviations = self.automatic.variances(horizon).mapv_into(f64::sqrt);
        self.mixed(deviations, |own| own.deviation).mapv_into(|deviation| deviation * deviation)
    }

    /// The automatic model's errors, at the size that the quantiles expect.
    fn residuals(&self, periods: usize) -> Array2<f64> {
        let (mut residuals, variances) = (self.automatic.residuals(periods), self.automatic.variances(1));
        for (series, mut row) in residuals.outer_iter_mut().enumerate() {
            let deviation = variances[(series, 0)].sqrt();
            if let Some(own) = self.distributions.of(series).first().filter(|_| deviation > 0.0) {
                row *= (self.mix(deviation, own.deviation) / deviation)
                    .clamp(MOST_RESCALING.recip(), MOST_RESCALING);
            }
        }
        residuals
    }

    fn series(&self, series: usize, horizon: usize) -> SeriesForecast {
        let mut forecast = self.automatic.series(series, horizon);
        self.mix_into(series, &mut forecast.values, |own| own.mean);
        if self.is_networks_own(series) {
            forecast.model = "Chronos-2".into();
            forecast.residuals.fill(f64::NAN);
        } else if !self.distributions.of(series).is_empty() {
            forecast.model = format!("Half Chronos-2, half {}", forecast.model);
        }
        forecast
    }

    /// The automatic model speaks for both where it has a part.
    fn replay(&self, periods: usize, horizon: usize) -> Option<Array2<f64>> {
        if self.is_alone() { None } else { self.automatic.replay(periods, horizon) }
    }

    /// It would take another pass, which only a fit does in slices.
    fn forecast_from(&self, _: &History) -> Option<Array2<f64>> {
        None
    }

    fn draws(&self) -> Option<Draws> {
        Some(super::draws::draws(self))
    }

    fn explanation(&self) -> Option<String> {
        if self.is_alone() {
            return Some(
                "Chronos-2 has no fitted values, so reconciling and ranges use the automatic model's past errors, \
                 scaled to the spread of its quantiles."
                    .into(),
            );
        }
        let rest = self.automatic.explanation().unwrap_or_default();
        Some(
            format!("Half of the forecast is Chronos-2's, and half the automatic model's. {rest}")
                .trim_end()
                .into(),
        )
    }

    /// The automatic model's, where they concern its own series alone.
    fn notes(&self) -> Vec<Note> {
        let applies = |note: &Note| {
            !self.is_alone()
                || (!note.series.is_empty()
                    && !note.series.iter().any(|&own| self.is_networks_own(own as usize)))
        };
        self.notes.iter().cloned().chain(self.automatic.notes().into_iter().filter(applies)).collect()
    }

    fn learning(&self) -> Option<Learning> {
        None
    }

    /// Drivers are taken out around the whole.
    fn drivers(&self) -> Option<&dyn Drivers> {
        None
    }
}
