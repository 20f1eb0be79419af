//! Asking the engine for slices of its results.

use std::rc::Rc;
use std::time::Duration;

use js_sys::{Promise, Uint8Array};
use leptos::prelude::*;
use leptos::task::spawn_local;
use tiercast_spec::{Answer, Diagnostic, Query, Request, Table};
use wasm_bindgen::{JsCast, JsValue};

use super::{Session, replace};
use crate::browser::{files, host};

pub(super) enum Delivery {
    Answer(Answer),
    /// A file as a blob, or the findings, as the worker sent them.
    Whole(JsValue),
}

pub(super) type Listener = Box<dyn FnOnce(Result<Delivery, Diagnostic>)>;

impl Session {
    /// Asks whenever `query` changes or a signal that it reads does, in every run that has a hierarchy.
    ///
    /// An answer is dropped once the run or the query has moved on, but not because the same query was
    /// sent again: during a long run there is always such a repeat on its way.
    pub fn follow(
        self,
        query: impl Fn() -> Option<Query> + 'static,
        on_answer: impl Fn(Option<Answer>) + 'static,
    ) {
        self.follow_boxed(Box::new(query), Rc::new(on_answer));
    }

    /// One copy of the effect's code serves every view.
    fn follow_boxed(self, query: Box<dyn Fn() -> Option<Query>>, on_answer: Rc<dyn Fn(Option<Answer>)>) {
        let wanted = StoredValue::new(None);
        Effect::new(move || {
            let run = self.run.get();
            // Where only pins have changed, the query goes right behind the run, and so ahead of the intervals.
            let is_time = self.results.structure.is_fresh() || self.keeps_fits.get_untracked();
            let Some(query) = is_time.then(&query).flatten() else { return };
            let asked = Some((run, query.clone()));
            wanted.set_value(asked.clone());
            let on_answer = Rc::clone(&on_answer);
            self.ask(query, move |delivery| {
                if wanted.try_get_value() == Some(asked) && self.run.get_untracked() == run {
                    on_answer(if let Ok(Delivery::Answer(answer)) = delivery { Some(answer) } else { None });
                }
            });
        });
    }

    /// Downloads a finished cell's result, as the command line would write it.
    pub fn download_csv(self, cell: usize, table: Table, what: &'static str) {
        let save = move |file: JsValue| {
            if files::save_blob(&self.download_name(&format!("{what}.csv")), file.unchecked_ref()).is_err() {
                self.refuse_download();
            }
        };
        self.ask_whole(Query::Csv { cell, table }, Box::new(save));
    }

    /// Downloads every finished cell's results, as a workbook or else as a report.
    pub fn download_document(self, is_workbook: bool) {
        let file = self.source.read_untracked().as_ref().map(super::Source::name).unwrap_or_default();
        let notebook = self.notebook.read_untracked().to_json();
        let make = move |findings: JsValue| {
            let name = self.download_name(if is_workbook { "forecast.xlsx" } else { "report.html" });
            self.download_when_made(
                name,
                self.host().make_document(is_workbook, &notebook, &findings, &file),
            );
        };
        self.ask_whole(Query::Findings {}, Box::new(make));
    }

    /// Downloads the bytes that the host is making.
    pub fn download_when_made(self, name: String, bytes: Promise) {
        self.is_busy.set(true);
        spawn_local(async move {
            let made = host::outcome(bytes).await;
            self.is_busy.set(false);
            match made {
                Ok(bytes) => self.save(name, "application/octet-stream", bytes.unchecked_into()),
                Err(problem) => self.refusal.set(Some(problem)),
            }
        });
    }

    fn ask_whole(self, query: Query, take: Box<dyn FnOnce(JsValue)>) {
        self.ask(query, move |delivery| match delivery {
            Ok(Delivery::Whole(result)) => take(result),
            Ok(Delivery::Answer(_)) => self.refuse_download(),
            Err(problem) => self.refusal.set(Some(problem)),
        });
    }

    /// Offers bytes as a file whose name starts with the data file's.
    pub fn download(self, ending: &str, media_type: &'static str, bytes: Uint8Array) {
        self.save(self.download_name(ending), media_type, bytes);
    }

    fn save(self, name: String, media_type: &'static str, bytes: Uint8Array) {
        spawn_local(async move {
            if files::save(&name, media_type, &bytes).await.is_err() {
                self.refuse_download();
            }
        });
    }

    pub fn download_name(self, ending: &str) -> String {
        let stem = self.source.read_untracked().as_ref().map(super::Source::stem);
        format!("{}-{ending}", stem.unwrap_or_default())
    }

    pub fn refuse_download(self) {
        self.refusal.set(Some(Diagnostic::new(
            "The download could not be made.",
            "Close other tabs, and try again.",
        )));
    }

    fn ask(self, query: Query, listener: impl FnOnce(Result<Delivery, Diagnostic>) + 'static) {
        let id = {
            let mut backstage = self.backstage.write_value();
            backstage.last_query += 1;
            let id = backstage.last_query;
            backstage.queries.push((id, Box::new(listener)));
            id
        };
        self.n_unanswered.update(|count| *count += 1);
        self.send(&Request::Query { id, query });
    }

    pub(super) fn deliver(self, id: u32, delivery: Result<Delivery, Diagnostic>) {
        let found = self.backstage.write_value().queries.extract_if(.., |query| query.0 == id).next();
        if let Some((_, listener)) = found {
            self.n_unanswered.update(|count| *count = count.saturating_sub(1));
            listener(delivery);
        }
    }

    /// Settles a run one task after its last answer, by when the views have drawn it or asked for more.
    pub(super) fn watch_settling(self) {
        let is_quiet = move || !self.is_working() && self.n_unanswered.get() == 0;
        Effect::new(move || {
            if is_quiet() && !self.is_settled.get() {
                let settle = move || {
                    if !self.status.is_disposed() && untrack(is_quiet) {
                        replace(self.is_settled, true);
                    }
                };
                set_timeout(settle, Duration::ZERO);
            }
        });
    }
}
