//! Runs the training loop in slices, judges each epoch, and tells how it went.

use tiercast_fitting::Pace;
use tiercast_learn::generator;
use tiercast_learn::net::{Batch, Diverged, Epoch, Network, Parameters, Plan, Tape, Trainer};
use tiercast_spec::words::counted;
use tiercast_spec::{Control, Curves, Diagnostic, Exhibit, Form, Note, Trace};

use super::data::Data;
use super::design::{Design, JUDGES};
use super::{Architecture, Ask, counting, n_leaves, stages, widened};

/// Training has diverged if it leaves the errors on nearly all of some batches this many times what they were at the start.
const WORSE: f64 = 5.0;
/// Each is judged alone: under a Gaussian that has rightly narrowed, one outlier would outweigh them all.
const PROBES: usize = 7;
/// The purpose of the random numbers of those batches, which no step of training has.
const PROBE: u32 = u32::MAX;

struct Course<'a> {
    network: &'a dyn Architecture,
    data: &'a Data,
    plan: Plan,
    /// Some series of each level, and what the error of each counts for.
    judges: Vec<usize>,
    weights: Vec<f64>,
}

impl<'a> Course<'a> {
    fn new(network: &'a dyn Architecture, data: &'a Data, plan: Plan) -> Self {
        let (design, hierarchy) = (&data.design, &data.task.hierarchy);
        let levels: Vec<_> =
            hierarchy.levels().iter().filter(|level| data.weight(level.series.start) > 0.0).collect();
        let (mut judges, mut weights) = (Vec::new(), Vec::new());
        for level in &levels {
            let can_judge = |&series: &usize| data.start(series) + 1 < design.learned;
            let stride = (level.series.len() * levels.len()).div_ceil(2 * JUDGES);
            let chosen: Vec<_> = level.series.clone().step_by(stride).filter(can_judge).collect();
            let size = |series: usize| data.units[series] / n_leaves(hierarchy, series);
            let all_size: f64 = chosen.iter().map(|&series| size(series)).sum();
            weights.extend(chosen.iter().map(|&series| {
                data.weight(series)
                    * if design.needs.weighs_by_size {
                        size(series) / all_size
                    } else {
                        1.0 / f64::from(data.noise[series]) / chosen.len() as f64
                    }
            }));
            judges.extend(chosen);
        }
        Self { network, data, plan, judges, weights }
    }

    fn n_groups(&self) -> usize {
        self.judges.len().div_ceil(self.data.design.needs.at_once)
    }

    fn probe(&self, parameters: &Parameters) -> [f64; PROBES] {
        let mut random = generator(self.data.task.seed, PROBE);
        [(); PROBES].map(|()| self.network.learn(&mut Tape::new(parameters), self.data, &mut random))
    }
}

impl Network for Course<'_> {
    fn learn(&self, tape: &mut Tape, Batch { epoch, step, part }: Batch) -> f64 {
        let plan = &self.plan;
        let purpose = (epoch * plan.steps + step) * plan.parts + part;
        self.network.learn(tape, self.data, &mut generator(plan.seed, purpose as u32))
    }

    fn validation_parts(&self) -> usize {
        let design = &self.data.design;
        (design.periods - design.learned).div_ceil(design.horizon) * self.n_groups()
    }

    /// Each series' root mean squared error, or where size counts, its mean absolute one.
    fn validate(&self, tape: &mut Tape, part: usize) -> f64 {
        let (data, design) = (self.data, &self.data.design);
        let first = part % self.n_groups() * design.needs.at_once;
        let series = &self.judges[first..self.judges.len().min(first.saturating_add(design.needs.at_once))];
        let origin = design.learned + part / self.n_groups() * design.horizon;
        let ahead = design.horizon.min(design.periods - origin);
        let ask = Ask { series, origin, ahead, paths: 0 };
        let means = self.network.predict(tape, data, ask, &mut generator(design.plan.seed, PROBE)).means;
        let loss = |(column, (&series, weight)): (usize, (&usize, &f64))| {
            let actuals = data.values(series, origin..origin + ahead);
            let errors =
                means.column(column).into_iter().zip(actuals).map(|(mean, actual)| f64::from(mean - actual));
            weight
                * if design.needs.weighs_by_size {
                    errors.map(f64::abs).sum::<f64>()
                } else {
                    (errors.map(|error| error * error).sum::<f64>() * ahead as f64).sqrt()
                }
        };
        series.iter().zip(&self.weights[first..]).enumerate().map(loss).sum()
    }
}

