//! Brings boosted trees into the automatic model where there are plans, such as prices or promotions.
//!
//! No other member can learn from those. Trees fit their own past too well to be judged on it, so both
//! sides are fitted once more without the latest periods, and share the forecast by their errors there.

use std::sync::Arc;

use ndarray::{Array2, ArrayView2, s};
use tiercast_fitting::{Batch, Draws, Fitted, Forecaster, Learning, Reads, SeriesForecast, Task, Training};
use tiercast_global::TreeForecaster;
use tiercast_series::numeric::mean;
use tiercast_series::{Hierarchy, History};
use tiercast_spec::trees::Trees;
use tiercast_spec::{Diagnostic, Note, Timeline};

use super::Auto;
use super::members::MOST_VALUES;
use super::weights::{MOST_SHARED, SHARPNESS};

/// A trial is as long as the horizon, and at least this long, so that it is likely to hold a change of plan.
const USUAL_TRIAL: usize = 12;
/// It takes at most a quarter of the history, and is not held on fewer periods than this.
const SHORTEST_TRIAL: usize = 3;
/// With a smaller share the trees have failed, and may be far off.
const LEAST_SHARE: f64 = 0.05;

pub(super) struct WithTrees {
    pub blend: Auto,
    pub task: Task,
}

impl WithTrees {
    /// The length of the trial, or why there is none.
    fn trial(&self, periods: usize) -> Result<usize, &'static str> {
        if self.task.hierarchy.n_leaves() as u64 * periods as u64 > MOST_VALUES {
            return Err("on data this large they take minutes, so they are left to the model trees");
        }
        let length = self.task.timeline.horizon.max(USUAL_TRIAL).min(periods / 4);
        if length < SHORTEST_TRIAL { Err("the history is too short to try them") } else { Ok(length) }
    }

    fn trees(&self, horizon: usize) -> Result<TreeForecaster, Diagnostic> {
        let timeline = Timeline { horizon, ..self.task.timeline };
        TreeForecaster::new(&Trees::default(), &Task { timeline, ..self.task.clone() })
    }
}

impl Forecaster for WithTrees {
    fn work(&self, n_series: usize, periods: usize) -> f64 {
        let blend = self.blend.work(n_series, periods);
        match (self.trial(periods), self.trees(self.task.timeline.horizon)) {
            (Ok(_), Ok(trees)) => 2.0 * (blend + trees.work(n_series, periods)),
            _ => blend,
        }
    }

    fn reads(&self) -> Reads {
        Reads::ALL
    }

    fn train(&self, history: &History) -> Result<Box<dyn Training>, Diagnostic> {
        let (mut fits, trial) = (Batch::default(), self.trial(history.periods()));
        fits.start(&self.blend, history)?;
        if let Ok(length) = trial {
            let earlier = history.as_of(&self.task.hierarchy, history.periods() - length);
            fits.start(&self.trees(self.task.timeline.horizon)?, history)?;
            fits.start(&self.blend, &earlier)?;
            fits.start(&self.trees(length)?, &earlier)?;
        }
        let hierarchy = Arc::clone(&self.task.hierarchy);
        Ok(Box::new(TreesTraining { fits, trial, hierarchy, history: history.clone() }))
    }
}

struct TreesTraining {
    /// The blend and, where there is a trial, the trees and then both without its periods.
    fits: Batch,
    trial: Result<usize, &'static str>,
    hierarchy: Arc<Hierarchy>,
    history: History,
}

#[deny(clippy::missing_trait_methods)]
impl Training for TreesTraining {
    fn advance(&mut self, work: f64) {
        self.fits.advance(work);
    }

    fn share_done(&self) -> f64 {
        self.fits.share_done()
    }

    fn preview(&self, series: usize, horizon: usize) -> Option<SeriesForecast> {
        self.fits.get(0).preview(series, horizon)
    }

    /// The trees here are a detail of the blend, and no network can be among its members.
    fn learning(&self) -> Option<Learning> {
        None
    }

    fn keep_best(&mut self) {
        self.fits.keep_best();
    }

