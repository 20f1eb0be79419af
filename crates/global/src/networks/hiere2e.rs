//! HierE2E: one recurrent network for the vector of all series, whose draws are projected so that they add up.
//!
//! Without the projection it is DeepVAR, and is trained on the likelihood.

use ndarray::{Array2, s};
use tiercast_fitting::Task;
use tiercast_learn::Random;
use tiercast_learn::net::{Activation, Dense, Init, Lstm, LstmState, Parameters, Tape, Var};
use tiercast_series::History;
use tiercast_series::numeric::dot;
use tiercast_spec::networks::{Hiere2e, Projection};
use tiercast_spec::words::grouped;
use tiercast_spec::{Control, Diagnostic};

use super::data::{Data, SEASONAL, Window, as_input};
use super::deepar::as_loss;
use super::design::Needs;
use super::distribution::normal;
use super::features::Known;
use super::{Architecture, Ask, Blueprint, Prediction};

/// The projection is a dense matrix of upper series × series, which is used in every step.
const MOST_PROJECTED: usize = 1_000_000;
/// The width that all the series' values are narrowed to.
const SUMMARY: usize = 8;
/// A series' own values that its mean draws on: the latest, and those from earlier seasons. Then a constant.
const LAGS: usize = 2 + SEASONAL;
const LEAST_SPREAD: f32 = 0.02;

struct Network {
    known: Known,
    summary: Dense,
    lstm: Lstm,
    means: Dense,
    spreads: Dense,
    /// Each lag's weight: a part for the period, and a part for the level.
    lags: Dense,
    level_lags: Var,
    /// Orthonormal rows, at right angles to all scaled values that add up.
    constraints: Option<[Array2<f32>; 2]>,
    dropout: f32,
}

impl Blueprint for Hiere2e {
    fn needs(&self, task: &Task, context: usize) -> Needs {
        let (hierarchy, is_projected) = (&task.hierarchy, self.projection == Projection::On);
        let (n_series, horizon) = (hierarchy.n_series() as f64, task.timeline.horizon as f64);
        let projection = if is_projected { 2.0 * hierarchy.n_upper() as f64 } else { 0.0 };
        let step_work = 8e-8 + 1.2e-10 * (projection + (2 * self.width + SUMMARY) as f64);
        let reading_work = 2e-8 * context as f64 + 6e-10 * projection;
        Needs {
            part_work: n_series * (2.0 * reading_work + 3.0 * horizon * step_work) + 1e-4,
            part_size: n_series * (60.0 * horizon + 4.0 * (projection + (context + 3 * self.width) as f64)),
            reading_work,
            step_work,
            parts: 2,
            steps: 20,
            at_once: usize::MAX,
            adds_up: is_projected,
            paths: Some(self.paths),
            feeds_on_paths: true,
            ..Needs::per_period(if is_projected { "HierE2E" } else { "DeepVAR" }, task, context, 0)
        }
    }

    fn check(&self, task: &Task, _: &History) -> Result<(), Diagnostic> {
        let (n_upper, n_series) = (task.hierarchy.n_upper(), task.hierarchy.n_series());
        let passes = self.paths.unwrap_or(20).saturating_mul(n_series).saturating_mul(task.timeline.horizon);
        let (message, hint) = if self.projection == Projection::On
            && n_upper.saturating_mul(n_series) > MOST_PROJECTED
        {
            let message = format!(
                "HierE2E projects with a dense matrix, and {} sums × {} series are more than the {} numbers that it takes.",
                grouped(n_upper),
                grouped(n_series),
                grouped(MOST_PROJECTED)
            );
            (message, "Turn the projection off and use a reconciler, use hired, or keep fewer levels.")
        } else if passes > 10 * MOST_PROJECTED {
            (
                format!("The paths of {} series are too many to draw together.", grouped(n_series)),
                "Draw fewer paths, or use deepar or hired.",
            )
        } else {
            return Ok(());
        };
        Err(Diagnostic::new(message, hint).at(Control::Model))
    }

    fn build(&self, data: &Data, parameters: &mut Parameters) -> Result<Box<dyn Architecture>, Diagnostic> {
        let (known, n_series) = (Known::new(data, parameters, false), data.design.n_series);
        let is_projected = self.projection == Projection::On && data.task.hierarchy.n_upper() > 0;
        let (outputs, level_lags) = (
            self.width + known.width(),
            parameters.add(data.task.hierarchy.levels().len(), LAGS, Init::Constant(0.2)),
        );
        parameters.get_mut(level_lags).chunks_exact_mut(LAGS).for_each(|weights| weights[LAGS - 1] = 0.0);
        Ok(Box::new(Network {
            summary: Dense::quiet(parameters, n_series, SUMMARY),
            lstm: Lstm::new(parameters, SUMMARY + known.width(), self.width),
            means: Dense::quiet(parameters, outputs, n_series),
            spreads: Dense::quiet(parameters, outputs, n_series),
            lags: Dense::quiet(parameters, outputs, LAGS),
            level_lags,
            constraints: is_projected.then(|| constraints(data)),
            dropout: self.dropout as f32,
            known,
        }))
    }
}

