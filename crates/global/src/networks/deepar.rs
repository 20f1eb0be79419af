//! DeepAR: a recurrent network gives the distribution of each next value, and is fed the draws from it.

use ndarray::ArrayView1;
use tiercast_fitting::Task;
use tiercast_learn::Random;
use tiercast_learn::net::{Dense, Gru, Lstm, LstmState, Parameters, Tape, Var};
use tiercast_series::History;
use tiercast_spec::networks::{Deepar, Output, Recurrence};
use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{Control, Diagnostic};

use super::data::{Data, Window, as_input};
use super::design::{Needs, WINDOWS};
use super::distribution::{Distribution, OUTPUTS};
use super::features::{Known, Statics};
use super::{Architecture, Ask, Blueprint, Prediction};

/// Past this, rounding swamps the negative binomial's likelihood.
const MOST_COUNTED: f64 = 1e12;

struct Network {
    known: Known,
    statics: Statics,
    layers: Vec<Layer>,
    head: Dense,
    output: Output,
    dropout: f32,
}

#[derive(Clone, Copy)]
enum Layer {
    Lstm(Lstm),
    Gru(Gru),
}

impl Blueprint for Deepar {
    fn needs(&self, task: &Task, context: usize) -> Needs {
        let weights = 4
            * self.width
            * (self.width * (2 * self.layers - 1) + Known::usual_width(task) + 10 + 12 * self.layers);
        Needs {
            paths: Some(self.paths),
            feeds_on_paths: true,
            path_size: (12 * self.width * self.layers + 100) as f64,
            is_centred_later: self.output == Output::StudentT,
            ..Needs::per_period("DeepAR", task, context, weights + 1200)
        }
        .scaled(self.scaling)
    }

    fn check(&self, task: &Task, history: &History) -> Result<(), Diagnostic> {
        let hierarchy = &task.hierarchy;
        let is_negative = |&series: &usize| history.series(series).iter().any(|&value| value < 0.0);
        let leaves = if self.output == Output::NegativeBinomial {
            hierarchy.n_upper()..hierarchy.n_series()
        } else {
            0..0
        };
        let is_vast = |value: &f64| *value > MOST_COUNTED;
        if !leaves.is_empty() && history.series(0).iter().any(is_vast) {
            let message = "The total passes a trillion, which is too large for the likelihood of counts.";
            return Err(
                Diagnostic::new(message, "Set the output to student-t or gaussian.").at(Control::Model)
            );
        }
        let negative: Vec<_> = leaves.filter(is_negative).map(|series| hierarchy.name(series)).collect();
        if negative.is_empty() {
            return Ok(());
        }
        let some = counted(negative.len(), "series has", "series have");
        let message =
            format!("Counts cannot be negative, and {some} such values: {}.", quoted_list(negative));
        Err(Diagnostic::new(message, "Set the output to student-t or gaussian.").at(Control::Model))
    }

    fn build(&self, data: &Data, parameters: &mut Parameters) -> Result<Box<dyn Architecture>, Diagnostic> {
        let (known, statics) = (Known::new(data, parameters, true), Statics::new(data, parameters));
        let layer = |depth| {
            let inputs = if depth == 0 { 1 + known.width() + Statics::WIDTH } else { self.width };
            match self.cell {
                Recurrence::Lstm => Layer::Lstm(Lstm::new(parameters, inputs, self.width)),
                Recurrence::Gru => Layer::Gru(Gru::new(parameters, inputs, self.width)),
            }
        };
        let layers = (0..self.layers).map(layer).collect();
        let head = Dense::quiet(parameters, self.width + 1 + known.width(), OUTPUTS);
        Ok(Box::new(Network {
            known,
            statics,
            layers,
            head,
            output: self.output,
            dropout: self.dropout as f32,
        }))
    }
}

impl Network {
    fn start(&self, tape: &mut Tape, batch: usize) -> Vec<LstmState> {
        let start = |layer: &Layer| match layer {
            Layer::Lstm(lstm) => lstm.start(tape, batch),
            Layer::Gru(gru) => {
                let hidden = gru.start(tape, batch);
                LstmState { hidden, cell: hidden }
            }
        };
        self.layers.iter().map(start).collect()
    }

    /// The outputs for each row of a sequence, in which a period has the value `before` it.
    fn run(&self, tape: &mut Tape, [before, known, own]: [Var; 3], states: &mut [LstmState]) -> Var {
        let mut sequence = tape.join(&[before, known, own]);
        for (layer, state) in self.layers.iter().zip(states) {
            match layer {
                Layer::Lstm(lstm) => (sequence, *state) = lstm.apply(tape, sequence, *state),
                Layer::Gru(gru) => (sequence, state.hidden) = gru.apply(tape, sequence, state.hidden),
            }
            sequence = tape.dropout(sequence, self.dropout);
        }
        let all = tape.join(&[sequence, before, known]);
        self.head.apply(tape, all)
    }

