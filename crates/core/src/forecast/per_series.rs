//! Runs a model of one series over every series, in parallel, upper levels first.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use ndarray::Array2;
use rayon::prelude::*;
use tiercast_spec::{Diagnostic, Note};

use super::baselines::Baseline;
use super::fallback::{Fallback, fallback_notes};
use super::{Fitted, Forecaster, SeriesForecast, Training};
use crate::History;
use crate::numeric::ROUNDING;

/// A model that sees one series at a time.
pub(super) trait SeriesModel: Clone + Send + Sync + 'static {
    /// Roughly the seconds that one series takes.
    fn work(&self, periods: usize, season: usize) -> f64;

    /// Fits at least one value. It cannot fail: a simpler model stands in, with the reason.
    fn fit(&self, values: &[f64], season: usize) -> Outcome;
}

/// A model fitted to one series.
///
/// It keeps its parameters only, and each method is given the series again. So a cached fit is
/// small, however long the history. A method may be given any first part of the series that has a
/// value, and writes NaN if that is too short.
pub(super) trait SeriesFit: Send + Sync {
    fn name(&self) -> String;

    /// Writes one forecast for each period ahead.
    fn forecast(&self, values: &[f64], forecasts: &mut [f64]);

    /// Writes the variance of each of those forecasts.
    fn variances(&self, values: &[f64], variances: &mut [f64]);

    /// Writes the one-step forecast of each value, or NaN where there is none.
    fn fitted(&self, values: &[f64], fitted: &mut [f64]);
}

pub(super) struct Outcome {
    pub fit: Box<dyn SeriesFit>,
    pub fallback: Option<Fallback>,
}

impl Outcome {
    pub fn new(fit: impl SeriesFit + 'static, fallback: Option<Fallback>) -> Self {
        Self { fit: Box::new(fit), fallback }
    }
}

#[derive(Clone)]
pub(super) struct PerSeries<M> {
    pub model: M,
    pub season: usize,
    /// The series to fit, in order. The rows of any others are NaN.
    pub series: Arc<[usize]>,
}

impl<M: SeriesModel> PerSeries<M> {
    fn fit_series(&self, values: &[f64]) -> Outcome {
        if values.is_empty() {
            return Baseline::Mean.stand_in(Fallback::NotStarted);
        }
        self.model.fit(values, self.season)
    }
}

impl<M: SeriesModel> Forecaster for PerSeries<M> {
    fn work(&self, n_series: usize, periods: usize) -> f64 {
        n_series.min(self.series.len()) as f64 * self.model.work(periods, self.season)
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        let so_far = Fits {
            history: history.clone(),
            series: Arc::clone(&self.series),
            outcomes: Vec::with_capacity(self.series.len()),
        };
        Ok(Box::new(SeriesTraining { forecaster: self.clone(), so_far }))
    }
}

struct SeriesTraining<M> {
    forecaster: PerSeries<M>,
    so_far: Fits,
}

impl<M: SeriesModel> Training for SeriesTraining<M> {
    fn advance(&mut self, work: f64) {
        let Fits { history, series, outcomes } = &mut self.so_far;
        let each = self.forecaster.model.work(history.periods(), self.forecaster.season);
        let count = ((work / each).ceil() as usize).max(1).saturating_mul(rayon::current_num_threads());
        let slots: Vec<_> = (outcomes.len()..series.len()).take(count).map(|_| OnceLock::new()).collect();
        // Fits differ tenfold in cost. Threads that draw from one queue all finish within one fit.
        let next = AtomicUsize::new(0);
        (0..rayon::current_num_threads()).into_par_iter().for_each(|_| {
            let draw = || {
                let position = next.fetch_add(1, Ordering::Relaxed);
                slots.get(position).map(|slot| (series[outcomes.len() + position], slot))
            };
            for (series, slot) in std::iter::from_fn(draw) {
                slot.get_or_init(|| self.forecaster.fit_series(history.series(series)));
            }
        });
        outcomes.extend(slots.into_iter().filter_map(OnceLock::into_inner));
    }

