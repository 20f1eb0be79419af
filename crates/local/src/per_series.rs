//! Runs a model of one series over every series, in parallel, upper levels first.

use std::sync::Arc;

use ndarray::Array2;
use rayon::prelude::*;
use tiercast_fitting::{
    Fallback, Fitted, Forecaster, Inputs, Reads, SeriesForecast, Task, Training, fallback_notes,
};
use tiercast_series::History;
use tiercast_series::numeric::ROUNDING;
use tiercast_spec::{Diagnostic, Note};

use crate::baselines::Baseline;
use crate::queue::Queue;
use crate::remembered::Remembered;
use crate::sent::after_workers;
use crate::series_model::{Outcome, SeriesFit, SeriesModel};

pub struct PerSeries {
    model: Arc<dyn SeriesModel>,
    task: Task,
    series: Arc<[usize]>,
    ends_stopped: bool,
}

impl PerSeries {
    /// Fits `series`, which are in order. The rows of any others are NaN.
    pub fn new(model: impl SeriesModel, task: &Task, series: Arc<[usize]>) -> Self {
        Self { model: Arc::new(Remembered::new(model, task)), task: task.clone(), series, ends_stopped: true }
    }

    /// A baseline keeps to its definition even on a series that has stopped, so that its scores are the usual ones.
    pub fn baseline(model: Baseline, task: &Task, series: Arc<[usize]>) -> Self {
        Self { ends_stopped: false, ..Self::new(model, task, series) }
    }
}

impl Forecaster for PerSeries {
    fn work(&self, n_series: usize, periods: usize) -> f64 {
        n_series.min(self.series.len()) as f64 * self.model.work(periods, self.task.timeline.season)
    }

    fn reads(&self) -> Reads {
        self.model.reads()
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        let model = Arc::clone(&self.model);
        let inputs = Inputs::new(&self.task, history, model.reads());
        let each = model.work(history.periods(), self.task.timeline.season);
        let (own, ends_stopped) = (history.clone(), self.ends_stopped);
        let training = train_each(history, &self.series, each, move |series, _| {
            let stand_in = Baseline::if_stopped(&own, series).filter(|_| ends_stopped);
            stand_in.unwrap_or_else(|| model.fit(inputs.of(series)))
        });
        Ok(after_workers(training, (&self.task, history), &self.series, |_| vec![&*self.model]))
    }
}

/// Starts to fit `series`, each of which takes `work`. `fit` is given a series and at least one value.
pub fn train_each(
    history: &History,
    series: &Arc<[usize]>,
    work: f64,
    fit: impl Fn(usize, &[f64]) -> Outcome + Send + Sync + 'static,
) -> Box<dyn Training> {
    let queue = Queue::new(series, |_| work);
    Box::new(SeriesTraining { history: history.clone(), fit: Box::new(fit), queue })
}

type FitSeries = dyn Fn(usize, &[f64]) -> Outcome + Send + Sync;

struct SeriesTraining {
    history: History,
    fit: Box<FitSeries>,
    queue: Queue<Outcome>,
}

impl Training for SeriesTraining {
    fn advance(&mut self, work: f64) {
        self.queue.advance(work, |series| match self.history.series(series) {
            [] => Baseline::Mean.stand_in(Fallback::NotStarted),
            values => (self.fit)(series, values),
        });
    }

    fn share_done(&self) -> f64 {
        self.queue.share_done()
    }

    fn preview(&self, series: usize, horizon: usize) -> Option<SeriesForecast> {
        Some(series_forecast(&*self.queue.get(series)?.fit, &self.history, series, horizon))
    }

    fn finish(mut self: Box<Self>) -> Result<Box<dyn Fitted>, Diagnostic> {
        self.advance(f64::INFINITY);
        let series = Arc::clone(self.queue.series());
        Ok(Box::new(Fits { history: self.history, series, outcomes: self.queue.results, explanation: None }))
    }
}

pub struct Fits {
    pub history: History,
    pub series: Arc<[usize]>,
    /// One for each of those.
    pub outcomes: Vec<Outcome>,
    pub explanation: Option<String>,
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
        series_forecast(&*outcome.fit, &self.history, series, horizon)
    }

    fn replay(&self, periods: usize, horizon: usize) -> Option<Array2<f64>> {
        let unseen = self.history.periods().saturating_sub(periods);
        Some(self.rows(horizon, |fit, values, row, _| {
            if values.len() > unseen {
                fit.forecast(&values[..values.len() - unseen], row);
            }
        }))
    }

    fn explanation(&self) -> Option<String> {
        self.explanation.clone()
    }

    fn notes(&self) -> Vec<Note> {
        fallback_notes((0..self.history.n_series()).map(|series| self.outcome(series)?.fallback))
    }
}

pub fn series_forecast(
    fit: &dyn SeriesFit,
    history: &History,
    series: usize,
    horizon: usize,
) -> SeriesForecast {
    let (mut values, mut residuals) = (vec![0.0; horizon], vec![f64::NAN; history.periods()]);
    fit.forecast(history.series(series), &mut values);
    write_residuals(fit, history.series(series), &mut residuals, &mut Vec::new());
    SeriesForecast { model: fit.name(), values, residuals }
}

/// Writes as many of the latest residuals as `row` holds, aligned to its end.
pub fn write_residuals(fit: &dyn SeriesFit, values: &[f64], row: &mut [f64], fitted: &mut Vec<f64>) {
    fitted.resize(values.len(), 0.0);
    fit.fitted(values, fitted);
    for (residual, (&value, &fitted)) in row.iter_mut().rev().zip(values.iter().zip(&*fitted).rev()) {
        *residual = residual_of(value, fitted);
    }
}

/// Exactly zero for a fit that is off by rounding alone, which must not pass for a tiny variance.
pub fn residual_of(value: f64, fitted: f64) -> f64 {
    let residual = value - fitted;
    if residual.abs() <= ROUNDING * value.abs() { 0.0 } else { residual }
}
