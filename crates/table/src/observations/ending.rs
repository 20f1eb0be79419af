//! Periods at the end of a file that have not happened yet.

use tiercast_spec::{Fix, Note};

use super::Panel;

/// Leaves out the last periods if none has a value, or if all hold zeros that the history does not explain.
#[inline(never)]
pub(super) fn trim(panel: &mut Panel, keeps_zeros: bool, notes: &mut Vec<Note>) {
    let any = |panel: &Panel, period: usize, test: fn(f64) -> bool| {
        (0..panel.n_series()).any(|idx| test(panel.series(idx)[period]))
    };
    // Series that were set aside, such as a budget, may have run further.
    let has_value = |&period: &usize| any(panel, period, |value| !value.is_nan());
    let periods = 0..panel.timeline.n_periods;
    if let Some((first, last)) = periods.clone().find(has_value).zip(periods.rev().find(has_value)) {
        panel.keep_periods(first..last + 1);
    }
    let n_periods = panel.timeline.n_periods;
    let is_active = |period: usize| any(panel, period, |value| value.abs() > 0.0);
    if keeps_zeros || is_active(n_periods - 1) {
        return;
    }
    let sizes = panel.sum(0..panel.n_series());
    let is_active: Vec<_> = (0..n_periods).map(is_active).collect();
    let Some(end) = end_of_history(&is_active, &sizes, &panel.timeline.calendar.recurring_lags()) else {
        return;
    };
    let calendar = &panel.timeline.calendar;
    let message = format!(
        "Every value is 0 from {} on. Such periods were taken to be still to come, so the history ends with {}.",
        calendar.label(end),
        calendar.label(end - 1)
    );
    let undo = Fix::read("Count the zeros as history", |change| change.keep_last_zeros = true);
    // One series may as well have stopped, while several seldom stop at once.
    notes.push(Note { is_warning: panel.n_series() == 1, ..Note::new(message) }.with_fix(undo));
    panel.keep_periods(0..end);
}

/// The first of the idle periods at the end, unless chance or the periods some `lags` earlier account for them.
fn end_of_history(is_active: &[bool], totals: &[f64], lags: &[usize]) -> Option<usize> {
    /// Smaller counts come out at zero now and then.
    const SMALL: f64 = 5.0;
    let start = is_active.iter().position(|&is| is)?;
    let end = is_active.iter().rposition(|&is| is)? + 1;
    let (history, n_idle) = (&is_active[start..end], is_active.len() - end);
    let was_idle_before = lags.iter().any(|&lag| {
        lag > 1 && n_idle < lag && end >= lag && !is_active[end - lag..][..n_idle].contains(&true)
    });
    let longest_pause = history.split(|&is| is).map(<[bool]>::len).max().unwrap_or(0);
    let mean = totals[start..end].iter().map(|total| total.abs()).sum::<f64>() / history.len() as f64;
    let is_unusual = n_idle > 2 * longest_pause || (n_idle > longest_pause && mean > 4.0 * SMALL);
    (history.len() >= 3 && mean > SMALL && is_unusual && !was_idle_before).then_some(end)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn end(totals: &[f64], season: usize) -> Option<usize> {
        end_of_history(&totals.iter().map(|&total| total != 0.0).collect::<Vec<_>>(), totals, &[season])
    }

    #[test]
    fn only_zeros_without_precedent_end_the_history() {
        assert_eq!(end(&[90.0, 80.0, 95.0, 70.0, 0.0], 4), Some(4));
        assert_eq!(end(&[90.0, 80.0, 0.0, 0.0, 95.0, 70.0, 0.0, 0.0], 4), None, "closed each winter");
        assert_eq!(end(&[90.0, 0.0, 0.0, 80.0, 95.0, 70.0, 0.0], 1), None, "often idle");
        assert_eq!(end(&[2.0, 1.0, 3.0, 1.0, 0.0], 1), None, "small counts");
    }
}
