//! The scores cell: each model under each reconciler, beside seasonal naive.

use tiercast_spec::words::counted;
use tiercast_spec::{Diagnostic, Model, Note, Place, Reconciler, ScoreRow, ScoresCell, ScoresSummary};

use super::Cells;
use super::backtest::{self, Backtest, add_refusal};
use crate::jobs::{Candidate, Job};

impl<'a> Cells<'a> {
    pub(super) fn scores_jobs(&self, cell: &'a ScoresCell) -> Vec<Job<'a>> {
        let origins = self.origins(cell.windows).unwrap_or_default();
        let pairs = self
            .candidates
            .iter()
            .flat_map(|candidate| cell.reconcilers.iter().map(move |named| (candidate, &named.method)));
        pairs.flat_map(|(candidate, reconciler)| backtest::jobs(&origins, candidate, reconciler)).collect()
    }

    pub(super) async fn scores(
        &self,
        position: usize,
        cell: &ScoresCell,
    ) -> Result<ScoresSummary, Diagnostic> {
        let mut summary = ScoresSummary { levels: self.level_names(), ..ScoresSummary::default() };
        match self.origins(cell.windows) {
            Ok(origins) => {
                let backtest = Backtest { place: Place::Cell(position), origins, metrics: &cell.metrics };
                self.score_all(&backtest, cell, &mut summary).await?;
            }
            Err(problem) => summary.refused.push(problem),
        }
        self.results.show_scores(position, summary.clone());
        Ok(summary)
    }

    async fn score_all(
        &self,
        backtest: &Backtest<'_>,
        cell: &ScoresCell,
        summary: &mut ScoresSummary,
    ) -> Result<(), Diagnostic> {
        summary.held_out = self.describe_windows(&backtest.origins);
        if let filled @ 1.. = self.jobs.dataset.panel.n_interpolated(backtest.origins[0]) {
            let values = counted(filled, "held-out value is", "held-out values are");
            summary
                .notes
                .push(Note::new(format!("{values} missing from the data, and scored as interpolated.")));
        }
        for candidate in self.candidates {
            for reconciler in &cell.reconcilers {
                match self.score(backtest, candidate, reconciler, None, &mut summary.notes).await {
                    Ok((row, _)) => summary.rows.push(row),
                    Err(problem) => add_refusal(&mut summary.refused, problem),
                }
            }
        }
        let baseline = Candidate::new(&Model::Snaive {}.into(), self.task, &())?;
        let (row, _) =
            self.score(backtest, &baseline, &Reconciler::None {}.into(), None, &mut Vec::new()).await?;
        summary.notes.extend(omission_notes(&row));
        summary.baseline = Some(row);
        Ok(())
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
