//! Trains one forest: finds the number of trees on the latest periods, then learns from them all.

use tiercast_fitting::Pace;
use tiercast_learn::boost::{Binner, Booster, Diverged, Forest, Settings, Stride, Validation};
use tiercast_spec::trees::{Loss, Step, Stop, Trees};
use tiercast_spec::{Control, Curves, Diagnostic};

use super::design::Design;
use super::examples::{Block, Targets};
use crate::loss::{Choice, Partition};

/// The most trees that early stopping tries, unless it is told.
const MAX_ROUNDS: usize = 1000;
/// The number of trees where there is too little history to hold some back. Estimates assume it too.
pub(super) const USUAL_ROUNDS: usize = 100;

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
}

pub(super) struct Trained {
    pub binner: Binner,
    pub forest: Forest,
    /// The fitted value of each row, in the design's unit.
    pub fitted: Vec<f32>,
}

impl Trainer<'_> {
    /// `block` must have rows.
    pub async fn train(&self, block: &Block) -> Result<Trained, Diagnostic> {
        self.with_curves(|curves| *curves = Curves::default());
        let binner = block.binner(self.design);
        let searched = self.search_rounds(block, &binner).await?;
        let rounds = searched.or(self.settings.rounds).unwrap_or(USUAL_ROUNDS);
        self.with_curves(|curves| curves.rounds = Some(rounds));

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
        Ok(Trained { binner, forest, fitted })
    }

    /// Holds back the latest horizon or season, up to a quarter of the periods.
    async fn search_rounds(&self, block: &Block, binner: &Binner) -> Result<Option<usize>, Diagnostic> {
        let Some(loss) = stopping_loss(self.settings) else { return Ok(None) };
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
        let mut validation = Validation::new(
            rows,
            latest.objective(self.design, &targets, loss, self.settings.power as f32, &judge),
        );
        let (mut booster, _) = self.booster(&earlier, binner).await;
        let (mut training_curve, mut validation_curve) = (Curve::default(), Curve::default());
        for _ in 0..self.settings.rounds.unwrap_or(MAX_ROUNDS) {
            let training_loss = self.add_tree(&mut booster, &earlier).await?;
            let validation_loss = validation.follow(&booster);
            self.with_curves(|curves| {
                curves.training.push(training_curve.relative(training_loss));
                curves.validation.push(validation_curve.relative(validation_loss));
            });
            if validation.has_stalled(self.settings.patience) {
                break;
            }
        }
        Ok(Some(validation.best_rounds().max(1)))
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
