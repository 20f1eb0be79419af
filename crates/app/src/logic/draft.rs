//! The notebook as it is being edited, with what the page knows of it besides.

use std::fmt;
use std::sync::atomic::{AtomicU32, Ordering};

use tiercast_spec::{Cell, Frequency, Named, Notebook, Reconciler};

use super::arranging::Action;
use super::edits::{change_period, forecast_cell_mut, link_cells};

/// Names a cell wherever it is moved. It is not saved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct CellId(u32);

impl CellId {
    fn unused() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl fmt::Display for CellId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Draft {
    /// Cells are added, moved and deleted only by the methods here, which keep the ids in step.
    pub notebook: Notebook,
    ids: Vec<CellId>,
    /// The period that the horizon, the season and the pins are meant in, once it is known.
    period: Option<Frequency>,
    /// The reconcilers that a Scores cell has only because a forecast uses them, and that the user did not tick.
    unticked: Vec<(CellId, Named<Reconciler>)>,
}

impl Draft {
    pub fn new(notebook: Notebook) -> Self {
        let ids = notebook.cells.iter().map(|_| CellId::unused()).collect();
        Self { period: None, notebook, ids, unticked: Vec::new() }
    }

    /// In the order of the notebook's cells.
    pub fn ids(&self) -> &[CellId] {
        &self.ids
    }

    pub fn position(&self, id: CellId) -> Option<usize> {
        self.ids.iter().position(|other| *other == id)
    }

    pub fn cell(&self, id: CellId) -> Option<&Cell> {
        self.notebook.cells.get(self.position(id)?)
    }

    pub fn cell_mut(&mut self, id: CellId) -> Option<&mut Cell> {
        let position = self.position(id)?;
        self.notebook.cells.get_mut(position)
    }

    pub fn add(&mut self, cell: Cell) -> CellId {
        let id = CellId::unused();
        self.notebook.cells.push(cell);
        self.ids.push(id);
        id
    }

    /// Returns the cell that the user is at afterwards.
    pub fn arrange(&mut self, id: CellId, action: Action) -> Option<CellId> {
        let from = self.position(id)?;
        if !Action::possible(&self.notebook.cells, from).contains(&action) {
            return None;
        }
        let to = action.apply(&mut self.notebook.cells, from);
        match action {
            Action::Collapse | Action::Expand => {}
            Action::MoveUp | Action::MoveDown => self.ids.swap(from, to?),
            Action::Duplicate => self.ids.insert(to?, CellId::unused()),
            Action::Delete => drop(self.ids.remove(from)),
        }
        Some(self.ids[to?])
    }

    /// Changes the reconciler of a Forecast cell, or else of the first. One that was only tried out leaves the scores with it.
    pub fn set_reconciler(&mut self, at: Option<CellId>, reconciler: Reconciler) {
        let position = at.and_then(|id| self.position(id));
        let cell = match position.and_then(|idx| self.notebook.cells.get_mut(idx)) {
            Some(Cell::Forecast(cell)) => Some(cell),
            _ => forecast_cell_mut(&mut self.notebook),
        };
        let Some(cell) = cell else { return };
        let new = Named::from(reconciler);
        let old = std::mem::replace(&mut cell.reconcilers, vec![new.clone()]);
        for (&id, cell) in self.ids.iter().zip(&mut self.notebook.cells) {
            if let Cell::Scores(cell) = cell {
                cell.reconcilers
                    .retain(|named| !old.contains(named) || !self.unticked.contains(&(id, named.clone())));
                self.unticked.extend((!cell.reconcilers.contains(&new)).then(|| (id, new.clone())));
            }
        }
    }

    /// Links the cells after a change. A reconciler that is still scored when no forecast uses it counts as ticked.
    pub fn link(&mut self) {
        link_cells(&mut self.notebook);
        self.unticked.retain(|(_, named)| {
            let uses = |cell: &Cell| matches!(cell, Cell::Forecast(cell) if cell.reconcilers.contains(named));
            self.notebook.cells.iter().any(uses)
        });
    }

