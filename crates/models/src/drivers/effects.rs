//! The stages in order, and all that they find.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use ndarray::Array2;
use rayon::prelude::*;
use tiercast_fitting::{Inputs, Pace, SeriesForecast, Shock, Task, locked};
use tiercast_series::History;
use tiercast_spec::Note;

use super::ahead::{Learned, Lifts};
use super::amounts::Amounts;
use super::events::Events;
use super::factors::Factors;
use super::sums::Sums;
use super::{Scope, family, shocks, terms, wording};

/// Dividing by a smaller factor would blow up the noise, so the baseline fills in the rest, as for a closed day.
const SMALLEST_DIVISOR: f64 = 0.5;
/// Effects multiply, which means nothing for a series of which more than this share is below zero.
const MOST_NEGATIVE: f64 = 0.1;
/// Roughly the seconds that a stage with no regression takes for one value.
pub(super) const VALUE_WORK: f64 = 4e-8;
/// The seconds of work between two pauses.
const BETWEEN_PAUSES: f64 = 0.02;

pub(super) struct Effects {
    pub task: Task,
    pub history: History,
    /// What the model sees.
    pub without: History,
    factors: Factors,
    pub learned: Learned,
    /// Those of the latest horizon that was asked for.
    lifts: Mutex<Option<Arc<Lifts>>>,
    pub shocks: Vec<Shock>,
    pub notes: Vec<Note>,
}

/// A history from which effects are being taken out.
pub(super) struct Rest<'a> {
    pub task: &'a Task,
    pub history: &'a History,
    /// It shares the history's values until one changes.
    values: Option<Array2<f64>>,
    pub factors: Factors,
    /// None until they have been taken out.
    pub events: Events,
    pub starts: Vec<usize>,
    pace: &'a Pace,
}

impl Rest<'_> {
    /// A series' values from its start.
    pub fn series(&self, series: usize) -> &[f64] {
        let row = self
            .values
            .as_ref()
            .map_or(self.history.values(), |values| values.view())
            .index_axis_move(ndarray::Axis(0), series);
        &row.to_slice().expect("rows are contiguous")[self.starts[series]..]
    }

    /// The same, to change. The sums of the series are out of date until [`Rest::sum_upward`].
    pub fn series_mut(&mut self, series: usize) -> &mut [f64] {
        let values = self.values.get_or_insert_with(|| self.history.values().to_owned());
        &mut values.row_mut(series).into_slice().expect("rows are contiguous")[self.starts[series]..]
    }

    pub fn sum_upward(&mut self) {
        self.values.iter_mut().for_each(|values| self.task.hierarchy.sum_upward(values.view_mut()));
    }

    pub fn leaves(&self) -> Range<usize> {
        self.task.hierarchy.n_upper()..self.task.hierarchy.n_series()
    }

    /// A series' factors from its start.
    pub fn factors_of(&self, series: usize) -> Vec<f64> {
        self.factors.of(&self.events, series, self.starts[series]..self.history.periods())
    }

    /// Divides a bottom series by its `factors`, given the `baseline` that it would have had without them.
    pub fn take_out(&mut self, series: usize, factors: &[f64], baseline: &[f64]) {
        for ((value, &factor), baseline) in self.series_mut(series).iter_mut().zip(factors).zip(baseline) {
            let divisor = factor.max(SMALLEST_DIVISOR);
            *value = *value / divisor + baseline * (1.0 - factor / divisor);
        }
    }

    /// Works on each of some series, side by side and in slices, and passes on the results in order.
    pub async fn each<T: Send>(
        &mut self,
        series: Range<usize>,
        work: f64,
        find: impl Fn(&Self, usize) -> T + Sync,
        mut take: impl FnMut(&mut Self, usize, T),
    ) {
        let at_once = ((BETWEEN_PAUSES / work) as usize).clamp(16, 1024);
        for first in series.clone().step_by(at_once) {
            let some = first..series.end.min(first + at_once);
            let found: Vec<_> = some.clone().into_par_iter().map(|series| find(self, series)).collect();
            some.clone().zip(found).for_each(|(series, found)| take(self, series, found));
            self.pace.spend(some.len() as f64 * work).await;
        }
    }

    /// Roughly the seconds that a stage with no regression takes for one series.
    pub fn series_work(&self) -> f64 {
        VALUE_WORK * self.history.periods() as f64
    }
}

