//! Corrections to the history, and the adjustments that a model made by itself, in words.

use tiercast_spec::{Adjusted, AdjustmentKind, Corrected, Correction, SeriesView};

use super::figures::compact;
use super::lines::{Remark, Steps};
use super::titles::capitalised;
use super::typing::exact;

/// A longer span gets a ring at each end only.
const MOST_RINGS: usize = 6;

pub fn new_correction(
    series: &SeriesView,
    (first, last): Steps,
    to: Corrected,
    reason: &str,
) -> Option<Correction> {
    let mut correction = Correction::new(series.keys.clone(), series.dates.get(first)?.clone(), to);
    correction.until = series.dates.get(last).filter(|_| last > first).cloned();
    reason.trim().clone_into(&mut correction.reason);
    Some(correction)
}

/// Adds a correction, in place of any on the same series and periods. Being last, it holds.
pub fn place(corrections: &mut Vec<Correction>, new: Correction) {
    corrections.retain(|old| (&old.series, &old.date, &old.until) != (&new.series, &new.date, &new.until));
    corrections.push(new);
}

/// What a correction asks for.
pub fn request(correction: &Correction) -> String {
    match correction.to {
        Corrected::Value(value) => format!("Corrected to {}", exact(value)),
        Corrected::Ignore => "Ignored".to_owned(),
        _ => "Kept as read".to_owned(),
    }
}

/// What was read and what the fit saw: `was 4.2k, taken as 1.1k`.
pub fn change(adjusted: &Adjusted) -> String {
    let [was, now] = adjusted.before_and_after();
    let was = was.map_or_else(|| "was missing".to_owned(), |was| format!("was {}", compact(was)));
    match now.filter(|_| !is_left_out(adjusted)) {
        Some(now) => format!("{was}, taken as {}", compact(now)),
        None => format!("{was}, left out"),
    }
}

fn is_left_out(adjusted: &Adjusted) -> bool {
    use AdjustmentKind::{Collapse, Ignored, Spike, StockOut};
    [Spike, StockOut, Collapse, Ignored].contains(&adjusted.kind)
}

/// The marks on a series' chart. Under a sum, only the user's own corrections of its parts get a label.
pub fn remarks(series: &SeriesView) -> Vec<Remark> {
    let remark = |adjusted: &Adjusted| {
        let is_own = adjusted.series == series.series;
        let is_users = [AdjustmentKind::Corrected, AdjustmentKind::Ignored].contains(&adjusted.kind);
        let (first, last) = (adjusted.period, adjusted.period + adjusted.was.len().max(1) - 1);
        let is_ringed = |step: &usize| match adjusted.kind {
            AdjustmentKind::Step => *step == last,
            _ => last - first < MOST_RINGS || [first, last].contains(step),
        };
        let ring = |step: usize| Some((step, *series.history.get(step).filter(|value| value.is_finite())?));
        let reason = capitalised(&adjusted.reason);
        let cause = if is_users { reason.clone() } else { capitalised(adjusted.kind.name()) };
        let name = if is_own { String::new() } else { format!("{}: ", adjusted.name) };
        Remark {
            steps: (first, last),
            rings: (first..=last).filter(is_ringed).filter_map(ring).collect(),
            label: match adjusted.kind {
                _ if !is_own && !is_users => String::new(),
                AdjustmentKind::Gap => String::new(),
                _ if is_left_out(adjusted) && adjusted.reason != "ignored" => format!("{cause}: left out"),
                _ => cause,
            },
            detail: format!("{name}{}; {}", reason.trim_end_matches('.'), change(adjusted)),
            colour: "--warning",
        }
    };
    series.adjusted.iter().map(remark).collect()
}

#[cfg(test)]
mod tests {
    use tiercast_spec::Numbers;

    use super::*;

    fn series() -> SeriesView {
        let mut spike = Adjusted::default();
        (spike.series, spike.period, spike.was, spike.values) = (3, 1, vec![4200.0], vec![1000.0]);
        (spike.name, spike.reason) = ("Elm".into(), "one-off spike".into());
        SeriesView {
            series: 3,
            dates: ["2024", "2025", "2026"].map(String::from).into(),
            history: Numbers(vec![990.0, 4200.0, 1010.0]),
            adjusted: vec![spike],
            ..SeriesView::default()
        }
    }

    #[test]
    fn an_adjustment_is_ringed_at_its_original_value_and_names_its_series_under_a_sum() {
        let own = remarks(&series()).remove(0);
        assert_eq!((own.rings, own.label.as_str()), (vec![(1, 4200.0)], "Spike: left out"));
        let under_total = remarks(&SeriesView { series: 0, ..series() }).remove(0);
        assert_eq!(under_total.detail, "Elm: One-off spike; was 4.2k, left out");
        assert_eq!(under_total.label, "");
    }

    #[test]
    fn a_correction_replaces_its_like_and_comes_last() {
        let mut all = Vec::new();
        for (steps, to) in
            [((1, 1), Corrected::Keep), ((0, 1), Corrected::Ignore), ((1, 1), Corrected::Value(1.5e3))]
        {
            place(&mut all, new_correction(&series(), steps, to, " Strike ").unwrap());
        }
        assert_eq!(all.iter().map(request).collect::<Vec<_>>(), ["Ignored", "Corrected to 1,500"]);
        assert_eq!((all[0].until.as_deref(), all[0].reason.as_str()), (Some("2025"), "Strike"));
    }
}
