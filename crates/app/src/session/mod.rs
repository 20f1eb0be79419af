//! One notebook, its file and its engine.
//!
//! Views read a session's signals and call its actions. It reaches them as context, so several
//! sessions can share a document.

mod attachments;
mod changes;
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
use crate::browser::host::Host;
use crate::logic::edits;
use crate::logic::history::History;
use crate::logic::offer::Offer;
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
    /// A notebook that was opened without its data, and waits for it.
    pub awaited: RwSignal<Option<opening::Earlier>, LocalStorage>,
    pub history: RwSignal<History<changes::Snapshot>, LocalStorage>,
    /// Whether the host is fetching or unpacking something to open, or making a document.
    pub is_busy: RwSignal<bool>,
    /// The cell that should take the focus, having just been added or moved.
    pub focus: RwSignal<Option<usize>>,
    offer: StoredValue<Offer>,
    host: StoredValue<Host, LocalStorage>,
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
    /// Something that happened unasked and lost nothing, such as a restart of the engine.
    pub remark: RwSignal<Option<String>>,
    /// The note whose series the tree is asked to list.
    pub spotlight: RwSignal<Option<Note>>,
    run: RwSignal<RunId>,
    /// Whether the run has ended, and the views have what they asked of it.
    is_settled: RwSignal<bool>,
    /// The queries and the downloads of code that views are waiting for.
    pub n_unanswered: RwSignal<usize>,
    backstage: StoredValue<Backstage, LocalStorage>,
}

impl Session {
    /// Starts an engine, and gives the session to the components below the caller.
    pub fn provide(host: Host, offer: Offer) -> Self {
        let results = Results::default();
        let season = Memo::new(move |_| {
            results.data.map(|data| data.frequency).zip(results.timeline.map(|t| t.season))
        });
        let session = Self {
            notebook: RwSignal::new(edits::starting_notebook()),
            source: RwSignal::new_local(None),
            earlier: RwSignal::new_local(None),
            awaited: RwSignal::new_local(None),
            history: RwSignal::new_local(History::default()),
            is_busy: RwSignal::new(false),
            focus: RwSignal::new(None),
            offer: StoredValue::new(offer),
            host: StoredValue::new_local(host),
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
            remark: RwSignal::new(None),
            spotlight: RwSignal::new(None),
            run: RwSignal::new(0),
            is_settled: RwSignal::new(true),
            n_unanswered: RwSignal::new(0),
            backstage: StoredValue::new_local(Backstage::default()),
        };
        session.connect();
        session.watch_settling();
        session.keep_host_told();
        provide_context(session);
        session
    }

    /// The session that a component belongs to.
    pub fn current() -> Self {
        expect_context()
    }

    pub fn host(self) -> Host {
        self.host.get_value()
    }

    /// Whether a widget's author shows this control. The page shows all.
    pub fn offers(self, control: &str) -> bool {
        self.offer.read_value().has_control(control)
    }

    /// The same for the cells that every notebook has.
    pub fn shows(self, cell: &str) -> bool {
        self.offer.read_value().has_cell(cell)
    }

    /// The value of `data-state`.
    pub fn state(self) -> &'static str {
        if self.is_busy.get() {
            "working"
        } else if self.is_crashed() || self.refusal.read().is_some() {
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

    /// Makes the caller's effect run again as each run starts.
    pub fn track_runs(self) {
        self.run.track();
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

    fn forget_positions(self) {
        self.hierarchy_number.update(|number| *number += 1);
        self.spotlight.set(None);
    }
}
