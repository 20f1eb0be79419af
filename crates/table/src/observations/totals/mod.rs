//! Series that would count others twice: totals, subtotals, and other versions of the same numbers.

mod alternatives;
mod averages;
mod block;
mod named;
mod search;
mod subsets;
mod suspects;
mod unnamed;
mod whole;

use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{Fix, Note};

use super::Panel;

pub(super) use suspects::warn_of_others;

/// How far a total may be from the sum of its parts without a remark, for rounding and suppressed values.
const TOLERANCE: f64 = 0.01;

pub(super) fn set_aside(panel: &mut Panel, notes: &mut Vec<Note>) {
    alternatives::keep_unadjusted(panel, notes);
    let mut named = named::set_aside(panel, None);
    averages::set_aside(panel, notes);
    unnamed::set_aside(panel, notes);
    whole::set_aside(panel, notes);
    alternatives::keep_one_breakdown(panel, notes);
    // With the subtotals gone, more totals add up.
    named.extend(named::set_aside(panel, Some(notes)));
    if !named.is_empty() {
        let count = counted(
            named.len(),
            "series is a total of others and was",
            "series are totals of others and were",
        );
        let message = format!("{count} set aside, so that nothing is counted twice: {}.", quoted_list(named));
        notes.push(Note::new(message).with_fix(keep_totals()));
    }
}

fn keep_totals() -> Fix {
    Fix::read("Keep every series", |change| change.keep_totals = true)
}

/// The usual error in a period when a total and its parts were each rounded to whole numbers.
fn rounding(total: &[f64], n_parts: usize) -> f64 {
    let is_whole = total.iter().all(|value| value.is_nan() || value.fract() == 0.0);
    if is_whole { 0.3 * (n_parts as f64 + 1.0).sqrt() } else { 0.0 }
}

/// Compares over the periods in which the total has a value.
fn agrees(total: &[f64], sums: &[f64], tolerance: f64, rounding: f64) -> bool {
    let (mut gap, mut allowed) = (0.0, 0.0);
    for (total, sum) in total.iter().zip(sums).filter(|(total, _)| !total.is_nan()) {
        gap += (total - sum).abs();
        // Rounding is no excuse where the values are hardly larger than it.
        allowed += (tolerance * total.abs()).max(rounding.min(0.1 * total.abs()));
    }
    gap <= allowed
}

/// The sums of a total and of other values, over the periods in which the total has a value.
fn sizes(total: &[f64], other: &[f64]) -> (f64, f64) {
    let both = total.iter().zip(other).filter(|(total, _)| !total.is_nan());
    both.fold((0.0, 0.0), |(own, rest), (total, &other)| {
        (own + total, rest + if other.is_nan() { 0.0 } else { other })
    })
}

/// `94% of`, or `2.1 times`.
fn in_proportion(ratio: f64) -> String {
    if ratio < 1.95 { format!("{:.0}% of", 100.0 * ratio) } else { format!("{ratio:.1} times") }
}
