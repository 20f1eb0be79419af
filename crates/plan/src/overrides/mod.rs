//! Overrides: changes made by hand, applied in order to the bottom series.

mod place;
mod share;

use std::ops::Range;

use ndarray::{Array2, ArrayView2, s};
use tiercast_spec::plan::{Change, Override, OverrideState, OverrideStatus};
use tiercast_spec::words::{counted, grouped};
use tiercast_spec::{Control, Diagnostic, Note};

use crate::{Periods, Setting, difference, figure};
use share::{Sheet, Stuck};

/// The overrides of one kind that notes name, and the sides that a conflict does.
const MOST_NAMED: usize = 8;

/// One series in some periods ahead.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Span {
    pub series: usize,
    pub steps: Range<usize>,
}

/// Forecasts under some overrides.
#[derive(Default)]
pub struct Overridden {
    /// Nothing if none was applied.
    pub values: Option<Array2<f64>>,
    pub statuses: Vec<OverrideStatus>,
    /// For each override that was applied, what it covers.
    pub spans: Vec<Option<Span>>,
    /// The first conflict, or other fault.
    pub refused: Option<Diagnostic>,
}

/// Applies each override that can hold to what those before it have left of the `baseline`.
///
/// The first `n_filed` come from a file. The `pins`, each with its words, lock their spans as earlier overrides do.
pub fn apply_overrides(
    setting: Setting,
    baseline: ArrayView2<f64>,
    (overrides, n_filed): (&[Override], usize),
    pins: &[(Span, String)],
) -> Overridden {
    let mut done = Overridden::default();
    if overrides.is_empty() {
        return done;
    }
    let mut sheet = Sheet::new(setting, baseline);
    for (idx, entry) in overrides.iter().enumerate() {
        let (mut status, placed) = place::place(setting, entry, idx.checked_sub(n_filed));
        if status.state == OverrideState::Refused {
            done.refuse(Diagnostic::new(status.to_string(), "Change or remove it."));
        }
        let span = placed.and_then(|(span, change)| {
            // Last month's "-1% on the year" would otherwise leave all of this month's to the one new period.
            let only_scaled = |other: &Span, entry: &Override| {
                other.series == span.series
                    && entry.until.is_some()
                    && matches!(entry.change, Change::Percent(_))
            };
            let set = done.spans.iter().zip(overrides);
            let set = set.map(|(other, entry)| other.as_ref().filter(|other| !only_scaled(other, entry)));
            let earlier = pins.iter().map(|pin| Some(&pin.0)).chain(set);
            match sheet.apply(&span, change, earlier) {
                Ok((before, amount, remark)) => {
                    (status.before, status.amount) = (before, amount);
                    remark.into_iter().for_each(|remark| add_remark(&mut status, &remark));
                    Some(span)
                }
                Err((stuck, locks)) => {
                    let title = |&lock: &usize| match lock.checked_sub(pins.len()) {
                        Some(earlier) => done.statuses[earlier].title(),
                        None => format!("the pin of {}", pins[lock].1),
                    };
                    let sides: Vec<_> = locks.iter().take(MOST_NAMED).map(title).collect();
                    status.state = OverrideState::Refused;
                    add_remark(&mut status, &conflict(&sides, locks.len(), stuck));
                    done.refuse(Diagnostic::new(
                        status.to_string(),
                        "Change or remove one of the two sides.",
                    ));
                    None
                }
            }
        });
        done.statuses.push(status);
        done.spans.push(span);
    }
    if done.spans.iter().any(Option::is_some) {
        let mut values = sheet.finish();
        done.review(setting.periods, &mut values);
        done.values = Some(values);
    }
    done
}

fn add_remark(status: &mut OverrideStatus, sentence: &str) {
    status.remark =
        Some(status.remark.take().map_or_else(|| sentence.to_owned(), |first| format!("{first} {sentence}")));
}

fn conflict(sides: &[String], n_sides: usize, stuck: Stuck) -> String {
    let more = if n_sides > sides.len() {
        format!("; and {} more", grouped(n_sides - sides.len()))
    } else {
        String::new()
    };
    let why = match stuck {
        Stuck::NoFreePart { locked } => {
            format!("Those parts come to {}, and no other part has a forecast to change.", figure(locked))
        }
        Stuck::BelowZero { locked } => {
            format!("Those parts come to {} already, and the others cannot go below zero.", figure(locked))
        }
    };
    format!("It conflicts with {}{more}. {why}", sides.join("; "))
}

impl Overridden {
    fn refuse(&mut self, problem: Diagnostic) {
        self.refused.get_or_insert(problem.at(Control::Overrides));
    }

    /// Says of each override what later ones have made of it.
    fn review(&mut self, periods: Periods, values: &mut Array2<f64>) {
        let mut set_later = std::collections::HashMap::new();
        for (status, span) in self.statuses.iter_mut().zip(&self.spans).rev() {
            let Some(span) = span else { continue };
            if let Some(later) = set_later.get(span) {
                status.state = OverrideState::Replaced;
                add_remark(status, &format!("A later override sets it to {}.", figure(*later)));
            } else if let Change::Value(value) = status.entry.change {
                set_later.insert(span, value);
                let mut cells = values.slice_mut(s![span.series, span.steps.clone()]);
                let now = periods.whole(&cells);
                if difference(now, status.before + status.amount) != 0.0 {
                    add_remark(status, &format!("Later overrides bring it to {}.", figure(now)));
                } else {
                    // A sum of shares can miss the number that was typed in its last digit.
                    cells.mapv_inplace(|cell| if difference(cell, value) == 0.0 { value } else { cell });
                }
            }
        }
    }

    /// Names the overrides that have lapsed or have a remark. Only time's passing is no warning.
    pub fn notes(&self) -> Vec<Note> {
        use OverrideState::{Holds, Lapsed, NoSeries, Past, Replaced};
        let mut notes = Vec::new();
        for state in [NoSeries, Lapsed, Replaced, Past, Holds] {
            let mut own =
                self.statuses.iter().filter(|status| status.state == state && status.remark.is_some());
            let mut messages: Vec<_> = own.by_ref().take(MOST_NAMED).map(ToString::to_string).collect();
            if let more @ 1.. = own.count() {
                messages
                    .push(format!("The like goes for {}.", counted(more, "more override", "more overrides")));
            }
            let is_warning = matches!(state, NoSeries | Lapsed);
            notes.extend(messages.into_iter().map(|message| Note { is_warning, ..Note::new(message) }));
        }
        notes
    }
}
