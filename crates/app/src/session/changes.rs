//! Changing the notebook, and taking changes back.

use leptos::prelude::*;
use tiercast_spec::plan::View;
use tiercast_spec::{Cell, DataSummary, Frequency, Notebook};

use super::runs::Start;
use super::{Session, Source, replace};
use crate::logic::arranging::{Action, compute_the_same};
use crate::logic::draft::{CellId, Draft};
use crate::logic::edits;
use crate::logic::history::History;

/// All that a change can touch.
pub struct Snapshot {
    draft: Draft,
    further: Vec<Source>,
}

impl Session {
    /// Changes the notebook, and runs it. The cells keep their number and order.
    pub fn edit(self, change: impl FnOnce(&mut Notebook)) {
        let mut new = self.document.draft.get_untracked();
        change(&mut new.notebook);
        self.change_to(new);
    }

    /// The same, for a change that knows cells by their ids.
    pub fn edit_draft(self, change: &dyn Fn(&mut Draft)) {
        let mut new = self.document.draft.get_untracked();
        change(&mut new);
        self.change_to(new);
    }

    pub fn edit_cell(self, id: CellId, change: impl FnOnce(&mut Cell)) {
        let mut new = self.document.draft.get_untracked();
        if let Some(cell) = new.cell_mut(id) {
            change(cell);
            self.change_to(new);
        }
    }

    fn change_to(self, mut new: Draft) {
        let old = self.document.draft.get_untracked();
        new.link();
        // A log's period is guessed from its keys, and ticking a key must not change it.
        if new.notebook.structure != old.notebook.structure && new.notebook.data.period.is_none() {
            let guessed = |data: &DataSummary| {
                data.alternatives
                    .periods
                    .first()
                    .filter(|own| **own != data.frequency)
                    .map(|_| data.frequency)
            };
            new.notebook.data.period = untrack(|| self.results.data.map(guessed)).flatten();
        }
        if let Some(chosen) =
            new.notebook.data.period.filter(|period| old.notebook.data.period != Some(*period))
        {
            new.count_in(chosen);
        }
        if new != old {
            self.remember();
            self.adopt(new, false);
        }
    }

    /// Follows the period that the engine has found, as part of the change that led to it.
    pub(super) fn count_in(self, period: Frequency) {
        let mut new = self.document.draft.get_untracked();
        new.count_in(period);
        if new != *self.document.draft.read_untracked() {
            self.adopt(new, false);
        }
    }

    /// Changes a text cell as part of the latest change, so that one undo takes back a whole spell of typing.
    pub fn type_on(self, id: CellId, text: String) {
        if let Some(Cell::Text(cell)) = self.document.draft.write().cell_mut(id) {
            cell.text = text;
        }
    }

    /// The same for the notebook's name.
    pub fn type_name(self, name: &str) {
        self.document.draft.write().notebook.title =
            Some(name.trim().to_owned()).filter(|name| !name.is_empty());
    }

    /// Notes how a Forecast cell is looked at. That is saved, but is no step to undo and runs nothing.
    pub fn look(self, id: CellId, change: &dyn Fn(&mut View)) {
        self.document.draft.maybe_update(|draft| {
            let Some(Cell::Forecast(cell)) = draft.cell_mut(id) else { return false };
            let old = cell.view.clone();
            change(&mut cell.view);
            cell.view != old
        });
    }

    pub fn add_cell(self, cell: Cell) {
        let mut new = self.document.draft.get_untracked();
        let id = new.add(cell);
        self.change_to(new);
        self.document.move_focus(Some(id));
    }

    pub fn arrange(self, id: CellId, action: Action) {
        let mut new = self.document.draft.get_untracked();
        let at = new.arrange(id, action);
        self.change_to(new);
        self.document.move_focus(at);
    }

    /// Marks the state that the next undo leads to.
    pub fn remember(self) {
        let now = self.snapshot();
        self.history.update(|history| history.record(now));
    }

    pub fn can_undo(self) -> bool {
        self.history.read().can_undo() || self.files.replaced.read().is_some()
    }

    pub fn undo(self) {
        if self.history.read_untracked().can_undo() { self.travel(History::undo) } else { self.go_back() }
    }

    pub fn redo(self) {
        self.travel(History::redo);
    }

    fn travel(self, step: fn(&mut History<Snapshot>, Snapshot) -> Option<Snapshot>) {
        let now = self.snapshot();
        let Some(then) = self.history.try_update(|history| step(history, now)).flatten() else { return };
        let has_new_file = then.further.iter().any(|file| !self.engine.has_further(file));
        self.files.further.set(then.further);
        self.files.recognised.set(None);
        self.adopt(then.draft, has_new_file);
    }

    fn snapshot(self) -> Snapshot {
        Snapshot { draft: self.document.draft.get_untracked(), further: self.files.further.get_untracked() }
    }

    /// Puts a notebook in place of the old one, and runs it if its results or one of its files may differ.
    pub(super) fn adopt(self, mut draft: Draft, has_new_file: bool) {
        edits::link_cells(&mut draft.notebook);
        edits::name_data(&mut draft.notebook, untrack(|| self.files.name()));
        let (old, new) = (&self.notebook().get_untracked(), &draft.notebook);
        if !has_new_file && compute_the_same(old, new) {
            return self.document.draft.set(draft);
        }
        if (&new.data, &new.structure, &new.hierarchy, &new.levels)
            != (&old.data, &old.structure, &old.hierarchy, &old.levels)
        {
            self.selection.forget_positions();
        }
        replace(self.run.keeps_fits, !has_new_file && edits::differ_in_plan_or_view(old, new));
        self.files.keep_those_of(new);
        self.document.draft.set(draft);
        self.notices.refusal.set(None);
        self.start(Start::IfQuick);
    }

    /// The host keeps, shares and saves what it was last told.
    pub(super) fn keep_host_told(self) {
        Effect::new(move || {
            let notebook = self.notebook().read().to_json();
            let data = self.files.data.get().map(|source| source.0);
            let further = self.files.further.get().into_iter().map(|source| source.0).collect();
            self.host().on_change(self.files.number.get(), &notebook, data, further);
        });
        Effect::new(move || self.host().on_state(self.state()));
    }
}
