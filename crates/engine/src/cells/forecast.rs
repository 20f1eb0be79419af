//! The forecast cell: each model under each reconciler, from the whole history.

use std::rc::Rc;

use tiercast_spec::{
    Diagnostic, Fix, ForecastCell, ForecastSummary, Intervals, Named, PairSummary, Pin, Place, Reconciler,
    Reply,
};

use super::Cells;
use crate::dataset::Attached;
use crate::jobs::{Candidate, Forecast, Job, Order};
use crate::pins::Unpinned;
use crate::plan::Inputs;
use crate::results::Pair;

/// The largest gap, as a share of the largest forecast, that rounding can explain.
pub(crate) const ADDS_UP_WITHIN: f64 = 1e-9;

/// With more values than this, a reconciler's weights make room for the backtest's, and a first pin learns them again.
const MOST_KEPT_FOR_PINS: usize = 10_000_000;

/// The reconcilers that a cell compares.
const USUAL: [&str; 6] = ["mint-shrink", "wls-var", "wls-struct", "ols", "bottom-up", "top-down"];

pub(crate) struct ForecastPlan<'a> {
    cell: &'a ForecastCell,
    /// Those of the cell, then those of its file.
    pins: Vec<Pin>,
    inputs: Rc<Inputs>,
    compared: Vec<Named<Reconciler>>,
}