    /// Runs over the past and `ahead` periods more, on the true values.
    fn read(
        &self,
        tape: &mut Tape,
        data: &Data,
        windows: &[Window],
        ahead: usize,
    ) -> (Var, Var, Vec<LstmState>) {
        let (first, end) = (data.past().start + 1, ahead as isize);
        let (own, mut states) = (self.statics.apply(tape, data, windows), self.start(tape, windows.len()));
        let inputs = [
            data.sequence(tape, windows, first - 1..end - 1),
            self.known.apply(tape, data, windows, first..end),
            own,
        ];
        let outputs = self.run(tape, inputs, &mut states);
        let rows = outputs.shape().0;
        (outputs.slice(rows - ahead * windows.len()..rows), own, states)
    }

    fn distribution(&self, data: &Data, window: Window, outputs: ArrayView1<f32>) -> Distribution {
        let outputs = std::array::from_fn(|output| outputs[output].into());
        Distribution { kind: self.output, outputs, window, unit: data.units[window.series] }
    }
}

impl Architecture for Network {
    fn learn(&self, tape: &mut Tape, data: &Data, random: &mut Random) -> f64 {
        let windows: Vec<_> = (0..WINDOWS).map(|_| data.random_window(random)).collect();
        let (outputs, ..) = self.read(tape, data, &windows, data.design.horizon);
        let surprise = tape.penalise(outputs, |outputs, mut slopes| {
            let (share, mut sum) = ((outputs.nrows() as f64).recip(), 0.0);
            for (row, outputs) in outputs.outer_iter().enumerate() {
                let window = windows[row % WINDOWS];
                let Some(target) = data.target(&window, row / WINDOWS) else { continue };
                let (loss, by_output) = self.distribution(data, window, outputs).surprise(target);
                sum += share * loss;
                slopes
                    .row_mut(row)
                    .iter_mut()
                    .zip(by_output)
                    .for_each(|(slope, own)| *slope += (share * own) as f32);
            }
            sum
        });
        as_loss(surprise)
    }

    /// The spread widens with the errors, so the loss grows only by their logarithm.
    fn worsened(&self, loss: f64, times: f64) -> f64 {
        loss + libm::log(times)
    }

    fn predict(&self, tape: &mut Tape, data: &Data, ask: Ask, random: &mut Random) -> Prediction {
        let (windows, copies) = (data.windows(ask.series, ask.origin), ask.paths.max(1));
        let (first, own, mut states) = self.read(tape, data, &windows, 1);
        // Row r is a path of window r mod their number, so what they share can repeat.
        let (n_windows, mut prediction) = (windows.len(), Prediction::new(ask));
        let copied =
            |tape: &mut Tape, var| tape.gather(var, (0..copies * n_windows).map(|row| row % n_windows));
        let (mut outputs, mut fed) = (copied(tape, first), vec![0.0; copies * n_windows]);
        for state in &mut states {
            *state = LstmState { hidden: copied(tape, state.hidden), cell: copied(tape, state.cell) };
        }
        for step in 0..ask.ahead {
            if step > 0 {
                let before = tape.input(fed.len(), 1, |rows| {
                    rows.into_iter().zip(&fed).for_each(|(row, fed)| *row = *fed)
                });
                let known = self.known.apply(tape, data, &windows, step as isize..step as isize + 1);
                outputs = self.run(tape, [before, known, own], &mut states);
            }
            for (row, outputs) in tape.value(outputs).outer_iter().enumerate() {
                let (column, path) = (row % n_windows, row / n_windows);
                let distribution = self.distribution(data, windows[column], outputs);
                // The mean of the paths' means has less noise than that of their draws.
                let mut value = distribution.mean();
                prediction.means[(step, column)] += value / copies as f32;
                if ask.paths > 0 {
                    value = distribution.draw(random);
                    prediction.draws[(step, column, path)] = value;
                }
                fed[row] = as_input(windows[column].scaled(value));
            }
        }
        prediction
    }
}

/// A mean surprise can be negative. This rises with it, stays above zero, and grows no faster than it does.
pub(super) fn as_loss(surprise: f64) -> f64 {
    if surprise < 0.0 { libm::exp(surprise) } else { 1.0 + surprise }
}
