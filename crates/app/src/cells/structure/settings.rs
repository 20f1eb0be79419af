//! What Change opens in the Structure cell.

use leptos::prelude::*;

use super::editor::Editor;
use super::levels::{HierarchyFile, Levels};
use super::matrix::Matrix;
use crate::controls::{Panel, Toggle};
use crate::logic::problems::Home;
use crate::session::Session;

pub(super) fn view() -> AnyView {
    let session = Session::current();
    let shows_matrix = RwSignal::new(false);
    // A hierarchy file gives the nesting. The editor stays for a formula beside it, and for a fault.
    let has_editor = move || {
        let notebook = session.notebook().read();
        notebook.hierarchy.is_none()
            || notebook.structure.is_some()
            || session.results.has_problem(&[Home::Structure])
    };
    view! {
        <Show when=has_editor><Editor /></Show>
        <Levels />
        <HierarchyFile />
        <p class="summary"><Toggle open=shows_matrix label="Summing matrix" /></p>
        <Panel open=shows_matrix><Matrix /></Panel>
    }
    .into_any()
}
