//! A fitted model that is nothing but its results.

use ndarray::{ArcArray2, Array2, s};
use tiercast_spec::{Diagnostic, Note};

use super::{Fitted, Learning, SeriesForecast, Training};
use crate::numeric::Line;

#[derive(Debug, Clone)]
pub(super) struct Stored {
    pub name: String,
    /// NaN where there is none, as in the residuals.
    pub forecasts: ArcArray2<f64>,
    pub residuals: ArcArray2<f64>,
    /// Each series' variance as a line over the steps ahead, or nothing where that is unknown.
    pub variances: Vec<Line>,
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
            variances: Vec::new(),
            notes: Vec::new(),
            learning: None,
        }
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
        Array2::from_shape_fn((self.forecasts.nrows(), horizon), |(series, step)| {
            self.variances.get(series).map_or(f64::NAN, |line| line.intercept + line.slope * step as f64)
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

    fn notes(&self) -> Vec<Note> {
        self.notes.clone()
    }

    fn learning(&self) -> Option<Learning> {
        self.learning.clone()
    }
}
