//! Pins: from labels and dates to series and periods, and what they do to the other series.

use ndarray::{Array2, Array3, ArrayView2, Axis, Zip, s};
use tiercast_core::{PinProblem, Pinned, Reconciliation};
use tiercast_spec::words::quoted_list;
use tiercast_spec::{Control, Diagnostic, Moved, Pin, PinTarget, Place, Stage};

use crate::dataset::Dataset;
use crate::jobs::{Forecast, Jobs, Ranges};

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

fn refuse(message: String, hint: impl Into<String>) -> Diagnostic {
    Diagnostic::new(message, hint).at(Control::Pins)
}

impl Dataset {
    fn pinned_series(&self, pin: &Pin) -> Result<usize, Diagnostic> {
        let structure = self.hierarchy.structure();
        let labels: Vec<_> = structure.keys().map(|key| pin.series.get(key).map(String::as_str)).collect();
        let has_keys = labels.iter().flatten().count() == pin.series.len();
        self.hierarchy.find(&labels).filter(|_| has_keys).ok_or_else(|| {
            let named = quoted_list(pin.series.iter().map(|(key, label)| format!("{key}={label}")));
            refuse(
                format!("A pin is on {named}, which is no series of {structure}."),
                "Give its labels as in the data, with those of the keys above it, or remove the pin.",
            )
        })
    }

    fn pinned_period(&self, date: &str, horizon: usize) -> Result<usize, Diagnostic> {
        let date_of = |step| self.table.calendar.date(self.periods() + step);
        (0..horizon).find(|&step| date_of(step) == date).ok_or_else(|| {
            refuse(
                format!("A pin is dated {date}, which is not one of the periods forecast."),
                format!(
                    "They run from {} to {}. Change the horizon, or remove the pin.",
                    date_of(0),
                    date_of(horizon - 1)
                ),
            )
        })
    }

    /// Finds each pin's series and periods. Percentages are of `forecast`.
    pub fn resolve_pins(
        &self,
        pins: &[Pin],
        forecast: ArrayView2<f64>,
    ) -> Result<Vec<tiercast_core::Pin>, Diagnostic> {
        let resolve = |pin: &Pin| {
            let (series, horizon) = (self.pinned_series(pin)?, forecast.ncols());
            let until = pin.until.as_ref().unwrap_or(&pin.date);
            let periods = self.pinned_period(&pin.date, horizon)?..self.pinned_period(until, horizon)? + 1;
            if periods.is_empty() {
                return Err(refuse(
                    format!("A pin runs from {} back to {until}.", pin.date),
                    "Swap the two dates.",
                ));
            }
            let target = match pin.to {
                PinTarget::Value(value) => value,
                PinTarget::Percent(percent) => {
                    forecast.slice(s![series, periods.clone()]).sum() * (1.0 + percent / 100.0)
                }
            };
            Ok(tiercast_core::Pin { series, periods, target })
        };
        pins.iter().map(resolve).collect()
    }

    pub fn apply_pins(
        &self,
        pins: &[Pin],
        forecast: &Forecast,
        reconciliation: &Reconciliation,
    ) -> Result<Applied, Diagnostic> {
        let pins = self.resolve_pins(pins, forecast.values.view())?;
        match reconciliation.pin(&self.hierarchy, forecast.base.view(), forecast.values.view(), &pins) {
            Ok(pinned) => Ok(Applied { pinned, pins }),
            Err(PinProblem::Other(problem)) => Err(problem.at(Control::Pins)),
            Err(PinProblem::Contradiction { pins: which, below_zero }) => {
                let named: Vec<_> = which.iter().map(|&pin| self.describe_pin(&pins[pin])).collect();
                let (subject, them) = if named.len() == 1 {
                    ("This pin cannot", "it")
                } else {
                    ("These pins cannot all", "one of them")
                };
                let (because, or) = if below_zero {
                    (" while no forecast is below zero", ", or allow negative forecasts")
                } else {
                    ("", "")
                };
                Err(refuse(
                    format!("{subject} hold{because}: {}.", named.join("; ")),
                    format!("Change or remove {them}{or}."),
                ))
            }
        }
    }

    fn describe_pin(&self, pin: &tiercast_core::Pin) -> String {
        let label = |step| self.table.calendar.label(self.periods() + step);
        let when = match pin.periods.len() {
            1 => format!("in {}", label(pin.periods.start)),
            _ => format!("from {} to {}", label(pin.periods.start), label(pin.periods.end - 1)),
        };
        format!("{} at {} {when}", self.hierarchy.name(pin.series), pin.target as f32)
    }
}

impl Applied {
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
    ) -> Result<Array2<f64>, Diagnostic> {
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
        let before = spreads(&paths, &steps);
        for (count, path) in paths.outer_iter_mut().enumerate() {
            jobs.pace(place, count, 1e-7 * (shape.0 * steps.len()) as f64).await;
            reconciliation.pin_path(hierarchy, &self.pinned, path)?;
        }
        let ratios = Zip::from(&spreads(&paths, &steps)).and(&before).map_collect(|&after, &before| {
            match after / before {
                // Rounding leaves a pinned value this much spread.
                ratio if ratio < 1e-6 => 0.0,
                ratio if ratio.is_finite() => ratio,
                _ => 1.0,
            }
        });
        let mut narrowing = Array2::ones(shape);
        steps
            .iter()
            .zip(ratios.columns())
            .for_each(|(&step, ratios)| narrowing.column_mut(step).assign(&ratios));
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