impl<'a> Cells<'a> {
    pub(super) fn plan_forecast<'c>(
        &self,
        cell: &'c ForecastCell,
        attached: &Attached,
    ) -> Result<ForecastPlan<'c>, Diagnostic> {
        let filed =
            cell.pins_file.as_deref().map(|file| attached.pins(file)).transpose()?.unwrap_or_default();
        let inputs = Rc::new(Inputs::read(cell, attached)?);
        let usable = |name: &&str| {
            let named: Named<Reconciler> = name.parse().ok()?;
            let Err(problem) = self.jobs.check(self.whole(&self.candidates[0], &named.method)) else {
                return Some(named);
            };
            // On crossed keys top-down offers a path to follow.
            problem
                .fixes
                .into_iter()
                .find_map(|fix| if let Fix::Reconciler(fixed) = fix { Some(fixed) } else { None })
        };
        let compared = if cell.compare { USUAL.iter().filter_map(usable).collect() } else { Vec::new() };
        Ok(ForecastPlan { cell, pins: [cell.pins.clone(), filed].concat(), inputs, compared })
    }

    fn whole<'j>(&self, candidate: &'j Candidate, reconciler: &'j Reconciler) -> Job<'j> {
        Job { candidate, reconciler, start: 0, periods: self.jobs.dataset.periods(), later: None }
    }

    fn chosen(&self, cell: &'a ForecastCell) -> impl Iterator<Item = &'a Candidate> {
        self.candidates
            .iter()
            .filter(|candidate| cell.model.as_ref().is_none_or(|label| *label == candidate.label))
    }

    fn pairs(&self, cell: &'a ForecastCell) -> impl Iterator<Item = (Job<'a>, &'a Named<Reconciler>)> {
        self.chosen(cell).flat_map(move |candidate| {
            cell.reconcilers.iter().map(move |named| (self.whole(candidate, &named.method), named))
        })
    }

    fn comparisons(&self, plan: &'a ForecastPlan) -> impl Iterator<Item = (Job<'a>, &'a Named<Reconciler>)> {
        let first = self.chosen(plan.cell).take(1);
        first.flat_map(move |candidate| {
            plan.compared.iter().map(move |named| (self.whole(candidate, &named.method), named))
        })
    }

    fn wanted_intervals(&self) -> Option<&'a Intervals> {
        (!self.intervals.levels.is_empty()).then_some(self.intervals)
    }

    pub(super) fn forecast_orders(&self, plan: &'a ForecastPlan) -> Vec<Order<'a>> {
        let shown = self.pairs(plan.cell).map(|(job, _)| (job, self.wanted_intervals()));
        shown.chain(self.comparisons(plan).map(|(job, _)| (job, None))).collect()
    }

    pub(super) async fn forecast(
        &self,
        position: usize,
        plan: &'a ForecastPlan<'_>,
    ) -> Result<ForecastSummary, Diagnostic> {
        let place = Place::Cell(position);
        if let Some((first, _)) = self.pairs(plan.cell).next() {
            self.results.show_fit(position, self.jobs.start_fit(first)?);
        }
        self.pairs(plan.cell).try_for_each(|(job, _)| self.jobs.check(job))?;
        let (mut pairs, mut summaries) = (Vec::new(), Vec::new());
        for (job, reconciler) in self.pairs(plan.cell) {
            let (pair, summary) = self.pair(place, job, reconciler, plan).await?;
            pairs.push(pair);
            summaries.push(summary);
        }
        // The forecasts can be drawn while their intervals are found.
        self.results.show_forecasts(position, pairs.clone());
        if let Some(intervals) = self.wanted_intervals() {
            for (((job, _), pair), summary) in self.pairs(plan.cell).zip(&mut pairs).zip(&mut summaries) {
                summary.intervals_refused = self.add_intervals(place, job, intervals, pair).await.err();
                summary.notes.extend(pair.ranges.iter().flat_map(|ranges| ranges.notes.iter().cloned()));
            }
            for ((job, _), pair) in self.pairs(plan.cell).zip(&pairs) {
                let is_needed =
                    !plan.pins.is_empty() || pair.ranges.iter().any(|ranges| ranges.rules.is_none());
                if !is_needed && self.jobs.dataset.panel.history().values().len() > MOST_KEPT_FOR_PINS {
                    self.jobs.forget_learning(job, false);
                }
            }
            self.results.show_forecasts(position, pairs);
        }
        let mut compared = Vec::new();
        for (job, reconciler) in self.comparisons(plan) {
            // One that this model cannot serve, as without fitted values, has no line to draw.
            if let Ok(forecast) = self.jobs.forecast(place, job, None).await {
                compared.push(Pair::new(&job.candidate.label, reconciler.label(), forecast));
            }
        }
        self.results.show_compared(position, compared);
        Ok(ForecastSummary { pairs: summaries })
    }

    async fn pair(
        &self,
        place: Place,
        job: Job<'_>,
        reconciler: &Named<Reconciler>,
        ForecastPlan { pins, inputs, .. }: &ForecastPlan<'_>,
    ) -> Result<(Pair, PairSummary), Diagnostic> {
        let dataset = self.jobs.dataset;
        let forecast = self.jobs.forecast(place, job, None).await?;
        self.report_model(&job.candidate.label, &forecast);
        let mut pair = Pair::new(&job.candidate.label, reconciler.label(), Rc::clone(&forecast));
        pair.fit = self.jobs.cached_fit(job);
        if !pins.is_empty() {
            let reconciliation = self.jobs.reconciliation(place, job).await?;
            let (applied, outcome) = dataset.apply_pins(pins, Unpinned::of(&forecast), &reconciliation);
            (pair.applied, pair.pins) = (applied.map(Rc::new), Rc::new(outcome));
        }
        pair.plan = Rc::new(self.lay_plan((place, job), &pair, inputs, pins).await);
        let gap = self.results.items.incoherence(pair.values());
        let pin_notes = pair.applied.iter().flat_map(|applied| &applied.pinned.notes);
        let summary = PairSummary {
            model: pair.model.clone(),
            reconciler: pair.reconciler.clone(),
            gap,
            adds_up: gap <= ADDS_UP_WITHIN,
            non_negative: forecast.is_non_negative,
            explanation: forecast.explanation.clone(),
            levels: forecast.changes.clone(),
            moved: pair
                .applied
                .as_ref()
                .map_or_else(Vec::new, |applied| applied.moved(dataset, forecast.values.view())),
            pins: pair.pins.statuses.clone(),
            pins_refused: pair.pins.refused.clone(),
            plan: pair.plan.summary.clone(),
            intervals_refused: None,
            notes: forecast
                .notes
                .iter()
                .chain(pin_notes)
                .chain(&pair.plan.notes)
                .cloned()
                .chain(pair.pins.notes())
                .collect(),
        };
        Ok((pair, summary))
    }

    async fn add_intervals(
        &self,
        place: Place,
        job: Job<'_>,
        intervals: &Intervals,
        pair: &mut Pair,
    ) -> Result<(), Diagnostic> {
        let ranges = self.jobs.ranges(place, job, intervals).await?;
        let reconciliation = match ranges.rules.as_ref().filter(|_| pair.applied.is_none()) {
            Some(rules) => Rc::clone(rules),
            None => self.jobs.reconciliation(place, job).await?,
        };
        if let Some(applied) = &pair.applied {
            let paths = (&*ranges, self.jobs.work_of_ranges(job, intervals).paths);
            pair.narrowing =
                Some(Rc::new(applied.narrowing(self.jobs, place, paths, &reconciliation).await?));
        }
        (pair.ranges, pair.reconciliation) = (Some(ranges), Some(reconciliation));
        Ok(())
    }

    fn report_model(&self, label: &str, forecast: &Forecast) {
        let model = self.jobs.dataset.model_summary(label, forecast);
        if !self.reported.borrow().contains(&model) {
            self.reported.borrow_mut().push(model.clone());
            self.jobs.reporter.send(Reply::Model { run: self.jobs.reporter.run, model });
        }
    }
}
