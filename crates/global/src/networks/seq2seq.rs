//! An LSTM that reads a window's past, and another that writes its periods ahead.

use tiercast_fitting::Task;
use tiercast_learn::net::{Dense, Lstm, Parameters, Tape, Var};

use super::data::{Data, Window};
use super::design::Needs;
use super::features::{Known, sizes};

pub(super) struct Seq2Seq {
    known: Known,
    encoder: Lstm,
    decoder: Lstm,
    head: Dense,
}

impl Seq2Seq {
    pub fn needs(title: &'static str, task: &Task, context: usize, width: usize) -> Needs {
        Needs::per_period(title, task, context, 4 * width * (width + Known::usual_width(task) + 12))
    }

    /// Each window comes with `own` further inputs, and each of its periods ahead has `outputs`.
    pub fn new(
        data: &Data,
        parameters: &mut Parameters,
        width: usize,
        (own, outputs): (usize, usize),
    ) -> Self {
        let known = Known::new(data, parameters, true);
        let inputs = known.width() + 2 + own;
        Self {
            encoder: Lstm::new(parameters, 1 + inputs, width),
            decoder: Lstm::new(parameters, inputs, width),
            head: Dense::quiet(parameters, width + known.width(), outputs),
            known,
        }
    }

    /// A sequence of the outputs.
    pub fn apply(
        &self,
        tape: &mut Tape,
        data: &Data,
        windows: &[Window],
        own: Option<Var>,
        ahead: usize,
    ) -> Var {
        let sizes = sizes(tape, data, windows);
        let own = own.map_or(sizes, |own| tape.join(&[sizes, own]));
        let past = [
            data.sequence(tape, windows, data.past()),
            self.known.apply(tape, data, windows, data.past()),
            own,
        ];
        let (past, start) = (tape.join(&past), self.encoder.start(tape, windows.len()));
        let (_, state) = self.encoder.apply(tape, past, start);
        let known = self.known.apply(tape, data, windows, 0..ahead as isize);
        let future = tape.join(&[known, own]);
        let (decoded, _) = self.decoder.apply(tape, future, state);
        let both = tape.join(&[decoded, known]);
        self.head.apply(tape, both)
    }
}