    fn share_done(&self) -> f64 {
        let Fits { series, outcomes, .. } = &self.so_far;
        if series.is_empty() { 1.0 } else { outcomes.len() as f64 / series.len() as f64 }
    }

    fn preview(&self, series: usize, horizon: usize) -> Option<SeriesForecast> {
        self.so_far.outcome(series).map(|_| self.so_far.series(series, horizon))
    }

    fn finish(mut self: Box<Self>) -> Result<Box<dyn Fitted>, Diagnostic> {
        self.advance(f64::INFINITY);
        Ok(Box::new(self.so_far))
    }
}

struct Fits {
    history: History,
    series: Arc<[usize]>,
    /// For as many of those as have been fitted.
    outcomes: Vec<Outcome>,
}

impl Fits {
    fn outcome(&self, series: usize) -> Option<&Outcome> {
        self.outcomes.get(self.series.binary_search(&series).ok()?)
    }

    /// One row for each series, which starts as NaN. `write` also gets scratch space.
    fn rows(
        &self,
        width: usize,
        write: impl Fn(&dyn SeriesFit, &[f64], &mut [f64], &mut Vec<f64>) + Sync,
    ) -> Array2<f64> {
        let mut cells = vec![f64::NAN; self.history.n_series() * width];
        cells.par_chunks_mut(width.max(1)).enumerate().for_each_init(Vec::new, |scratch, (series, row)| {
            if let Some(outcome) = self.outcome(series) {
                write(&*outcome.fit, self.history.series(series), row, scratch);
            }
        });
        Array2::from_shape_vec((self.history.n_series(), width), cells)
            .expect("the cells were made for this shape")
    }
}

impl Fitted for Fits {
    fn forecast(&self, horizon: usize) -> Array2<f64> {
        self.rows(horizon, |fit, values, row, _| fit.forecast(values, row))
    }

    fn variances(&self, horizon: usize) -> Array2<f64> {
        self.rows(horizon, |fit, values, row, _| fit.variances(values, row))
    }

    fn residuals(&self, periods: usize) -> Array2<f64> {
        self.rows(periods.min(self.history.periods()), write_residuals)
    }

    fn series(&self, series: usize, horizon: usize) -> SeriesForecast {
        let Some(outcome) = self.outcome(series) else { return SeriesForecast::absent(horizon) };
        let (fit, past) = (&*outcome.fit, self.history.series(series));
        let (mut values, mut residuals) = (vec![0.0; horizon], vec![f64::NAN; self.history.periods()]);
        fit.forecast(past, &mut values);
        write_residuals(fit, past, &mut residuals, &mut Vec::new());
        SeriesForecast { model: fit.name(), values, residuals }
    }

    fn replay(&self, periods: usize, horizon: usize) -> Option<Array2<f64>> {
        let unseen = self.history.periods().saturating_sub(periods);
        Some(self.rows(horizon, |fit, values, row, _| {
            if values.len() > unseen {
                fit.forecast(&values[..values.len() - unseen], row);
            }
        }))
    }

    fn notes(&self) -> Vec<Note> {
        fallback_notes((0..self.history.n_series()).map(|series| self.outcome(series)?.fallback))
    }
}

/// Writes as many of the latest residuals as `row` holds, aligned to its end.
pub(super) fn write_residuals(fit: &dyn SeriesFit, values: &[f64], row: &mut [f64], fitted: &mut Vec<f64>) {
    fitted.resize(values.len(), 0.0);
    fit.fitted(values, fitted);
    for (residual, (&value, &fitted)) in row.iter_mut().rev().zip(values.iter().zip(&*fitted).rev()) {
        *residual = residual_of(value, fitted);
    }
}

/// Exactly zero for a fit that is off by rounding alone, which must not pass for a tiny variance.
pub(super) fn residual_of(value: f64, fitted: f64) -> f64 {
    let residual = value - fitted;
    if residual.abs() <= ROUNDING * value.abs() { 0.0 } else { residual }
}
