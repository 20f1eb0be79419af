//! From an override's labels and dates to a series and periods ahead, or to the reason why it lapses.

use std::ops::Range;

use ndarray::s;
use tiercast_spec::plan::{Change, Override, OverrideState, OverrideStatus};

use super::Span;
use crate::{Missing, Setting, figure};
use tiercast_spec::words::when;

type Lapse = (OverrideState, String);

/// An override's status so far, with what it asks of the periods ahead unless it lapses.
pub(super) fn place(
    setting: Setting,
    entry: &Override,
    position: Option<usize>,
) -> (OverrideStatus, Option<(Span, Change)>) {
    let series = setting.items.locate(&entry.series).map_err(|missing| match missing {
        Missing::Level(sentence) => (OverrideState::Lapsed, sentence),
        Missing::Labels(sentence) => (OverrideState::NoSeries, sentence),
    });
    let label = |date: &String| setting.periods.label(date);
    let mut status = OverrideStatus {
        entry: entry.clone(),
        position,
        state: OverrideState::Holds,
        series: series.as_ref().ok().map(|&series| series as u32),
        name: setting.items.name_of(&entry.series),
        when: when(label(&entry.date), label(entry.until.as_ref().unwrap_or(&entry.date))),
        before: 0.0,
        amount: 0.0,
        remark: None,
    };
    // What is past needs no series, so the periods come first.
    match periods(setting, entry).and_then(|periods| remainder(setting, entry.change, series?, periods)) {
        Ok((span, change, remark)) => (OverrideStatus { remark, ..status }, Some((span, change))),
        Err((state, remark)) => {
            (status.state, status.remark) = (state, Some(remark));
            (status, None)
        }
    }
}

/// Whether a change is shared among its periods, or else holds in each.
fn is_a_sum(setting: Setting, change: Change) -> bool {
    setting.periods.add_up() && !matches!(change, Change::Percent(_))
}

/// The override's periods, counted from the start of the history. Some of them are forecast.
fn periods(setting: Setting, entry: &Override) -> Result<Range<usize>, Lapse> {
    let (calendar, ahead) = (setting.periods.calendar, setting.periods.ahead());
    if let Some(period) = entry.period.filter(|&period| period != calendar.frequency()) {
        let (then, now) = (period.unit(), calendar.frequency().unit());
        return Err((OverrideState::Lapsed, format!("It was set by {then}, and the data is now by {now}.")));
    }
    let until = entry.until.as_ref().unwrap_or(&entry.date);
    let place = |date| setting.periods.place(date).map_err(|sentence| (OverrideState::Lapsed, sentence));
    let (first, last) = (place(&entry.date)?, place(until)?);
    // Nobody knows the part of a sum that lies beyond the horizon.
    let needed = if is_a_sum(setting, entry.change) { last } else { first };
    if last < first {
        Err((OverrideState::Refused, format!("It runs from {} back to {until}.", entry.date)))
    } else if last < ahead.start {
        Err((OverrideState::Past, format!("The data now runs to {}.", calendar.label(ahead.start - 1))))
    } else if needed >= ahead.end {
        Err((OverrideState::Lapsed, format!("The forecasts run only to {}.", calendar.label(ahead.end - 1))))
    } else {
        Ok(first..(last + 1).min(ahead.end))
    }
}

/// What the override asks of the periods ahead, with a sentence on any that have their actuals.
fn remainder(
    setting: Setting,
    change: Change,
    series: usize,
    periods: Range<usize>,
) -> Result<(Span, Change, Option<String>), Lapse> {
    let origin = setting.periods.origin;
    let span = Span { series, steps: periods.start.saturating_sub(origin)..periods.end - origin };
    if matches!(change, Change::Value(value) if value < 0.0 && setting.non_negative) {
        return Err((
            OverrideState::Refused,
            "It conflicts with the rule that no forecast is below zero.".to_owned(),
        ));
    }
    if periods.start >= origin {
        let is_repeated =
            periods.len() > 1 && !matches!(change, Change::Percent(_)) && !setting.periods.add_up();
        return Ok((
            span,
            change,
            is_repeated.then(|| "Its amount holds in each of its periods.".to_owned()),
        ));
    }
    let rest = setting.periods.when(origin..periods.end);
    let (change, remark) = match change {
        Change::Add(amount) if setting.periods.add_up() => {
            let left = amount * span.steps.len() as f64 / periods.len() as f64;
            (Change::Add(left), format!("Its share of {} is still ahead, {rest}.", figure(left)))
        }
        Change::Value(value) if setting.periods.add_up() => {
            let actuals = (!setting.items.is_new(series)).then(|| setting.actuals.slice(s![series, ..]));
            let so_far = actuals.map_or(0.0, |actuals| actuals.slice(s![periods.start..]).sum());
            let counted = format!(
                "The actuals {} come to {}",
                setting.periods.when(periods.start..origin),
                figure(so_far)
            );
            let has_negatives = actuals.is_some_and(|actuals| actuals.iter().any(|&actual| actual < 0.0));
            if value < so_far && (setting.non_negative || !has_negatives) {
                return Err((OverrideState::Lapsed, format!("{counted}, which is more already.")));
            }
            (
                Change::Value(value - so_far),
                format!("{counted}, which leaves {} {rest}.", figure(value - so_far)),
            )
        }
        _ => (change, format!("It applies to what is still ahead, {rest}.")),
    };
    Ok((span, change, Some(remark)))
}
