//! Adam, its schedules, early stopping, threads and divergence.

use ndarray::{Array2, Axis};
use rand::Rng;
use tiercast_learn::generator;
use tiercast_learn::net::{
    Batch, Dense, Diverged, Init, Lstm, Network, Parameters, Plan, Schedule, Tape, Trainer, Var,
};

const PLAN: Plan = Plan {
    epochs: 10,
    steps: 1,
    parts: 1,
    rate: 0.1,
    schedule: Schedule::Constant,
    clip: f32::INFINITY,
    patience: usize::MAX,
    seed: 0,
};

fn train(plan: Plan, parameters: Parameters, network: &impl Network) -> Trainer {
    let mut trainer = Trainer::new(plan, parameters);
    while !trainer.is_done() {
        let before = trainer.share_done();
        trainer.advance(network).unwrap();
        assert!(before < trainer.share_done() && trainer.share_done() <= 1.0);
    }
    trainer
}

/// One number that starts at 0, with given slopes, and a validation loss that is lowest at `ideal`.
struct Slide {
    position: Var,
    slope: fn(Batch) -> f32,
    ideal: Option<f32>,
}

fn slide(slope: fn(Batch) -> f32, ideal: Option<f32>) -> (Parameters, Slide) {
    let mut parameters = Parameters::new(0);
    let position = parameters.add(1, 1, Init::Constant(0.0));
    (parameters, Slide { position, slope, ideal })
}

impl Network for Slide {
    fn learn(&self, tape: &mut Tape, batch: Batch) -> f64 {
        tape.penalise(self.position, |position, mut slope| {
            slope += (self.slope)(batch);
            position[(0, 0)].into()
        })
    }

    fn validation_parts(&self) -> usize {
        if self.ideal.is_some() { 3 } else { 0 }
    }

    fn validate(&self, tape: &mut Tape, _: usize) -> f64 {
        f64::from((tape.value(self.position)[(0, 0)] - self.ideal.unwrap()).abs()) / 3.0
    }
}

#[track_caller]
fn assert_ends_at(trainer: Trainer, expected: f32) {
    let found = trainer.finish().values()[0];
    assert!((found - expected).abs() < 1e-4, "{found}, not {expected}");
}

#[test]
fn on_a_steady_slope_adam_moves_by_its_scheduled_rate() {
    let halves = 1.0 + 4.0 / 2.0 + 4.0 / 4.0 + 1.0 / 8.0;
    for (schedule, steps) in
        [(Schedule::Constant, 10.0), (Schedule::Halving(4), halves), (Schedule::Cosine, 5.5)]
    {
        let (parameters, network) = slide(|_| -37.0, None);
        assert_ends_at(train(Plan { schedule, ..PLAN }, parameters, &network), 0.1 * steps);
    }
}

#[test]
fn adam_weighs_a_spike_by_its_formula_unless_it_is_clipped() {
    let spike = |batch: Batch| if batch.epoch == 0 { -100.0 } else { -1.0 };
    let second_step = ((0.9 * 100.0 + 1.0) / 1.9) / ((0.999 * 1e4 + 1.0) / 1.999_f32).sqrt();
    for (clip, steps) in [(f32::INFINITY, 1.0 + second_step), (1.0, 2.0)] {
        let (parameters, network) = slide(spike, None);
        assert_ends_at(train(Plan { epochs: 2, parts: 3, clip, ..PLAN }, parameters, &network), 0.1 * steps);
    }
}

#[test]
fn training_stops_when_its_patience_ends_and_keeps_the_best_epoch() {
    let (parameters, network) = slide(|_| -1.0, Some(0.62));
    let trainer = train(Plan { steps: 2, parts: 2, patience: 2, ..PLAN }, parameters, &network);
    assert_eq!((trainer.epochs().len(), trainer.best_epochs()), (5, 3));
    let third = trainer.epochs()[2];
    assert!(
        (third.training - 0.45).abs() < 1e-4 && (third.validation.unwrap() - 0.02).abs() < 1e-4,
        "{third:?}"
    );
    assert_ends_at(trainer, 0.6);
}

#[test]
fn stopping_at_any_point_keeps_the_best_so_far() {
    for (batches, expected) in [(0, 0.0), (1, 0.1), (3, 0.2), (9, 0.6)] {
        let (parameters, network) = slide(|_| -1.0, Some(0.62));
        let mut trainer = Trainer::new(Plan { steps: 2, ..PLAN }, parameters);
        (0..batches).for_each(|_| trainer.advance(&network).unwrap());
        assert_ends_at(trainer, expected);
    }
}

#[test]
fn divergence_is_reported_and_spoils_no_parameter() {
    let (parameters, network) = slide(|batch| if batch.epoch < 2 { -1.0 } else { f32::NAN }, None);
    let mut trainer = Trainer::new(PLAN, parameters);
    assert_eq!((0..5).try_for_each(|_| trainer.advance(&network)), Err(Diverged { epoch: 3 }));
    assert_ends_at(trainer, 0.2);

    let (parameters, network) = slide(|_| -1.0, Some(f32::INFINITY));
    assert_eq!(Trainer::new(PLAN, parameters).advance(&network), Err(Diverged { epoch: 1 }));
}

/// Must give the first of five random numbers after it has seen them all.
struct Recall {
    lstm: Lstm,
    head: Dense,
}

impl Recall {
    fn error(&self, tape: &mut Tape, purpose: usize) -> f64 {
        const BATCH: usize = 8;
        let mut random = generator(0, purpose as u32);
        let numbers = Array2::from_shape_simple_fn((5 * BATCH, 1), || random.random_range(-1.0..1.0));
        let sequence = tape.input(5 * BATCH, 1, |mut input| input.assign(&numbers));
        let start = self.lstm.start(tape, BATCH);
        let (_, state) = self.lstm.apply(tape, sequence, start);
        let kept = tape.dropout(state.hidden, 0.02);
        let answers = self.head.apply(tape, kept);
        tape.penalise(answers, |answers, mut slopes| {
            let errors = &answers - &numbers.view().split_at(Axis(0), BATCH).0;
            slopes.scaled_add(2.0 / BATCH as f32, &errors);
            errors.mapv(|error| error * error).mean().unwrap().into()
        })
    }
}

impl Network for Recall {
    fn learn(&self, tape: &mut Tape, Batch { epoch, step, part }: Batch) -> f64 {
        self.error(tape, 10 + (epoch * 100 + step) * 10 + part)
    }

    fn validation_parts(&self) -> usize {
        5
    }

    fn validate(&self, tape: &mut Tape, part: usize) -> f64 {
        self.error(tape, part) / 5.0
    }
}

#[test]
fn an_lstm_learns_to_remember_with_the_same_digits_on_any_number_of_threads() {
    let on = |threads, seed| {
        let mut parameters = Parameters::new(0);
        let network =
            Recall { lstm: Lstm::new(&mut parameters, 1, 12), head: Dense::new(&mut parameters, 12, 1) };
        let plan = Plan { steps: 30, parts: 3, rate: 0.02, schedule: Schedule::Cosine, seed, ..PLAN };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let trainer = pool.install(|| train(plan, parameters, &network));
        (trainer.epochs().to_vec(), trainer.finish())
    };
    let (epochs, parameters) = on(1, 0);
    // Guessing zero would score a third.
    assert!(epochs[9].validation.unwrap() < 0.01, "{epochs:?}");
    assert_ne!(on(1, 1).1, parameters);
    assert_eq!(on(4, 0), (epochs, parameters));
}
