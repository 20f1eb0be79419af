//! A model that was fitted without the drivers, with their effects put back.

use ndarray::{Array2, s};
use tiercast_fitting::{Draws, Drivers, Fitted, Learning, SeriesForecast, Shock, Task};
use tiercast_series::numeric::median;
use tiercast_series::{Covariate, History};
use tiercast_spec::{Driver, Note};

use super::effects::Effects;
use super::sums::FAINT;
use super::wording;

pub(super) struct WithEffects {
    pub rest: Box<dyn Fitted>,
    pub effects: Effects,
}

impl WithEffects {
    /// A series' level just before `origin`, over that which the model saw there for the sake of a later step or launch.
    ///
    /// It is NaN in the midst of a collapse. A forecast from there misses the recovery, which cannot befall one from now.
    fn scale_at(&self, series: usize, origin: usize) -> f64 {
        const LATEST: usize = 9;
        const COLLAPSED: f64 = 0.5;
        let Effects { history, without, .. } = &self.effects;
        let end = origin.min(history.periods());
        let scale_since = |first: usize| {
            let periods = first.max(history.start(series)).min(end)..end;
            let mut ratios = self.effects.factors(series, periods.clone());
            for (ratio, period) in ratios.iter_mut().zip(periods) {
                *ratio = history.values()[(series, period)] / (*ratio * without.values()[(series, period)]);
            }
            ratios.retain(|ratio| ratio.is_finite());
            median(&mut ratios)
        };
        match scale_since(origin.saturating_sub(LATEST)) {
            scale if scale > 0.0 && scale < COLLAPSED && scale < COLLAPSED * scale_since(0) => f64::NAN,
            scale if scale > 0.0 => scale,
            _ => 1.0,
        }
    }

    /// A borrowed past is smoother than a young series' own, so its model underrates its errors by this much.
    fn widening(&self, series: usize) -> f64 {
        let Effects { history, without, .. } = &self.effects;
        if history.start(series) == without.start(series) {
            return 1.0;
        }
        let residuals = self.rest.series(series, 1).residuals;
        let mean_square = |values: &[f64]| {
            let known = || values.iter().filter(|value| !value.is_nan());
            known().map(|value| value * value).sum::<f64>() / known().count() as f64
        };
        let own = &residuals[residuals.len().saturating_sub(history.series(series).len())..];
        Some(mean_square(own) / mean_square(&residuals))
            .filter(|ratio| ratio.is_finite())
            .map_or(1.0, |ratio| ratio.max(1.0))
    }
}

#[deny(clippy::missing_trait_methods)]
impl Fitted for WithEffects {
    fn forecast(&self, horizon: usize) -> Array2<f64> {
        self.effects.lifts(horizon).scaled(self.rest.forecast(horizon), 1)
    }

    fn variances(&self, horizon: usize) -> Array2<f64> {
        let mut variances = self.effects.lifts(horizon).scaled(self.rest.variances(horizon), 2);
        variances.outer_iter_mut().enumerate().for_each(|(series, mut row)| row *= self.widening(series));
        variances
    }

    fn residuals(&self, periods: usize) -> Array2<f64> {
        let mut residuals = self.rest.residuals(periods);
        for (series, mut row) in residuals.outer_iter_mut().enumerate() {
            self.effects.scale_residuals(series, row.iter_mut());
        }
        residuals
    }

    fn series(&self, series: usize, horizon: usize) -> SeriesForecast {
        self.effects.put_back_into(series, self.rest.series(series, horizon))
    }

    /// Shocks and steps that came later are missed, as they would have been, since the future has its own.
    fn replay(&self, periods: usize, horizon: usize) -> Option<Array2<f64>> {
        let (effects, history) = (&self.effects, &self.effects.history);
        let mut replayed = self.rest.replay(periods, horizon)?;
        let end = history.periods().min(periods + horizon);
        for (series, mut row) in replayed.outer_iter_mut().enumerate() {
            let scale = self.scale_at(series, periods);
            let past = effects.factors(series, periods.min(end)..end);
            for (period, value) in (periods..).zip(&mut row) {
                let factor = match period.checked_sub(history.periods()) {
                    Some(step) => effects.lifts(horizon).factor(series, step),
                    None => past[period - periods],
                };
                // A closed period is forecast without fail, which says nothing of the open ones.
                *value *= if periods <= history.start(series) || factor < FAINT {
                    f64::NAN
                } else {
                    scale * factor
                };
            }
        }
        Some(replayed)
    }

    /// The effects were found on this history alone.
    fn forecast_from(&self, _: &History) -> Option<Array2<f64>> {
        None
    }

    fn draws(&self) -> Option<Draws> {
        let mut draws = self.rest.draws()?;
        let lifts = self.effects.lifts(draws.dim().0);
        for ((step, series, _), draw) in draws.indexed_iter_mut() {
            *draw *= lifts.factor(series, step) as f32;
        }
        Some(draws)
    }

    fn explanation(&self) -> Option<String> {
        self.rest.explanation()
    }

    fn notes(&self) -> Vec<Note> {
        let held_back =
            wording::held_back(self.effects.lifts(self.effects.task.timeline.horizon).held_back.clone());
        let own =
            self.effects.notes.iter().cloned().chain(held_back).chain(wording::shocks(&self.effects.shocks));
        own.chain(self.rest.notes()).collect()
    }

    fn learning(&self) -> Option<Learning> {
        self.rest.learning()
    }

    fn drivers(&self) -> Option<&dyn Drivers> {
        Some(self)
    }
}

impl Drivers for WithEffects {
    fn rest(&self) -> &dyn Fitted {
        &*self.rest
    }

    fn lifts(&self, series: usize, horizon: usize) -> Vec<(String, Vec<f64>)> {
        let (learned, lifts) = (&self.effects.learned, self.effects.lifts(horizon));
        let of_driver = |(driver, name): (usize, &str)| {
            let share = |step| lifts.shares.get((series, step, driver)).map_or(0.0, |&share| share.into());
            let shares: Vec<f64> = (0..horizon).map(share).collect();
            (driver < learned.names.len() || shares.iter().any(|&share| share != 0.0))
                .then(|| (name.to_owned(), shares))
        };
        learned.driver_names().enumerate().filter_map(of_driver).collect()
    }

    fn forecast_under(&self, covariates: &[Covariate]) -> Array2<f64> {
        let Effects { learned, history, task, .. } = &self.effects;
        let drivers = covariates.iter().filter(|covariate| learned.names.contains(&covariate.name));
        let (task, horizon) =
            (Task { covariates: drivers.cloned().collect(), ..task.clone() }, task.timeline.horizon);
        learned.lifts(&task, history, horizon).scaled(self.rest.forecast(horizon), 1)
    }

    fn summaries(&self, horizon: usize) -> Vec<Driver> {
        let (learned, lifts) = (&self.effects.learned, self.effects.lifts(horizon));
        let has_holidays = !self.effects.history.guidance().holidays.is_empty();
        let rest = self.rest.series(0, horizon).values;
        let summary = |position| {
            let mut driver = wording::driver(learned, position, has_holidays)?;
            if !lifts.shares.is_empty() {
                let shares = lifts.shares.slice(s![0, .., position]);
                driver.on_total =
                    shares.iter().zip(&rest).map(|(&share, value)| f64::from(share) * value).sum();
            }
            Some(driver)
        };
        (0..learned.driver_names().count()).filter_map(summary).collect()
    }

    fn shocks(&self) -> &[Shock] {
        &self.effects.shocks
    }
}
