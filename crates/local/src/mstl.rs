//! MSTL: takes out each season by loess, smooths what is left, and repeats each season's latest cycle.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tiercast_fitting::{Fallback, Input, Reads, Task};
use tiercast_series::numeric::stl;
use tiercast_spec::models::{Ets, EtsError, EtsSeason, Seasons};

use crate::baselines::Baseline;
use crate::ets;
use crate::series_model::{Outcome, SeriesFit, SeriesModel};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Mstl {
    /// Shortest first.
    seasons: Vec<usize>,
    /// How many of them the user hears of, if a series is too short for them.
    n_expected: usize,
}

impl Mstl {
    /// Without `seasons`, the task's, and the calendar's next one for series that are long enough.
    pub fn new(seasons: Option<&Seasons>, task: &Task) -> Self {
        if let Some(seasons) = seasons.map(Seasons::lengths) {
            return Self { seasons: seasons.to_vec(), n_expected: seasons.len() };
        }
        let season = task.timeline.season;
        let longer = task.calendar.as_ref().and_then(|(frequency, _)| frequency.longer_season());
        let seasons = std::iter::once(season).chain(longer.filter(|&longer| longer > season + 1));
        Self { seasons: seasons.filter(|_| season > 1).collect(), n_expected: usize::from(season > 1) }
    }

    /// The longest season that fits twice into a series, or 1.
    pub fn longest_season(&self, periods: usize) -> usize {
        self.seasons.iter().copied().rfind(|season| 2 * season <= periods).unwrap_or(1)
    }

    fn smoothing() -> Ets {
        Ets { error: EtsError::Additive, season: EtsSeason::None, ..Ets::default() }
    }
}

impl SeriesModel for Mstl {
    fn reads(&self) -> Reads {
        Reads::VALUES
    }

    fn work(&self, periods: usize, _: usize) -> f64 {
        Self::smoothing().work(periods, 1) + 3e-7 * (periods * self.seasons.len().pow(2)) as f64
    }

    fn fit(&self, Input { values, .. }: Input) -> Outcome {
        if let Some(stand_in) = Baseline::if_degenerate(values, ets::SHORTEST) {
            return stand_in;
        }
        let seasons: Vec<_> =
            self.seasons.iter().copied().filter(|season| 2 * season <= values.len()).collect();
        let fallback = (seasons.len() < self.n_expected).then_some(Fallback::TooShortForSeason);
        let rest = Self::smoothing().fit(Input::new(&Parts::of(values, &seasons).adjusted, 1)).fit;
        Outcome::new(MstlFit { seasons, rest }, fallback)
    }
}

struct Parts {
    components: Vec<Vec<f64>>,
    adjusted: Vec<f64>,
}

impl Parts {
    fn of(values: &[f64], seasons: &[usize]) -> Self {
        let components = stl::components(values, seasons);
        let adjust = |(period, value): (usize, &f64)| {
            value - components.iter().map(|component| component[period]).sum::<f64>()
        };
        Self { adjusted: values.iter().enumerate().map(adjust).collect(), components }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct MstlFit {
    seasons: Vec<usize>,
    rest: Arc<dyn SeriesFit>,
}

impl MstlFit {
    /// Fills `output` with NaN instead, where the values are too few.
    fn parts(&self, values: &[f64], output: &mut [f64]) -> Option<Parts> {
        if self.seasons.iter().any(|season| 2 * season > values.len()) {
            output.fill(f64::NAN);
            return None;
        }
        Some(Parts::of(values, &self.seasons))
    }
}

impl SeriesFit for MstlFit {
    fn name(&self) -> String {
        if self.seasons.is_empty() {
            return self.rest.name();
        }
        let seasons: Vec<_> = self.seasons.iter().map(usize::to_string).collect();
        format!("MSTL({}) with {}", seasons.join(","), self.rest.name())
    }

    fn forecast(&self, values: &[f64], forecasts: &mut [f64]) {
        let Some(parts) = self.parts(values, forecasts) else { return };
        self.rest.forecast(&parts.adjusted, forecasts);
        for (component, season) in parts.components.iter().zip(&self.seasons) {
            let latest = component[values.len() - season..].iter().cycle();
            forecasts.iter_mut().zip(latest).for_each(|(forecast, part)| *forecast += part);
        }
    }

    /// A season that is averaged over k cycles hides a kth of the noise, and carries as much forward.
    fn variances(&self, values: &[f64], variances: &mut [f64]) {
        let Some(parts) = self.parts(values, variances) else { return };
        self.rest.variances(&parts.adjusted, variances);
        let widening = |(position, &season): (usize, &usize)| {
            // Tricube weights are worth about two thirds of their window.
            let cycles =
                (values.len() as f64 / season as f64).min(stl::cycles_smoothed(position) as f64 / 1.5);
            (cycles + 1.0) / (cycles - 1.0)
        };
        let widening: f64 = self.seasons.iter().enumerate().map(widening).product();
        let hidden = variances.first().map_or(0.0, |one_step| one_step * (widening - 1.0));
        variances.iter_mut().for_each(|variance| *variance += hidden);
    }

    fn fitted(&self, values: &[f64], fitted: &mut [f64]) {
        let Some(parts) = self.parts(values, fitted) else { return };
        self.rest.fitted(&parts.adjusted, fitted);
        for ((fitted, value), adjusted) in fitted.iter_mut().zip(values).zip(parts.adjusted) {
            *fitted += value - adjusted;
        }
    }
}
