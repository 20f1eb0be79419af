//! The numbers that come first.

use ndarray::{Array2, ArrayView1};
use tiercast_plan::{difference, quantile};
use tiercast_spec::plan::{BudgetGap, Headline, Likely, OverrideState, ScenarioTotal, TypicalError};

use super::{CellState, Pair, Results, change, scores_of};
use crate::plan::Version;

impl Results {
    pub(in crate::results) fn headline(&self, cells: &[CellState], cell: usize) -> Option<Headline> {
        let pair = cells.get(cell)?.pairs.first()?;
        let (plan, base, periods) = (&pair.plan, pair.plan.base(), self.setting().periods);
        let total = |version: &Version| periods.whole(version.shown().values.row(0));
        let (next, last) = (total(base), self.last(base.prices(), 0));
        let budget = plan.budget.as_ref().and_then(|budget| {
            let (budget, values) = (budget.row(0), base.shown().values.row(0));
            let steps: Vec<_> = (0..budget.len()).filter(|&step| !budget[step].is_nan()).collect();
            let whole = |of: &dyn Fn(usize) -> f64| periods.over_time.of(steps.iter().map(|&step| of(step)));
            (!steps.is_empty()).then(|| BudgetGap {
                part: periods.part_title(&steps),
                budget: whole(&|step| budget[step]),
                gap: whole(&|step| difference(values[step], budget[step])),
            })
        });
        let scenario = |version: &Version| ScenarioTotal {
            name: version.name.clone(),
            next: total(version),
            difference: difference(total(version), next),
        };
        Some(Headline {
            over_time: periods.over_time,
            next_title: periods.next_title(),
            next,
            likely: self.likely(pair, next),
            last_title: periods.compared_title(),
            last,
            change: change(next, last),
            net_overrides: difference(next, periods.whole(base.shown().baseline.row(0))),
            n_overrides: plan
                .summary
                .overrides
                .iter()
                .filter(|status| status.state == OverrideState::Holds)
                .count(),
            error: self.typical_error(cells, pair),
            budget,
            scenarios: plan.versions[1..].iter().map(scenario).collect(),
            price: base.prices().map(|prices| prices.covariate().name.clone()),
        })
    }

    /// The bounds of single periods would sum to too wide a range, since their errors partly cancel.
    fn likely(&self, pair: &Pair, next: f64) -> Option<Likely> {
        let (ranges, reconciliation, &level) =
            (pair.ranges.as_ref()?, pair.reconciliation.as_ref()?, self.interval_levels.first()?);
        let draw = || {
            let mut paths = Array2::zeros((self.timeline.horizon, ranges.uncertainty.n_paths()));
            for (step, mut row) in paths.outer_iter_mut().enumerate() {
                row.assign(
                    &ranges.uncertainty.total_paths(&self.dataset.hierarchy, reconciliation, step).ok()?,
                );
            }
            Some(paths)
        };
        let paths = ranges.total_paths.get_or_init(draw).as_ref()?;
        let factor = |step| {
            let stretch =
                Some(self.stretch(pair, pair.plan.base(), (0, step))).filter(|stretch| stretch.is_finite());
            stretch.unwrap_or(1.0) * pair.narrowing.as_ref().map_or(1.0, |narrowing| narrowing.total[step])
        };
        let factors: Vec<_> = (0..paths.nrows()).map(factor).collect();
        let distance = |path: ArrayView1<f64>| {
            let steps = path.into_iter().zip(pair.forecast.values.row(0)).zip(&factors);
            self.dataset.table.over_time().of(steps.map(|((path, value), factor)| factor * (path - value)))
        };
        let mut distances: Vec<_> = paths.columns().into_iter().map(distance).collect();
        let low = next + quantile(&mut distances, (100.0 - level) / 200.0).min(0.0);
        let high = next + quantile(&mut distances, (100.0 + level) / 200.0).max(0.0);
        Some(Likely { level, low: if pair.forecast.is_non_negative { low.max(0.0) } else { low }, high })
    }

    fn typical_error(&self, cells: &[CellState], pair: &Pair) -> Option<TypicalError> {
        let ((board, row), hierarchy) = (scores_of(cells, pair)?, &self.dataset.hierarchy);
        let wape = |series: std::ops::Range<usize>| {
            let (mut errors, mut volume) = (0.0, 0.0);
            for (forecasts, &origin) in board.scored[row].errors.forecasts().zip(&board.origins) {
                let actuals = self.dataset.panel.actuals(origin..origin + forecasts.ncols());
                for (forecast, actual) in series
                    .clone()
                    .flat_map(|series| forecasts.row(series).into_iter().zip(actuals.row(series)))
                {
                    (errors, volume) = (errors + (forecast - actual).abs(), volume + actual.abs());
                }
            }
            Some(errors / volume).filter(|share| share.is_finite())
        };
        let finest = hierarchy
            .structure()
            .chains
            .iter()
            .rev()
            .filter_map(|chain| Some(format!("one {}", chain.last()?)));
        Some(TypicalError {
            total: wape(0..1)?,
            bottom: wape(hierarchy.n_upper()..hierarchy.n_series())?,
            bottom_title: finest.collect::<Vec<_>>().join(" in "),
            held_out: board.summary.held_out.clone(),
        })
    }
}
