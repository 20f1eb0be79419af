//! The step as Tiercast's models take it, through the training loop.

use tiercast_learn::net::{Batch, Dense, Lstm, Network, Parameters, Plan, Schedule, Tape, Trainer};

use crate::{BATCH, CELLS, INPUTS, LAYERS, RATE, STEPS, input, target};

const ROWS: usize = STEPS * BATCH;

pub struct Model {
    layers: [Lstm; LAYERS],
    head: Dense,
    inputs: Vec<f32>,
    targets: Vec<f32>,
}

impl Model {
    pub fn new() -> (Self, Parameters) {
        let mut parameters = Parameters::new(0);
        let layers = [INPUTS, CELLS].map(|inputs| Lstm::new(&mut parameters, inputs, CELLS));
        let head = Dense::new(&mut parameters, CELLS, 1);
        let rows = || (0..ROWS).map(|row| (row % BATCH, row / BATCH));
        let inputs = rows()
            .flat_map(|(example, step)| (0..INPUTS).map(move |column| input(example, step, column)))
            .collect();
        let targets = rows().map(|(example, step)| target(example, step)).collect();
        (Self { layers, head, inputs, targets }, parameters)
    }
}

impl Network for Model {
    fn learn(&self, tape: &mut Tape, _: Batch) -> f64 {
        let mut sequence = tape.input(ROWS, INPUTS, |cells| {
            cells.into_slice().expect("an input is contiguous").copy_from_slice(&self.inputs);
        });
        for layer in self.layers {
            let start = layer.start(tape, BATCH);
            sequence = layer.apply(tape, sequence, start).0;
        }
        let outputs = self.head.apply(tape, sequence);
        tape.penalise(outputs, |outputs, slopes| {
            let mut squares = 0.0;
            for ((output, slope), target) in outputs.iter().zip(slopes).zip(&self.targets) {
                *slope += 2.0 * (output - target) / ROWS as f32;
                squares += f64::from(output - target).powi(2);
            }
            squares / ROWS as f64
        })
    }

    fn validation_parts(&self) -> usize {
        0
    }

    fn validate(&self, _: &mut Tape, _: usize) -> f64 {
        unreachable!("nothing is held back")
    }
}

pub struct Learner {
    model: Model,
    trainer: Trainer,
}

impl Learner {
    pub fn new() -> Self {
        let (model, parameters) = Model::new();
        // An epoch of one step, so that each step's loss is kept.
        let plan = Plan {
            epochs: usize::MAX,
            steps: 1,
            parts: 1,
            rate: RATE,
            schedule: Schedule::Constant,
            clip: f32::INFINITY,
            patience: usize::MAX,
            seed: 0,
        };
        Self { model, trainer: Trainer::new(plan, parameters) }
    }

    pub fn step(&mut self) -> f64 {
        self.trainer.advance(&self.model).expect("training does not diverge");
        self.trainer.epochs().last().expect("each step ends an epoch").training
    }
}
