//! The scores cell: each model under each reconciler, refitted before each held-out window.

use tiercast_core::{Errors, forecaster};
use tiercast_spec::words::counted;
use tiercast_spec::{
    Control, Diagnostic, Fix, Model, Named, Note, Place, Reconciler, ScoreRow, ScoresCell, ScoresSummary,
    Stage,
};

use super::Cells;
use crate::jobs::{Candidate, Job};

/// With fewer periods to fit on, a score says nothing about any model.
const SHORTEST_HISTORY: usize = 4;

impl<'a> Cells<'a> {
    pub(super) fn scores_jobs(&self, cell: &'a ScoresCell) -> Vec<Job<'a>> {
        let origins = self.origins(cell.windows).unwrap_or_default();
        let mut jobs = Vec::new();
        for candidate in self.candidates {
            for named in &cell.reconcilers {
                jobs.extend(origins.iter().map(|&periods| Job {
                    candidate,
                    reconciler: &named.method,
                    periods,
                }));
            }
        }
        jobs
    }

    pub(super) async fn scores(
        &self,
        position: usize,
        cell: &ScoresCell,
    ) -> Result<ScoresSummary, Diagnostic> {
        let levels = self.jobs.dataset.hierarchy.levels().iter().map(|level| level.name.clone()).collect();
        let mut summary = ScoresSummary { levels, ..ScoresSummary::default() };
        match self.origins(cell.windows) {
            Ok(origins) => self.score_all(Place::Cell(position), cell, &origins, &mut summary).await?,
            Err(problem) => summary.refused.push(problem),
        }
        self.results.show_scores(position, summary.clone());
        Ok(summary)
    }

    async fn score_all(
        &self,
        place: Place,
        cell: &ScoresCell,
        origins: &[usize],
        summary: &mut ScoresSummary,
    ) -> Result<(), Diagnostic> {
        summary.held_out = self.describe_windows(origins);
        for candidate in self.candidates {
            for reconciler in &cell.reconcilers {
                match self.score(place, cell, candidate, reconciler, origins, &mut summary.notes).await {
                    Ok(row) => summary.rows.push(row),
                    Err(problem) if summary.refused.contains(&problem) => {}
                    Err(problem) => summary.refused.push(problem),
                }
            }
        }
        let model = Model::Snaive {};
        let forecaster = forecaster(&model, self.jobs.timeline.season, &())?;
        let baseline = Candidate { label: Named::from(model.clone()).label(), model, forecaster };
        let row =
            self.score(place, cell, &baseline, &Reconciler::None {}.into(), origins, &mut Vec::new()).await?;
        summary.notes.extend(omission_notes(&row));
        summary.baseline = Some(row);
        Ok(())
    }

    async fn score(
        &self,
        place: Place,
        cell: &ScoresCell,
        candidate: &Candidate,
        reconciler: &Named<Reconciler>,
        origins: &[usize],
        notes: &mut Vec<Note>,
    ) -> Result<ScoreRow, Diagnostic> {
        let (dataset, timeline) = (self.jobs.dataset, self.jobs.timeline);
        let mut errors = Errors::default();
        for &periods in origins {
            let job = Job { candidate, reconciler: &reconciler.method, periods };
            self.jobs.check(job)?;
            let forecast = self.jobs.forecast(place, job).await?;
            let fit = self.jobs.start_fit(candidate, periods)?;
            let fallbacks = dataset.with_examples(self.jobs.finish_fit(place, candidate, &fit).await.notes());
            self.add_notes(candidate, fallbacks.into_iter().chain(forecast.notes.iter().cloned()), notes);

            self.jobs.reporter.pause_before(place, Stage::Scoring).await;
            let actuals = dataset.panel.actuals(periods..periods + timeline.horizon);
            errors.add_window(&fit.history, timeline.season, forecast.values.view(), actuals);
        }
        let metrics = cell.metrics.iter().map(|&metric| errors.scores(&dataset.hierarchy, metric)).collect();
        Ok(ScoreRow { model: candidate.label.clone(), reconciler: reconciler.label(), metrics })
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
    fn origins(&self, windows: usize) -> Result<Vec<usize>, Diagnostic> {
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

    fn describe_windows(&self, origins: &[usize]) -> String {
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

/// Whether a score is defined depends on the data alone, so any row tells it for all.
fn omission_notes(row: &ScoreRow) -> Vec<Note> {
    let mut by_count: Vec<(usize, Vec<&str>)> = Vec::new();
    for scores in row.metrics.iter().filter(|scores| scores.overall.omitted > 0) {
        match by_count.iter_mut().find(|(count, _)| *count == scores.overall.omitted) {
            Some((_, titles)) => titles.push(scores.metric.title()),
            None => by_count.push((scores.overall.omitted, vec![scores.metric.title()])),
        }
    }
    let note = |(count, titles): (usize, Vec<&str>)| {
        Note::new(format!(
            "{} left out of {}, where the score is undefined: it would divide by zero, as for a history that never changes.",
            counted(count, "series is", "series are"),
            titles.join(", ")
        ))
    };
    by_count.into_iter().map(note).collect()
}
