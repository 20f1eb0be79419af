//! The cells that run a study of many jobs: tune and stress.

mod ranks;
mod stress;
mod stress_charts;
mod tables;
mod tune;
mod tune_charts;

use std::rc::Rc;

use tiercast_core::stress::Perturber;
use tiercast_core::study::Sliced;
use tiercast_spec::{
    Cell, CellResult, Diagnostic, Grid, Named, Place, Reply, Rules, Stage, StudySummary, Timeline,
};

use crate::cells::Cells;
use crate::covariates::CovariatesKey;
use crate::jobs::SLICE;
pub(crate) use stress_charts::preview;
pub(crate) use tables::{write, write_learned};

/// A study sends its results so far about this many times.
const UPDATES: usize = 40;

/// All that a study's results depend on besides its data set.
#[derive(Clone, PartialEq)]
pub(crate) struct StudyKey {
    cell: Cell,
    models: Vec<Named<tiercast_spec::Model>>,
    task: (Timeline, u32, CovariatesKey, Rules),
}

pub(crate) struct Studied {
    pub summary: StudySummary,
    /// The scores, a row for each, as the command writes them.
    pub scores: Grid,
}

pub(crate) struct StudyPlan {
    key: StudyKey,
    /// Nothing where the cache has its results.
    study: Option<Result<Box<dyn Study>, Diagnostic>>,
    pub work: f64,
    pub perturber: Option<Rc<Perturber>>,
}

trait Study {
    fn work(&self) -> f64;

    /// Its parts, to be run in turn.
    fn start(&self) -> Vec<Sliced<Result<(), Diagnostic>>>;

    /// How many trials or fits have ended, and how many there may be.
    fn count(&self) -> (usize, usize);

    /// What has been found, in the end or so far.
    fn studied(&self, cells: &Cells, is_whole: bool) -> Studied;
}

pub(crate) fn plan(cells: &Cells, cell: &Cell) -> Box<StudyPlan> {
    let (jobs, mut models, mut perturber) = (cells.jobs, Vec::new(), None);
    if let Cell::Stress(settings) = cell {
        let named = |candidate: &crate::jobs::Candidate| Named {
            method: candidate.model.clone(),
            label: Some(candidate.label.clone()),
        };
        models.extend(cells.candidates.iter().map(named));
        perturber = Some(Rc::new(Perturber::new(settings, jobs.task, jobs.dataset.panel.history())));
    }
    let key = StudyKey {
        cell: cell.clone(),
        models,
        task: (jobs.task.timeline, jobs.task.seed, jobs.covariates.clone(), jobs.rules.clone()),
    };
    let study = jobs.dataset.studies.get(&key).is_none().then(|| match (cell, &perturber) {
        (Cell::Tune(settings), _) => tune::set_up(cells, settings),
        (_, Some(perturber)) => stress::set_up(cells, perturber, &key.models),
        _ => unreachable!("only these cells are studies"),
    });
    let work = study.iter().flatten().map(|study| study.work()).sum();
    Box::new(StudyPlan { key, study, work, perturber })
}

pub(crate) async fn run(cells: &Cells<'_>, position: usize, plan: &StudyPlan) -> CellResult {
    let cache = &cells.jobs.dataset.studies;
    let outcome = match (&plan.study, cache.get(&plan.key)) {
        (_, Some(studied)) => Ok(studied),
        (Some(Ok(study)), _) => {
            carry_out(cells, position, &**study).await.map(|studied| cache.insert(plan.key.clone(), studied))
        }
        (Some(Err(problem)), _) => Err(problem.clone()),
        (None, None) => unreachable!("the cache keeps what a run has looked up"),
    };
    let summary = Box::new(match outcome {
        Ok(studied) => {
            cells.results.show_study(position, Rc::clone(&studied));
            studied.summary.clone()
        }
        Err(problem) => {
            let summary = StudySummary {
                verdict: "There are no results.".into(),
                refused: vec![problem],
                ..StudySummary::default()
            };
            cells
                .results
                .show_study(position, Rc::new(Studied { summary: summary.clone(), scores: Grid::default() }));
            summary
        }
    });
    if plan.perturber.is_some() { CellResult::Stress(summary) } else { CellResult::Tune(summary) }
}

async fn carry_out(cells: &Cells<'_>, position: usize, study: &dyn Study) -> Result<Studied, Diagnostic> {
    let (reporter, mut shown) = (cells.jobs.reporter, 0);
    for mut part in study.start() {
        loop {
            reporter.pause_before(Place::Cell(position), Stage::Fitting).await;
            reporter.add_work_done(part.work(SLICE));
            let (done, all) = study.count();
            if done >= shown + all.div_ceil(UPDATES) && done < all {
                shown = done;
                let summary = Box::new(study.studied(cells, false).summary);
                reporter.send(Reply::Study { run: reporter.run, cell: position, summary });
            }
            match part.outcome() {
                Ok(outcome) => break outcome?,
                Err(unfinished) => part = unfinished,
            }
        }
    }
    Ok(study.studied(cells, true))
}

/// The mean of the values that are defined, and their standard deviation. NaN where there are too few.
fn mean_and_spread(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let values: Vec<_> = values.into_iter().filter(|value| value.is_finite()).collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (
        mean,
        (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
            / values.len().saturating_sub(1) as f64)
            .sqrt(),
    )
}

/// The titles of the levels, and then that of the overall score.
fn level_titles(cells: &Cells) -> Vec<String> {
    let levels = cells.jobs.dataset.hierarchy.levels().iter();
    levels.map(|level| level.title.clone()).chain(["Overall".to_owned()]).collect()
}

/// Their names in output.
fn level_names(cells: &Cells) -> Vec<String> {
    [cells.level_names(), vec!["overall".to_owned()]].concat()
}
