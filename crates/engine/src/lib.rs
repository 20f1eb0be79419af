//! Runs a notebook: in dependency order, in slices, and from a cache wherever it can.
//!
//! ```
//! let sales = b"store,2022,2023\nElm,1,2\nOak,3,4\n";
//! let json = r#"{"format": 1, "models": [{"name": "drift"}], "cells": [{"kind": "forecast"}]}"#;
//! let notebook = tiercast_spec::Notebook::from_json(json)?;
//! let tables = tiercast_engine::run_to_csv(notebook, sales)?;
//! assert_eq!(tables[0].lines().nth(1), Some("total,,2024-01-01,drift,auto,8")); // Elm's 3 and Oak's 5
//! # Ok::<(), tiercast_spec::Diagnostic>(())
//! ```
//!
//! For progress, notes, further files or a second run from the cache, drive an [`Engine`] as the worker
//! and the command line do: hand it each request, call [`Engine::step`] while it is busy, and pass on
//! the replies.

mod browse;
mod cache;
mod cells;
mod corrections;
mod covariates;
mod dataset;
mod files;
mod holidays;
mod jobs;
mod keys;
mod memory;
mod outliers;
mod own_forecasts;
mod pins;
mod plan;
mod reporter;
mod results;
mod run;
mod shape;
mod stops;
mod studies;
mod track;

use std::cell::RefCell;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::Arc;
use std::task::{Context, Waker};

use tiercast_spec::{Answer, Cell, Diagnostic, Limits, Notebook, Query, Reply, Request, Table};
use tiercast_table::Separator;

use dataset::Dataset;
use files::Files;
#[doc(hidden)]
pub use holidays::provide as provide_holidays;
use reporter::Reporter;
use results::Results;
pub use results::WriteError;
#[doc(hidden)]
pub use tiercast_core::weights;

/// Runs a notebook on a data file's bytes, and returns the main table of each cell that is not text.
///
/// # Errors
/// Fails with the run's first problem.
///
/// ```
/// let problem = tiercast_engine::run_to_csv(Default::default(), b"").unwrap_err();
/// assert!(problem.message.contains("empty"));
/// ```
pub fn run_to_csv(notebook: Notebook, data: &[u8]) -> Result<Vec<String>, Diagnostic> {
    let cells: Vec<_> =
        (0..notebook.cells.len()).filter(|&cell| !matches!(notebook.cells[cell], Cell::Text(_))).collect();
    let (mut engine, mut first_problem) = (Engine::default(), None);
    engine.handle(Request::Load { bytes: data.to_vec() });
    engine.run(notebook, |reply| {
        if let Reply::Problem { problem, .. } = reply {
            first_problem.get_or_insert(problem);
        }
    });
    let table = |cell| match engine.query(&Query::Csv { cell, table: Table::Main })? {
        Answer::Csv(bytes) => Ok(String::from_utf8_lossy(&bytes).into_owned()),
        _ => unreachable!("a query for CSV is answered with CSV"),
    };
    first_problem.map_or_else(|| cells.into_iter().map(table).collect(), Err)
}

/// Holds the files, the cache and the run under way.
#[derive(Default)]
pub struct Engine {
    store: Rc<RefCell<Store>>,
    run: Option<Run>,
}

/// What outlives a run.
#[derive(Default)]
struct Store {
    files: Files,
    dataset: Option<Rc<Dataset>>,
    results: Option<Rc<Results>>,
    /// It outlives the file too, since next month's may share its earlier periods.
    jobs: Arc<tiercast_core::study::Store>,
}

impl Store {
    fn limits(&self) -> Limits {
        self.jobs.limits()
    }

    /// Frees the data set, apart from its series' own fits, which serve again for each series that stays the same.
    fn forget_dataset(&mut self) {
        if self.dataset.is_some() {
            self.jobs.series_fits().hold();
        }
        self.dataset = None;
    }
}

/// A run is an `async` function that pauses between slices, so that its code reads in order. It
/// waits for nothing, so one poll is one slice, and dropping it cancels it.
struct Run {
    future: Pin<Box<dyn Future<Output = ()>>>,
    reporter: Rc<Reporter>,
}

impl Engine {
    /// An engine that refuses, before it starts, any work that is past these `limits`.
    pub fn within(limits: Limits) -> Self {
        let store = Store { jobs: Arc::new(tiercast_core::study::Store::within(limits)), ..Store::default() };
        Self { store: Rc::new(RefCell::new(store)), run: None }
    }

