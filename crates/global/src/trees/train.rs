//! Trains one forest: finds the number of trees on the latest periods, then learns from them all.

use ndarray::{Array2, Axis};
use tiercast_fitting::Pace;
use tiercast_learn::boost::{Binner, Booster, Diverged, Forest, MAX_LABELS, Settings, Stride, Validation};
use tiercast_spec::trees::{Loss, Step, Stop, StopOn, Trees};
use tiercast_spec::{Control, Curves, Diagnostic};

use super::design::Design;
use super::examples::{Block, Targets};
use super::predict::Predictor;
use crate::loss::{Choice, Partition};

/// The most trees that early stopping tries, unless it is told.
const MAX_ROUNDS: usize = 1000;
/// The number of trees where there is too little history to hold some back. Estimates assume it too.
pub(super) const USUAL_ROUNDS: usize = 100;

/// Each number of trees whose forecasts of a horizon are judged is this share of the one before.
pub(super) const LADDER: f64 = 0.7;

/// The seconds that one tree takes.
pub(super) fn round_work(settings: &Trees, n_rows: usize, n_features: usize) -> f64 {
    let (leaves, depth) = (
        settings.leaves.min(n_rows / min_rows(settings, n_rows) + 1) as f64,
        f64::from(settings.leaves.ilog2()),
    );
    n_rows as f64 * (8e-9 + depth * (1e-9 + 2.5e-10 * n_features as f64)) + 2e-6 * leaves * n_features as f64
}

fn min_rows(settings: &Trees, n_rows: usize) -> usize {
    settings.min_rows.unwrap_or((n_rows.isqrt() / 5).clamp(3, 200))
}

/// The loss that picks the number of trees, if any does.
pub(super) fn stopping_loss(settings: &Trees) -> Option<Loss> {
    match settings.stop {
        Stop::Auto => settings.rounds.is_none().then_some(settings.loss),
        Stop::Squared => Some(Loss::Squared),
        Stop::Hierarchical => Some(Loss::Hierarchical),
        Stop::Tweedie => Some(Loss::Tweedie),
    }
}

pub(super) struct Trainer<'a> {
    pub settings: &'a Trees,
    pub choice: &'a Choice,
    pub design: &'a Design<'a>,
    pub pace: &'a Pace,
    /// Whether another strategy is compared with it, on the periods that are held back.
    pub has_rival: bool,
}

/// What the periods that were held back have shown.
pub(super) struct Searched {
    binner: Binner,
    rounds: Option<usize>,
    curves: Curves,
    /// The loss of its forecasts there, a horizon at a time. Infinite unless that was asked for.
    pub loss: f64,
}

pub(super) struct Trained {
    pub binner: Binner,
    pub forest: Forest,
    pub rounds: usize,
    /// The fitted value of each row, in the design's unit.
    pub fitted: Vec<f32>,
}