/// The best parameters, with a note if the search for them was cut short.
pub(super) async fn train(
    network: &dyn Architecture,
    data: &mut Data,
    parameters: Parameters,
    pace: &Pace,
) -> Result<(Parameters, Option<Note>), Diagnostic> {
    let (design @ Design { plan, last_epochs, .. }, untrained) = (data.design, parameters.clone());
    network.stages().iter().take(1).for_each(|first| data.teach(first.taught(data)));
    let mut record = Record::default();
    let mut parameters = run(&Course::new(network, data, plan), parameters, &mut record, pace).await?;
    if last_epochs > 0 && !record.must_stop() {
        data.release_held_back();
        let last = Plan { epochs: last_epochs, rate: plan.rate / 2.0, seed: !plan.seed, ..plan };
        parameters = run(&Course::new(network, data, last), parameters, &mut record, pace).await?;
    }
    check_progress(&Course::new(network, data, plan), [&untrained, &parameters])?;
    for stage in network.stages().iter().skip(1) {
        // A level that a stop leaves untrained has the network of the one below.
        parameters.values_mut().copy_within(stage.starts_from.clone(), stage.parameters.start);
        if !record.must_stop() {
            record.first_stage.get_or_insert(record.epochs.len());
            let plan = stages::enter(stage, network, &parameters, data, pace).await;
            parameters = run(&Course::new(network, data, plan), parameters, &mut record, pace).await?;
        }
    }
    record.report(pace, false);
    let done = record.epochs.len();
    pace.skip(design.expected_epochs().saturating_sub(done) as f64 * design.epoch_work());
    let note = record.is_cut_short.then(|| {
        let (epochs, all) = (counted(done, "epoch", "epochs"), design.all_epochs());
        Note::new(format!("Training was stopped after {epochs} of {all}, and keeps the best so far."))
    });
    Ok((parameters, note))
}

fn check_progress(course: &Course, ends: [&Parameters; 2]) -> Result<(), Diagnostic> {
    let [before, after] = ends.map(|parameters| course.probe(parameters));
    let is_worse = |&(before, after): &(f64, f64)| after > course.network.worsened(before.max(3e-4), WORSE);
    let n_worse = before.into_iter().zip(after).filter(is_worse).count();
    if n_worse + 1 >= PROBES || after.iter().any(|loss| !loss.is_finite()) {
        return Err(divergence(course.data, "and left the errors far larger than it found them"));
    }
    Ok(())
}

async fn run(
    course: &Course<'_>,
    parameters: Parameters,
    record: &mut Record,
    pace: &Pace,
) -> Result<Parameters, Diagnostic> {
    let (design, earlier) = (&course.data.design, record.epochs.len());
    let mut trainer = Trainer::new(course.plan, parameters);
    record.report(pace, true);
    while !trainer.is_done() && !record.must_stop() {
        trainer.advance(course).map_err(|Diverged { epoch }| {
            divergence(course.data, &format!("in epoch {}", earlier + epoch))
        })?;
        let ended = trainer.epochs().get(record.epochs.len() - earlier);
        if let Some(&epoch) = ended {
            // The curve of the held-back periods is that of the first stage.
            let validation = epoch.validation.filter(|_| record.first_stage.is_none());
            record.epochs.push(Epoch { validation, ..epoch });
            record.best = validation.map_or(record.best, |_| Some(trainer.best_epochs()));
            // Only whole epochs count, so a stop by hand gives the same digits as one that is set.
            record.is_last = pace.must_stop() || design.stop_after == Some(record.epochs.len());
            record.report(pace, !record.is_last);
        }
        pace.spend(design.step_work() + ended.map_or(0.0, |_| design.judging_work())).await;
    }
    Ok(trainer.finish())
}

pub(super) fn divergence(data: &Data, how: &str) -> Diagnostic {
    let (title, rate) = (data.design.needs.title, data.design.plan.rate);
    Diagnostic::new(
        format!("At the rate {rate}, the training of {title} diverged {how}."),
        format!("Lower the rate, for example to {}.", (rate / 10.0).min(0.01)),
    )
    .at(Control::Model)
}

#[derive(Default)]
struct Record {
    epochs: Vec<Epoch>,
    /// The epoch that did best on the periods that are held back, if any are.
    best: Option<usize>,
    /// The epochs of the first stage, once a later one has begun.
    first_stage: Option<usize>,
    /// Whether no epoch may follow the latest, and whether one would have.
    is_last: bool,
    is_cut_short: bool,
}

impl Record {
    /// Is asked where there is more to learn.
    fn must_stop(&mut self) -> bool {
        self.is_cut_short = self.is_last;
        self.is_last
    }

    fn report(&self, pace: &Pace, can_stop: bool) {
        let relative = |losses: Vec<f64>| {
            let first = losses.first().copied().filter(|&first| first > 0.0);
            losses
                .into_iter()
                .map(|loss| first.map_or(1.0, |first| (loss / first) as f32))
                .collect::<Vec<_>>()
        };
        let curves = Curves {
            training: relative(self.epochs.iter().map(|epoch| epoch.training).collect()),
            validation: relative(self.epochs.iter().filter_map(|epoch| epoch.validation).collect()),
            rounds: self.best,
        };
        let mut about = match (
            self.best,
            self.first_stage.unwrap_or(self.epochs.len()) - curves.validation.len(),
        ) {
            (None, _) => "The latest epoch is kept.".to_owned(),
            (Some(best), 0) => {
                format!("Epoch {best} did best on the periods that are held back, and is kept.")
            }
            (Some(best), more) => {
                format!(
                    "Epoch {best} did best on the periods that were held back. From there, {more} more ran on all periods."
                )
            }
        };
        about.extend(
            self.first_stage
                .map(|first| format!(" The epochs after {first} train the higher levels in turn.")),
        );
        let mut chart =
            Exhibit::new(Form::Lines, "Training curves", &about, ("Epochs", "Loss, as a share of the first"));
        chart.labels = counting(self.epochs.len());
        for (name, curve) in [("Training", &curves.training), ("Held back", &curves.validation)] {
            chart.traces.extend((!curve.is_empty()).then(|| Trace::new(name, widened(curve))));
        }
        let mut learning = pace.learning();
        (learning.curves, learning.exhibits, learning.can_stop) = (curves, vec![chart], can_stop);
    }
}
