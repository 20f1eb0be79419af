//! Pins: targets for sums of forecasts, which the other forecasts make room for.

use std::ops::Range;

use ndarray::{Array2, ArrayView2, ArrayViewMut2, s};
use tiercast_series::Hierarchy;
use tiercast_series::numeric::ROUNDING;
use tiercast_series::numeric::linear::row_mut;
use tiercast_spec::words::grouped;
use tiercast_spec::{Control, Diagnostic, Note};

use super::closest::settle;
use super::conflict::{Classes, Judge};
use super::floor::Floor;
use super::leaves::Leaves;
use super::metrics::{Responses, Sizes};
use super::{Reconciliation, Solver, whole};

/// The search for contradictions holds the square of this many numbers.
const MOST_LINKED_PINS: usize = 4_000;

/// A target for the sum of one series over some periods.
#[derive(Debug, Clone, PartialEq)]
pub struct Pin {
    /// The series' number in the hierarchy.
    pub series: usize,
    /// The periods, where 0 is the first one ahead.
    pub periods: Range<usize>,
    /// What their forecasts must sum to.
    pub target: f64,
}

/// Why pins cannot be applied.
#[derive(Debug, Clone, PartialEq)]
pub enum PinProblem {
    /// These pins cannot all hold, and could without any one of them.
    Contradiction {
        /// Their positions among the pins, in order.
        pins: Vec<usize>,
        /// Whether they could hold if forecasts might be negative.
        below_zero: bool,
    },
    /// Anything else, such as a pin outside the forecasts.
    Other(Diagnostic),
}

impl From<Diagnostic> for PinProblem {
    fn from(problem: Diagnostic) -> Self {
        Self::Other(problem)
    }
}

/// Forecasts that meet their pins.
pub struct Pinned {
    /// Series × periods ahead.
    pub values: Array2<f64>,
    /// Any fallback that was taken.
    pub notes: Vec<Note>,
    stretches: Vec<Stretch>,
}

/// Periods that pins link to each other. Its arrays are periods × leaves.
struct Stretch {
    periods: Range<usize>,
    /// With periods counted from its start.
    pins: Vec<Pin>,
    classes: Classes,
    /// How far the pins moved the forecasts.
    shift: Array2<f64>,
    responses: Option<Responses>,
}

impl Reconciliation {
    /// The forecasts closest to `base` that add up, obey the rules and meet the pins.
    ///
    /// `forecast` is the result without pins, which periods that have no pin keep. Distance is in the
    /// reconciler's own metric. Under one that has none, values move in proportion to their size.
    ///
    /// # Errors
    /// Names the fewest pins that contradict each other. Also fails as [`Reconciliation::apply`]
    /// does, and on a pin outside the forecasts.
    pub fn pin(
        &self,
        hierarchy: &Hierarchy,
        base: ArrayView2<f64>,
        forecast: ArrayView2<f64>,
        pins: &[Pin],
    ) -> Result<Pinned, PinProblem> {
        check(pins, forecast.dim())?;
        let (leaves, has_floor) = (self.leaves(hierarchy), self.is_non_negative());
        let mut stretches = agreeing_stretches(leaves, pins, has_floor)?;
        let (mut values, mut notes) = (forecast.as_standard_layout().into_owned(), Vec::new());
        let covariance = if pins.is_empty() { None } else { self.covariance(hierarchy) };
        if covariance.is_none() && self.weights().is_some() && !pins.is_empty() {
            notes.push(Note::new(
                "The keys cross too much to share out the pins by past errors, so the series move in proportion to their size.",
            ));
        }
        let mut all_whole = true;
        for stretch in &mut stretches {
            let periods = s![.., stretch.periods.clone()];
            // The exact floor is found together with the pins, which may lift a leaf off it.
            let floor =
                if self.floor == Floor::Exact && covariance.is_some() { Floor::Off } else { self.floor };
            let start = self.reconcile(hierarchy, base.slice(periods), Solver::Factored, floor)?;
            let mut moved = leaves.by_period(start.view());
            let is_settled = match &covariance {
                Some(covariance) => settle(covariance, leaves, &mut moved, &stretch.pins, has_floor),
                None => settle_by_size(leaves, &mut moved, &stretch.pins, has_floor),
            };
            if !(is_settled && polish(leaves, &mut moved, &stretch.pins)) {
                return Err(unsolved().into());
            }
            stretch.shift = &moved - &leaves.by_period(forecast.slice(periods));
            stretch.responses = covariance.and_then(|metric| Responses::new(&metric, leaves, &stretch.pins));
            all_whole &= self.write(leaves, stretch, moved, values.slice_mut(periods));
        }
        if !all_whole {
            notes.push(Note::new(
                "No whole numbers were found that meet all the pins, so some pins are met only roughly.",
            ));
        }
        Ok(Pinned { values, notes, stretches })
    }