    /// Takes note of the period that the data is summed by. Only another one than before changes anything.
    pub fn count_in(&mut self, period: Frequency) {
        if let Some(old) = self.period.replace(period).filter(|old| *old != period) {
            change_period(&mut self.notebook, old, period);
        }
    }
}

#[cfg(test)]
mod tests {
    use tiercast_spec::{Pin, PinTarget};

    use super::*;
    use crate::logic::edits::{forecast_cell, starting_notebook, use_pair};

    #[test]
    fn a_cell_keeps_its_id_wherever_it_goes_and_a_copy_gets_its_own() {
        let mut draft = Draft::new(starting_notebook());
        let [forecast, scores] = draft.ids()[..] else { panic!("two cells") };
        assert_eq!(draft.arrange(forecast, Action::MoveUp), None);
        assert_eq!(draft.arrange(forecast, Action::MoveDown), Some(forecast));
        let copy = draft.arrange(scores, Action::Duplicate).unwrap();
        assert_eq!(draft.ids(), [scores, copy, forecast]);
        assert_eq!(draft.arrange(scores, Action::Delete), Some(copy));
        let kinds = [scores, copy, forecast].map(|id| draft.cell(id).map(Cell::kind));
        assert_eq!(kinds, [None, Some("scores"), Some("forecast")]);
        draft.arrange(copy, Action::Delete);
        assert_eq!((draft.arrange(forecast, Action::Delete), draft.ids()), (None, &[][..]));
    }

    #[test]
    fn a_reconciler_that_was_only_tried_leaves_the_scores_and_a_ticked_one_stays() {
        let mut draft = Draft::new(starting_notebook());
        let mut scored_after = |change: &dyn Fn(&mut Draft)| {
            change(&mut draft);
            draft.link();
            let Cell::Scores(cell) = &draft.notebook.cells[1] else { panic!("a scores cell") };
            cell.reconcilers.iter().map(Named::label).collect::<Vec<_>>().join(" ")
        };
        let choose = |typed: &'static str| {
            move |draft: &mut Draft| draft.set_reconciler(None, typed.parse::<Named<_>>().unwrap().method)
        };
        assert_eq!(scored_after(&choose("top-down")), "auto bottom-up top-down");
        assert_eq!(scored_after(&choose("ols")), "auto bottom-up ols");
        let use_row = |draft: &mut Draft| use_pair(&mut draft.notebook, &("auto".into(), "bottom-up".into()));
        assert_eq!(scored_after(&use_row), "auto bottom-up ols");
        scored_after(&choose("ols"));
        assert_eq!(scored_after(&choose("wls-var")), "auto bottom-up ols wls-var");
    }

    #[test]
    fn the_same_period_loses_nothing_and_pins_come_back_with_theirs() {
        let to = PinTarget::Value(9.0);
        let pin = Pin { series: Default::default(), date: "2025-01-01".into(), until: None, to };
        let mut notebook = Notebook { horizon: Some(5), ..starting_notebook() };
        let Cell::Forecast(cell) = &mut notebook.cells[0] else { panic!("a forecast cell") };
        cell.pins.push(pin);

        let mut draft = Draft::new(notebook.clone());
        draft.count_in(Frequency::Month);
        draft.count_in(Frequency::Month);
        assert_eq!(draft.notebook, notebook);

        draft.count_in(Frequency::Quarter);
        let cell = forecast_cell(&draft.notebook).unwrap();
        assert_eq!((cell.pins.len(), cell.suspended_pins[&Frequency::Month].len()), (0, 1));

        // By way of a saved file too.
        let mut draft = Draft::new(draft.notebook);
        draft.count_in(Frequency::Quarter);
        draft.count_in(Frequency::Month);
        assert_eq!(draft.notebook, Notebook { horizon: None, ..notebook });
    }
}
