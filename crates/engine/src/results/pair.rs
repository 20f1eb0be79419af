//! One model's forecasts under one reconciler, with any pins and intervals.

use std::ops::Range;
use std::rc::Rc;

use ndarray::{ArcArray2, ArrayView2, s};
use tiercast_core::Reconciliation;
use tiercast_spec::{Band, PairForecast};

use super::Results;
use crate::jobs::{Forecast, Ranges};
use crate::pins::{Applied, Outcome};

#[derive(Clone)]
pub(crate) struct Pair {
    pub model: String,
    pub reconciler: String,
    pub forecast: Rc<Forecast>,
    pub applied: Option<Rc<Applied>>,
    pub pins: Rc<Outcome>,
    pub ranges: Option<Rc<Ranges>>,
    /// Kept with the ranges, which need it to draw paths.
    pub reconciliation: Option<Rc<Reconciliation>>,
    /// The share of each interval's width that the pins leave.
    pub narrowing: Option<ArcArray2<f64>>,
}

impl Pair {
    pub fn new(model: &str, reconciler: String, forecast: Rc<Forecast>) -> Self {
        let model = model.to_owned();
        Self {
            model,
            reconciler,
            forecast,
            applied: None,
            pins: Rc::default(),
            ranges: None,
            reconciliation: None,
            narrowing: None,
        }
    }

    /// The forecasts, with any pins.
    pub fn values(&self) -> ArrayView2<'_, f64> {
        self.applied.as_ref().map_or(self.forecast.values.view(), |applied| applied.pinned.values.view())
    }
}

impl Results {
    /// A bound or a quantile around the forecast without pins, moved as the pins and the rules ask.
    pub(super) fn adjusted(&self, pair: &Pair, cell: (usize, usize), bound: f64) -> f64 {
        let moved = pair.narrowing.as_ref().map_or(bound, |narrowing| {
            pair.values()[cell] + narrowing[cell] * (bound - pair.forecast.values[cell])
        });
        let moved = if pair.forecast.is_non_negative { moved.max(0.0) } else { moved };
        // A pin need not be whole, and its interval must hold it.
        if self.rules.whole_numbers && pair.values()[cell].fract() == 0.0 { moved.round() } else { moved }
    }

    /// Some series' forecasts with their intervals, whose bounds are NaN where there are none.
    pub(super) fn pair_forecast(&self, pair: &Pair, series: Range<usize>) -> PairForecast {
        self.partly_banded(pair, series.clone(), series)
    }

    /// The same, with the intervals of `banded` alone.
    pub(super) fn partly_banded(
        &self,
        pair: &Pair,
        series: Range<usize>,
        banded: Range<usize>,
    ) -> PairForecast {
        let (model, reconciler) = (pair.model.clone(), pair.reconciler.clone());
        let values = pair.values().slice(s![series, ..]).iter().copied().collect();
        PairForecast { model, reconciler, values, bands: self.bands(pair, banded), ..PairForecast::default() }
    }

    fn bands(&self, pair: &Pair, series: Range<usize>) -> Vec<Band> {
        let cells =
            || series.clone().flat_map(|series| (0..self.timeline.horizon).map(move |step| (series, step)));
        let bound = |cell: (usize, usize), side| {
            pair.ranges
                .as_ref()
                .map_or(f64::NAN, |ranges| self.adjusted(pair, cell, ranges.bands[(cell.0, cell.1, side)]))
        };
        let bounds = |side| cells().map(|cell| bound(cell, side)).collect();
        let band =
            |(idx, &level): (usize, &f64)| Band { level, low: bounds(2 * idx), high: bounds(2 * idx + 1) };
        self.interval_levels.iter().enumerate().map(band).collect()
    }
}