    /// Moves one sample path, series × periods ahead, from around the forecasts to around the pinned ones.
    ///
    /// It is shifted as the forecasts were, and its own departure from each pin is shared out in the
    /// same metric. So a pinned sum has no spread, and the series that make it up have less.
    ///
    /// # Errors
    /// Fails when the weights are too extreme to solve for.
    pub fn pin_path(
        &self,
        hierarchy: &Hierarchy,
        pinned: &Pinned,
        mut path: ArrayViewMut2<f64>,
    ) -> Result<(), Diagnostic> {
        let (leaves, has_floor) = (self.leaves(hierarchy), self.is_non_negative());
        for stretch in &pinned.stretches {
            let periods = s![.., stretch.periods.clone()];
            let mut moved = leaves.by_period(path.slice(periods)) + &stretch.shift;
            let mut is_settled = match (&stretch.responses, self.covariance(hierarchy)) {
                (Some(responses), _) => settle(responses, leaves, &mut moved, &stretch.pins, false),
                (None, Some(covariance)) => settle(&covariance, leaves, &mut moved, &stretch.pins, false),
                (None, None) => false,
            };
            if has_floor && moved.iter().any(|&value| value < 0.0) {
                let lift = self.within_sums(hierarchy);
                (0..moved.nrows()).for_each(|period| lift(row_mut(&mut moved, period)));
                is_settled = false;
            }
            is_settled = is_settled || settle_by_size(leaves, &mut moved, &stretch.pins, has_floor);
            if !(is_settled && polish(leaves, &mut moved, &stretch.pins)) {
                return Err(unsolved());
            }
            self.write(leaves, stretch, moved, path.slice_mut(periods));
        }
        Ok(())
    }

    /// Writes every series from the leaves, and says whether the pins survived any rounding.
    fn write(
        &self,
        leaves: Leaves,
        stretch: &Stretch,
        mut moved: Array2<f64>,
        mut values: ArrayViewMut2<f64>,
    ) -> bool {
        let pins = (&stretch.pins[..], &stretch.classes);
        let holds = !self.whole_numbers
            || whole::round_to_pins(leaves, self.ancestry(leaves.hierarchy), pins, &mut moved);
        leaves.write(&moved, values.view_mut());
        // A pinned value reads as it was typed, and not one last digit away.
        for pin in stretch.pins.iter().filter(|pin| pin.periods.len() == 1 && !self.whole_numbers) {
            let value = &mut values[(pin.series, pin.periods.start)];
            if (*value - pin.target).abs() <= 0.1 * ROUNDING * pin.target.abs() {
                *value = pin.target;
            }
        }
        holds
    }
}

fn check(pins: &[Pin], (n_series, horizon): (usize, usize)) -> Result<(), Diagnostic> {
    for (number, pin) in (1..).zip(pins) {
        let (fault, hint) = if pin.series >= n_series {
            ("names no series of the structure", "Pin a series that is forecast.".to_owned())
        } else if pin.periods.is_empty() || pin.periods.end > horizon {
            ("lies outside the forecasts", format!("Pin periods from 1 to {horizon} ahead."))
        } else if !pin.target.is_finite() {
            ("has no finite target", "Give it a number.".to_owned())
        } else {
            continue;
        };
        return Err(Diagnostic::new(format!("Pin {number} {fault}."), hint).at(Control::Pins));
    }
    Ok(())
}

fn unsolved() -> Diagnostic {
    Diagnostic::new(
        "The pins and the weights of the series differ too much in size to be solved together.",
        "Bring the pins closer to the forecasts, or blend by size.",
    )
    .at(Control::Pins)
}

