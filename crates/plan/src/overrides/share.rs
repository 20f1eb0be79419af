//! Sharing one change pro rata among the bottom series and periods that it covers.

use ndarray::{Array2, ArrayView2};
use tiercast_spec::plan::Change;

use super::Span;
use crate::{Items, Rounder, Setting, difference, figure};

/// The bottom series' values, as the overrides so far have left them.
pub(super) struct Sheet<'a> {
    setting: Setting<'a>,
    baseline: Array2<f64>,
    /// By rows, as is the next. The upper rows are stale until the end.
    values: Vec<f64>,
    /// The turn in which each cell was last locked.
    locked_in: Vec<u32>,
    turn: u32,
}

/// Why a change cannot be made, with the sum of the locked parts.
#[derive(Clone, Copy)]
pub(super) enum Stuck {
    NoFreePart { locked: f64 },
    BelowZero { locked: f64 },
}

/// A span's number before a change, what was added to it, and any remark.
type Changed = (f64, f64, Option<String>);

/// Where a span's cells are, period by period.
fn cells(items: &Items, horizon: usize, span: &Span) -> Vec<usize> {
    let rows: Vec<_> = items.leaves(span.series).map(|leaf| leaf * horizon).collect();
    let mut cells = Vec::with_capacity(rows.len() * span.steps.len());
    span.steps.clone().for_each(|step| cells.extend(rows.iter().map(|row| row + step)));
    cells
}

impl<'a> Sheet<'a> {
    pub fn new(setting: Setting<'a>, baseline: ArrayView2<f64>) -> Self {
        let baseline = setting.items.padded(baseline);
        let values = baseline.as_slice().expect("stored by rows").to_vec();
        Self { setting, locked_in: vec![0; values.len()], baseline, values, turn: 0 }
    }

