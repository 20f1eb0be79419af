//! What Change opens in the Structure cell.

use leptos::prelude::*;

use super::editor::Editor;
use super::levels::{HierarchyFile, Levels};
use super::matrix::Matrix;
use crate::controls::{Panel, Toggle};
use crate::session::Session;

pub(super) fn view() -> AnyView {
    let session = Session::current();
    let shows_matrix = RwSignal::new(false);
    view! {
        <Show when=move || session.notebook.read().hierarchy.is_none()><Editor /></Show>
        <Levels />
        <HierarchyFile />
        <p class="summary"><Toggle open=shows_matrix label="Summing matrix" /></p>
        <Panel open=shows_matrix><Matrix /></Panel>
    }
    .into_any()
}
