//! Pins, and what they do to the other series and to the intervals.

mod outcome;
mod resolve;

use ndarray::{Array2, Array3, ArrayView2, Axis, Zip, s};
use tiercast_core::{Pinned, Reconciliation};
use tiercast_plan::Span;
use tiercast_spec::{Diagnostic, Moved, PinState, Place, Stage};

use crate::dataset::Dataset;
use crate::jobs::{Forecast, Jobs, Ranges};
pub(crate) use outcome::Outcome;

/// The number of moved series that a summary names.
const MOST_MOVED: usize = 8;
/// Paths enough to tell how much a pin narrows an interval, since each is compared with itself.
const PATHS_FOR_NARROWING: usize = 64;
/// The most values in those paths.
const MOST_PATH_VALUES: usize = 20_000_000;

/// Forecasts under some pins.
pub(crate) struct Applied {
    pub pinned: Pinned,
    pins: Vec<tiercast_core::Pin>,
}

/// The forecasts that pins are applied to.
#[derive(Clone, Copy)]
pub(crate) struct Unpinned<'a> {
    pub base: ArrayView2<'a, f64>,
    pub values: ArrayView2<'a, f64>,
    pub is_non_negative: bool,
}

impl<'a> Unpinned<'a> {
    pub fn of(forecast: &'a Forecast) -> Self {
        Self {
            base: forecast.base.view(),
            values: forecast.values.view(),
            is_non_negative: forecast.is_non_negative,
        }
    }
}

/// The share of each interval's width that the pins leave.
#[derive(PartialEq)]
pub(crate) struct Narrowing {
    pub cells: Array2<f64>,
    /// For each period ahead, that of its part in the total's sum. A pinned sum is certain, though its periods are not.
    pub total: Vec<f64>,
}

impl Applied {
    /// What each pin that holds covers, with its words.
    pub fn spans(&self, outcome: &Outcome) -> Vec<(Span, String)> {
        let held = outcome.statuses.iter().filter(|status| status.state == PinState::Holds);
        let span = |pin: &tiercast_core::Pin| Span { series: pin.series, steps: pin.periods.clone() };
        self.pins.iter().map(span).zip(held.map(|status| status.title.clone())).collect()
    }

    /// The periods ahead that some pin covers.
    fn steps(&self) -> Vec<usize> {
        let is_pinned = |step: &usize| self.pins.iter().any(|pin| pin.periods.contains(step));
        (0..self.pinned.values.ncols()).filter(is_pinned).collect()
    }

    /// The series that moved furthest, besides the pinned ones.
    pub fn moved(&self, dataset: &Dataset, unpinned: ArrayView2<f64>) -> Vec<Moved> {
        let sums = |values: ArrayView2<f64>| values.select(Axis(1), &self.steps()).sum_axis(Axis(1));
        let (before, after) = (sums(unpinned), sums(self.pinned.values.view()));
        let distance = |series: usize| (after[series] - before[series]).abs();
        let has_moved = |&series: &usize| {
            distance(series) > 1e-9 * before[series].abs() && self.pins.iter().all(|pin| pin.series != series)
        };
        let mut moved: Vec<_> = (0..before.len()).filter(has_moved).collect();
        moved.sort_by(|&one, &other| distance(other).total_cmp(&distance(one)));
        let describe = |series: usize| Moved {
            series: series as u32,
            name: dataset.hierarchy.name(series),
            before: before[series],
            after: after[series],
        };
        moved.into_iter().take(MOST_MOVED).map(describe).collect()
    }

    /// For each series and period, the spread of its paths with the pins, over that without them.
    pub async fn narrowing(
        &self,
        jobs: Jobs<'_>,
        place: Place,
        (Ranges { uncertainty, few_paths, .. }, work): (&Ranges, f64),
        reconciliation: &Reconciliation,
    ) -> Result<Narrowing, Diagnostic> {
        // The pinned forecasts are drawn first.
        jobs.reporter.pause_before(place, Stage::Intervals).await;
        let (hierarchy, steps, shape) = (&*jobs.dataset.hierarchy, self.steps(), self.pinned.values.dim());
        let n_paths =
            (MOST_PATH_VALUES / (shape.0 * shape.1)).clamp(2, PATHS_FOR_NARROWING).min(uncertainty.n_paths());
        let mut paths = Array3::zeros((n_paths, shape.0, shape.1));
        for (count, &step) in steps.iter().enumerate() {
            let few = match few_paths.get(&step) {
                Some(few) => few,
                None => {
                    jobs.pace(place, count, work).await;
                    let all = uncertainty.paths(hierarchy, reconciliation, step)?;
                    few_paths.insert(step, all.slice(s![.., ..n_paths]).to_owned())
                }
            };
            paths.slice_mut(s![.., .., step]).assign(&few.t());
        }
        let spread_of_sum = |paths: &Array3<f64>| {
            let sum =
                |(path, _, _): (usize, usize, usize)| steps.iter().map(|&step| paths[(path, 0, step)]).sum();
            spreads(&Array3::from_shape_fn((n_paths, 1, 1), sum), &[0])[(0, 0)]
        };
        let (before, sum_before) = (spreads(&paths, &steps), spread_of_sum(&paths));
        for (count, path) in paths.outer_iter_mut().enumerate() {
            jobs.pace(place, count, 1e-7 * (shape.0 * steps.len()) as f64).await;
            reconciliation.pin_path(hierarchy, &self.pinned, path)?;
        }
        let ratio = |after: f64, before: f64| match after / before {
            // Rounding leaves a pinned value this much spread.
            ratio if ratio < 1e-6 => 0.0,
            ratio if ratio.is_finite() => ratio,
            _ => 1.0,
        };
        let ratios = Zip::from(&spreads(&paths, &steps))
            .and(&before)
            .map_collect(|&after, &before| ratio(after, before));
        let of_sum = ratio(spread_of_sum(&paths), sum_before);
        let mut narrowing = Narrowing { cells: Array2::ones(shape), total: vec![1.0; shape.1] };
        for (&step, ratios) in steps.iter().zip(ratios.columns()) {
            narrowing.cells.column_mut(step).assign(&ratios);
            narrowing.total[step] = of_sum;
        }
        Ok(narrowing)
    }
}

/// The root of the summed squares of the paths about their mean, for each series at some steps.
///
/// ndarray's `std_axis` uses fused multiplication, which WebAssembly has to emulate.
fn spreads(paths: &Array3<f64>, steps: &[usize]) -> Array2<f64> {
    let (n_paths, n_series, _) = paths.dim();
    Array2::from_shape_fn((n_series, steps.len()), |(series, at)| {
        // Measured from the first, so that equal paths have no spread at all.
        let offset = |path: usize| paths[(path, series, steps[at])] - paths[(0, series, steps[at])];
        let mean = (0..n_paths).map(offset).sum::<f64>() / n_paths as f64;
        (0..n_paths).map(|path| (offset(path) - mean).powi(2)).sum::<f64>().sqrt()
    })
}