    /// An engine that has `workers` do its studies' jobs and its slow fits. It should be given no budget.
    #[doc(hidden)]
    pub fn with_workers(workers: Arc<dyn tiercast_fitting::Workers>) -> Self {
        let jobs = Arc::new(tiercast_core::study::Store::with_workers(workers));
        Self { store: Rc::new(RefCell::new(Store { jobs, ..Store::default() })), run: None }
    }

    /// Takes a request, and returns the replies that need no work.
    pub fn handle(&mut self, request: Request) -> Vec<Reply> {
        match request {
            Request::Query { id, query } => return vec![Reply::Answer { id, answer: self.query(&query) }],
            Request::Cancel => self.run = None,
            Request::KeepBest => self.run.iter().for_each(|run| run.reporter.must_keep_best.set(true)),
            Request::TrainOn => {
                self.run = None;
                self.store.borrow().dataset.iter().for_each(|dataset| dataset.stops.clear());
            }
            Request::Restore { bytes } => self.store.borrow().jobs.restore(&bytes),
            Request::Load { bytes } => {
                self.forget_results();
                self.store.borrow_mut().files.load(bytes);
            }
            Request::Attach { name, bytes } => {
                self.run = None;
                let mut store = self.store.borrow_mut();
                if store.files.attach(&name, bytes) {
                    store.results = None;
                    // Fits know the versions of their covariates, but only the name of a file of forecasts.
                    store.dataset.take_if(|dataset| dataset.has_forecasts_from(&name));
                }
            }
            Request::Run { run, notebook, budget } => {
                self.start(run, *notebook, run::Budget { cells: budget, study: None })
            }
            Request::RunApart { run, notebook, budget, study_budget } => {
                self.start(run, *notebook, run::Budget { cells: budget, study: Some(study_budget) });
            }
        }
        // A run pauses before its first costly step, so this much is quick.
        self.step()
    }

    fn start(&mut self, run: tiercast_spec::RunId, notebook: Notebook, budget: run::Budget) {
        let reporter = Rc::new(Reporter::new(run));
        let future = Box::pin(run::run(Rc::clone(&self.store), notebook, budget, Rc::clone(&reporter)));
        self.run = Some(Run { future, reporter });
    }

    /// Whether a run has work left.
    pub fn is_busy(&self) -> bool {
        self.run.is_some()
    }

    /// Does one slice of the run, usually under a tenth of a second, and returns its replies.
    pub fn step(&mut self) -> Vec<Reply> {
        let Some(run) = &mut self.run else { return Vec::new() };
        let limits = self.store.borrow().limits();
        let poll = || run.future.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        let ended = tiercast_table::within(limits, poll).is_ready();
        let mut replies = run.reporter.take_replies();
        if let bytes @ [_, ..] = &self.store.borrow().jobs.take_news()[..] {
            replies.insert(0, Reply::Jobs { bytes: bytes.to_vec() });
        }
        if ended {
            self.run = None;
        }
        replies
    }

    /// Runs a notebook to its end, passing on each reply as it comes.
    pub fn run(&mut self, notebook: Notebook, mut listen: impl FnMut(Reply)) {
        let request = Request::Run { run: 0, notebook: Box::new(notebook), budget: None };
        self.handle(request).into_iter().for_each(&mut listen);
        while self.is_busy() {
            self.step().into_iter().for_each(&mut listen);
        }
    }

    /// Answers a question about the latest run, or about the files.
    ///
    /// # Errors
    /// Fails when that run has not produced what is asked for.
    pub fn query(&self, query: &Query) -> Result<Answer, Diagnostic> {
        let store = self.store.borrow();
        if let Query::Roles { files, beside_data } = query {
            return tiercast_table::within(store.limits(), || store.files.roles(files, *beside_data))
                .map(Answer::Roles);
        }
        if let Query::Countries {} = query {
            return holidays::countries().map(Answer::Countries);
        }
        store.results.as_ref().ok_or_else(results::not_ready)?.answer(query)
    }

    /// Writes one of a finished cell's tables as it is made, which a [`Query::Csv`] would hold whole.
    ///
    /// # Errors
    /// Fails when the cell has no such table, and when `out` does.
    pub fn write(
        &self,
        cell: usize,
        table: Table,
        separator: Separator,
        out: &mut dyn std::io::Write,
    ) -> Result<(), WriteError> {
        self.store
            .borrow()
            .results
            .as_ref()
            .ok_or_else(results::not_ready)?
            .write(cell, table, separator, out)
    }

    fn forget_results(&mut self) {
        self.run = None;
        let mut store = self.store.borrow_mut();
        store.forget_dataset();
        store.results = None;
    }
}
