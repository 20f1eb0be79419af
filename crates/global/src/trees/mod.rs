//! Boosted trees that learn from many series at once.

mod design;
mod examples;
mod feature;
mod past;
mod predict;
mod train;

use std::ops::Range;
use std::sync::Arc;

use design::Design;
use examples::{Block, FEATURE_WORK};
use feature::Feature;
use ndarray::{Array2, s};
use predict::{PREDICTION_WORK, Predictor};
use tiercast_fitting::{
    Fallback, Fitted, Forecaster, Pace, Reads, Sliced, Stored, Task, Training, fallback_notes,
};
use tiercast_learn::boost::Rows;
use tiercast_local::baselines::Baseline;
use tiercast_local::per_series::write_residuals;
use tiercast_local::series_model::Outcome;
use tiercast_series::{BySeries, History};
use tiercast_spec::trees::{Loss, Means, Scope, StopOn, Strategy, Trees};
use tiercast_spec::words::{counted, grouped, quoted_list};
use tiercast_spec::{Control, Diagnostic, Importance, Note};
use train::{LADDER, Searched, Trained, Trainer, USUAL_ROUNDS, round_work, stopping_loss};

use crate::loss::Choice;

/// With fewer rows there is nothing to learn.
const FEWEST_ROWS: usize = 12;
/// The bytes that a row takes in training, besides two for each feature.
const BYTES_FOR_A_ROW: usize = 45;
/// In a tab, and natively.
const MAX_BYTES: (u64, u64) = (2_500_000_000, 64_000_000_000);

/// Boosted trees over all series.
#[derive(Clone)]
pub struct TreeForecaster {
    settings: Trees,
    choice: Choice,
    task: Task,
    /// The only series that it learns from and forecasts, where those all lie above the bottom.
    only: Option<Arc<[usize]>>,
}

/// The results for every series, filled in model by model.
struct Outputs {
    forecasts: Array2<f64>,
    residuals: Array2<f64>,
    fallbacks: Vec<Option<Fallback>>,
}

impl TreeForecaster {
    /// # Errors
    /// Fails when the settings name a level or a span that the task lacks.
    pub fn new(settings: &Trees, task: &Task) -> Result<Self, Diagnostic> {
        let mut choice = Choice::new(settings.levels.as_ref(), settings.spans.as_ref(), task)?;
        choice.redraw = settings.redraw;
        Ok(Self { settings: settings.clone(), choice, task: task.clone(), only: None })
    }

    /// Where only `series` above the bottom are wanted, in order, it learns from those alone.
    pub fn for_series(mut self, series: &Arc<[usize]>) -> Self {
        if series.last().is_some_and(|&last| last < self.task.hierarchy.n_upper()) {
            self.only = Some(Arc::clone(series));
            if self.settings.scope == Scope::Bottom {
                self.settings.scope = Scope::All;
            }
        }
        self
    }

    /// The series of each model. The one with the bottom series comes last.
    fn parts(&self) -> Vec<Range<usize>> {
        let hierarchy = &self.task.hierarchy;
        if let Some(only) = &self.only {
            let levels = hierarchy.levels().iter().map(|level| level.series.clone());
            return match self.settings.scope {
                Scope::Levels => {
                    levels.filter(|series| only.iter().any(|own| series.contains(own))).collect()
                }
                _ => std::iter::once(only[0]..only[only.len() - 1] + 1).collect(),
            };
        }
        let first = if self.settings.scope == Scope::All { 0 } else { hierarchy.n_upper() };
        let upper = hierarchy.levels().iter().map(|level| level.series.clone());
        let upper = upper.filter(|series| self.settings.scope == Scope::Levels && series.end <= first);
        upper.chain(std::iter::once(first..hierarchy.n_series())).collect()
    }

    /// The most features that a history of this length can have.
    fn features(&self, periods: usize) -> Vec<Feature> {
        Feature::choose(&self.settings, &self.task, (self.task.hierarchy.n_series(), periods), true)
    }

    /// The settings under each strategy that is tried. The first wins a tie.
    fn rivals(&self) -> Vec<Trees> {
        let strategies = match self.settings.strategy {
            Strategy::Auto if self.task.timeline.horizon == 1 => vec![Strategy::Recursive],
            Strategy::Auto => vec![Strategy::Recursive, Strategy::Direct],
            strategy => vec![strategy],
        };
        strategies.into_iter().map(|strategy| Trees { strategy, ..self.settings.clone() }).collect()
    }

    fn uses(&self, loss: Loss) -> bool {
        self.settings.loss == loss || stopping_loss(&self.settings) == Some(loss)
    }

