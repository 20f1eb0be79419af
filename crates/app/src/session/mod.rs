//! One notebook, its file and its engine.
//!
//! Views read a session's signals and call its actions. It reaches them as context, so several
//! sessions can share a document.

mod attachments;
mod link;
mod opening;
mod queries;
mod results;
mod runs;
mod source;

use leptos::prelude::*;
use tiercast_spec::{Diagnostic, Frequency, Note, Notebook, RunId, Stage};

pub use self::link::Threads;
pub use self::results::{Ageing, Results, Slot, replace};
pub use self::source::Source;
use crate::logic::edits;
use crate::logic::pace::Pace;
use crate::logic::titles::{Titles, capitalised};

/// What the latest run is doing.
#[derive(Debug, Clone, PartialEq)]
pub enum Status {
    /// There is no file, or the run has ended.
    Idle,
    Working,
    /// The run would take this many seconds, and waits to be asked.
    Waiting(f64),
    Cancelled,
    /// The engine has died again, for this reason, and waits to be restarted.
    Crashed(String),
}

/// How far the run has come.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Advance {
    pub stage: Stage,
    pub fraction: Option<f64>,
    pub seconds_left: Option<f64>,
}

/// What no view shows.
#[derive(Default)]
struct Backstage {
    link: Option<link::Link>,
    /// Counts attempts to load a file, so that a slow read cannot overtake a later one.
    load: u32,
    is_loaded: bool,
    attachments: Vec<attachments::Attachment>,
    /// Whether a run on this file has ended with no problem, and none has met one since.
    is_proven: bool,
    has_restarted: bool,
    pace: Pace,
    last_query: u32,
    queries: Vec<(u32, queries::Listener)>,
}

#[derive(Clone, Copy)]
pub struct Session {
    pub notebook: RwSignal<Notebook>,
    pub source: RwSignal<Option<Source>, LocalStorage>,
    pub earlier: RwSignal<Option<opening::Earlier>, LocalStorage>,
    /// Counts the files opened.
    pub file_number: RwSignal<u32>,
    /// Changes whenever the positions of series may have changed.
    pub hierarchy_number: RwSignal<u32>,
    pub results: Results,
    pub titles: Memo<Titles>,
    pub status: RwSignal<Status>,
    pub advance: RwSignal<Option<Advance>>,
    /// Whether the run has lasted long enough to show progress and partial results.
    pub is_slow: RwSignal<bool>,
    /// Whether the run only moves pins or changes a view, so that the rest of the page can keep still.
    pub keeps_fits: RwSignal<bool>,
    pub threads: RwSignal<Option<Threads>>,
    /// A file that was turned away, or a download that failed. The notebook is untouched.
    pub refusal: RwSignal<Option<Diagnostic>>,
    /// Why the engine was restarted.
    pub restart_reason: RwSignal<Option<String>>,
    /// The note whose series the tree is asked to list.
    pub spotlight: RwSignal<Option<Note>>,
    run: RwSignal<RunId>,
    /// Whether the run has ended, and the views have what they asked of it.
    is_settled: RwSignal<bool>,
    n_unanswered: RwSignal<usize>,
    backstage: StoredValue<Backstage, LocalStorage>,
}

impl Session {
    /// Starts an engine, and gives the session to the components below the caller.
    pub fn provide() -> Self {
        let results = Results::default();
        let season = Memo::new(move |_| {
            results.data.map(|data| data.frequency).zip(results.timeline.map(|t| t.season))
        });
        let session = Self {
            notebook: RwSignal::new(edits::starting_notebook()),
            source: RwSignal::new_local(None),
            earlier: RwSignal::new_local(None),
            file_number: RwSignal::new(0),
            hierarchy_number: RwSignal::new(0),
            results,
            titles: Memo::new(move |_| Titles::new(season.get())),
            status: RwSignal::new(Status::Idle),
            advance: RwSignal::new(None),
            is_slow: RwSignal::new(false),
            keeps_fits: RwSignal::new(false),
            threads: RwSignal::new(None),
            refusal: RwSignal::new(None),
            restart_reason: RwSignal::new(None),
            spotlight: RwSignal::new(None),
            run: RwSignal::new(0),
            is_settled: RwSignal::new(true),
            n_unanswered: RwSignal::new(0),
            backstage: StoredValue::new_local(Backstage::default()),
        };
        session.connect();
        session.watch_settling();
        provide_context(session);
        session
    }

    /// The session that a component belongs to.
    pub fn current() -> Self {
        expect_context()
    }

    /// The value of `data-state`.
    pub fn state(self) -> &'static str {
        if self.is_crashed() || self.refusal.read().is_some() {
            "problem"
        } else if self.source.read().is_none() {
            "empty"
        } else if !self.is_settled.get() {
            "working"
        } else if self.results.problems.read().is_empty() {
            "ready"
        } else {
            "problem"
        }
    }

    pub fn is_working(self) -> bool {
        *self.status.read() == Status::Working
    }

    pub fn is_crashed(self) -> bool {
        matches!(*self.status.read(), Status::Crashed(_))
    }

    pub fn frequency(self) -> Option<Frequency> {
        self.results.data.map(|data| data.frequency)
    }

    /// The titles of a chart's axes: what the values are, and what a period is.
    pub fn axis_names(self) -> Option<(String, String)> {
        self.results.data.map(|data| (capitalised(&data.value_name), capitalised(data.frequency.unit())))
    }

    /// Changes the notebook, and runs it.
    pub fn edit(self, change: impl FnOnce(&mut Notebook)) {
        let mut new = self.notebook.get_untracked();
        change(&mut new);
        self.adopt(new, false);
    }

    /// Runs a notebook in place of the old one, if it differs or one of its files does.
    fn adopt(self, mut new: Notebook, has_new_file: bool) {
        let old = self.notebook.get_untracked();
        edits::link_cells(&mut new);
        if new == old && !has_new_file {
            return;
        }
        if (&new.data, &new.structure, &new.hierarchy, &new.levels)
            != (&old.data, &old.structure, &old.hierarchy, &old.levels)
        {
            self.forget_positions();
        }
        replace(self.keeps_fits, !has_new_file && edits::differ_in_pins_or_view(&old, &new));
        self.backstage.write_value().attachments.retain(|file| edits::uses_file(&new, &file.source.name()));
        self.notebook.set(new);
        self.refusal.set(None);
        self.start(runs::Start::IfQuick);
    }

    fn forget_positions(self) {
        self.hierarchy_number.update(|number| *number += 1);
        self.spotlight.set(None);
    }
}
