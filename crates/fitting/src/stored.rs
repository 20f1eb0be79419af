//! A fitted model that is nothing but its results.

use std::sync::Arc;

use ndarray::{ArcArray2, Array2, s};
use tiercast_series::History;
use tiercast_series::numeric::{changes, error_variance, mean};
use tiercast_spec::{Diagnostic, Note};

use crate::{Draws, Fitted, Learning, SeriesForecast, Training};

type FromLater = dyn Fn(&History) -> Array2<f64> + Send + Sync;

#[derive(Clone)]
pub struct Stored {
    pub name: String,
    /// NaN where there is none, as in the residuals.
    pub forecasts: ArcArray2<f64>,
    pub residuals: ArcArray2<f64>,
    /// Empty where they are unknown.
    pub variances: ArcArray2<f64>,
    pub draws: Option<Draws>,
    /// For a model that can forecast from a longer history.
    pub from_later: Option<Arc<FromLater>>,
    pub explanation: Option<String>,
    pub notes: Vec<Note>,
    pub learning: Option<Learning>,
}

impl Stored {
    pub fn new(name: &str, forecasts: Array2<f64>, residuals: Array2<f64>) -> Self {
        let (forecasts, residuals) = (forecasts.into_shared(), residuals.into_shared());
        Self {
            name: name.to_owned(),
            forecasts,
            residuals,
            variances: ArcArray2::default((0, 0)),
            draws: None,
            from_later: None,
            explanation: None,
            notes: Vec::new(),
            learning: None,
        }
    }

    /// Takes each series' mean squared residual as its first variance, and adds for each further step the
    /// rate at which it wanders: how much more it varies over two seasons than over one.
    pub fn estimate_variances(&mut self, history: &History, season: usize) {
        let mut variances = Array2::zeros(self.forecasts.dim());
        for (series, mut row) in variances.outer_iter_mut().enumerate() {
            let present: Vec<_> = self
                .residuals
                .row(series)
                .into_iter()
                .copied()
                .filter(|residual| !residual.is_nan())
                .collect();
            let over = |lag: usize| {
                let changes: Vec<_> = changes(history.series(series), lag).collect();
                let centre = mean(&changes);
                error_variance(changes.iter().map(|change| change - centre), 1)
            };
            let first = error_variance(present.into_iter(), 0);
            let wandering = ((over(2 * season) - over(season)) / season as f64).max(0.0);
            row.indexed_iter_mut().for_each(|(step, variance)| *variance = first + wandering * step as f64);
        }
        self.variances = variances.into_shared();
    }

    fn forecast_at(&self, series: usize, step: usize) -> f64 {
        self.forecasts.get((series, step)).copied().unwrap_or(f64::NAN)
    }
}

impl Training for Stored {
    fn advance(&mut self, _: f64) {}

    fn share_done(&self) -> f64 {
        1.0
    }

    fn preview(&self, series: usize, horizon: usize) -> Option<SeriesForecast> {
        Some(self.series(series, horizon))
    }

    fn finish(self: Box<Self>) -> Result<Box<dyn Fitted>, Diagnostic> {
        Ok(self)
    }
}

impl Fitted for Stored {
    fn forecast(&self, horizon: usize) -> Array2<f64> {
        Array2::from_shape_fn((self.forecasts.nrows(), horizon), |(series, step)| {
            self.forecast_at(series, step)
        })
    }

    fn variances(&self, horizon: usize) -> Array2<f64> {
        Array2::from_shape_fn((self.forecasts.nrows(), horizon), |cell| {
            self.variances.get(cell).copied().unwrap_or(f64::NAN)
        })
    }

    fn residuals(&self, periods: usize) -> Array2<f64> {
        self.residuals.slice(s![.., self.residuals.ncols().saturating_sub(periods)..]).to_owned()
    }

    fn series(&self, series: usize, horizon: usize) -> SeriesForecast {
        SeriesForecast {
            model: self.name.clone(),
            values: (0..horizon).map(|step| self.forecast_at(series, step)).collect(),
            residuals: self.residuals.row(series).to_vec(),
        }
    }

    fn forecast_from(&self, history: &History) -> Option<Array2<f64>> {
        let (n_series, periods) = self.residuals.dim();
        let has_grown = history.n_series() == n_series && history.periods() >= periods;
        self.from_later.as_ref().filter(|_| has_grown).map(|forecast| forecast(history))
    }

    fn draws(&self) -> Option<Draws> {
        self.draws.clone()
    }

    fn explanation(&self) -> Option<String> {
        self.explanation.clone()
    }

    fn notes(&self) -> Vec<Note> {
        self.notes.clone()
    }

    fn learning(&self) -> Option<Learning> {
        self.learning.clone()
    }
}