    fn check(&self, history: &History) -> Result<(), Diagnostic> {
        let refuse = |message: String, hint: &str| Err(Diagnostic::new(message, hint).at(Control::Model));
        let n_rows =
            self.parts().iter().map(|part| part.len() as u64).max().unwrap_or(0) * history.periods() as u64;
        let bytes = n_rows * (BYTES_FOR_A_ROW + 2 * self.features(history.periods()).len()) as u64;
        let limits = self.task.limits();
        if n_rows > Rows::MAX as u64 || bytes > limits.most(MAX_BYTES.0, MAX_BYTES.1) {
            let message = format!(
                "Boosted trees would need {} million rows, which is more than fit here.",
                grouped((n_rows / 1_000_000) as usize)
            );
            return refuse(message, &format!("Use fewer series or periods.{}", limits.elsewhere()));
        }
        let hierarchy = &self.task.hierarchy;
        let is_negative = |&series: &usize| history.series(series).iter().any(|&value| value < 0.0);
        let leaves = if self.uses(Loss::Tweedie) { hierarchy.n_upper()..hierarchy.n_series() } else { 0..0 };
        let negative: Vec<_> = leaves.filter(is_negative).map(|series| hierarchy.name(series)).collect();
        if !negative.is_empty() {
            let message = format!(
                "The Tweedie loss cannot take negative values, and {} some: {}.",
                counted(negative.len(), "series has", "series have"),
                quoted_list(negative)
            );
            return refuse(message, "Set the loss to squared or hierarchical.");
        }
        Ok(())
    }

    async fn fit_all(self, history: History, pace: Arc<Pace>) -> Result<Box<dyn Fitted>, Diagnostic> {
        let hierarchy = &self.task.hierarchy;
        let covariates: Vec<_> =
            self.task.covariates.iter().map(|covariate| covariate.by_series(hierarchy)).collect();
        let mut outputs = Outputs {
            forecasts: Array2::zeros((history.n_series(), self.task.timeline.horizon)),
            residuals: Array2::zeros((0, 0)),
            fallbacks: vec![None; history.n_series()],
        };
        let mut strategy = None;
        for series in self.parts() {
            strategy = self.fit_part(series, (&history, &covariates), &mut outputs, &pace).await?;
        }
        if self.settings.scope == Scope::Bottom {
            hierarchy.sum_upward(outputs.forecasts.view_mut());
            hierarchy.sum_present_upward(outputs.residuals.view_mut());
        }
        let mut stored = Stored::new("Boosted trees", outputs.forecasts, outputs.residuals);
        stored.estimate_variances(&history, self.task.timeline.season);
        stored.notes = fallback_notes(outputs.fallbacks.into_iter());
        stored.notes.extend(self.idle_settings().map(Note::new));
        stored.explanation = strategy.map(|strategy| {
            let (used, other) =
                if strategy == Strategy::Direct { ("Direct", "recursive") } else { ("Recursive", "direct") };
            format!("{used} forecasts did better than {other} ones on the latest periods, and are used.")
        });
        stored.learning = Some(pace.learning().clone());
        Ok(Box::new(stored))
    }

    /// Trains one model and forecasts its series. Returns its strategy, if that won against another.
    async fn fit_part(
        &self,
        series: Range<usize>,
        (history, covariates): (&History, &[BySeries]),
        outputs: &mut Outputs,
        pace: &Pace,
    ) -> Result<Option<Strategy>, Diagnostic> {
        let rivals = self.rivals();
        let design = |settings| {
            Design::new(settings, &self.task, history, (series.clone(), self.only.as_deref()), covariates)
        };
        let designs: Vec<_> = rivals.iter().map(design).collect();
        let first = Feature::first_period(&designs[0].features, history.periods());
        let block = Block::new(&designs[0], first..history.periods());
        if block.cells.n_cells() < FEWEST_ROWS {
            outputs.complete(&designs[0], &block, None);
            return Ok(None);
        }
        let trainer = |rival: usize| Trainer {
            settings: &rivals[rival],
            choice: &self.choice,
            design: &designs[rival],
            pace,
            has_rival: rivals.len() > 1,
        };
        let (mut best, mut searched): (usize, Searched) = (0, trainer(0).search(&block).await?);
        for rival in 1..rivals.len() {
            let own = trainer(rival).search(&block).await?;
            if own.loss < searched.loss {
                (best, searched) = (rival, own);
            }
        }
        let has_won = rivals.len() > 1 && searched.loss.is_finite();
        let (design, trained) = (&designs[best], trainer(best).train(&block, searched).await?);
        let Trained { binner, forest, rounds, .. } = &trained;
        let forecasts = outputs.forecasts.slice_mut(s![series.clone(), ..]);
        Predictor { design, binner, forest, rounds: *rounds }
            .forecast(history.periods(), forecasts, pace)
            .await;
        pace.learning().importance = importance(design, &trained);
        outputs.complete(design, &block, Some(&trained));
        Ok(has_won.then_some(rivals[best].strategy))
    }