    fn finish(self: Box<Self>) -> Result<Box<dyn Fitted>, Diagnostic> {
        let mut fits = self.fits.finish().collect::<Result<Vec<_>, _>>()?;
        let (blend, mut trees) = (fits.remove(0), None);
        let verdict = match self.trial {
            Err(reason) => format!("Only boosted trees could learn from the covariates, and {reason}."),
            Ok(length) => {
                let actuals = self.history.values().slice_move(s![.., self.history.periods() - length..]);
                let [others, own] = [1, 2].map(|fit| squared_errors(actuals, &fits[fit].forecast(length)));
                let share = share_of(&own, &others, &self.hierarchy);
                trees = (share >= LEAST_SHARE).then(|| (fits.remove(0), share));
                let percent = if trees.is_some() { 100.0 * share } else { 0.0 };
                format!(
                    "Boosted trees learn from the covariates, and earned {percent:.0}% of the forecast on the latest {length} periods."
                )
            }
        };
        Ok(Box::new(WithTreesFitted { blend, trees, verdict }))
    }
}

fn squared_errors(actuals: ArrayView2<f64>, forecasts: &Array2<f64>) -> Vec<f64> {
    (&actuals - forecasts).outer_iter().map(|errors| errors.dot(&errors)).collect()
}

/// One side's share, from both sides' errors on each series. Every level has the same say.
fn share_of(own: &[f64], others: &[f64], hierarchy: &Hierarchy) -> f64 {
    let mean_of_known = |values: Vec<f64>| {
        let known: Vec<_> = values.into_iter().filter(|value| !value.is_nan()).collect();
        if known.is_empty() { f64::NAN } else { mean(&known) }
    };
    let log_ratio = |series: usize| libm::log(own[series] / others[series]).clamp(-MOST_SHARED, MOST_SHARED);
    let levels = hierarchy.levels().iter();
    let overall = mean_of_known(
        levels.map(|level| mean_of_known(level.series.clone().map(log_ratio).collect())).collect(),
    );
    if overall.is_nan() { 0.0 } else { 1.0 / (1.0 + libm::exp(SHARPNESS * overall)) }
}

/// Only the forecasts take in the trees. Their errors in training would make the intervals too narrow.
struct WithTreesFitted {
    blend: Box<dyn Fitted>,
    trees: Option<(Box<dyn Fitted>, f64)>,
    verdict: String,
}

#[deny(clippy::missing_trait_methods)]
impl Fitted for WithTreesFitted {
    fn forecast(&self, horizon: usize) -> Array2<f64> {
        let mut forecasts = self.blend.forecast(horizon);
        if let Some((trees, share)) = &self.trees {
            forecasts
                .zip_mut_with(&trees.forecast(horizon), |value, other| *value += share * (other - *value));
        }
        forecasts
    }

    fn variances(&self, horizon: usize) -> Array2<f64> {
        self.blend.variances(horizon)
    }

    fn residuals(&self, periods: usize) -> Array2<f64> {
        self.blend.residuals(periods)
    }

    fn series(&self, series: usize, horizon: usize) -> SeriesForecast {
        let mut own = self.blend.series(series, horizon);
        if let Some((trees, share)) = &self.trees {
            let others = trees.series(series, horizon).values;
            own.values.iter_mut().zip(others).for_each(|(value, other)| *value += share * (other - *value));
            own.model = format!("{:.0}% boosted trees, and the rest {}", 100.0 * share, own.model);
        }
        own
    }

    fn replay(&self, periods: usize, horizon: usize) -> Option<Array2<f64>> {
        self.blend.replay(periods, horizon)
    }

    fn forecast_from(&self, history: &History) -> Option<Array2<f64>> {
        let mut forecasts = self.blend.forecast_from(history)?;
        if let Some((trees, share)) = &self.trees {
            forecasts.zip_mut_with(&trees.forecast_from(history)?, |value, other| {
                *value += share * (other - *value)
            });
        }
        Some(forecasts)
    }

    fn draws(&self) -> Option<Draws> {
        self.blend.draws()
    }

    fn learning(&self) -> Option<Learning> {
        self.blend.learning()
    }

    fn explanation(&self) -> Option<String> {
        Some(format!("{} {}", self.blend.explanation().unwrap_or_default(), self.verdict))
    }

    fn notes(&self) -> Vec<Note> {
        self.blend.notes()
    }
}