impl Trainer<'_> {
    /// `block` must have rows.
    pub async fn search(&self, block: &Block) -> Result<Searched, Diagnostic> {
        self.with_curves(|curves| *curves = Curves::default());
        let binner = block.binner(self.design, self.settings.bins.unwrap_or(MAX_LABELS));
        let (rounds, loss) = self.search_rounds(block, &binner).await?.unzip();
        let curves = self.pace.learning().curves.clone();
        Ok(Searched { binner, rounds, curves, loss: loss.unwrap_or(f64::INFINITY) })
    }

    pub async fn train(&self, block: &Block, searched: Searched) -> Result<Trained, Diagnostic> {
        let Searched { binner, rounds: searched, curves, .. } = searched;
        let rounds = searched.or(self.settings.rounds).unwrap_or(USUAL_ROUNDS);
        self.with_curves(|own| *own = Curves { rounds: Some(rounds), ..curves });

        let (mut booster, sizes) = self.booster(block, &binner).await;
        let mut curve = Curve::default();
        for _ in 0..rounds {
            let loss = self.add_tree(&mut booster, block).await?;
            if searched.is_none() {
                self.with_curves(|curves| curves.training.push(curve.relative(loss)));
            }
        }
        let (forest, mut fitted) = booster.finish();
        fitted.iter_mut().zip(sizes).for_each(|(fitted, size)| *fitted *= size);
        Ok(Trained { binner, forest, rounds, fitted })
    }

    /// Holds back the latest horizon or season, up to a quarter of the periods.
    async fn search_rounds(
        &self,
        block: &Block,
        binner: &Binner,
    ) -> Result<Option<(usize, f64)>, Diagnostic> {
        let stops = stopping_loss(self.settings);
        let Some(loss) = stops.or(self.has_rival.then_some(self.settings.loss)) else { return Ok(None) };
        let timeline = self.design.task.timeline;
        let middle = block.periods.end
            - timeline
                .horizon
                .max(timeline.season)
                .max(block.periods.len() / 10)
                .min(block.periods.len() / 4);
        let (earlier, latest) = (
            Block::new(self.design, block.periods.start..middle),
            Block::new(self.design, middle..block.periods.end),
        );
        if earlier.cells.n_cells() < latest.cells.n_cells().max(1) || latest.cells.n_cells() == 0 {
            return Ok(None);
        }
        let (rows, targets) = latest.rows(self.design, binner, self.pace).await;
        let judge = self.choice.for_judging(&self.design.task.hierarchy);
        let objective = || latest.objective(self.design, &targets, loss, self.settings.power as f32, &judge);
        let mut validation = Validation::new(rows, objective());
        let (mut booster, _) = self.booster(&earlier, binner).await;
        let (mut training_curve, mut validation_curve) = (Curve::default(), Curve::default());
        let mut grown = 0;
        while grown < self.settings.rounds.unwrap_or(MAX_ROUNDS) {
            grown += 1;
            let training_loss = self.add_tree(&mut booster, &earlier).await?;
            let validation_loss = validation.follow(&booster);
            self.with_curves(|curves| {
                curves.training.push(training_curve.relative(training_loss));
                curves.validation.push(validation_curve.relative(validation_loss));
            });
            if stops.is_some() && validation.has_stalled(self.settings.patience) {
                break;
            }
        }
        let mut tried = vec![if stops.is_some() { validation.best_rounds().max(1) } else { grown }];
        if stops.is_some() && self.settings.stop_on == StopOn::Horizon {
            let fewer =
                |&rounds: &usize| Some((rounds as f64 * LADDER) as usize).filter(|&rounds| rounds > 0);
            tried.extend(std::iter::successors(Some(grown), fewer).take(8));
        } else if !self.has_rival {
            return Ok(Some((tried[0], f64::INFINITY)));
        }
        let (mut objective, mut best) = (objective(), (tried[0], f64::INFINITY));
        for rounds in tried {
            let predictor = Predictor { design: self.design, binner, forest: booster.forest(), rounds };
            let loss = objective.loss(&self.replay(predictor, &latest, &targets).await);
            best = if loss < best.1 { (rounds, loss) } else { best };
        }
        Ok(Some(best))
    }

    /// A block's rows as they are forecast a horizon at a time, each in the size of its target.
    async fn replay(&self, predictor: Predictor<'_>, block: &Block, targets: &Targets) -> Vec<f32> {
        let (design, horizon) = (self.design, self.design.task.timeline.horizon);
        let mut forecasts = Array2::zeros((design.series.len(), block.periods.len()));
        let windows = forecasts.axis_chunks_iter_mut(Axis(1), horizon);
        for (origin, window) in block.periods.clone().step_by(horizon).zip(windows) {
            predictor.forecast(origin, window, self.pace).await;
        }
        let mut rows = Vec::with_capacity(block.cells.n_cells());
        for (position, own) in forecasts.outer_iter().enumerate() {
            rows.extend(
                own.iter().skip(block.cells.start(position)).map(|value| (value / design.unit) as f32),
            );
        }
        rows.iter_mut().zip(&targets.sizes).for_each(|(row, size)| *row /= size);
        rows
    }

    /// A booster on a block's rows, with the size that each row is in.
    async fn booster(&self, block: &Block, binner: &Binner) -> (Booster, Vec<f32>) {
        let Trees { leaves, rate, l1, l2, row_share, feature_share, loss, power, step, .. } = *self.settings;
        let settings = Settings {
            leaves,
            min_rows: min_rows(self.settings, block.cells.n_cells()),
            rate,
            stride: match step {
                Step::Capped => Stride::Capped,
                Step::Diagonal => Stride::Newton,
                Step::Exact => Stride::Exact,
            },
            l1,
            l2,
            row_share,
            bag_every: self.settings.bag_every.unwrap_or(1),
            feature_share,
            seed: self.design.task.seed,
        };
        let (rows, targets) = block.rows(self.design, binner, self.pace).await;
        let objective = block.objective(self.design, &targets, loss, power as f32, self.choice);
        let Targets { sizes, .. } = targets;
        (Booster::new(settings, binner, rows, objective), sizes)
    }

    async fn add_tree(&self, booster: &mut Booster, block: &Block) -> Result<f64, Diagnostic> {
        let loss = booster.add_tree().map_err(|diverged| self.divergence(diverged))?;
        self.pace.spend(round_work(self.settings, block.cells.n_cells(), self.design.features.len())).await;
        Ok(loss)
    }

    fn with_curves(&self, change: impl FnOnce(&mut Curves)) {
        change(&mut self.pace.learning().curves);
    }

    fn divergence(&self, Diverged { rounds }: Diverged) -> Diagnostic {
        let Trees { rate, loss, step, .. } = *self.settings;
        let hint = if (loss, step) == (Loss::Hierarchical, Step::Diagonal) {
            let (design, all) = (self.design, 0..self.design.history.periods());
            let safe = Partition::least_diagonal(&self.choice.levels(design.task, &design.series))
                * Partition::least_diagonal(&self.choice.spans(design.task, &all));
            let safe = ((safe.min(rate / 2.0) * 1e4).floor() / 1e4).max(1e-4);
            format!("Lower the rate to {safe} or less, or set the step to capped.")
        } else {
            format!("Lower the rate, for example to {}, or raise the fewest rows in a leaf.", rate / 4.0)
        };
        Diagnostic::new(
            format!("Training diverged at the rate {rate}: by tree {rounds} the loss had doubled."),
            hint,
        )
        .at(Control::Model)
    }
}

/// Tells each loss as a share of the first, so that different losses fit on one chart.
#[derive(Default)]
struct Curve {
    first: Option<f64>,
}

impl Curve {
    fn relative(&mut self, loss: f64) -> f32 {
        let first = *self.first.get_or_insert(loss);
        if first > 0.0 { (loss / first) as f32 } else { 1.0 }
    }
}