    /// What was asked for and has no effect.
    fn idle_settings(&self) -> impl Iterator<Item = &'static str> {
        let (settings, is_hierarchical) = (&self.settings, self.uses(Loss::Hierarchical));
        let is_redrawn = settings.redraw.is_some() && settings.loss == Loss::Hierarchical;
        let all = [
            (
                settings.scope == Scope::All && is_hierarchical && !is_redrawn,
                "One model for all levels sums no series, so its hierarchical loss sums over spans of time only.",
            ),
            (
                !is_hierarchical && (settings.levels.is_some() || settings.spans.is_some()),
                "The levels and spans play no part, because the loss is not hierarchical.",
            ),
            (
                settings.redraw.is_some() && !is_redrawn,
                "No hierarchy is redrawn, because the loss is not hierarchical.",
            ),
            (
                is_redrawn && settings.levels.is_some(),
                "The trees learn on hierarchies that are redrawn, and not on the chosen levels.",
            ),
            (
                settings.stop_on == StopOn::Horizon && stopping_loss(settings).is_none(),
                "No forecasts pick the number of trees, because it is given. Name a loss to stop by, or leave the number out.",
            ),
            (
                settings.bag_every.is_some() && settings.row_share >= 1.0,
                "No rows are sampled, because the row share is 1.",
            ),
            (
                settings.means == Means::Smoothed
                    && matches!(settings.strategy, Strategy::Direct | Strategy::Shifted),
                "No mean is smoothed, because no forecast is fed back.",
            ),
        ];
        all.into_iter().filter_map(|(is_idle, words)| is_idle.then_some(words))
    }
}

impl Outputs {
    /// Writes one model's residuals, and stands in for the series that it had no rows for.
    fn complete(&mut self, design: &Design, block: &Block, trained: Option<&Trained>) {
        let history = design.history;
        // Made only now, when the memory of training is free again.
        if self.residuals.is_empty() {
            self.residuals = Array2::from_elem((history.n_series(), history.periods()), f64::NAN);
        }
        for (position, series) in design.series.clone().enumerate() {
            let (values, mut residuals) = (history.series(series), self.residuals.row_mut(series));
            if let Some(trained) = trained.filter(|_| !block.cells.cells(position).is_empty()) {
                for (period, &fitted) in
                    block.periods_of(position).zip(&trained.fitted[block.cells.cells(position)])
                {
                    residuals[period] = history.values()[(series, period)] - f64::from(fitted) * design.unit;
                }
                continue;
            }
            let Outcome { fit, fallback } = match values.len() {
                0 => Baseline::Mean.stand_in(Fallback::NotStarted),
                _ => Baseline::if_degenerate(values, 2)
                    .unwrap_or_else(|| Baseline::Naive.stand_in(Fallback::TooShort)),
            };
            let mut forecasts = self.forecasts.row_mut(series);
            fit.forecast(values, forecasts.as_slice_mut().expect("the rows are contiguous"));
            let residuals = residuals.as_slice_mut().expect("the rows are contiguous");
            write_residuals(&*fit, values, residuals, &mut Vec::new());
            self.fallbacks[series] = fallback;
        }
    }
}

fn importance(design: &Design, trained: &Trained) -> Vec<Importance> {
    let gains = trained.forest.importance();
    let all = gains.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let share = |(feature, gain): (&Feature, f64)| Importance {
        feature: feature.name(design.task),
        share: gain / all,
    };
    let mut shares: Vec<_> = design.features.iter().zip(gains).map(share).collect();
    shares.sort_by(|left, right| right.share.total_cmp(&left.share));
    shares
}

impl Forecaster for TreeForecaster {
    fn work(&self, _: usize, periods: usize) -> f64 {
        let (settings, features) = (&self.settings, self.features(periods));
        let n_features = features.len();
        let rounds = settings.rounds.unwrap_or(USUAL_ROUNDS) as f64;
        let n_rivals = self.rivals().len() as f64;
        let searches = if stopping_loss(settings).is_some() || n_rivals > 1.0 { n_rivals } else { 0.0 };
        // Forecasts of the periods that are held back, in forests of the final size.
        let replays = match settings.stop_on {
            StopOn::Horizon => searches * (1.0 + 1.2 / (1.0 - LADDER)),
            _ => 2.0 * (n_rivals - 1.0),
        };
        let horizon = self.task.timeline.horizon;
        let forecast = horizon as f64 + replays * horizon.max(periods / 10) as f64;
        let part_work = |part: &Range<usize>| {
            let n_rows = part.len().saturating_mul(periods - Feature::first_period(&features, periods));
            let training = FEATURE_WORK * n_rows as f64 * n_features as f64
                + rounds * round_work(settings, n_rows, n_features);
            (1.0 + 1.2 * searches) * training + PREDICTION_WORK * rounds * part.len() as f64 * forecast
        };
        self.parts().iter().map(part_work).sum()
    }

    fn reads(&self) -> Reads {
        Reads::ALL
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        self.check(history)?;
        Ok(Sliced::boxed(self.work(history.n_series(), history.periods()), |pace| {
            self.clone().fit_all(history.clone(), pace)
        }))
    }
}
