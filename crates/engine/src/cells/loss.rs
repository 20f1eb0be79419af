//! The loss cell: boosted trees under each loss and each seed, on the same held-out windows.

use tiercast_core::{Learning, Task};
use tiercast_spec::trees::{Loss, Scope};
use tiercast_spec::words::counted;
use tiercast_spec::{
    Diagnostic, LossCell, LossRow, LossSummary, Named, Note, Place, Reconciler, Reply, ScoreRow,
    ScoresSummary,
};

use super::Cells;
use super::backtest::{Backtest, add_refusal};
use crate::jobs::{Candidate, Order};

/// A loss cell with its models set up.
pub(crate) struct LossPlan<'a> {
    cell: &'a LossCell,
    backtest: Result<Backtest<'a>, Diagnostic>,
    reconciler: Named<Reconciler>,
    /// For each loss, a model for each seed.
    candidates: Vec<Vec<Candidate>>,
}

impl<'a> Cells<'a> {
    pub(super) fn plan_losses<'c>(&self, cell: &'c LossCell) -> Result<LossPlan<'c>, Diagnostic> {
        let for_loss = |&loss: &Loss| {
            let named = Named { method: cell.model(loss), label: Some(loss.name().to_owned()) };
            let seeds = (0..cell.seeds as u32).map(|offset| self.jobs.task.seed.wrapping_add(offset));
            seeds
                .map(|seed| {
                    Candidate::new(
                        &named,
                        &self.jobs.rules.temporal,
                        &Task { seed, ..self.jobs.task.clone() },
                        &(),
                    )
                })
                .collect()
        };
        let reconciler =
            if cell.trees.scope == Scope::Bottom { Reconciler::BottomUp {} } else { Reconciler::Auto {} };
        // A new cell must work on a short history, so its usual windows shrink to those that the scores would take.
        let origins = self.origins(Some(cell.windows), None).or_else(|problem| {
            if cell.windows == LossCell::default().windows { self.origins(None, None) } else { Err(problem) }
        });
        Ok(LossPlan {
            cell,
            backtest: origins.map(|origins| Backtest::new(origins, &cell.metrics)),
            reconciler: reconciler.into(),
            candidates: cell.losses.iter().map(for_loss).collect::<Result<_, _>>()?,
        })
    }

    pub(super) fn loss_orders(&self, plan: &'a LossPlan) -> Vec<Order<'a>> {
        let Ok(backtest) = &plan.backtest else { return Vec::new() };
        let orders = |candidate| self.backtest_orders(backtest, candidate, &plan.reconciler.method);
        plan.candidates.iter().flatten().flat_map(orders).collect()
    }

    pub(super) async fn losses(&self, position: usize, plan: &LossPlan<'_>) -> LossSummary {
        let mut summary = LossSummary { levels: self.level_names(), ..LossSummary::default() };
        let backtest = match &plan.backtest {
            Ok(backtest) => backtest,
            Err(problem) => return LossSummary { refused: vec![problem.clone()], ..summary },
        };
        summary.held_out = self.describe_windows(&backtest.origins);
        if backtest.origins.len() < plan.cell.windows {
            let windows = counted(backtest.origins.len(), "window is", "windows are");
            let message =
                format!("The history is too short for {}, so {windows} held out.", plan.cell.windows);
            summary.notes.push(Note::new(message));
        }
        for (&loss, candidates) in plan.cell.losses.iter().zip(&plan.candidates) {
            let send = |Learning { curves, .. }| {
                self.jobs.reporter.send(Reply::Curves {
                    run: self.jobs.reporter.run,
                    cell: position,
                    loss,
                    curves,
                });
            };
            match self
                .score_seeds(
                    Place::Cell(position),
                    backtest,
                    candidates,
                    &plan.reconciler,
                    &send,
                    &mut summary.notes,
                )
                .await
            {
                Ok((seeds, Learning { curves, importance, .. })) => {
                    summary.rows.push(LossRow { loss, seeds, curves, importance })
                }
                Err(problem) => add_refusal(&mut summary.refused, problem),
            }
        }
        self.results.show_scores(position, as_scores(&summary, self.jobs.task.seed).into());
        summary
    }

    async fn score_seeds(
        &self,
        place: Place,
        backtest: &Backtest<'_>,
        candidates: &[Candidate],
        reconciler: &Named<Reconciler>,
        watch: &dyn Fn(Learning),
        notes: &mut Vec<Note>,
    ) -> Result<(Vec<ScoreRow>, Learning), Diagnostic> {
        let (mut rows, mut first) = (Vec::new(), Learning::default());
        for candidate in candidates {
            let watched = rows.is_empty().then_some(watch);
            let scored =
                self.score((self.jobs, place), backtest, candidate, &reconciler.method, watched).await?;
            self.add_notes(candidate, &scored, notes);
            if let Some(learning) = scored.learning.as_ref().filter(|_| rows.is_empty()) {
                watch(learning.clone());
                first = learning.clone();
            }
            rows.push(scored.row(candidate, reconciler));
            backtest.jobs(candidate, &reconciler.method).for_each(|job| self.jobs.forget_learning(job, true));
        }
        Ok((rows, first))
    }
}

/// The cell's table, in which each model is named by its loss and its seed.
fn as_scores(summary: &LossSummary, first_seed: u32) -> ScoresSummary {
    let with_seed = |(offset, row): (u32, &ScoreRow)| ScoreRow {
        model: format!("{}, seed {}", row.model, first_seed.wrapping_add(offset)),
        ..row.clone()
    };
    let rows = summary.rows.iter().flat_map(|row| (0..).zip(&row.seeds).map(with_seed));
    let (levels, held_out) = (summary.levels.clone(), summary.held_out.clone());
    ScoresSummary { levels, held_out, rows: rows.collect(), ..ScoresSummary::default() }
}
