//! What the buttons of a problem change.

use tiercast_spec::{Cell, Fix, Named, Reconciler};

use super::draft::{CellId, Draft};

/// `at` is the cell that offered the fix, and no other cell's settings change.
pub fn apply_fix(draft: &mut Draft, at: Option<CellId>, fix: &Fix) {
    let position = at.and_then(|id| draft.position(id));
    let notebook = &mut draft.notebook;
    match (fix, position.and_then(|idx| notebook.cells.get_mut(idx))) {
        (Fix::DateOrder(order), _) => notebook.data.date_order = Some(*order),
        (Fix::Period(period), _) => notebook.data.period = Some(*period),
        (Fix::CountRows, _) => (notebook.data.value, notebook.data.count_rows) = (None, true),
        (Fix::TreatAsMissing(text), _) => notebook.data.missing_marks.push(text.clone()),
        (Fix::Read { change, .. }, _) => notebook.data.apply(change),
        (Fix::Horizon(horizon), _) => notebook.horizon = Some(*horizon),
        (Fix::Windows(windows), Some(Cell::Scores(cell))) => cell.windows = Some(*windows),
        (Fix::Windows(windows), Some(Cell::Loss(cell))) => cell.windows = *windows,
        (Fix::Windows(windows), Some(Cell::Tune(cell))) => cell.windows = *windows,
        (Fix::Samples(samples), Some(Cell::Stress(cell))) => cell.samples = *samples,
        (Fix::Replace { old, new }, Some(Cell::Scores(cell))) => replace(&mut cell.reconcilers, old, new),
        (Fix::Replace { old, new }, Some(Cell::Stress(cell))) => replace(&mut cell.reconcilers, old, new),
        (Fix::Reconciler(named), _) => draft.set_reconciler(at, named.method.clone()),
        (Fix::Windows(_) | Fix::Samples(_) | Fix::Replace { .. }, _) => {}
    }
}

fn replace(all: &mut Vec<Named<Reconciler>>, old: &str, new: &Named<Reconciler>) {
    all.retain(|named| named.label() != old && named != new);
    all.push(new.clone());
}

#[cfg(test)]
mod tests {
    use tiercast_spec::Notebook;

    use super::*;
    use crate::logic::edits::{loss_cell, starting_notebook};

    #[test]
    fn a_fix_changes_only_the_cell_that_offers_it() {
        let mut draft = Draft::new(starting_notebook());
        let (scores, loss) = (draft.ids()[1], draft.add(loss_cell()));
        let before = draft.notebook.clone();
        let changed = |after: &Notebook| [0, 1, 2].map(|idx| after.cells[idx] != before.cells[idx]);
        let ols = Fix::Replace { old: "bottom-up".into(), new: Box::new(Reconciler::Ols {}.into()) };
        for (at, fix, expected) in [
            (loss, Fix::Windows(9), [false, false, true]),
            (scores, Fix::Windows(9), [false, true, false]),
            (scores, ols, [false, true, false]),
        ] {
            let mut draft = draft.clone();
            apply_fix(&mut draft, Some(at), &fix);
            assert_eq!(changed(&draft.notebook), expected, "{fix:?}");
        }
    }
}
