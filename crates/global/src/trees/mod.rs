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
use predict::PREDICTION_WORK;
use tiercast_fitting::{
    Fallback, Fitted, Forecaster, Pace, Reads, Sliced, Stored, Task, Training, fallback_notes,
};
use tiercast_learn::boost::Rows;
use tiercast_local::baselines::Baseline;
use tiercast_local::per_series::write_residuals;
use tiercast_local::series_model::Outcome;
use tiercast_series::History;
use tiercast_spec::trees::{Loss, Scope, Trees};
use tiercast_spec::words::{counted, grouped, quoted_list};
use tiercast_spec::{Control, Diagnostic, Importance, Note};
use train::{Trained, Trainer, USUAL_ROUNDS, round_work, stopping_loss};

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
        let choice = Choice::new(settings.levels.as_ref(), settings.spans.as_ref(), task)?;
        Ok(Self { settings: settings.clone(), choice, task: task.clone() })
    }

    /// The series of each model. The one with the bottom series comes last.
    fn parts(&self) -> Vec<Range<usize>> {
        let hierarchy = &self.task.hierarchy;
        let first = if self.settings.scope == Scope::All { 0 } else { hierarchy.n_upper() };
        let upper = hierarchy.levels().iter().map(|level| level.series.clone());
        let upper = upper.filter(|series| self.settings.scope == Scope::Levels && series.end <= first);
        upper.chain(std::iter::once(first..hierarchy.n_series())).collect()
    }

    /// The most features that a history of this length can have.
    fn features(&self, periods: usize) -> Vec<Feature> {
        Feature::choose(&self.settings, &self.task, periods, true)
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
        for series in self.parts() {
            let design = Design::new(&self.settings, &self.task, &history, series, &covariates);
            let block = Block::new(
                &design,
                Feature::first_period(&design.features, history.periods())..history.periods(),
            );
            let trainer =
                Trainer { settings: &self.settings, choice: &self.choice, design: &design, pace: &pace };
            let trained =
                if block.cells.n_cells() < FEWEST_ROWS { None } else { Some(trainer.train(&block).await?) };
            if let Some(trained) = &trained {
                let rounds = pace.learning().curves.rounds.unwrap_or_default();
                predict::forecast(
                    &design,
                    trained,
                    rounds,
                    outputs.forecasts.slice_mut(s![design.series.clone(), ..]),
                    &pace,
                )
                .await;
                pace.learning().importance = importance(&design, trained);
            }
            outputs.complete(&design, &block, trained.as_ref());
        }
        if self.settings.scope == Scope::Bottom {
            hierarchy.sum_upward(outputs.forecasts.view_mut());
            hierarchy.sum_present_upward(outputs.residuals.view_mut());
        }
        let mut stored = Stored::new("Boosted trees", outputs.forecasts, outputs.residuals);
        stored.estimate_variances(&history, self.task.timeline.season);
        stored.notes = fallback_notes(outputs.fallbacks.into_iter());
        if self.settings.scope == Scope::All && self.uses(Loss::Hierarchical) {
            stored.notes.push(Note::new("One model for all levels sums no series, so its hierarchical loss sums over spans of time only."));
        }
        if !self.uses(Loss::Hierarchical) && (self.settings.levels.is_some() || self.settings.spans.is_some())
        {
            stored
                .notes
                .push(Note::new("The levels and spans play no part, because the loss is not hierarchical."));
        }
        stored.learning = Some(pace.learning().clone());
        Ok(Box::new(stored))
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
        let passes = if stopping_loss(settings).is_some() { 2.2 } else { 1.0 };
        let part_work = |part: &Range<usize>| {
            let n_rows = part.len().saturating_mul(periods - Feature::first_period(&features, periods));
            let training = FEATURE_WORK * n_rows as f64 * n_features as f64
                + rounds * round_work(settings, n_rows, n_features);
            passes * training + PREDICTION_WORK * rounds * (part.len() * self.task.timeline.horizon) as f64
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
