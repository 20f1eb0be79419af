//! One run of a notebook, from the file to the last cell.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use tiercast_core::{Sources, Task};
use tiercast_spec::{Cell, Control, Diagnostic, Notebook, Place, Reply, Stage, Timeline};

use crate::cells::{Cells, Plan};
use crate::dataset::{Attached, Dataset};
use crate::files::Table;
use crate::jobs::{Candidate, Jobs};
use crate::memory::{check_run, check_size};
use crate::reporter::{Reporter, on_all_threads};
use crate::results::Results;
use crate::shape::{Shape, own_forecasts};
use crate::track::Cycles;
use crate::{Store, covariates};

/// The most work that is done unasked.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub cells: Option<f64>,
    /// For each study by itself. Without it, studies count among the cells.
    pub study: Option<f64>,
}

pub(crate) async fn run(
    store: Rc<RefCell<Store>>,
    notebook: Notebook,
    budget: Budget,
    reporter: Rc<Reporter>,
) {
    store.borrow_mut().results = None;
    let mut budget = budget;
    let outcome = loop {
        match reporter.unless_restarted(run_steps(&store, &notebook, budget, &reporter)).await {
            Some(outcome) => break outcome,
            None => budget.cells = None,
        }
    };
    let ending = outcome.unwrap_or_else(|(place, problem)| {
        reporter.refuse(place, problem);
        Reply::Finished { run: reporter.run }
    });
    reporter.send(ending);
}

/// Returns the run's last reply, or the problem that kept it from its cells.
async fn run_steps(
    store: &RefCell<Store>,
    notebook: &Notebook,
    budget: Budget,
    reporter: &Reporter,
) -> Result<Reply, (Place, Diagnostic)> {
    let run = reporter.run;
    let table = read_for_hierarchy(store, notebook, reporter).await;
    let mut preview = store.borrow().files.preview.clone();
    preview.in_effect.missing = notebook.data.missing;
    preview.in_effect.keep_totals = notebook.data.keep_totals;
    preview.in_effect.replace_outliers = notebook.data.replace_outliers;
    preview.in_effect.only_keys = notebook.data.only_keys;
    reporter.send(Reply::Preview { run, preview });
    let table = table.map_err(|problem| match problem.control {
        Some(Control::Structure) => (Place::Structure, problem),
        _ => (Place::Data, problem),
    })?;
    let dataset =
        build(store, notebook, table, reporter).await.map_err(|problem| (Place::Structure, problem))?;

    let timeline = choose_timeline(notebook, &Attached { dataset: &dataset, files: &store.borrow().files });
    let shown = timeline.clone().unwrap_or_else(|_| usual_timeline(&dataset));
    let items = crate::plan::items(notebook, &Attached { dataset: &dataset, files: &store.borrow().files });
    let results = Rc::new(Results::new(Rc::clone(&dataset), items, shown, notebook));
    store.borrow_mut().results = Some(Rc::clone(&results));
    let timeline = timeline.map_err(|problem| (Place::Models, problem))?;
    reporter.send(Reply::Timeline { run, timeline });
    results.show_cycles(Cycles::read(store, notebook, (&dataset, timeline.season), reporter).await);

    let horizon = dataset.periods()..dataset.periods() + timeline.horizon;
    let chosen = covariates::choose(store, &notebook.covariates, &dataset.table, horizon, reporter)
        .await
        .map_err(|problem| (Place::Covariates, problem))?;
    let jobs = Arc::clone(&store.borrow().jobs);
    let task = Task { covariates: chosen.covariates, store: jobs, ..task(notebook, &dataset, timeline) };
    // Here, and not in a study's thread, since only a worker's leading thread can open them.
    if let wanted @ [_, ..] = &notebook.pretrained()[..] {
        reporter.pause_before(Place::Models, Stage::Fitting).await;
        tiercast_core::weights::hold(wanted).map_err(|problem| (Place::Models, problem))?;
    }
    let candidates =
        set_up_models(notebook, &task, &Attached { dataset: &dataset, files: &store.borrow().files })
            .map_err(|problem| (Place::Models, problem))?;

    let jobs =
        Jobs { dataset: &dataset, task: &task, rules: &notebook.rules, covariates: &chosen.key, reporter };
    let cells = Cells::new(jobs, (notebook, store), &candidates, &results);
    let plan = |cell| cells.plan(cell, &Attached { dataset: &dataset, files: &store.borrow().files });
    let plans: Vec<_> = notebook.cells.iter().map(plan).collect();
    check_run(jobs, plans.iter().flat_map(|plan| cells.orders_of(plan)))
        .map_err(|problem| (Place::Models, problem))?;
    let work_of = |is_counted: &dyn Fn(usize) -> bool| {
        let counted =
            || (0..plans.len()).filter(|&position| is_counted(position)).map(|position| &plans[position]);
        jobs.work_left(counted().flat_map(|plan| cells.orders_of(plan)))
            + counted().map(Plan::study_work).sum::<f64>()
    };
    for (position, plan) in plans.iter().enumerate() {
        if let Plan::Study(plan) = plan {
            plan.perturber
                .iter()
                .for_each(|perturber| results.show_perturber(position, Rc::clone(perturber)));
        }
    }
    dataset.trim_caches(timeline.horizon);
    let is_over = |limit: Option<f64>, work| limit.is_some_and(|limit| on_all_threads(work) > limit);
    let is_apart =
        |position: usize| budget.study.is_some() && matches!(plans[position], Plan::Loss(_) | Plan::Study(_));
    let all_wait = budget.cells.is_some() && is_over(budget.cells, work_of(&|position| !is_apart(position)));
    let waits = |position: usize| {
        let limit = if all_wait { Some(0.0) } else { budget.study.filter(|_| is_apart(position)) };
        limit.is_some() && is_over(limit, work_of(&|other| other == position))
    };
    let waiting: Vec<_> = (0..plans.len()).map(waits).collect();
    let held = waiting.contains(&true).then(|| on_all_threads(work_of(&|position| waiting[position])));
    reporter.expect_work(work_of(&|position| !waiting[position]));
    let started = || plans.iter().enumerate().filter(|(position, _)| !waiting[*position]);
    jobs.fit_side_by_side(started().flat_map(|(_, plan)| cells.orders_of(plan))).await;
    for (position, plan) in started() {
        match cells.run(position, plan).await {
            Ok(result) => reporter.send(Reply::Cell { run, cell: position, result }),
            Err(problem) => reporter.refuse(Place::Cell(position), problem),
        }
    }
    Ok(held.map_or(Reply::Finished { run }, |work| Reply::Waiting { run, work }))
}

