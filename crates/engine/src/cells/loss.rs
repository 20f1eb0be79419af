//! The loss cell: boosted trees under each loss and each seed, on the same held-out windows.

use tiercast_core::{Learning, Task};
use tiercast_spec::trees::{Loss, Scope};
use tiercast_spec::{
    Diagnostic, LossCell, LossRow, LossSummary, Named, Note, Place, Reconciler, Reply, ScoreRow,
    ScoresSummary,
};

use super::Cells;
use super::backtest::{self, Backtest, add_refusal};
use crate::jobs::{Candidate, Job};

/// A loss cell with its models set up.
pub(crate) struct LossPlan<'a> {
    cell: &'a LossCell,
    reconciler: Named<Reconciler>,
    /// For each loss, a model for each seed.
    candidates: Vec<Vec<Candidate>>,
}

impl Cells<'_> {
    pub(super) fn plan_losses<'c>(&self, cell: &'c LossCell) -> Result<LossPlan<'c>, Diagnostic> {
        let for_loss = |&loss: &Loss| {
            let named = Named { method: cell.model(loss), label: Some(loss.name().to_owned()) };
            let seeds = (0..cell.seeds as u32).map(|offset| self.task.seed.wrapping_add(offset));
            seeds.map(|seed| Candidate::new(&named, &Task { seed, ..self.task.clone() }, &())).collect()
        };
        let reconciler =
            if cell.trees.scope == Scope::Bottom { Reconciler::BottomUp {} } else { Reconciler::Auto {} };
        Ok(LossPlan {
            cell,
            reconciler: reconciler.into(),
            candidates: cell.losses.iter().map(for_loss).collect::<Result<_, _>>()?,
        })
    }

    pub(super) fn loss_jobs<'p>(&self, plan: &'p LossPlan) -> Vec<Job<'p>> {
        let origins = self.origins(plan.cell.windows).unwrap_or_default();
        plan.candidates
            .iter()
            .flatten()
            .flat_map(|candidate| backtest::jobs(&origins, candidate, &plan.reconciler.method))
            .collect()
    }

    pub(super) async fn losses(&self, position: usize, plan: &LossPlan<'_>) -> LossSummary {
        let mut summary = LossSummary { levels: self.level_names(), ..LossSummary::default() };
        let origins = match self.origins(plan.cell.windows) {
            Ok(origins) => origins,
            Err(problem) => return LossSummary { refused: vec![problem], ..summary },
        };
        summary.held_out = self.describe_windows(&origins);
        let backtest = Backtest { place: Place::Cell(position), origins, metrics: &plan.cell.metrics };
        for (&loss, candidates) in plan.cell.losses.iter().zip(&plan.candidates) {
            let send = |Learning { curves, .. }| {
                self.jobs.reporter.send(Reply::Curves {
                    run: self.jobs.reporter.run,
                    cell: position,
                    loss,
                    curves,
                });
            };
            match self.score_seeds(&backtest, candidates, &plan.reconciler, &send, &mut summary.notes).await {
                Ok((seeds, Learning { curves, importance })) => {
                    summary.rows.push(LossRow { loss, seeds, curves, importance })
                }
                Err(problem) => add_refusal(&mut summary.refused, problem),
            }
        }
        self.results.show_scores(position, as_scores(&summary, self.task.seed));
        summary
    }

    async fn score_seeds(
        &self,
        backtest: &Backtest<'_>,
        candidates: &[Candidate],
        reconciler: &Named<Reconciler>,
        watch: &dyn Fn(Learning),
        notes: &mut Vec<Note>,
    ) -> Result<(Vec<ScoreRow>, Learning), Diagnostic> {
        let (mut rows, mut first) = (Vec::new(), Learning::default());
        for candidate in candidates {
            let (row, learning) =
                self.score(backtest, candidate, reconciler, rows.is_empty().then_some(watch), notes).await?;
            if let Some(learning) = learning.filter(|_| rows.is_empty()) {
                watch(learning.clone());
                first = learning;
            }
            rows.push(row);
            backtest::jobs(&backtest.origins, candidate, &reconciler.method)
                .for_each(|job| self.jobs.forget_fit(job));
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
    ScoresSummary { levels: summary.levels.clone(), rows: rows.collect(), ..ScoresSummary::default() }
}
