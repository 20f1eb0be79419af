//! The cells and the controls that a widget's author has chosen.

use tiercast_spec::Cell;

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

    /// A cell that is not shown is not computed either.
    pub fn keep_chosen(&self, cells: &mut Vec<Cell>) {
        let mut position = 0;
        cells.retain(|cell| {
            position += 1;
            self.has_cell(cell.kind()) || self.has_cell(&position.to_string())
        });
    }
}
