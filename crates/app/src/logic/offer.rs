//! The cells and the controls that a widget's author has chosen.

use tiercast_spec::{Cell, Diagnostic};

/// Without a list, all are shown.
#[derive(Default)]
pub struct Offer {
    /// Kinds of cells, and positions among the notebook's own, counted from 1.
    pub cells: Option<Vec<String>>,
    pub controls: Option<Vec<String>>,
}

fn lists(list: Option<&[String]>, name: &str) -> bool {
    list.is_none_or(|names| names.iter().any(|listed| listed == name))
}

impl Offer {
    pub fn has_control(&self, name: &str) -> bool {
        lists(self.controls.as_deref(), name)
    }

    pub fn has_cell(&self, name: &str) -> bool {
        lists(self.cells.as_deref(), name)
    }

    /// A cell that is not shown is not computed either. Fails if that leaves nothing to show.
    pub fn keep_chosen(&self, cells: &mut Vec<Cell>) -> Result<(), Diagnostic> {
        let mut all = Vec::new();
        cells.retain(|cell| {
            all.push(format!("{} ({})", cell.kind(), all.len() + 1));
            self.has_cell(cell.kind()) || self.has_cell(&all.len().to_string())
        });
        if !cells.is_empty() || ["data", "structure", "models"].iter().any(|name| self.has_cell(name)) {
            return Ok(());
        }
        let asked = self.cells.as_deref().unwrap_or_default().join(" ");
        Err(Diagnostic::new(
            format!("The widget's cells are \"{asked}\", and the notebook has no such cell."),
            format!("It has data, structure, models, {}.", all.join(", ")),
        ))
    }
}
