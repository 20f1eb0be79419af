//! The latest run: what it is doing, how far it has come, and which cells it was given.

use std::time::Duration;

use leptos::prelude::*;
use tiercast_spec::{Progress, RunId, Stage};

use crate::browser::now;
use crate::logic::draft::CellId;
use crate::logic::pace::Pace;
use crate::session::replace;

/// A run that ends sooner than this replaces the old results without a visible step between.
const QUICK: Duration = Duration::from_millis(350);

#[derive(Debug, Clone, Default, PartialEq)]
pub enum Status {
    /// There is no file, or the run has ended.
    #[default]
    Idle,
    Working,
    /// The run would take this many seconds, and waits to be asked.
    Waiting(f64),
    Cancelled,
    /// The engine has died again, for this reason, and waits to be restarted.
    Crashed(String),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Advance {
    pub stage: Stage,
    pub fraction: Option<f64>,
    pub seconds_left: Option<f64>,
}

#[derive(Clone, Copy, Default)]
pub struct Run {
    pub id: RwSignal<RunId>,
    pub status: RwSignal<Status>,
    pub advance: RwSignal<Option<Advance>>,
    /// Whether it has lasted long enough to show progress and partial results.
    pub is_slow: RwSignal<bool>,
    /// Whether it only changes pins, the plan or a view, so that the rest of the page can keep still.
    pub keeps_fits: RwSignal<bool>,
    /// Whether it is under way, or the views still lack what they asked of it.
    pub(in crate::session) is_unsettled: RwSignal<bool>,
    /// Whether a run on this file has ended with no problem, and none has met one since.
    pub(in crate::session) is_proven: StoredValue<bool>,
    /// Whether the user has asked for it, however long it takes.
    pub(in crate::session) was_asked_for: StoredValue<bool>,
    /// The engine knows a cell by its position in this list.
    cells: StoredValue<Vec<CellId>>,
    pace: StoredValue<Pace>,
}

impl Run {
    pub fn is_working(self) -> bool {
        *self.status.read() == Status::Working
    }

    pub fn is_crashed(self) -> bool {
        matches!(*self.status.read(), Status::Crashed(_))
    }

    /// What a query calls a cell.
    pub fn position_of(self, cell: CellId) -> Option<usize> {
        self.cells.read_value().iter().position(|other| *other == cell)
    }

    /// The cell that a reply speaks of.
    pub(in crate::session) fn cell_at(self, position: usize) -> Option<CellId> {
        self.cells.read_value().get(position).copied()
    }

    /// From now on its replies are passed over.
    pub(in crate::session) fn abandon(self) {
        self.id.update(|id| *id += 1);
    }

    pub(in crate::session) fn begin(self, cells: Vec<CellId>) {
        self.abandon();
        self.cells.set_value(cells);
        self.pace.write_value().restart();
        self.advance.set(None);
        self.is_unsettled.set(true);
        replace(self.status, Status::Working);
        let id = self.id.get_untracked();
        let show_progress = move || {
            if self.id.try_get_untracked() == Some(id) && untrack(|| self.is_working()) {
                replace(self.is_slow, true);
            }
        };
        set_timeout(show_progress, QUICK);
    }

    pub(in crate::session) fn end(self, status: Status) {
        self.status.set(status);
        replace(self.is_slow, false);
        replace(self.keeps_fits, false);
    }

    pub(in crate::session) fn note_progress(self, progress: &Progress) {
        let seconds_left = self.pace.write_value().observe(progress, now());
        let fraction = (progress.total > 0.0).then(|| (progress.done / progress.total).min(1.0));
        self.advance.set(Some(Advance { stage: progress.stage, fraction, seconds_left }));
    }

    /// The most work that is done unasked. A file's first result has no limit.
    pub(in crate::session) fn budget(self) -> Option<f64> {
        self.is_proven.get_value().then(|| self.pace.read_value().budget())
    }

    /// The most work that one study does unasked, also in a file's first run.
    pub(in crate::session) fn study_budget(self) -> f64 {
        self.pace.read_value().budget()
    }

    pub(in crate::session) fn seconds_for(self, work: f64) -> f64 {
        self.pace.read_value().seconds(work)
    }
}