pub(super) fn is_signed(values: &[f64]) -> bool {
    let size: f64 = values.iter().map(|value| value.abs()).sum();
    -values.iter().map(|value| value.min(0.0)).sum::<f64>() > MOST_NEGATIVE * size
}

impl Effects {
    pub fn work(task: &Task, scope: Scope, periods: usize) -> f64 {
        let stages = if scope.is_automatic || !task.covariates.is_empty() { 3.0 } else { 0.0 };
        Amounts::work(task, periods) + stages * VALUE_WORK * task.hierarchy.n_series() as f64 * periods as f64
    }

    pub async fn estimate(task: Task, scope: Scope, history: History, pace: &Pace) -> Self {
        let starts = (0..history.n_series()).map(|series| history.start(series)).collect();
        let mut rest = Rest {
            task: &task,
            history: &history,
            values: None,
            factors: Factors::new(&history, task.hierarchy.n_upper()),
            events: Events::default(),
            starts,
            pace,
        };
        let inputs = Inputs::new(&task, &history, super::reads(&task));
        let surveys = terms::survey(&inputs, rest.leaves());
        let mut notes = wording::survey_notes(&surveys, &history.guidance().elasticities);
        let names = surveys.iter().map(|survey| survey.name.clone()).collect();
        let (shared, own): (Vec<_>, Vec<_>) = surveys.into_iter().partition(|survey| survey.is_event);

        let terms = own.into_iter().flat_map(|survey| survey.terms).collect();
        let amounts = Amounts::take_out(&mut rest, &inputs, terms, &mut notes).await;
        rest.events = Events::take_out(&mut rest, &inputs, shared, scope.is_automatic).await;
        if !task.covariates.is_empty() || !history.guidance().holidays.is_empty() {
            let signed = rest.leaves().filter(|&leaf| is_signed(history.series(leaf)));
            notes.extend(wording::signed(signed.map(|leaf| leaf as u32).collect()));
        }
        let shocks = if scope.cleans(&history) { shocks::leave_out(&mut rest).await } else { Vec::new() };
        if scope.is_automatic {
            notes.extend(family::lend_seasons(&mut rest));
        }
        let sums = Sums::follow(&mut rest, !amounts.terms.is_empty()).await;

        let Rest { values, factors, events, starts, .. } = rest;
        let without = values.map_or_else(|| history.clone(), |values| history.with_values(values, starts));
        let learned = Learned { names, amounts, events, sums };
        Self { task, history, without, factors, learned, lifts: Mutex::default(), shocks, notes }
    }

    pub fn lifts(&self, horizon: usize) -> Arc<Lifts> {
        if let Some(lifts) = locked(&self.lifts).as_ref().filter(|lifts| lifts.horizon() >= horizon) {
            return Arc::clone(lifts);
        }
        let lifts = Arc::new(self.learned.lifts(&self.task, &self.history, horizon));
        Arc::clone(locked(&self.lifts).insert(lifts))
    }

    /// By how much the drivers multiplied some periods of the history.
    pub fn factors(&self, series: usize, periods: Range<usize>) -> Vec<f64> {
        self.factors.of(&self.learned.events, series, periods)
    }

    /// Turns the latest errors in the values without the drivers into those in the values. A borrowed past has none.
    pub fn scale_residuals<'a>(&self, series: usize, residuals: impl ExactSizeIterator<Item = &'a mut f64>) {
        let periods = self.history.periods() - residuals.len()..self.history.periods();
        for ((residual, factor), period) in residuals.zip(self.factors(series, periods.clone())).zip(periods)
        {
            *residual = if period < self.history.start(series) { f64::NAN } else { *residual * factor };
        }
    }

    pub fn put_back_into(&self, series: usize, mut forecast: SeriesForecast) -> SeriesForecast {
        let lifts = self.lifts(forecast.values.len());
        for (step, value) in forecast.values.iter_mut().enumerate() {
            *value *= lifts.factor(series, step);
        }
        self.scale_residuals(series, forecast.residuals.iter_mut());
        forecast
    }
}
