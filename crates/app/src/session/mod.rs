//! One notebook, its file and its engine.
//!
//! The state lies in `stores`. Views read those, and call the session's actions, which are in the
//! other modules here. It reaches them as context, so several sessions can share a document.

mod arrivals;
mod asking;
mod attachments;
mod changes;
mod cycles;
mod downloads;
mod link;
mod opening;
mod runs;
mod source;
mod stores;

use leptos::prelude::*;
use tiercast_spec::{Frequency, Notebook};

pub use self::asking::Followed;
pub use self::link::Threads;
pub use self::source::Source;
use self::stores::document::Document;
use self::stores::engine::Engine;
use self::stores::files::Files;
use self::stores::notices::Notices;
use self::stores::queries::Queries;
pub use self::stores::results::{Ageing, Results, Slot, replace};
use self::stores::run::Run;
pub use self::stores::run::Status;
use self::stores::selection::Selection;
use crate::browser::host::Host;
use crate::logic::draft::CellId;
use crate::logic::history::History;
use crate::logic::offer::Offer;
use crate::logic::titles::{Titles, capitalised};

#[derive(Clone, Copy)]
pub struct Session {
    pub document: Document,
    pub history: RwSignal<History<changes::Snapshot>, LocalStorage>,
    pub files: Files,
    pub run: Run,
    pub results: Results,
    pub selection: Selection,
    pub notices: Notices,
    engine: Engine,
    queries: Queries,
    surroundings: StoredValue<Surroundings, LocalStorage>,
    pub titles: Memo<Titles>,
}

/// What the script that mounts a notebook gives it.
struct Surroundings {
    host: Host,
    offer: Offer,
}

impl Session {
    /// Starts an engine, and gives the session to the components below the caller.
    pub fn provide(host: Host, offer: Offer) -> Self {
        let results = Results::default();
        let season = Memo::new(move |_| {
            results.data.map(|data| data.frequency).zip(results.timeline.map(|t| t.season))
        });
        let session = Self {
            document: Document::default(),
            history: RwSignal::default(),
            files: Files::default(),
            run: Run::default(),
            results,
            selection: Selection::default(),
            notices: Notices::default(),
            engine: Engine::default(),
            queries: Queries::default(),
            surroundings: StoredValue::new_local(Surroundings { host, offer }),
            titles: Memo::new(move |_| Titles::new(season.get())),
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

    pub fn notebook(self) -> Memo<Notebook> {
        self.document.notebook
    }

    pub fn threads(self) -> Option<Threads> {
        self.engine.threads.get()
    }

    pub fn host(self) -> Host {
        self.surroundings.read_value().host.clone()
    }

    pub fn is_widget(self) -> bool {
        self.surroundings.read_value().offer.controls.is_some()
    }

    /// Whether a widget's author shows this control. The page shows all.
    pub fn offers(self, control: &str) -> bool {
        self.surroundings.read_value().offer.has_control(control)
    }

    /// The same for the cells that every notebook has.
    pub fn shows(self, cell: &str) -> bool {
        self.surroundings.read_value().offer.has_cell(cell)
    }

    /// The value of `data-state`.
    pub fn state(self) -> &'static str {
        if self.notices.is_busy.get() || self.files.are_arriving() {
            "working"
        } else if self.run.is_crashed() || self.notices.refusal.read().is_some() {
            "problem"
        } else if !self.files.is_open() {
            "empty"
        } else if self.run.is_unsettled.get() {
            "working"
        } else if self.results.problems.read().is_empty() {
            "ready"
        } else {
            "problem"
        }
    }

    /// The first Forecast cell, once the latest run has made its forecasts.
    pub fn finished_forecast(self) -> Option<CellId> {
        self.document.forecast_cells().next().filter(|cell| self.results.cells.is_fresh(cell))
    }

    pub fn frequency(self) -> Option<Frequency> {
        self.results.data.map(|data| data.frequency)
    }

    /// The titles of a chart's axes: what the values are, and what a period is.
    pub fn axis_names(self) -> Option<(String, String)> {
        self.results.data.map(|data| (capitalised(&data.value_name), capitalised(data.frequency.unit())))
    }
}
