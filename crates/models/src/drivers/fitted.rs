//! A model that was fitted without the drivers, with their effects put back.

use ndarray::Array2;
use tiercast_fitting::{Draws, Fitted, Learning, SeriesForecast};
use tiercast_series::History;
use tiercast_spec::Note;

use super::effects::Effects;

pub(super) struct WithEffects {
    pub rest: Box<dyn Fitted>,
    pub effects: Effects,
}

impl WithEffects {
    /// Multiplies each value, from period `first` on, by its factor to some `power`.
    fn scaled(&self, mut values: Array2<f64>, first: usize, power: i32) -> Array2<f64> {
        for ((series, step), value) in values.indexed_iter_mut() {
            *value *= self.effects.factor(series, first + step).powi(power);
        }
        values
    }

    fn periods(&self) -> usize {
        self.effects.history.periods()
    }
}

#[deny(clippy::missing_trait_methods)]
impl Fitted for WithEffects {
    fn forecast(&self, horizon: usize) -> Array2<f64> {
        self.scaled(self.rest.forecast(horizon), self.periods(), 1)
    }

    fn variances(&self, horizon: usize) -> Array2<f64> {
        self.scaled(self.rest.variances(horizon), self.periods(), 2)
    }

    fn residuals(&self, periods: usize) -> Array2<f64> {
        let mut residuals = self.rest.residuals(periods);
        let first = self.periods() - residuals.ncols();
        for ((series, column), residual) in residuals.indexed_iter_mut() {
            *residual = self.effects.residual(series, first + column, *residual);
        }
        residuals
    }

    fn series(&self, series: usize, horizon: usize) -> SeriesForecast {
        self.effects.put_back_into(series, self.rest.series(series, horizon))
    }

    fn replay(&self, periods: usize, horizon: usize) -> Option<Array2<f64>> {
        Some(self.scaled(self.rest.replay(periods, horizon)?, periods, 1))
    }

    /// The effects are known only to the end of this history's horizon.
    fn forecast_from(&self, _: &History) -> Option<Array2<f64>> {
        None
    }

    fn draws(&self) -> Option<Draws> {
        let mut draws = self.rest.draws()?;
        for ((step, series, _), draw) in draws.indexed_iter_mut() {
            *draw *= self.effects.factor(series, self.periods() + step) as f32;
        }
        Some(draws)
    }

    fn explanation(&self) -> Option<String> {
        let sentences = [self.effects.explanation.clone(), self.rest.explanation()];
        sentences.into_iter().flatten().reduce(|one, other| format!("{one} {other}"))
    }

    fn notes(&self) -> Vec<Note> {
        [self.effects.notes.clone(), self.rest.notes()].concat()
    }

    fn learning(&self) -> Option<Learning> {
        self.rest.learning()
    }
}