/// The positions of the pins, in groups whose periods overlap.
fn linked(pins: &[Pin]) -> Vec<(Range<usize>, Vec<usize>)> {
    let mut order: Vec<_> = (0..pins.len()).collect();
    order.sort_by_key(|&at| pins[at].periods.start);
    let mut groups: Vec<(Range<usize>, Vec<usize>)> = Vec::new();
    for at in order {
        match groups.last_mut() {
            Some((periods, members)) if pins[at].periods.start < periods.end => {
                periods.end = periods.end.max(pins[at].periods.end);
                members.push(at);
            }
            _ => groups.push((pins[at].periods.clone(), vec![at])),
        }
    }
    groups.iter_mut().for_each(|(_, members)| members.sort_unstable());
    groups
}

fn agreeing_stretches(leaves: Leaves, pins: &[Pin], has_floor: bool) -> Result<Vec<Stretch>, PinProblem> {
    let (mut stretches, mut contradictions) = (Vec::new(), Vec::new());
    for (periods, members) in linked(pins) {
        if members.len() > MOST_LINKED_PINS {
            let (count, limit) = (grouped(members.len()), grouped(MOST_LINKED_PINS));
            let message = format!("{count} pins cover periods that overlap, and the limit is {limit}.");
            return Err(Diagnostic::new(message, "Pin fewer series, or single periods.")
                .at(Control::Pins)
                .into());
        }
        let from_start = |&at: &usize| {
            let Range { start, end } = pins[at].periods;
            Pin { periods: start - periods.start..end - periods.start, ..pins[at].clone() }
        };
        let mut pins: Vec<_> = members.iter().map(from_start).collect();
        let classes = Classes::new(leaves, periods.len(), &pins);
        let targets: Vec<_> = pins.iter().map(|pin| pin.target).collect();
        let mut judge = Judge { classes: &classes, targets: &targets, has_floor, work: 0 };
        match judge.agree() {
            Ok(targets) => {
                pins.iter_mut().zip(targets).for_each(|(pin, target)| pin.target = target);
                stretches.push(Stretch {
                    periods,
                    pins,
                    classes,
                    shift: Array2::default((0, 0)),
                    responses: None,
                });
            }
            Err(found) => {
                let below_zero = Judge { has_floor: false, ..judge }.meet(&found).is_ok();
                contradictions
                    .push((found.into_iter().map(|at| members[at]).collect::<Vec<_>>(), below_zero));
            }
        }
    }
    match contradictions.into_iter().min_by_key(|(pins, _)| pins.len()) {
        Some((pins, below_zero)) => Err(PinProblem::Contradiction { pins, below_zero }),
        None => Ok(stretches),
    }
}

fn settle_by_size(leaves: Leaves, values: &mut Array2<f64>, pins: &[Pin], has_floor: bool) -> bool {
    let sizes = Sizes::new(leaves, values);
    let is_settled = settle(&sizes, leaves, values, pins, has_floor);
    sizes.restore_zeros(values);
    is_settled
}

/// Shares out what the solver left of each pin, so that zeros stay zeros. Says whether all are met.
fn polish(leaves: Leaves, values: &mut Array2<f64>, pins: &[Pin]) -> bool {
    const SWEEPS: usize = 30;
    const ACCEPTED: f64 = 1e-6;
    let largest = pins.iter().map(|pin| leaves.excess(pin, values).1).fold(0.0, f64::max);
    for _ in 0..SWEEPS {
        let mut has_moved = false;
        for pin in pins {
            let (excess, size) = leaves.excess(pin, values);
            let movable: f64 = leaves.cells(pin).map(|cell| values[cell].abs()).sum();
            if excess.abs() > 0.01 * ROUNDING * size && movable > 0.0 {
                let share = (excess / movable).clamp(-1.0, 1.0);
                leaves.cells(pin).for_each(|cell| values[cell] -= share * values[cell].abs());
                has_moved = true;
            }
        }
        if !has_moved {
            break;
        }
    }
    pins.iter().all(|pin| leaves.excess(pin, values).0.abs() <= ACCEPTED * largest)
}