/// Where ids are the only key, a hierarchy file says which rows are sums, and nothing need be guessed.
async fn read_for_hierarchy(
    store: &RefCell<Store>,
    notebook: &Notebook,
    reporter: &Reporter,
) -> Result<Rc<Table>, Diagnostic> {
    let has_other_keys = |table: &Table| {
        let own = table.keys.iter().take(table.n_own_keys);
        own.filter(|key| key.labels.len() > 1).count() + table.summary.alternatives.keys.len() > 1
    };
    let usual = store.borrow().files.cached(notebook);
    if notebook.hierarchy.is_some() && !usual.is_some_and(|table| has_other_keys(&table)) {
        let mut whole = notebook.clone();
        whole.data.keep_totals = true;
        let table = read(store, &whole, reporter).await?;
        if !has_other_keys(&table) {
            return Ok(table);
        }
    }
    read(store, notebook, reporter).await
}

async fn read(
    store: &RefCell<Store>,
    notebook: &Notebook,
    reporter: &Reporter,
) -> Result<Rc<Table>, Diagnostic> {
    if let Some(table) = store.borrow().files.cached(notebook) {
        return Ok(table);
    }
    reporter.pause_before(Place::Data, Stage::Reading).await;
    let mut store = store.borrow_mut();
    // Freed first, so that two large data sets are never held at once.
    store.forget_dataset();
    store.files.read(notebook)
}

async fn build(
    store: &RefCell<Store>,
    notebook: &Notebook,
    table: Rc<Table>,
    reporter: &Reporter,
) -> Result<Rc<Dataset>, Diagnostic> {
    let run = reporter.run;
    let send_data = |_: &Diagnostic| reporter.send(Reply::Data { run, data: table.summary.clone() });
    let (shape, notes) = Shape::choose(notebook, &table, &store.borrow().files).inspect_err(send_data)?;
    let cached = store.borrow().dataset.clone().filter(|dataset| dataset.is_built_from(&table, &shape));
    let dataset = match cached {
        Some(dataset) => dataset,
        None => {
            reporter.pause_before(Place::Structure, Stage::Reading).await;
            let mut store = store.borrow_mut();
            store.forget_dataset();
            Rc::new(
                Dataset::new(Rc::clone(&table), shape, &store.files, store.limits())
                    .inspect_err(send_data)?,
            )
        }
    };
    store.borrow_mut().dataset = Some(Rc::clone(&dataset));
    reporter.send(Reply::Data { run, data: dataset.data_summary() });
    reporter.send(Reply::Structure { run, structure: dataset.structure_summary(notes) });
    Ok(dataset)
}

/// The frequency's usual horizon, cut so that holding it out leaves two thirds of the history.
fn usual_timeline(dataset: &Dataset) -> Timeline {
    let calendar = &dataset.table.calendar;
    Timeline { horizon: calendar.horizon().min(dataset.periods() / 3).max(1), season: calendar.season() }
}

fn choose_timeline(notebook: &Notebook, sources: &Attached) -> Result<Timeline, Diagnostic> {
    notebook.check()?;
    let (dataset, usual) = (sources.dataset, usual_timeline(sources.dataset));
    let horizon = match (notebook.horizon, own_forecasts(notebook)) {
        (Some(horizon), _) => horizon,
        (None, Some(base)) if !notebook.cells.iter().any(|cell| matches!(cell, Cell::Forecast(_))) => {
            sources.forecasts(base)?.scored_horizon(usual.horizon)
        }
        (None, Some(base)) => sources.forecasts(base)?.horizon(usual.horizon),
        (None, None) => usual.horizon,
    };
    check_size(dataset.limits, dataset.hierarchy.n_series(), horizon, Control::Horizon)?;
    Ok(Timeline { horizon, season: notebook.season.unwrap_or(usual.season) })
}

fn task(notebook: &Notebook, dataset: &Dataset, timeline: Timeline) -> Task {
    let calendar = &dataset.table.calendar;
    let dates = (0..dataset.periods() + timeline.horizon).map(|period| calendar.parts(period)).collect();
    Task {
        seed: notebook.seed,
        calendar: Some((calendar.frequency(), dates)),
        ..Task::new(Arc::clone(&dataset.hierarchy), timeline)
    }
}

fn set_up_models(notebook: &Notebook, task: &Task, sources: &Attached) -> Result<Vec<Candidate>, Diagnostic> {
    let models = sources.dataset.stops.apply(&notebook.models);
    models.iter().map(|named| Candidate::new(named, &notebook.rules.temporal, task, sources)).collect()
}
