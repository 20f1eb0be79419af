//! From a trained network to every series' forecasts, paths and one-step errors.

use ndarray::{Array2, Array3};
use rayon::prelude::*;
use tiercast_fitting::{Fallback, Pace, Stored, fallback_notes};
use tiercast_learn::generator;
use tiercast_learn::net::{Parameters, Tape};
use tiercast_series::History;
use tiercast_series::numeric::{is_constant, mean};
use tiercast_spec::{Diagnostic, Note};

use super::data::Data;
use super::train::divergence;
use super::{Architecture, Ask, Prediction, incoherence};

/// The most paths of all series that pass through a network together.
const PATHS_AT_ONCE: usize = 512;
/// In a level's mean error, one counts for at most this many typical changes.
const LARGEST_ERROR: f64 = 5.0;

pub(super) struct Predictor {
    network: Box<dyn Architecture>,
    parameters: Parameters,
    /// What is added to each series' forecasts.
    shifts: Vec<f64>,
}

impl Predictor {
    pub fn new(network: Box<dyn Architecture>, parameters: Parameters, data: &Data) -> Self {
        Self { network, parameters, shifts: vec![0.0; data.design.n_series] }
    }

    /// The middles of skewed series fall short of their sums, so each level is moved by its mean one-step error.
    fn centre(&mut self, data: &Data, residuals: &mut Array2<f64>) {
        let size = |series: usize| data.units[series] * f64::from(data.noise[series]);
        for level in data.task.hierarchy.levels() {
            let scaled = |series| {
                residuals
                    .row(series)
                    .into_iter()
                    .map(move |error| (error / size(series)).clamp(-LARGEST_ERROR, LARGEST_ERROR))
            };
            let bias = mean(
                &level.series.clone().flat_map(scaled).filter(|error| !error.is_nan()).collect::<Vec<_>>(),
            );
            for series in level.series.clone() {
                self.shifts[series] = bias * size(series);
                residuals.row_mut(series).mapv_inplace(|error| error - self.shifts[series]);
            }
        }
    }

    fn write_forecasts(&self, data: &Data, ask: Ask, prediction: &Prediction, forecasts: &mut Array2<f64>) {
        for ((step, column), &mean) in prediction.means.indexed_iter() {
            let series = ask.series[column];
            forecasts[(series, step)] = f64::from(mean) * data.units[series] + self.shifts[series];
        }
    }

    fn trained(&self) -> Trained<'_> {
        (&*self.network, &self.parameters)
    }

    /// The forecasts from the end of a history.
    pub fn forecast(&self, data: &Data, history: &History) -> Array2<f64> {
        let (design, series) = (&data.design, forecast_series(data));
        let asks = final_asks(data, &series);
        let mut forecasts = Array2::zeros((design.n_series, design.horizon));
        for (ask, prediction) in asks.iter().zip(predict(self.trained(), data, &asks)) {
            self.write_forecasts(data, *ask, &prediction, &mut forecasts);
        }
        settle(data, history, &mut forecasts);
        forecasts
    }

    pub async fn results(
        &mut self,
        data: &Data,
        history: &History,
        pace: &Pace,
    ) -> Result<Stored, Diagnostic> {
        let (design, series) = (&data.design, forecast_series(data));
        let mut forecasts = Array2::zeros((design.n_series, design.horizon));
        let mut residuals = self.residuals(data, history, &series, pace).await;
        if design.needs.is_centred_later {
            self.centre(data, &mut residuals);
        }
        let mut draws = Array3::<f32>::zeros((design.horizon, design.n_series, design.paths));
        let mut take = |ask: Ask, prediction: Prediction| {
            self.write_forecasts(data, ask, &prediction, &mut forecasts);
            for ((step, column, path), draw) in prediction.draws.indexed_iter() {
                draws[(step, ask.series[column], path)] = draw - prediction.means[(step, column)];
            }
        };
        predict_slowly(self.trained(), data, &final_asks(data, &series), pace, &mut take).await;
        if forecasts.iter().any(|value| !value.is_finite()) || draws.iter().any(|value| !value.is_finite()) {
            return Err(divergence(data, "and gave forecasts that are not numbers"));
        }
        let exhibits = self.network.exhibits(&mut Tape::new(&self.parameters), data);
        pace.learning().exhibits.extend(exhibits.into_iter().chain(incoherence::chart(data, &forecasts)));

        let fallbacks = settle(data, history, &mut forecasts);
        for series in (0..design.n_series).filter(|&series| fallbacks[series].is_some()) {
            let is_exact = fallbacks[series] != Some(Fallback::TooShort);
            residuals.row_mut(series).mapv_inplace(|error| if is_exact { 0.0 * error } else { f64::NAN });
        }
        if adds_up(data) {
            data.task.hierarchy.sum_present_upward(residuals.view_mut());
        }
        let mut stored = Stored::new(design.needs.title, forecasts, residuals);
        stored.notes = fallback_notes(fallbacks.iter().copied());
        if design.paths == 0 {
            stored.estimate_variances(history, data.task.timeline.season);
        } else {
            self.add_paths(data, draws, &fallbacks, &mut stored);
        }
        Ok(stored)
    }

    /// `draws` are less their means, and in each series' unit. Paths are kept in 32 bits, which not all values fit.
    fn add_paths(
        &self,
        data: &Data,
        mut draws: Array3<f32>,
        fallbacks: &[Option<Fallback>],
        stored: &mut Stored,
    ) {
        let (mut variances, mut is_held) = (Array2::zeros(stored.forecasts.dim()), true);
        for (step, mut draws) in draws.outer_iter_mut().enumerate() {
            let mut errors =
                Array2::from_shape_fn(draws.dim(), |cell @ (series, _)| match fallbacks[series] {
                    None => f64::from(draws[cell]) * data.units[series] - self.shifts[series],
                    Some(_) => 0.0,
                });
            if adds_up(data) {
                data.task.hierarchy.sum_upward(errors.view_mut());
            }
            for (series, errors) in errors.outer_iter().enumerate() {
                let variance = errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64;
                is_held &= (1e-68..1e68).contains(&variance) || errors.iter().all(|&error| error == 0.0);
                variances[(series, step)] = variance;
            }
            draws.zip_mut_with(&errors, |draw, &error| *draw = error as f32);
        }
        stored.variances = variances.into_shared();
        if is_held {
            stored.draws = Some(draws.into_shared());
        } else {
            let message = "Some values are too large or too small for the model's own paths to be kept. Its forecasts, and intervals by any other method, are not affected.";
            stored.notes.push(Note::new(message));
        }
    }

    async fn residuals(&self, data: &Data, history: &History, series: &[usize], pace: &Pace) -> Array2<f64> {
        let design = &data.design;
        let mut residuals = Array2::from_elem((design.n_series, design.periods), f64::NAN);
        let from = |origin| {
            series.chunks(design.needs.at_once).map(move |series| Ask { series, origin, ahead: 1, paths: 0 })
        };
        let asks: Vec<_> = (design.periods - design.residuals..design.periods).flat_map(from).collect();
        let mut take = |ask: Ask, prediction: Prediction| {
            for (&series, &mean) in ask.series.iter().zip(&prediction.means) {
                if history.start(series) < ask.origin {
                    let cell = (series, ask.origin);
                    residuals[cell] = history.values()[cell] - f64::from(mean) * data.units[series];
                }
            }
        };
        predict_slowly(self.trained(), data, &asks, pace, &mut take).await;
        residuals
    }
}

