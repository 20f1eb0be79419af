//! Which series the trees are asked to show.

use leptos::prelude::*;
use tiercast_spec::Note;

#[derive(Clone, Copy, Default)]
pub struct Selection {
    /// Changes whenever the positions of series may have changed.
    pub hierarchy_number: RwSignal<u32>,
    /// The position of the series that the first Forecast cell shows.
    pub series: RwSignal<u32>,
    /// The name of the first period that it forecasts, by which a plan goes.
    pub first_ahead: RwSignal<Option<String>>,
    /// The note whose series the tree is asked to list.
    pub spotlight: RwSignal<Option<Note>>,
}

impl Selection {
    pub fn forget_positions(self) {
        self.hierarchy_number.update(|number| *number += 1);
        self.spotlight.set(None);
    }
}
