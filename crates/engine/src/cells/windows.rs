//! Where a backtest's windows lie.

use tiercast_spec::words::counted;
use tiercast_spec::{Control, Diagnostic, Fix};

use super::Cells;

/// With fewer periods to fit on, a score says nothing about any model.
const SHORTEST_HISTORY: usize = 4;
/// Fewer windows can hardly tell two methods apart.
const USUAL_WINDOWS: usize = 3;
/// Data with more values than this gets one window unless more are asked for.
const LARGE: usize = 1_000_000;

impl Cells<'_> {
    /// The number of periods before each window, earliest first.
    pub fn origins(&self, windows: Option<usize>, step: Option<usize>) -> Result<Vec<usize>, Diagnostic> {
        let (periods, horizon) = (self.jobs.dataset.periods(), self.jobs.horizon());
        let own = self
            .candidates
            .iter()
            .find_map(|candidate| candidate.own.as_ref())
            .map(|own| own.origins(horizon));
        // The user's own forecasts can be scored only from where they were made.
        if let Some(own) = own
            .filter(|own| step.is_none() && own.len() >= windows.unwrap_or(1) && own[0] >= SHORTEST_HISTORY)
        {
            return Ok(own[own.len() - windows.unwrap_or(own.len())..].to_vec());
        }
        let stride = step.unwrap_or(horizon);
        let fitting =
            |shortest: usize| periods.checked_sub(shortest + horizon).map_or(0, |spare| spare / stride + 1);
        let windows = windows.unwrap_or_else(|| {
            let is_large = self.jobs.dataset.panel.history().values().len() > LARGE;
            // Each window should be fitted on a history much like the whole.
            let shortest = SHORTEST_HISTORY.max(2 * self.jobs.task.timeline.season).max(periods / 2);
            fitting(shortest).clamp(1, if is_large { 1 } else { USUAL_WINDOWS })
        });
        if windows > fitting(SHORTEST_HISTORY) {
            return Err(self.too_short(windows, step, fitting(SHORTEST_HISTORY)));
        }
        Ok((0..windows).rev().map(|back| periods - horizon - back * stride).collect())
    }

    /// The same for scores. Where too few of the user's own forecasts have all their actuals, those with some count too.
    pub(super) fn scored_origins(
        &self,
        windows: Option<usize>,
        step: Option<usize>,
    ) -> Result<Vec<usize>, Diagnostic> {
        let own = self.candidates.iter().find_map(|candidate| candidate.own.as_ref());
        let wanted = windows.unwrap_or(1);
        match own.filter(|own| step.is_none() && own.origins(self.jobs.horizon()).len() < wanted) {
            Some(own) => match own.origins_with_actuals() {
                all if all.len() >= wanted && all[0] >= SHORTEST_HISTORY => {
                    Ok(all[all.len() - windows.unwrap_or(all.len())..].to_vec())
                }
                _ => self.origins(windows, step),
            },
            None => self.origins(windows, step),
        }
    }

    fn too_short(&self, windows: usize, step: Option<usize>, most: usize) -> Diagnostic {
        let (periods, horizon) = (self.jobs.dataset.periods(), self.jobs.horizon());
        let count = |periods| self.jobs.dataset.table.calendar.frequency().count(periods);
        let message = format!(
            "The history of {} is too short to score: holding out {} must leave {SHORTEST_HISTORY} to fit on.",
            count(periods),
            count(horizon + (windows - 1) * step.unwrap_or(horizon)),
        );
        let spare = periods.saturating_sub(SHORTEST_HISTORY);
        let longest = step.map_or(spare / windows, |step| spare.saturating_sub((windows - 1) * step));
        if most > 0 {
            let hint =
                format!("Score at most {}, or shorten the horizon.", counted(most, "window", "windows"));
            Diagnostic::new(message, hint).at(Control::Windows).with_fix(Fix::Windows(most))
        } else if longest > 0 {
            let hint = format!("Use a horizon of at most {}.", count(longest));
            Diagnostic::new(message, hint).at(Control::Horizon).with_fix(Fix::Horizon(longest))
        } else {
            let least = SHORTEST_HISTORY + 1 + (windows - 1) * step.unwrap_or(1);
            Diagnostic::new(message, format!("Scores need a history of at least {}.", count(least)))
        }
    }

    /// Refuses a sliding history that is too short to fit on, or longer than the first window's past.
    pub(super) fn check_sliding(&self, sliding: Option<usize>, origins: &[usize]) -> Result<(), Diagnostic> {
        let count = |periods| self.jobs.dataset.table.calendar.frequency().count(periods);
        match sliding.filter(|length| !(SHORTEST_HISTORY..=origins[0]).contains(length)) {
            Some(length) => Err(Diagnostic::new(
                format!("The windows cannot each be fitted on {}.", count(length)),
                format!(
                    "Give from {SHORTEST_HISTORY} to {}, which is all that the first window has.",
                    count(origins[0])
                ),
            )
            .at(Control::Windows)),
            None => Ok(()),
        }
    }

    pub fn describe_windows(&self, origins: &[usize]) -> String {
        let (calendar, horizon) = (&self.jobs.dataset.table.calendar, self.jobs.horizon());
        let horizon = horizon.min(self.jobs.dataset.periods() - origins[0]);
        let end = self.jobs.dataset.periods().min(origins[origins.len() - 1] + horizon);
        let (first, last) = (calendar.label(origins[0]), calendar.label(end - 1));
        let length = calendar.frequency().count(horizon);
        let the = if end == self.jobs.dataset.periods() { "the last " } else { "" };
        match (origins.len(), horizon) {
            (1, 1) if !the.is_empty() => format!("the last {} ({last})", calendar.frequency().unit()),
            (1, _) => format!("{the}{length} ({first} to {last})"),
            (windows, _) => format!("{the}{windows} windows of {length} ({first} to {last})"),
        }
    }
}
