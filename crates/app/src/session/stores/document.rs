//! The notebook that is being edited.

use leptos::prelude::*;
use tiercast_spec::{Cell, Notebook};

use crate::logic::draft::{CellId, Draft};
use crate::logic::edits::starting_notebook;

#[derive(Clone, Copy)]
pub struct Document {
    pub(in crate::session) draft: RwSignal<Draft>,
    pub(in crate::session) notebook: Memo<Notebook>,
    focus: RwSignal<Option<CellId>>,
}

impl Default for Document {
    fn default() -> Self {
        let draft = RwSignal::new(Draft::new(starting_notebook()));
        Self {
            draft,
            notebook: Memo::new(move |_| draft.read().notebook.clone()),
            focus: RwSignal::new(None),
        }
    }
}

impl Document {
    pub fn cell(self, id: CellId) -> Option<Cell> {
        self.draft.read().cell(id).cloned()
    }

    pub fn position(self, id: CellId) -> Option<usize> {
        self.draft.read().position(id)
    }

    /// Each cell's id and kind, in order.
    pub fn cells(self) -> Vec<(CellId, &'static str)> {
        let draft = self.draft.read();
        draft.ids().iter().copied().zip(draft.notebook.cells.iter().map(Cell::kind)).collect()
    }

    pub fn forecast_cells(self) -> impl Iterator<Item = CellId> {
        self.cells().into_iter().filter_map(|(id, kind)| (kind == "forecast").then_some(id))
    }

    /// Whether a cell should take the focus, having just been added or moved.
    pub fn wants_focus(self, id: CellId) -> bool {
        self.focus.get() == Some(id)
    }

    /// The request lapses once the cells have been drawn, so that no later one acts on it.
    pub(in crate::session) fn move_focus(self, to: Option<CellId>) {
        self.focus.set(to);
        request_animation_frame(move || _ = self.focus.try_set(None));
    }
}