    /// Makes a change around the `earlier` spans, wholly or not at all. A level takes it in each of its periods.
    ///
    /// A failure comes with the positions of the spans that are in the way.
    pub fn apply<'s>(
        &mut self,
        span: &Span,
        change: Change,
        earlier: impl Iterator<Item = Option<&'s Span>> + Clone,
    ) -> Result<Changed, (Stuck, Vec<usize>)> {
        let Setting { items, periods, .. } = self.setting;
        let length = if periods.add_up() { span.steps.len() } else { 1 };
        let at_risk =
            if length < span.steps.len() { cells(items, periods.horizon, span) } else { Vec::new() };
        let kept: Vec<_> = at_risk.iter().map(|&cell| self.values[cell]).collect();
        let (mut befores, mut amounts, mut remark) = (Vec::new(), Vec::new(), None);
        for first in span.steps.clone().step_by(length) {
            let part = Span { series: span.series, steps: first..first + length };
            let locks = self.lock(&part, earlier.clone());
            let (before, amount, own) = self.change(&part, change).map_err(|stuck| {
                at_risk.iter().zip(&kept).for_each(|(&cell, &value)| self.values[cell] = value);
                (stuck, locks)
            })?;
            befores.push(before);
            amounts.push(amount);
            remark = remark.or(own);
        }
        Ok((periods.whole(&befores), periods.whole(&amounts), remark))
    }

    /// Locks the parts of a span that `earlier` ones have set, and returns the positions of those.
    fn lock<'s>(&mut self, span: &Span, earlier: impl Iterator<Item = Option<&'s Span>>) -> Vec<usize> {
        let items = self.setting.items;
        self.turn += 1;
        let mut locks = Vec::new();
        if items.is_bottom(span.series) && span.steps.len() == 1 {
            return locks;
        }
        for (position, other) in earlier.enumerate() {
            let Some(other) = other else { continue };
            let steps = other.steps.start.max(span.steps.start)..other.steps.end.min(span.steps.end);
            // One that covers the whole span has set no part of it apart from the rest.
            let is_part = || steps != span.steps || !items.holds(other.series, span.series);
            if !steps.is_empty() && items.holds(span.series, other.series) && is_part() {
                let locked =
                    cells(items, self.setting.periods.horizon, &Span { series: other.series, steps });
                locked.into_iter().for_each(|cell| self.locked_in[cell] = self.turn);
                locks.push(position);
            }
        }
        locks
    }

    /// Changes the sum of the span that was last locked.
    fn change(&mut self, span: &Span, change: Change) -> Result<Changed, Stuck> {
        let Setting { items, periods, non_negative, whole_numbers, .. } = self.setting;
        let baseline = self.baseline.as_slice().expect("stored by rows");
        let sum = |values: &[f64], cells: &[usize]| cells.iter().map(|&cell| values[cell]).sum::<f64>();
        let mut free = cells(items, periods.horizon, span);
        // Forecasts that were not reconciled show another number than the sum of their parts.
        let own: f64 = baseline[span.series * periods.horizon..][span.steps.clone()].iter().sum();
        let before = sum(&self.values, &free) + difference(own, sum(baseline, &free));
        let n_cells = free.len();
        free.retain(|&cell| self.locked_in[cell] != self.turn);
        let (has_locks, room) = (free.len() < n_cells, sum(&self.values, &free));
        let locked = before - room;

        let (mut target, mut remark) = (change.applied_to(before), None);
        if whole_numbers {
            if matches!(change, Change::Value(amount) | Change::Add(amount) if amount.fract() != 0.0) {
                remark = Some("It is rounded, since the forecasts are whole numbers.".to_owned());
            }
            target = target.round();
        }
        let mut amount = difference(target, before);
        if non_negative && difference(-amount, room) > 0.0 {
            if has_locks {
                return Err(Stuck::BelowZero { locked });
            }
            remark = Some(format!("There was only {} to take away, so it stops at zero.", figure(room)));
            amount = -room;
        }
        if amount == 0.0 {
            let is_idle = matches!(change, Change::Percent(percent) if percent != 0.0) && before == 0.0;
            return Ok((
                before,
                0.0,
                remark.or(is_idle.then(|| "A percentage of 0 changes nothing.".to_owned())),
            ));
        }

        // A percentage scales returns too. An amount moves every part the same way.
        let is_scaled = room != 0.0 && (matches!(change, Change::Percent(_)) || target == 0.0);
        let weigh = |weight: &dyn Fn(usize) -> f64| {
            let weights: Vec<_> = free.iter().map(|&cell| weight(cell)).collect();
            Some((weights.iter().sum::<f64>(), weights)).filter(|(whole, _)| *whole != 0.0)
        };
        let of_row = |cell: usize| {
            baseline[cell - cell % periods.horizon..][..periods.horizon].iter().map(|value| value.abs()).sum()
        };
        let weights = weigh(&|cell| if is_scaled { self.values[cell] } else { self.values[cell].abs() });
        // Where all is zero the user means it to be otherwise, so the next best guide serves.
        let otherwise =
            || weigh(&|cell| baseline[cell].abs()).or_else(|| weigh(&of_row)).or_else(|| weigh(&|_| 1.0));
        let (whole, weights) = weights
            .or_else(|| if has_locks { None } else { otherwise() })
            .ok_or(Stuck::NoFreePart { locked })?;

        if has_locks && locked.abs() > room.abs() && room != 0.0 {
            let share = tiercast_spec::wording::figures::percent(amount / room.abs());
            remark = Some(format!("Most of it was set earlier and stays, so the rest changes by {share}."));
        }
        let (ratio, mut rounder) = (amount / whole, Rounder::default());
        for (&cell, weight) in free.iter().zip(weights) {
            let share = if whole_numbers { rounder.next(ratio * weight) } else { ratio * weight };
            let value = difference(self.values[cell], -share);
            self.values[cell] = if non_negative { value.max(0.0) } else { value };
        }
        Ok((before, amount, remark))
    }

    pub fn finish(self) -> Array2<f64> {
        let mut values =
            Array2::from_shape_vec(self.baseline.dim(), self.values).expect("it has the baseline's shape");
        self.setting.items.carry_upward(self.baseline.view(), &mut values);
        values
    }
}
