//! Held-out windows, and one method's scores on them. Each window is fitted from its own past.

use tiercast_core::{Errors, Learning};
use tiercast_spec::words::counted;
use tiercast_spec::{Control, Diagnostic, Fix, Metric, Named, Note, Place, Reconciler, ScoreRow, Stage};

use super::Cells;
use crate::jobs::{Candidate, Job, Watch};

/// With fewer periods to fit on, a score says nothing about any model.
const SHORTEST_HISTORY: usize = 4;

/// What all the methods of one cell are scored on.
pub(super) struct Backtest<'a> {
    pub place: Place,
    /// The number of periods before each window, earliest first.
    pub origins: Vec<usize>,
    pub metrics: &'a [Metric],
}

pub(super) fn jobs<'a>(
    origins: &[usize],
    candidate: &'a Candidate,
    reconciler: &'a Reconciler,
) -> impl Iterator<Item = Job<'a>> {
    origins.iter().map(move |&periods| Job { candidate, reconciler, periods })
}

/// Keeps each reason for an absent row once.
pub(super) fn add_refusal(refused: &mut Vec<Diagnostic>, problem: Diagnostic) {
    if !refused.contains(&problem) {
        refused.push(problem);
    }
}

impl Cells<'_> {
    pub(super) fn level_names(&self) -> Vec<String> {
        self.jobs.dataset.hierarchy.levels().iter().map(|level| level.name.clone()).collect()
    }

    /// The scores, and how training went in the last window, which is the one that is watched.
    pub(super) async fn score(
        &self,
        backtest: &Backtest<'_>,
        candidate: &Candidate,
        reconciler: &Named<Reconciler>,
        watch: Watch<'_>,
        notes: &mut Vec<Note>,
    ) -> Result<(ScoreRow, Option<Learning>), Diagnostic> {
        let (dataset, timeline) = (self.jobs.dataset, self.jobs.timeline);
        let (mut errors, mut learning) = (Errors::default(), None);
        for job in jobs(&backtest.origins, candidate, &reconciler.method) {
            self.jobs.check(job)?;
            let is_last = backtest.origins.last() == Some(&job.periods);
            let forecast = self.jobs.forecast(backtest.place, job, watch.filter(|_| is_last)).await?;
            self.add_notes(candidate, forecast.model_notes.iter().chain(&forecast.notes).cloned(), notes);
            learning.clone_from(&forecast.learning);

            self.jobs.reporter.pause_before(backtest.place, Stage::Scoring).await;
            let actuals = dataset.panel.actuals(job.periods..job.periods + timeline.horizon);
            errors.add_window(&self.jobs.history(job), timeline.season, forecast.values.view(), actuals);
        }
        let metrics =
            backtest.metrics.iter().map(|&metric| errors.scores(&dataset.hierarchy, metric)).collect();
        Ok((ScoreRow { model: candidate.label.clone(), reconciler: reconciler.label(), metrics }, learning))
    }

    /// Adds what the user has not been told already, here or about the fit on the whole history.
    fn add_notes(&self, candidate: &Candidate, new: impl Iterator<Item = Note>, notes: &mut Vec<Note>) {
        let reported = self.reported.borrow();
        let is_told = |note: &Note| {
            reported.iter().any(|told| told.model == candidate.label && told.notes.contains(note))
        };
        for note in new.filter(|note| !is_told(note)) {
            let note = Note {
                message: format!("In the held-out fit of {}: {}", candidate.label, note.message),
                ..note
            };
            if !notes.iter().any(|known| known.message == note.message) {
                notes.push(note);
            }
        }
    }

    /// The number of periods before each window, earliest first.
    pub(super) fn origins(&self, windows: usize) -> Result<Vec<usize>, Diagnostic> {
        let (periods, horizon) = (self.jobs.dataset.periods(), self.jobs.timeline.horizon);
        let spare = periods.saturating_sub(SHORTEST_HISTORY);
        if windows * horizon <= spare {
            return Ok((1..=windows).rev().map(|window| periods - window * horizon).collect());
        }
        let count = |periods| self.jobs.dataset.table.calendar.frequency().count(periods);
        let message = format!(
            "The history of {} is too short to score: holding out {} must leave {} to fit on.",
            count(periods),
            count(windows * horizon),
            SHORTEST_HISTORY
        );
        Err(if spare >= horizon {
            let most = spare / horizon;
            let hint =
                format!("Score at most {}, or shorten the horizon.", counted(most, "window", "windows"));
            Diagnostic::new(message, hint).at(Control::Windows).with_fix(Fix::Windows(most))
        } else if spare >= windows {
            let longest = spare / windows;
            let hint = format!("Use a horizon of at most {}.", count(longest));
            Diagnostic::new(message, hint).at(Control::Horizon).with_fix(Fix::Horizon(longest))
        } else {
            Diagnostic::new(
                message,
                format!("Scores need a history of at least {}.", count(SHORTEST_HISTORY + windows)),
            )
        })
    }

    pub(super) fn describe_windows(&self, origins: &[usize]) -> String {
        let (calendar, periods) = (&self.jobs.dataset.table.calendar, self.jobs.dataset.periods());
        let (first, last) = (calendar.label(origins[0]), calendar.label(periods - 1));
        let length = calendar.frequency().count(self.jobs.timeline.horizon);
        match (origins.len(), self.jobs.timeline.horizon) {
            (1, 1) => format!("the last {} ({last})", calendar.frequency().unit()),
            (1, _) => format!("the last {length} ({first} to {last})"),
            (windows, _) => format!("the last {windows} windows of {length} ({first} to {last})"),
        }
    }
}
