//! What HiReD's weights a are applied to, and where they start. All of it is linear in a series, so sums agree.
//!
//! A forecast is m + a · (z − m) + g · m + w · s. Here z are the recent values less their usual swings, m is their mean,
//! and s is the usual swing in the period ahead. So no error in a can move a steady level.

use ndarray::{Array1, Array2, ArrayViewMut1, s};
use tiercast_learn::generator;
use tiercast_learn::net::{Tape, Var};

use crate::networks::data::{Data, Window};

/// A row of weights has a, and then these more: g and w.
pub const MORE: usize = 2;
/// What the heads give is scaled down by this, so that one rate suits them and the LSTMs. With more, they learn each origin by heart.
const HEAD_GAIN: f32 = 0.03;
const LIFT_GAIN: f32 = 3.0;
/// The purpose of the random numbers that choose the start, which no step of training has.
const CHOOSING: u32 = u32::MAX - 1;
/// About the most multiplications that go into trying one start.
const TRIAL_WORK: usize = 1_000_000;

pub struct Recent {
    /// The weights to which the heads add, with a row for each period ahead.
    start: Array2<f32>,
    /// The share of their swings that is taken out of the recent values.
    adjusted: f32,
    /// The paper's form, which has a alone, on the values as they are.
    is_plain: bool,
}

/// A series' swings in the season before an origin, about their mean.
fn swings(data: &Data, window: &Window, swings: &mut Vec<f32>) {
    let (known, season) = (data.swings(window.series, window.origin), data.task.timeline.season);
    let centre = known.iter().sum::<f32>() / season as f32;
    swings.clear();
    swings.resize(season - known.len(), -centre);
    swings.extend(known.iter().map(|swing| swing - centre));
}

impl Recent {
    /// Starts as the best of some exponential smoothings, with more or less of the season.
    pub fn new(data: &Data, is_plain: bool) -> Self {
        let (design, mut random) = (&data.design, generator(data.task.seed, CHOOSING));
        let count = (TRIAL_WORK / design.context / design.horizon).clamp(8, 1000);
        let windows: Vec<_> = (0..count).map(|_| data.random_window(&mut random)).collect();
        let (mut best, mut tape) = (None::<(f32, Self)>, Tape::default());
        for adjusted in [0.0, 0.5, 1.0].into_iter().take(if is_plain { 1 } else { 3 }) {
            for (rate, same) in [1.0, 0.5, 0.2, 0.05].into_iter().flat_map(|rate| [(rate, 0.0), (rate, 0.4)])
            {
                let trial = Self { start: smoothing(data, rate, same, adjusted), adjusted, is_plain };
                let error = trial.error(&mut tape, data, &windows);
                if best.as_ref().is_none_or(|(least, _)| error < *least) {
                    best = Some((error, trial));
                }
            }
        }
        best.expect("some starts were tried").1
    }

    /// The sum of the windows' scaled errors, before any training.
    fn error(&self, tape: &mut Tape, data: &Data, windows: &[Window]) -> f32 {
        *tape = Tape::default();
        let start = tape.input(self.start.nrows(), self.start.ncols(), |mut cells| cells.assign(&self.start));
        let forecasts = self.apply(tape, data, windows, start);
        let error = |(column, window): (usize, &Window)| {
            let square =
                |step| Some((tape.value(forecasts)[(step, column)] - data.target(window, step)?).powi(2));
            (0..data.design.horizon).filter_map(square).sum::<f32>().sqrt() / data.noise[window.series]
        };
        windows.iter().enumerate().map(error).sum()
    }

    /// The weights, from what the heads have `learned`, and from any `lift` of g in each period ahead.
    pub fn weights(&self, tape: &mut Tape, learned: Var, lift: Option<Var>) -> Var {
        let (ahead, width) = learned.shape();
        let start = tape.input(ahead, width, |mut cells| cells.assign(&self.start.slice(s![..ahead, ..])));
        let weights = tape.add_scaled(start, HEAD_GAIN, learned);
        let Some(lift) = lift else { return weights };
        let place = tape.input(1, width, |mut row| row[(0, width - MORE)] = LIFT_GAIN);
        let lifts = tape.product(lift, place, None);
        tape.add(weights, lifts)
    }

    /// Periods ahead × windows.
    pub fn apply(&self, tape: &mut Tape, data: &Data, windows: &[Window], weights: Var) -> Var {
        let (ahead, context) = (weights.shape().0, data.design.context);
        let (mut levels, mut future) = (Array1::zeros(windows.len()), Array2::zeros((ahead, windows.len())));
        let past = tape.input(context + MORE, windows.len(), |mut cells| {
            let mut own = Vec::new();
            for (column, window) in windows.iter().enumerate() {
                swings(data, window, &mut own);
                levels[column] = self.read(data, window, &own, cells.column_mut(column));
                if !self.is_plain {
                    future
                        .column_mut(column)
                        .iter_mut()
                        .zip(own.iter().cycle())
                        .for_each(|(cell, swing)| *cell = *swing);
                }
            }
        });
        let levels = tape.input(1, windows.len(), |mut row| row.assign(&levels));
        let future = tape.input(ahead, windows.len(), |mut cells| cells.assign(&future));
        let last = tape.columns(weights, context + 1..context + MORE);
        let (steady, seasonal) = (tape.product(weights, past, Some(levels)), tape.multiply(future, last));
        tape.add(steady, seasonal)
    }

    /// Writes what a and g are applied to, and returns m. The periods before a series' start are at its mean.
    fn read(&self, data: &Data, window: &Window, swings: &[f32], mut column: ArrayViewMut1<f32>) -> f32 {
        let context = data.design.context;
        let values = data.values(window.series, window.origin.saturating_sub(context)..window.origin);
        let (first, mut sum) = (context - values.len(), 0.0);
        for ((place, value), swing) in (first..context).zip(values).rev().zip(swings.iter().rev().cycle()) {
            column[place] = value - self.adjusted * swing;
            sum += column[place];
        }
        let level = sum / values.len().max(1) as f32;
        column.slice_mut(s![..first]).fill(level);
        if self.is_plain {
            return 0.0;
        }
        column.slice_mut(s![..context]).mapv_inplace(|value| value - level);
        // Growth is counted in the total's typical changes.
        column[context] = data.noise[0].min(1.0) * level;
        level
    }
}

/// Weights that fade at `rate` with age. The share `same` is on the same place in earlier seasons instead.
fn smoothing(data: &Data, rate: f32, same: f32, adjusted: f32) -> Array2<f32> {
    let (context, season) = (data.design.context, data.task.timeline.season);
    let fading: Array1<_> = (0..context).rev().map(|age| libm::powf(1.0 - rate, age as f32)).collect();
    let fading = &fading / fading.iter().sum::<f32>();
    let mut weights = Array2::zeros((data.design.horizon, context + MORE));
    for (step, mut row) in weights.outer_iter_mut().enumerate() {
        let places = (0..context).filter(|place| (context + step - place).is_multiple_of(season));
        let count = places.clone().count();
        row.slice_mut(s![..context]).scaled_add(if count == 0 { 1.0 } else { 1.0 - same }, &fading);
        places.for_each(|place| row[place] += same / count as f32);
        row[context + 1] = adjusted;
    }
    weights
}
