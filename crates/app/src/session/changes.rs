//! Changing the notebook, and taking changes back.

use leptos::prelude::*;
use tiercast_spec::{Cell, Notebook};

use super::attachments::Attachment;
use super::runs::Start;
use super::{Session, replace};
use crate::logic::arranging::{Action, compute_the_same};
use crate::logic::edits;
use crate::logic::history::History;

/// All that a change can touch.
pub struct Snapshot {
    notebook: Notebook,
    attachments: Vec<Attachment>,
}

impl Session {
    /// Changes the notebook, and runs it.
    pub fn edit(self, change: impl FnOnce(&mut Notebook)) {
        let mut new = self.notebook.get_untracked();
        change(&mut new);
        self.change_to(new);
    }

    fn change_to(self, mut new: Notebook) {
        edits::link_cells(&mut new);
        if new != *self.notebook.read_untracked() {
            self.remember();
            self.adopt(new, false);
        }
    }

    /// Changes a text cell as part of the latest change, so that one undo takes back a whole spell of typing.
    pub fn type_on(self, idx: usize, text: String) {
        self.notebook.update(|notebook| {
            if let Some(Cell::Text(cell)) = notebook.cells.get_mut(idx) {
                cell.text = text;
            }
        });
    }

    pub fn add_cell(self, cell: Cell) {
        self.edit(|notebook| notebook.cells.push(cell));
        self.move_focus(Some(self.notebook.read_untracked().cells.len() - 1));
    }

    pub fn arrange(self, idx: usize, action: Action) {
        let mut at = None;
        self.edit(|notebook| at = action.apply(&mut notebook.cells, idx));
        self.move_focus(at);
    }

    /// The request lapses once the cells have been drawn, so that no later one acts on it.
    pub fn move_focus(self, to: Option<usize>) {
        self.focus.set(to);
        request_animation_frame(move || _ = self.focus.try_set(None));
    }

    /// Marks the state that the next undo leads to.
    pub fn remember(self) {
        let now = self.snapshot();
        self.history.update(|history| history.record(now));
    }

    pub fn undo(self) {
        self.travel(History::undo);
    }

    pub fn redo(self) {
        self.travel(History::redo);
    }

    fn travel(self, step: fn(&mut History<Snapshot>, Snapshot) -> Option<Snapshot>) {
        let now = self.snapshot();
        let Some(mut then) = self.history.try_update(|history| step(history, now)).flatten() else { return };
        let has_new_file = self.backstage.try_update_value(|backstage| {
            for file in &mut then.attachments {
                file.is_sent =
                    backstage.attachments.iter().any(|held| held.is_sent && held.source.0 == file.source.0);
            }
            backstage.attachments = then.attachments;
            backstage.attachments.iter().any(|file| !file.is_sent)
        });
        self.adopt(then.notebook, has_new_file == Some(true));
    }

    fn snapshot(self) -> Snapshot {
        let attachments = self.backstage.read_value().attachments.clone();
        Snapshot { notebook: self.notebook.get_untracked(), attachments }
    }

    /// Puts a notebook in place of the old one, and runs it if its results or one of its files may differ.
    pub(super) fn adopt(self, mut new: Notebook, has_new_file: bool) {
        let old = self.notebook.get_untracked();
        edits::link_cells(&mut new);
        if !has_new_file && compute_the_same(&old, &new) {
            return self.notebook.set(new);
        }
        if (&new.data, &new.structure, &new.hierarchy, &new.levels)
            != (&old.data, &old.structure, &old.hierarchy, &old.levels)
        {
            self.forget_positions();
        }
        replace(self.keeps_fits, !has_new_file && edits::differ_in_pins_or_view(&old, &new));
        let used = new.further_files();
        self.backstage.write_value().attachments.retain(|file| used.contains(&file.source.name().as_str()));
        self.notebook.set(new);
        self.refusal.set(None);
        self.start(Start::IfQuick);
    }

    /// The host keeps, shares and saves what it was last told.
    pub(super) fn keep_host_told(self) {
        Effect::new(move || {
            let (notebook, data) = (self.notebook.read().to_json(), self.source.get().map(|source| source.0));
            let further =
                self.backstage.read_value().attachments.iter().map(|file| file.source.0.clone()).collect();
            self.host().on_change(self.file_number.get(), &notebook, data, further);
        });
        Effect::new(move || self.host().on_state(self.state()));
    }
}
