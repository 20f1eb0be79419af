//! Runs a notebook: in dependency order, in slices, and from a cache wherever it can.
//!
//! The worker and the command line both drive an [`Engine`] in the same way: hand it each request,
//! call [`Engine::step`] while it is busy, and pass on the replies.
//!
//! ```
//! use tiercast_engine::Engine;
//! use tiercast_spec::{Answer, Notebook, Query, Request};
//!
//! let mut engine = Engine::default();
//! engine.handle(Request::Load { bytes: b"store,2022,2023\nA,1,2\nB,3,4\n".to_vec() });
//! let json = r#"{"format": 1, "models": [{"name": "drift"}], "cells": [{"kind": "forecast"}]}"#;
//! engine.run(Notebook::from_json(json)?, |_reply| {});
//! let csv = Answer::Csv(b"level,store,date,model,reconciler,forecast\n\
//!     total,,2024-01-01,drift,auto,8\nstore,A,2024-01-01,drift,auto,3\nstore,B,2024-01-01,drift,auto,5\n".to_vec());
//! assert_eq!(engine.query(&Query::Csv { cell: 0, table: Default::default() })?, csv);
//! # Ok::<(), tiercast_spec::Diagnostic>(())
//! ```

mod browse;
mod cache;
mod cells;
mod covariates;
mod dataset;
mod files;
mod jobs;
mod pins;
mod reporter;
mod results;
mod run;
mod shape;
mod studies;

use std::cell::RefCell;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::Arc;
use std::task::{Context, Waker};

use tiercast_spec::{Answer, Diagnostic, Notebook, Query, Reply, Request, Table};
use tiercast_table::Separator;

use dataset::Dataset;
use files::Files;
use reporter::Reporter;
use results::Results;
pub use results::WriteError;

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

/// A run is an `async` function that pauses between slices, so that its code reads in order. It
/// waits for nothing, so one poll is one slice, and dropping it cancels it.
struct Run {
    future: Pin<Box<dyn Future<Output = ()>>>,
    reporter: Rc<Reporter>,
}

impl Engine {
    /// Takes a request, and returns the replies that need no work.
    pub fn handle(&mut self, request: Request) -> Vec<Reply> {
        match request {
            Request::Query { id, query } => return vec![Reply::Answer { id, answer: self.query(&query) }],
            Request::Cancel => self.run = None,
            Request::KeepBest => self.run.iter().for_each(|run| run.reporter.must_keep_best.set(true)),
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
                let reporter = Rc::new(Reporter::new(run));
                let future =
                    Box::pin(run::run(Rc::clone(&self.store), *notebook, budget, Rc::clone(&reporter)));
                self.run = Some(Run { future, reporter });
            }
        }
        // A run pauses before its first costly step, so this much is quick.
        self.step()
    }

    /// Whether a run has work left.
    pub fn is_busy(&self) -> bool {
        self.run.is_some()
    }

    /// Does one slice of the run, usually under a tenth of a second, and returns its replies.
    pub fn step(&mut self) -> Vec<Reply> {
        let Some(run) = &mut self.run else { return Vec::new() };
        let ended = run.future.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready();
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

    /// Answers a question about the latest run.
    ///
    /// # Errors
    /// Fails when that run has not produced what is asked for.
    pub fn query(&self, query: &Query) -> Result<Answer, Diagnostic> {
        self.store.borrow().results.as_ref().ok_or_else(results::not_ready)?.answer(query)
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
        (store.dataset, store.results) = (None, None);
    }
}
