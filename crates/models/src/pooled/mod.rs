//! Pooled regression: a series' next change is a weighted sum of its own running averages, with
//! weights that are learned from all series together.
//!
//! So a short or noisy series borrows from the others how far to trust its level and its season.

mod regression;
mod smoothers;

use std::sync::Arc;

use regression::Regression;
pub(crate) use regression::SEASONAL_PERIODS;
use smoothers::{Smoothers, Terms, lead_in};
use tiercast_fitting::{Fallback, Forecaster, Reads, Task, Training};
use tiercast_local::baselines::Baseline;
use tiercast_local::per_series::train_each;
use tiercast_local::series_model::{Outcome, SeriesFit};
use tiercast_series::numeric::{dot, error_variance};
use tiercast_series::{Hierarchy, History};
use tiercast_spec::Diagnostic;

/// How many of a series' ranges its forecasts may move, beyond a first one, in a time as long as its history.
const RANGES_BEYOND: f64 = 3.0;
/// A series needs no fitting of its own.
const SERIES_WORK: f64 = 3e-7;

#[derive(Clone)]
pub(crate) struct Pooled {
    hierarchy: Arc<Hierarchy>,
    season: usize,
    series: Arc<[usize]>,
}

impl Pooled {
    pub fn new(task: &Task, series: &Arc<[usize]>) -> Self {
        let hierarchy = Arc::clone(&task.hierarchy);
        Self { hierarchy, season: task.timeline.season, series: Arc::clone(series) }
    }

    /// Learns from a bounded sample, so that it need not be sliced.
    pub fn learn(&self, history: &History) -> Learned {
        let regression = Regression::learn(&self.hierarchy, history, self.season).map(Arc::new);
        Learned { model: self.clone(), regression, periods: history.periods() }
    }
}

impl Forecaster for Pooled {
    fn work(&self, n_series: usize, periods: usize) -> f64 {
        Regression::work(n_series, periods) + SERIES_WORK * n_series as f64
    }

    fn reads(&self) -> Reads {
        Reads::VALUES
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        let (learned, own) = (self.learn(history), history.clone());
        Ok(train_each(history, &self.series, SERIES_WORK, move |series, values| {
            Baseline::if_stopped(&own, series).unwrap_or_else(|| learned.fit(series, values))
        }))
    }
}

/// What all series have in common.
pub(crate) struct Learned {
    model: Pooled,
    regression: Option<Arc<Regression>>,
    periods: usize,
}

impl Learned {
    pub fn fit(&self, series: usize, values: &[f64]) -> Outcome {
        let Some(regression) = &self.regression else {
            return Baseline::if_degenerate(values, 2)
                .unwrap_or_else(|| Baseline::Naive.stand_in(Fallback::TooShort));
        };
        if let Some(stand_in) = Baseline::if_degenerate(values, lead_in(regression.season)) {
            return stand_in;
        }
        let level = self.model.hierarchy.levels().partition_point(|level| level.series.end <= series);
        let fit = PooledFit { regression: Arc::clone(regression), level, start: self.periods - values.len() };
        Outcome::new(fit, (regression.season < self.model.season).then_some(Fallback::TooShortForSeason))
    }
}

struct PooledFit {
    regression: Arc<Regression>,
    level: usize,
    /// The series' first period.
    start: usize,
}

/// The lowest and the highest value so far.
#[derive(Clone, Copy)]
struct Extent(f64, f64);

impl Extent {
    fn with(self, value: f64) -> Self {
        Self(self.0.min(value), self.1.max(value))
    }

    /// Coefficients that suit most series can run away on one, or far ahead.
    fn restrain(self, forecast: f64, ranges: f64) -> f64 {
        let margin = ranges * (self.1 - self.0);
        forecast.max(self.0 - margin).min(self.1 + margin)
    }
}

impl PooledFit {
    fn coefficients(&self) -> &Terms {
        &self.regression.coefficients[self.level]
    }

    /// The forecast `step` periods after the next, from smoothers that have seen `known` values and then forecasts.
    #[inline]
    fn next(&self, smoothers: &Smoothers, known: usize, step: usize) -> f64 {
        let (swings, season) = (&self.regression.swings[self.start + known - 1..], self.regression.season);
        let pair = match step {
            0 => [swings[0], swings[1]],
            _ => [swings[1 + (step - 1) % season], swings[1 + step % season]],
        };
        smoothers.last() + dot(&smoothers.terms(pair), self.coefficients())
    }

    /// Shows `visit` the state before each value after the lead-in, and returns that after the last.
    fn run(
        &self,
        values: &[f64],
        mut visit: impl FnMut(usize, &Smoothers, Extent),
    ) -> Option<(Smoothers, Extent)> {
        let first = values.get(..lead_in(self.regression.season))?;
        let mut smoothers = Smoothers::new(first, self.regression.season);
        let mut extent = first.iter().copied().fold(Extent(first[0], first[0]), Extent::with);
        for (period, &value) in values.iter().enumerate().skip(first.len()) {
            visit(period, &smoothers, extent);
            smoothers.observe(value);
            extent = extent.with(value);
        }
        Some((smoothers, extent))
    }
}

impl SeriesFit for PooledFit {
    fn name(&self) -> String {
        "Pooled regression".to_owned()
    }

    fn forecast(&self, values: &[f64], forecasts: &mut [f64]) {
        let Some((mut smoothers, extent)) = self.run(values, |_, _, _| {}) else {
            return forecasts.fill(f64::NAN);
        };
        for (step, forecast) in forecasts.iter_mut().enumerate() {
            let ranges = 1.0 + RANGES_BEYOND * step as f64 / values.len() as f64;
            *forecast = extent.restrain(self.next(&smoothers, values.len(), step), ranges);
            smoothers.observe(*forecast);
        }
    }

    /// The model is linear, so an error's later effects are the forecasts of a series that has nothing else.
    fn variances(&self, values: &[f64], variances: &mut [f64]) {
        let mut errors = Vec::with_capacity(values.len());
        let end = self.run(values, |period, smoothers, extent| {
            errors.push(values[period] - extent.restrain(self.next(smoothers, period, 0), 1.0));
        });
        let Some((smoothers, _)) = end else { return variances.fill(f64::NAN) };
        let one_step = error_variance(errors.into_iter(), 0);
        let (mut smoothers, mut effect, mut squares) = (smoothers.cleared(), 1.0, 0.0);
        for (step, variance) in (1..).zip(variances) {
            squares += effect * effect;
            *variance = one_step * squares;
            smoothers.observe(effect);
            let ranges = 1.0 + RANGES_BEYOND * step as f64 / values.len() as f64;
            effect = Extent(0.0, 1.0).restrain(self.next(&smoothers, values.len(), step), ranges);
        }
    }

    fn fitted(&self, values: &[f64], fitted: &mut [f64]) {
        fitted.fill(f64::NAN);
        self.run(values, |period, smoothers, extent| {
            fitted[period] = extent.restrain(self.next(smoothers, period, 0), 1.0);
        });
    }
}
