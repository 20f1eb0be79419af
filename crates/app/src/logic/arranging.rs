//! Adding, moving, copying, collapsing and deleting cells.

use tiercast_spec::{Cell, ForecastCell, Notebook, TextCell};

use super::edits::{loss_cell, scores_cell, stress_cell, without_looks};

/// A kind of cell's title, what it is for, and a new one.
type NewCell = (&'static str, &'static str, fn() -> Cell);

pub const NEW_CELLS: [NewCell; 6] = [
    ("Text", "Write in Markdown, with formulas", || Cell::Text(TextCell::default())),
    ("Forecast", "Show another model or reconciler", || Cell::Forecast(ForecastCell::default())),
    ("Scores", "Run another backtest", scores_cell),
    ("Loss", "Compare boosted trees under the hierarchical loss and others", loss_cell),
    ("Tune", "Search a model's settings, guided by the upper levels (H-Pro)", || Cell::Tune(Box::default())),
    ("Stress", "See whether the winner still wins when the data changes (RHiOTS)", stress_cell),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    Collapse,
    Expand,
    MoveUp,
    MoveDown,
    Duplicate,
    Delete,
}

impl Action {
    pub fn title(self) -> &'static str {
        match self {
            Self::Collapse => "Collapse",
            Self::Expand => "Expand",
            Self::MoveUp => "Move up",
            Self::MoveDown => "Move down",
            Self::Duplicate => "Duplicate",
            Self::Delete => "Delete",
        }
    }

    pub fn possible(cells: &[Cell], idx: usize) -> Vec<Self> {
        let Some(cell) = cells.get(idx) else { return Vec::new() };
        let mut actions = vec![if is_collapsed(cell) { Self::Expand } else { Self::Collapse }];
        actions.extend((idx > 0).then_some(Self::MoveUp));
        actions.extend((idx + 1 < cells.len()).then_some(Self::MoveDown));
        actions.extend([Self::Duplicate, Self::Delete]);
        actions
    }

    /// Returns the position of the cell that the user is at afterwards.
    pub fn apply(self, cells: &mut Vec<Cell>, idx: usize) -> Option<usize> {
        Self::possible(cells, idx).contains(&self).then_some(())?;
        match self {
            Self::Collapse | Self::Expand => *collapsed(&mut cells[idx]) = self == Self::Collapse,
            Self::MoveUp => cells.swap(idx, idx - 1),
            Self::MoveDown => cells.swap(idx, idx + 1),
            Self::Duplicate => cells.insert(idx, cells[idx].clone()),
            Self::Delete => drop(cells.remove(idx)),
        }
        match self {
            Self::Collapse | Self::Expand => Some(idx),
            Self::MoveUp => Some(idx - 1),
            Self::MoveDown | Self::Duplicate => Some(idx + 1),
            Self::Delete => Some(idx.min(cells.len().checked_sub(1)?)),
        }
    }
}

fn collapsed(cell: &mut Cell) -> &mut bool {
    match cell {
        Cell::Forecast(cell) => &mut cell.collapsed,
        Cell::Scores(cell) => &mut cell.collapsed,
        Cell::Loss(cell) => &mut cell.collapsed,
        Cell::Tune(cell) => &mut cell.collapsed,
        Cell::Stress(cell) => &mut cell.collapsed,
        Cell::Text(cell) => &mut cell.collapsed,
    }
}

pub fn is_collapsed(cell: &Cell) -> bool {
    *collapsed(&mut cell.clone())
}

/// A cell's title, with a number from the second of its kind on.
pub fn numbered(title: &str, cells: &[Cell], at: Option<usize>) -> String {
    let kind = at.and_then(|idx| cells.get(idx)).map(Cell::kind);
    match cells.iter().take(at.unwrap_or(0)).filter(|cell| Some(cell.kind()) == kind).count() {
        0 => title.to_owned(),
        n_before => format!("{title} {}", n_before + 1),
    }
}

/// Whether two notebooks differ only in what the engine never reads.
pub fn compute_the_same(one: &Notebook, other: &Notebook) -> bool {
    let bare = |notebook: &Notebook| {
        let mut notebook = Notebook { title: None, ..without_looks(notebook) };
        for cell in &mut notebook.cells {
            *collapsed(cell) = false;
            if let Cell::Text(cell) = cell {
                cell.text.clear();
            }
        }
        notebook
    };
    bare(one) == bare(other)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::edits::starting_notebook;

    #[test]
    fn actions_rearrange_the_cells_and_say_where_the_user_is() {
        let mut cells: Vec<_> = NEW_CELLS[..3].iter().map(|new| new.2()).collect();
        let mut after = |action: Action, idx| {
            (action.apply(&mut cells, idx), cells.iter().map(|cell| &cell.kind()[..1]).collect::<String>())
        };
        assert_eq!(after(Action::MoveUp, 0), (None, "tfs".into()));
        assert_eq!(after(Action::MoveDown, 0), (Some(1), "fts".into()));
        assert_eq!(after(Action::Duplicate, 0), (Some(1), "ffts".into()));
        assert_eq!(after(Action::Delete, 3), (Some(2), "fft".into()));
        assert_eq!([0, 1, 2].map(|idx| numbered("A", &cells, Some(idx))), ["A", "A 2", "A"]);
    }

    #[test]
    fn collapsing_computes_nothing_but_moving_does() {
        for (action, is_same) in [(Action::Collapse, true), (Action::MoveDown, false)] {
            let mut notebook = starting_notebook();
            action.apply(&mut notebook.cells, 0);
            assert!(
                notebook != starting_notebook()
                    && compute_the_same(&notebook, &starting_notebook()) == is_same
            );
        }
    }
}
