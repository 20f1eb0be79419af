//! The errors of past plans, as a backtest with one window for each.

use std::cell::OnceCell;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2};
use tiercast_core::uncertainty::RangeErrors;
use tiercast_core::{Errors, Hierarchy, Slice, Window};
use tiercast_spec::{LagError, Metric, PlanSource};

use super::Plan;
use crate::dataset::Dataset;

pub(crate) struct Scores {
    /// The final forecasts first. Empty while no plan has any actuals.
    pub sources: Vec<(PlanSource, Errors)>,
    /// The periods ahead, from 0, at which some plan has actuals.
    pub steps: Vec<usize>,
    /// The level at which the plans' own intervals are scored, if they have any there.
    pub interval_level: Option<f64>,
    /// How many bottom forecasts with actuals the overrides moved, and how many of those came closer.
    pub moved: (usize, usize),
    by_lag: OnceCell<Vec<LagError>>,
}

impl Scores {
    pub(super) fn new(plans: &[&Plan], dataset: &Dataset, season: usize, asked_level: Option<f64>) -> Self {
        let (hierarchy, periods) = (&*dataset.hierarchy, dataset.periods());
        let plans: Vec<_> = plans.iter().filter(|plan| plan.periods().start < periods).collect();
        let step_of = |plan: &Plan, period: usize| (period as i64 - plan.origin) as usize;
        let known =
            |plan: &Plan| step_of(plan, plan.periods().start)..step_of(plan, plan.periods().end.min(periods));
        let horizon = plans.iter().map(|plan| known(plan).end).max().unwrap_or(0);
        let mut levels = plans.iter().flat_map(|plan| &plan.bands).map(|band| band.0);
        let interval_level = levels.find(|&level| asked_level.is_none_or(|asked| asked == level));

        let has_baseline = plans.iter().any(|plan| plan.baseline.is_some());
        let sources = [PlanSource::Final, PlanSource::Baseline, PlanSource::Snaive].into_iter();
        let sources =
            sources.filter(|&source| horizon > 0 && (has_baseline || source != PlanSource::Baseline));
        let mut scores = Self {
            sources: sources
                .map(|source| (source, Errors::new(None, interval_level.unwrap_or(80.0))))
                .collect(),
            steps: (0..horizon).filter(|step| plans.iter().any(|plan| known(plan).contains(step))).collect(),
            interval_level,
            moved: (0, 0),
            by_lag: OnceCell::new(),
        };
        for plan in plans {
            // Every source is scored on the same cells: those with both a plan and an actual.
            let (steps, shape) = (known(plan), (hierarchy.n_series(), horizon));
            let scored = |value: &dyn Fn((usize, usize)) -> f64| {
                let counts = |cell: (usize, usize)| steps.contains(&cell.1) && !plan.values[cell].is_nan();
                Array2::from_shape_fn(shape, |cell| if counts(cell) { value(cell) } else { f64::NAN })
            };
            let all = dataset.panel.actuals(0..periods);
            let actuals = scored(&|(series, step)| all[(series, (plan.origin + step as i64) as usize)]);
            let history =
                (plan.origin > 0).then(|| dataset.panel.as_read().as_of(hierarchy, plan.origin as usize));
            let window = Arc::new(match &history {
                Some(history) => Window::new(history, season, actuals.view(), None),
                None => Window::without_history(actuals),
            });
            let baseline = plan.baseline.as_ref().unwrap_or(&plan.values);
            for (source, errors) in &mut scores.sources {
                let (values, ranges) = match source {
                    PlanSource::Final => {
                        let ranges = interval_level
                            .map(|level| range_errors(plan, level, hierarchy, window.actuals()));
                        (scored(&|cell| plan.values[cell]), ranges.unwrap_or_default())
                    }
                    PlanSource::Baseline => (scored(&|cell| baseline[cell]), Vec::new()),
                    _ => {
                        let past = history.as_ref().map(|history| history.values());
                        (
                            scored(&|cell| past.map_or(f64::NAN, |past| seasonal_naive(past, season, cell))),
                            Vec::new(),
                        )
                    }
                };
                errors.add(Arc::clone(&window), values.into_shared(), ranges);
            }
            for (cell, actual) in window.actuals().indexed_iter() {
                if cell.0 >= hierarchy.n_upper() && !actual.is_nan() && plan.values[cell] != baseline[cell] {
                    scores.moved.0 += 1;
                    scores.moved.1 +=
                        usize::from((plan.values[cell] - actual).abs() < (baseline[cell] - actual).abs());
                }
            }
        }
        scores
    }

    /// WAPE and bias by level, then by lag with all lags together first, then by source.
    pub fn by_lag(&self, hierarchy: &Hierarchy) -> &[LagError] {
        self.by_lag.get_or_init(|| {
            let mut levels = vec![Vec::new(); hierarchy.levels().len()];
            for step in [None].into_iter().chain(self.steps.iter().copied().map(Some)) {
                for (source, errors) in &self.sources {
                    let slice = step.map_or(Slice::Whole, Slice::Step);
                    let [wape, bias] =
                        [Metric::Wape, Metric::Bias].map(|it| errors.by_level(hierarchy, it, slice).0);
                    for (level, own) in levels.iter_mut().enumerate() {
                        let mut error = LagError::default();
                        (error.source, error.level, error.lag) = (*source, level, step.map(|step| step + 1));
                        (error.wape, error.bias) = (wape[level].value, bias[level].value);
                        own.push(error);
                    }
                }
            }
            levels.concat()
        })
    }
}

/// With less than a season behind it, the last value.
fn seasonal_naive(past: ArrayView2<f64>, season: usize, (series, step): (usize, usize)) -> f64 {
    let season = if past.ncols() < season { 1 } else { season };
    past[(series, past.ncols() - season + step % season)]
}

fn range_errors(
    plan: &Plan,
    level: f64,
    hierarchy: &Hierarchy,
    actuals: ArrayView2<f64>,
) -> Vec<RangeErrors> {
    let of_step = |step: usize| {
        let mut errors = RangeErrors::new(hierarchy, &[level]);
        let bands = plan.bands.iter().filter(|_| step < plan.values.ncols());
        let bands: Vec<_> =
            bands.map(|(level, bounds)| (*level, bounds.each_ref().map(|it| it.column(step)))).collect();
        errors.replace_bands(&bands, actuals.column(step));
        errors
    };
    (0..actuals.ncols()).map(of_step).collect()
}