/// Each sum less its parts, in scaled values, made orthonormal by the Gram–Schmidt process. With its transpose.
fn constraints(data: &Data) -> [Array2<f32>; 2] {
    let (hierarchy, n_series) = (&data.task.hierarchy, data.design.n_series);
    let size = |series: usize| data.units[series] * f64::from(data.noise[series]);
    let mut rows = Vec::<Vec<f64>>::new();
    for upper in (0..hierarchy.n_upper()).rev() {
        let mut row = vec![0.0; n_series];
        row[upper] = 1.0;
        for series in hierarchy.leaves_under(upper).iter().map(|&leaf| hierarchy.n_upper() + leaf as usize) {
            row[series] = -size(series) / size(upper);
        }
        for earlier in &rows {
            let overlap = dot(&row, earlier);
            row.iter_mut().zip(earlier).for_each(|(value, earlier)| *value -= overlap * earlier);
        }
        let length = dot(&row, &row).sqrt();
        rows.push(row.into_iter().map(|value| value / length).collect());
    }
    [
        Array2::from_shape_fn((n_series, rows.len()), |(series, row)| rows[row][series] as f32),
        Array2::from_shape_fn((rows.len(), n_series), |(row, series)| rows[row][series] as f32),
    ]
}

/// Every series about the mean of the same periods and on a fixed scale, so that the constraints are fixed too.
fn windows(data: &Data, origin: usize) -> Vec<Window> {
    let past = origin.saturating_sub(data.design.context).max(data.start(0)).min(origin - 1)..origin;
    let window = |series| {
        let centre = data.values(series, past.clone()).iter().sum::<f32>() / past.len() as f32;
        Window { series, origin, centre, spread: data.noise[series], weight: 1.0 }
    };
    (0..data.design.n_series).map(window).collect()
}

impl Network {
    /// The LSTM's outputs, beside what is known, from `first` on. A row of `before` has every series' value in the period before.
    fn recur(
        &self,
        tape: &mut Tape,
        data: &Data,
        total: Window,
        first: isize,
        before: Var,
        state: &mut LstmState,
    ) -> Var {
        let steps = before.shape().0 / state.hidden.shape().0;
        let known = self.known.apply(tape, data, &[total], first..first + steps as isize);
        let kept = tape.dropout(before, self.dropout);
        let summary = self.summary.apply(tape, kept);
        let summary = tape.activate(summary, Activation::Tanh);
        let (inputs, outputs);
        inputs = tape.join(&[summary, known]);
        (outputs, *state) = self.lstm.apply(tape, inputs, *state);
        let outputs = tape.dropout(outputs, self.dropout);
        tape.join(&[outputs, known])
    }

    /// Each series' mean and spread. The rows are `steps`, or else paths of one step.
    fn describe(
        &self,
        tape: &mut Tape,
        data: &Data,
        windows: &[Window],
        steps: std::ops::Range<usize>,
        [before, hidden]: [Var; 2],
    ) -> [Var; 2] {
        let (rows, levels) = (before.shape().0, data.task.hierarchy.levels());
        let seasonal = |tape: &mut Tape, which: usize| {
            tape.input(rows, windows.len(), |mut cells| {
                for (row, step) in steps.clone().enumerate() {
                    cells
                        .row_mut(row)
                        .iter_mut()
                        .zip(windows)
                        .for_each(|(cell, window)| *cell = data.seasonal(window, step as isize)[which]);
                }
                let (known, mut copies) = cells.view_mut().split_at(ndarray::Axis(0), steps.len());
                copies.assign(&known.row(0));
            })
        };
        let lags = [
            before,
            seasonal(tape, 0),
            seasonal(tape, 1),
            seasonal(tape, 2),
            tape.input(rows, windows.len(), |mut ones| ones.fill(1.0)),
        ];
        let own = tape.gather(
            self.level_lags,
            levels
                .iter()
                .enumerate()
                .flat_map(|(position, level)| level.series.clone().map(move |_| position)),
        );
        let (by_series, by_period) = (tape.transpose(own), self.lags.apply(tape, hidden));
        // Each series has its own weights here, which would soon learn the history by heart at the full rate.
        let (own_means, mut means) =
            (self.means.apply(tape, hidden), tape.input(rows, windows.len(), |_| {}));
        means = tape.add_scaled(means, 0.1, own_means);
        for (position, lag) in lags.into_iter().enumerate() {
            let by_period = tape.columns(by_period, position..position + 1);
            for weight in [by_series.slice(position..position + 1), by_period] {
                let term = tape.multiply(lag, weight);
                means = tape.add(means, term);
            }
        }
        let spreads = self.spreads.apply(tape, hidden);
        let (spreads, floor) = (
            tape.activate(spreads, Activation::Softplus),
            tape.input(1, windows.len(), |mut row| row.fill(LEAST_SPREAD)),
        );
        [means, tape.add(spreads, floor)]
    }

