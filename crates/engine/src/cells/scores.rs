//! The scores cell: each model under each reconciler, beside seasonal naive.

use tiercast_core::{Covariate, Hierarchy};
use tiercast_spec::words::{counted, quoted_list};
use tiercast_spec::{
    Control, Diagnostic, IntervalMethod, LevelWeights, Model, Named, Note, Place, Reconciler, Rules,
    ScoreRow, ScoresCell, ScoresSummary, WeighBy,
};

use super::Cells;
use super::backtest::{Backtest, add_refusal};
use crate::dataset::Attached;
use crate::jobs::{Candidate, Jobs, Order};
use crate::results::Board;

pub(crate) struct ScoresPlan<'a> {
    cell: &'a ScoresCell,
    backtest: Result<Backtest<'a>, Diagnostic>,
}

impl<'a> Cells<'a> {
    pub(super) fn plan_scores(&self, cell: &'a ScoresCell, attached: &Attached) -> ScoresPlan<'a> {
        let backtest = || {
            let mut backtest = Backtest::new(self.scored_origins(cell.windows, cell.step)?, &cell.metrics);
            self.check_sliding(cell.sliding, &backtest.origins)?;
            backtest.sliding = cell.sliding;
            let once =
                self.candidates.iter().filter(|candidate| cell.fit_once && self.jobs.can_fit_once(candidate));
            backtest.fitted_once = once.map(|candidate| candidate.label.clone()).collect();
            let hierarchy = &self.jobs.dataset.hierarchy;
            backtest.level_weights =
                cell.level_weights.as_ref().map(|weights| level_weights(weights, hierarchy)).transpose()?;
            if let Some(kind) = &cell.weigh_by {
                backtest.weigh_by = Some((kind, find_amount(kind, &self.jobs.task.covariates)?));
                backtest.quantities =
                    matches!(kind, WeighBy::Price(_)).then(|| attached.rows()).transpose()?;
            }
            Ok(backtest)
        };
        ScoresPlan { cell, backtest: backtest() }
    }

    pub(super) fn scores_orders(&self, plan: &'a ScoresPlan) -> Vec<Order<'a>> {
        let Ok(backtest) = &plan.backtest else { return Vec::new() };
        let of_model = |candidate| {
            plan.cell
                .reconcilers
                .iter()
                .flat_map(move |named| self.backtest_orders(backtest, candidate, &named.method))
        };
        self.candidates.iter().flat_map(of_model).collect()
    }

    pub(super) async fn scores(
        &self,
        position: usize,
        plan: &ScoresPlan<'_>,
    ) -> Result<ScoresSummary, Diagnostic> {
        let (levels, interval_level) = (self.level_names(), self.intervals.scored_level());
        let mut board = Board::from(ScoresSummary { levels, interval_level, ..ScoresSummary::default() });
        match &plan.backtest {
            Ok(backtest) => self.score_all(Place::Cell(position), backtest, plan.cell, &mut board).await?,
            Err(problem) => board.summary.refused.push(problem.clone()),
        }
        let summary = board.summary.clone();
        self.results.show_scores(position, board);
        Ok(summary)
    }

    fn fit_once_notes(&self, backtest: &Backtest) -> impl Iterator<Item = Note> {
        let labels = self.candidates.iter().map(|candidate| &candidate.label);
        let (once, each): (Vec<_>, Vec<_>) = labels.partition(|label| backtest.fitted_once.contains(label));
        let [once, each] = [once, each].map(|labels| (!labels.is_empty()).then(|| quoted_list(labels)));
        let once = once.map(|labels| Note::new(format!("Trained once, before the first window: {labels}.")));
        once.into_iter().chain(each.map(|labels| {
            Note::warning(format!(
                "Still fitted in each window: {labels}. Only a network can be trained once, and only without holidays, cleaning or longer periods."
            ))
        }))
    }

    async fn score_all(
        &self,
        place: Place,
        backtest: &Backtest<'_>,
        cell: &ScoresCell,
        board: &mut Board,
    ) -> Result<(), Diagnostic> {
        let (Board { summary, scored: all, origins }, dataset) = (board, self.jobs.dataset);
        origins.clone_from(&backtest.origins);
        summary.held_out = self.describe_windows(origins);
        summary.windows = origins.iter().map(|&origin| dataset.table.calendar.label(origin)).collect();
        summary.separate_windows =
            origins.len().min((origins[origins.len() - 1] - origins[0]) / self.jobs.horizon() + 1);
        if let lacking @ 1.. =
            (origins[origins.len() - 1] + self.jobs.horizon()).saturating_sub(dataset.periods())
        {
            let periods = dataset.table.calendar.frequency().count(lacking);
            summary.notes.push(Note::new(format!(
                "Only the periods that have actuals are scored, which leaves out {periods} of the last window."
            )));
        }
        if let filled @ 1.. = dataset.panel.n_interpolated(origins[0]) {
            let values = counted(filled, "held-out value is", "held-out values are");
            summary
                .notes
                .push(Note::new(format!("{values} missing from the data, and scored as interpolated.")));
        }
        if cell.fit_once {
            summary.notes.extend(self.fit_once_notes(backtest));
        }
        for candidate in self.candidates {
            for reconciler in &cell.reconcilers {
                match self.score((self.jobs, place), backtest, candidate, &reconciler.method, None).await {
                    Ok(scored) => {
                        self.add_notes(candidate, &scored, &mut summary.notes);
                        self.report_held_out_learning(candidate, &scored);
                        summary.rows.push(scored.row(candidate, reconciler));
                        all.push(scored);
                    }
                    Err(problem) => add_refusal(&mut summary.refused, problem.of_reconciler(reconciler)),
                }
            }
        }
        // The baseline stays the same whatever the rules, and has no paths of its own to draw.
        let mut intervals = self.intervals.clone();
        if intervals.method == IntervalMethod::Model && self.judged_intervals(backtest).is_some() {
            intervals.method = IntervalMethod::Auto;
            summary
                .notes
                .push(Note::new("Seasonal naive draws no paths, so its ranges are the automatic ones."));
        }
        let jobs = Jobs { rules: &Rules::default(), ..self.jobs };
        let plain = Cells { jobs, intervals: &intervals, reported: Default::default(), ..*self };
        let baseline = Candidate::new(&Model::Snaive {}.into(), &[], self.jobs.task, &())?;
        let none = Named::from(Reconciler::None {});
        let scored = plain.score((jobs, place), backtest, &baseline, &none.method, None).await?;
        let row = summary.baseline.insert(scored.row(&baseline, &none));
        summary.notes.extend(omission_notes(row));
        all.push(scored);
        Ok(())
    }
}

/// A level that is not named does not count.
fn level_weights(named: &LevelWeights, hierarchy: &Hierarchy) -> Result<Vec<f64>, Diagnostic> {
    let mut weights = vec![0.0; hierarchy.levels().len()];
    for level in &named.0 {
        let position = hierarchy.find_level(&level.name).ok_or_else(|| {
            Diagnostic::new(
                format!("The scores cannot weigh the level \"{}\", which the structure lacks.", level.name),
                format!(
                    "Choose bottom, or among {}.",
                    quoted_list(hierarchy.levels().iter().map(|level| &level.name))
                ),
            )
            .at(Control::Weights)
        })?;
        weights[position] += level.weight;
    }
    Ok(weights)
}

fn find_amount<'c>(kind: &WeighBy, covariates: &'c [Covariate]) -> Result<&'c Covariate, Diagnostic> {
    let (WeighBy::Amount(name) | WeighBy::Price(name)) = kind;
    let amounts = || covariates.iter().filter(|covariate| !covariate.is_label);
    amounts().find(|covariate| covariate.name == *name).ok_or_else(|| {
        let hint = match amounts().next() {
            Some(_) => format!("Choose among {}.", quoted_list(amounts().map(|covariate| &covariate.name))),
            None => "Add it as a column of the data, or join a file that has it.".to_owned(),
        };
        Diagnostic::new(
            format!(
                "The scores cannot be weighed by \"{name}\": no covariate of numbers in use has that name."
            ),
            hint,
        )
        .at(Control::Weights)
    })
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