type Trained<'a> = (&'a dyn Architecture, &'a Parameters);

fn predict((network, parameters): Trained, data: &Data, asks: &[Ask]) -> Vec<Prediction> {
    let one = |tape: &mut Tape, ask: &Ask| {
        tape.restart(parameters, None);
        let mut random = generator(!data.task.seed, ask.series[0] as u32);
        network.predict(tape, data, *ask, &mut random)
    };
    asks.par_iter().map_init(Tape::default, one).collect()
}

/// Passes on each prediction in turn, with pauses between them.
pub(super) async fn predict_slowly(
    trained: Trained<'_>,
    data: &Data,
    asks: &[Ask<'_>],
    pace: &Pace,
    take: &mut (dyn FnMut(Ask, Prediction) + Send),
) {
    let work = |ask: &Ask| data.design.predict_work(ask.series.len(), ask.ahead, ask.paths);
    let each = asks.first().map_or(1.0, work);
    for wave in asks.chunks(rayon::current_num_threads() * ((0.03 / each) as usize).clamp(1, 64)) {
        wave.iter().zip(predict(trained, data, wave)).for_each(|(ask, prediction)| take(*ask, prediction));
        pace.spend(wave.iter().map(work).sum()).await;
    }
}

fn adds_up(data: &Data) -> bool {
    data.design.needs.is_bottom_only || data.design.needs.adds_up
}

fn forecast_series(data: &Data) -> Vec<usize> {
    (data.design.first_series..data.design.n_series).collect()
}

fn final_asks<'a>(data: &Data, series: &'a [usize]) -> Vec<Ask<'a>> {
    let (design, needs) = (&data.design, &data.design.needs);
    let is_parted = needs.feeds_on_paths && needs.at_once < usize::MAX;
    let at_once = if is_parted { PATHS_AT_ONCE.div_ceil(design.paths) } else { needs.at_once };
    let ask = |series| Ask { series, origin: data.periods(), ahead: design.horizon, paths: design.paths };
    series.chunks(at_once).map(ask).collect()
}

/// Stands in for the series that a network has nothing to go on, keeps a series that has never been negative
/// from becoming so, and sums what the model sums.
fn settle(data: &Data, history: &History, forecasts: &mut Array2<f64>) -> Vec<Option<Fallback>> {
    let mut fallbacks = vec![None; history.n_series()];
    let first = if adds_up(data) { data.task.hierarchy.n_upper() } else { 0 };
    for (series, mut row) in forecasts.outer_iter_mut().enumerate().skip(first) {
        let values = history.series(series);
        fallbacks[series] = match values {
            [] => Some(Fallback::NotStarted),
            [_] | [_, _] => Some(Fallback::TooShort),
            _ if is_constant(values) => Some(Fallback::Constant),
            [.., 0.0] if history.has_stopped(series) => Some(Fallback::Stopped),
            _ => None,
        };
        if fallbacks[series].is_some() {
            row.fill(values.last().copied().unwrap_or(0.0));
        } else if values.iter().all(|&value| value >= 0.0) {
            row.mapv_inplace(|value| value.max(0.0));
        }
    }
    if adds_up(data) {
        data.task.hierarchy.sum_upward(forecasts.view_mut());
    }
    fallbacks
}

impl Prediction {
    /// From a network's scaled outputs: periods ahead × windows.
    pub(super) fn of_points(
        ask: Ask,
        windows: &[super::data::Window],
        scaled: ndarray::ArrayView2<f32>,
    ) -> Self {
        let mut prediction = Self::new(ask);
        for (cell, mean) in prediction.means.indexed_iter_mut() {
            *mean = windows[cell.1].restored(scaled[cell]);
        }
        prediction
    }
}