    /// Runs over the past and `ahead` periods more, on the true values.
    fn read(&self, tape: &mut Tape, data: &Data, windows: &[Window], ahead: usize) -> ([Var; 2], LstmState) {
        let (first, mut state) = (data.past().start + 1, self.lstm.start(tape, 1));
        let before = data.sequence(tape, windows, first - 1..ahead as isize - 1).with_columns(windows.len());
        let hidden = self.recur(tape, data, windows[0], first, before, &mut state);
        let future = [before, hidden].map(|all| all.slice(all.shape().0 - ahead..all.shape().0));
        (future, state)
    }

    fn load_constraints(&self, tape: &mut Tape) -> Option<[Var; 2]> {
        let load = |matrix: &Array2<f32>| {
            tape.input(matrix.nrows(), matrix.ncols(), |mut cells| cells.assign(matrix))
        };
        self.constraints.as_ref().map(|both| both.each_ref().map(load))
    }
}

fn project(tape: &mut Tape, values: Var, constraints: Option<[Var; 2]>) -> Var {
    let Some([across, back]) = constraints else { return values };
    let gaps = tape.product(values, across, None);
    let excess = tape.product(gaps, back, None);
    tape.add_scaled(values, -1.0, excess)
}

fn draw(tape: &mut Tape, [means, spreads]: [Var; 2], random: &mut Random) -> Var {
    let (rows, columns) = means.shape();
    let noise = tape.input(rows, columns, |mut noise| noise.map_inplace(|value| *value = normal(random)));
    let errors = tape.multiply(spreads, noise);
    tape.add(means, errors)
}

impl Architecture for Network {
    fn learn(&self, tape: &mut Tape, data: &Data, random: &mut Random) -> f64 {
        let (windows, ahead) =
            (windows(data, data.random_origin(data.start(0), random)), data.design.horizon);
        let (future, _) = self.read(tape, data, &windows, ahead);
        let described = self.describe(tape, data, &windows, 0..ahead, future);
        let constraints = self.load_constraints(tape);
        let pair =
            if constraints.is_some() { [(); 2].map(|()| draw(tape, described, random)) } else { described };
        let pair = tape.stack(&pair);
        let pair = project(tape, pair, constraints);
        let loss = tape.penalise(pair, |pair, mut slopes| {
            let weights: Vec<_> = (0..windows.len()).map(|series| data.weight(series) as f32).collect();
            let (each, mut sum) = ((ahead as f32 * weights.iter().sum::<f32>()).recip(), 0.0);
            for ((step, series), &one) in pair.slice(s![..ahead, ..]).indexed_iter() {
                let Some(target) = data.target(&windows[series], step) else { continue };
                let share = each * weights[series];
                let (other, target) = (pair[(ahead + step, series)], windows[series].scaled(target));
                let (loss, by_one, by_other) = if constraints.is_some() {
                    // Two draws give an unbiased estimate of the CRPS.
                    let [first, second, apart] = [one - target, other - target, one - other];
                    (
                        (first.abs() + second.abs() - apart.abs()) / 2.0,
                        (first.signum() - apart.signum()) / 2.0,
                        (second.signum() + apart.signum()) / 2.0,
                    )
                } else {
                    let error = (one - target) / other;
                    (libm::logf(other) + error * error / 2.0, error / other, (1.0 - error * error) / other)
                };
                sum += f64::from(share * loss);
                slopes[(step, series)] += share * by_one;
                slopes[(ahead + step, series)] += share * by_other;
            }
            sum
        });
        if constraints.is_some() { loss } else { as_loss(loss) }
    }

    fn predict(&self, tape: &mut Tape, data: &Data, ask: Ask, random: &mut Random) -> Prediction {
        let (windows, copies, mut prediction) =
            (windows(data, ask.origin), ask.paths.max(1), Prediction::new(ask));
        let (first, state) = self.read(tape, data, &windows, 1);
        let [mut before, mut hidden, cell, last] =
            [first[0], first[1], state.cell, state.hidden].map(|row| tape.gather(row, vec![0; copies]));
        let (mut state, constraints) = (LstmState { hidden: last, cell }, self.load_constraints(tape));
        for step in 0..ask.ahead {
            if step > 0 {
                hidden = self.recur(tape, data, windows[0], step as isize, before, &mut state);
            }
            let described = self.describe(tape, data, &windows, step..step + 1, [before, hidden]);
            let mean = tape.pool(described[0], 1, (0..copies).map(|path| (0, path, (copies as f32).recip())));
            let drawn = if ask.paths > 0 { draw(tape, described, random) } else { mean };
            let both = tape.stack(&[drawn, mean]);
            let both = project(tape, both, constraints);
            let both = tape.value(both).to_owned();
            for (column, &series) in ask.series.iter().enumerate() {
                prediction.means[(step, column)] = windows[series].restored(both[(copies, series)]);
                (0..ask.paths).for_each(|path| {
                    prediction.draws[(step, column, path)] = windows[series].restored(both[(path, series)])
                });
            }
            before = tape.input(copies, windows.len(), |mut rows| {
                rows.zip_mut_with(&both.slice(s![..copies, ..]), |cell, &value| *cell = as_input(value))
            });
        }
        prediction
    }
}
