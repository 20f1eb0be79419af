//! A budget for each series that has one of its own, or whose parts do.

use ndarray::{Array2, ArrayView2, s};
use tiercast_spec::plan::BudgetRow;
use tiercast_spec::words::counted;
use tiercast_spec::{Note, OverTime};

use crate::{Missing, Setting};

/// The share of a series' forecast that its parts' budgets must speak for, to pass for its own.
const COVERED: f64 = 0.9;

/// Each series' budget in each period ahead, or NaN, with a warning of any rows that have no effect.
///
/// A span is shared as the `baseline` is, after `actuals` has given a series' values in the periods that are past.
/// Its value is the span's sum, mean or last value, as the data has it.
pub fn budget(
    Setting { items, periods, .. }: Setting,
    rows: &[BudgetRow],
    baseline: ArrayView2<f64>,
    actuals: &dyn Fn(usize, std::ops::Range<usize>) -> f64,
) -> (Array2<f64>, Option<Note>) {
    let (mut own, mut faults) = (Array2::from_elem(baseline.dim(), f64::NAN), Vec::new());
    let ahead = periods.ahead();
    for row in rows {
        let mut place = || {
            let (first, last) =
                (periods.place(&row.date)?, periods.place(row.until.as_ref().unwrap_or(&row.date))?);
            if last < first {
                return Err("It ends before it starts.".to_owned());
            } else if last < ahead.start || first >= ahead.end {
                return Ok(());
            } else if last >= ahead.end {
                return Err(format!("It runs to {}, past the forecasts.", periods.calendar.label(last)));
            }
            let (first, sum) = match periods.over_time {
                OverTime::Last => (last, row.value),
                OverTime::Mean => (first, row.value * (last + 1 - first) as f64),
                _ => (first, row.value),
            };
            let series = items.locate(&row.series).map_err(Missing::sentence)?;
            let cells = s![series, first.saturating_sub(ahead.start)..last + 1 - ahead.start];
            let left = sum - if first < ahead.start { actuals(series, first..ahead.start) } else { 0.0 };
            let shape = baseline.slice(cells).mapv(f64::abs);
            let (whole, count) = (shape.sum(), shape.len() as f64);
            own.slice_mut(cells)
                .assign(&shape.mapv(|part| left * if whole > 0.0 { part / whole } else { 1.0 / count }));
            Ok(())
        };
        if let Err(sentence) = place() {
            faults.push((row, sentence));
        }
    }
    let note = match faults.first() {
        Some((row, sentence)) => {
            let count = counted(faults.len(), "row of the budget has", "rows of the budget have");
            Some(format!(
                "{count} no effect, the first being {} on {}. {sentence}",
                items.name_of(&row.series),
                row.date
            ))
        }
        None => own
            .iter()
            .all(|value| value.is_nan())
            .then(|| "The budget has nothing for the periods that are forecast.".to_owned()),
    };
    (with_sums(items, own, baseline), note.map(Note::warning))
}

/// Fills in each series from the highest level below it whose budgets cover it, from the bottom up.
fn with_sums(items: &crate::Items, mut all: Array2<f64>, baseline: ArrayView2<f64>) -> Array2<f64> {
    let (order, hierarchy) = (items.in_order().collect::<Vec<_>>(), items.hierarchy());
    for (depth, upper) in hierarchy.levels().iter().enumerate().rev() {
        for lower in &hierarchy.levels()[depth + 1..] {
            let (wholes, parts) = (&order[upper.series.clone()], &order[lower.series.clone()]);
            let any = |series: &[usize], is_nan| {
                series.iter().any(|&one| all.row(one).iter().any(|value| value.is_nan() == is_nan))
            };
            if !any(wholes, true) || !any(parts, false) {
                continue;
            }
            let Some(holders) = hierarchy.grouping(lower, upper) else { continue };
            // The budgets, the forecasts that have one, and all the forecasts.
            let mut sums = Array2::from_elem((upper.series.len(), all.ncols()), (None, 0.0, 0.0));
            for (&part, holder) in parts.iter().zip(holders) {
                for ((sum, &budget), forecast) in
                    sums.row_mut(holder as usize).into_iter().zip(all.row(part)).zip(baseline.row(part))
                {
                    sum.2 += forecast.abs();
                    if !budget.is_nan() {
                        (sum.0, sum.1) = (Some(sum.0.unwrap_or(0.0) + budget), sum.1 + forecast.abs());
                    }
                }
            }
            for ((holder, step), &(sum, covered, whole)) in sums.indexed_iter() {
                let cell = &mut all[(wholes[holder], step)];
                if cell.is_nan() && covered >= COVERED * whole {
                    *cell = sum.unwrap_or(f64::NAN);
                }
            }
        }
    }
    all
}
