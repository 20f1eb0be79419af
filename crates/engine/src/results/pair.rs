//! One model's forecasts under one reconciler, with any pins, plan and intervals.

use std::rc::Rc;

use ndarray::{Array2, ArrayView2, s};
use tiercast_core::Reconciliation;
use tiercast_plan::Spread;
use tiercast_spec::{Band, Numbers, PairForecast};

use super::Results;
use crate::jobs::{Fit, Forecast, Ranges};
use crate::pins::{Applied, Narrowing, Outcome};
use crate::plan::{Planned, Version};

#[derive(Clone)]
pub(crate) struct Pair {
    pub model: String,
    pub reconciler: String,
    pub forecast: Rc<Forecast>,
    /// Nothing where the cache has kept the forecasts alone.
    pub fit: Option<Rc<Fit>>,
    pub applied: Option<Rc<Applied>>,
    pub pins: Rc<Outcome>,
    pub plan: Rc<Planned>,
    pub ranges: Option<Rc<Ranges>>,
    /// Kept with the ranges, which need it to draw paths.
    pub reconciliation: Option<Rc<Reconciliation>>,
    pub narrowing: Option<Rc<Narrowing>>,
}

impl Pair {
    pub fn new(model: &str, reconciler: String, forecast: Rc<Forecast>) -> Self {
        let model = model.to_owned();
        Self {
            model,
            reconciler,
            plan: Rc::new(Planned::plain(forecast.values.clone())),
            forecast,
            fit: None,
            applied: None,
            pins: Rc::default(),
            ranges: None,
            reconciliation: None,
            narrowing: None,
        }
    }

    /// The reconciled forecasts of the data's series, with any pins.
    pub fn pinned(&self) -> ArrayView2<'_, f64> {
        self.applied.as_ref().map_or(self.forecast.values.view(), |applied| applied.pinned.values.view())
    }

    /// The statistical forecasts, in units: those with any new items, whose rows come last.
    pub fn baseline(&self) -> ArrayView2<'_, f64> {
        self.plan.base().units.baseline.view()
    }

    /// The final forecasts, in units: those with any overrides.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.plan.base().units.values.view()
    }

    /// By name, what each layer that is in use adds to one series' reconciled forecast, which is 0 for a new one.
    pub fn layers(&self, series: usize) -> Vec<(&'static str, Vec<f64>)> {
        let at = |values: ArrayView2<f64>, step| values.get((series, step)).copied().unwrap_or_default();
        let layer = |name, after: ArrayView2<f64>, before: ArrayView2<f64>| {
            (name, (0..after.ncols()).map(|step| at(after, step) - at(before, step)).collect())
        };
        let layers = [
            self.applied.is_some().then(|| layer("pins", self.pinned(), self.forecast.values.view())),
            (!self.plan.launches.is_empty()).then(|| layer("new items", self.baseline(), self.pinned())),
            self.plan
                .spans
                .iter()
                .any(Option::is_some)
                .then(|| layer("overrides", self.values(), self.baseline())),
        ];
        layers.into_iter().flatten().collect()
    }

    /// How far a bound of one of the data's series is from its forecast, once the pins have narrowed it.
    pub(super) fn deviation(&self, cell: (usize, usize), bound: f64) -> f64 {
        self.narrowing.as_ref().map_or(1.0, |narrowing| narrowing.cells[cell])
            * (bound - self.forecast.values[cell])
    }
}

impl Results {
    fn spread<'a>(&'a self, pair: &'a Pair, version: &'a Version) -> Spread<'a> {
        Spread { items: &self.items, launches: &pair.plan.launches, prices: version.prices() }
    }

    /// By how much the new items and the prices stretch the intervals of a sum.
    pub(super) fn stretch(&self, pair: &Pair, version: &Version, cell: (usize, usize)) -> f64 {
        let spread = self.spread(pair, version);
        let Some(Ranges { bands, .. }) = pair.ranges.as_deref().filter(|_| !spread.is_plain()) else {
            return 1.0;
        };
        let widths = || -> Array2<f64> { &bands.slice(s![.., .., 1]) - &bands.slice(s![.., .., 0]) };
        version.stretches.get_or_init(|| spread.stretches(widths().view()))[cell]
    }

    /// A bound or a quantile, moved as the pins, the plan and the rules ask. `of` gives those of the data's series.
    pub(super) fn moved_bound(
        &self,
        (pair, version): (&Pair, &Version),
        cell: (usize, usize),
        of: &dyn Fn(usize) -> f64,
    ) -> f64 {
        let (spread, value) = (self.spread(pair, version), version.shown().values[cell]);
        let deviation = |series| pair.deviation((series, cell.1), of(series));
        let moved = if !spread.is_plain() {
            value + spread.deviation(cell, self.stretch(pair, version, cell), &deviation)
        } else if pair.narrowing.is_none() && value == pair.forecast.values[cell] {
            of(cell.0)
        } else {
            value + deviation(cell.0)
        };
        let moved = if pair.forecast.is_non_negative && value >= 0.0 { moved.max(0.0) } else { moved };
        // A pin need not be whole, and its interval must hold it.
        if self.rules.whole_numbers && value.fract() == 0.0 && version.money.is_none() {
            moved.round()
        } else {
            moved
        }
    }

    /// Some series' forecasts, with the intervals of the first `n_banded`, whose bounds are NaN where there are none.
    pub(super) fn pair_forecast(
        &self,
        (pair, version): (&Pair, &Version),
        series: &[usize],
        n_banded: usize,
    ) -> PairForecast {
        let rows = |values: ArrayView2<f64>| {
            Numbers(series.iter().flat_map(|&series| values.row(series)).copied().collect())
        };
        let (plan, shown) = (&pair.plan, version.shown());
        let has_overrides =
            plan.inputs.plan.overrides_file.is_some() || !plan.inputs.plan.overrides.is_empty();
        let cells = || {
            series[..n_banded]
                .iter()
                .flat_map(|&series| (0..self.timeline.horizon).map(move |step| (series, step)))
        };
        let bound = |cell: (usize, usize), side| {
            let moved = |ranges: &Ranges| {
                self.moved_bound((pair, version), cell, &|series| ranges.bands[(series, cell.1, side)])
            };
            pair.ranges.as_deref().map_or(f64::NAN, moved)
        };
        let bounds = |side| cells().map(|cell| bound(cell, side)).collect();
        let band =
            |(idx, &level): (usize, &f64)| Band { level, low: bounds(2 * idx), high: bounds(2 * idx + 1) };
        PairForecast {
            model: pair.model.clone(),
            reconciler: pair.reconciler.clone(),
            values: rows(shown.values.view()),
            bands: self.interval_levels.iter().enumerate().map(band).collect(),
            baseline: has_overrides.then(|| rows(shown.baseline.view())),
            budget: plan.budget.as_ref().map(|budget| rows(budget.view())),
            scenario: plan.name_of(version).map(str::to_owned),
        }
    }
}

/// Each pair with its usual forecast, and then with each scenario.
pub(super) fn versions(pairs: &[Pair]) -> impl Iterator<Item = (&Pair, &Version)> {
    pairs.iter().flat_map(|pair| pair.plan.versions.iter().map(move |version| (pair, version)))
}
