//! The Structure cell: how the keys nest and cross.

mod editor;
mod levels;
mod matrix;
mod settings;

use leptos::prelude::*;
use tiercast_spec::StructureSummary;
use tiercast_spec::words::{counted, grouped};

use crate::controls::{CellFrame, Notes, Offered, Panel, Problems, Toggle, Topic};
use crate::logic::problems::Home;
use crate::session::Session;

#[component]
pub fn StructureView(open: RwSignal<bool>) -> impl IntoView {
    let session = Session::current();
    let structure = session.results.structure;
    let is_stale = Signal::derive(move || structure.is_stale());
    let notes = Signal::derive(move || structure.map(|summary| summary.notes.clone()).unwrap_or_default());
    view! {
        <CellFrame title="Structure" topic=Topic::STRUCTURE>
            <div class="head">
                <p class="summary" class:stale=is_stale>
                    {move || structure.map(chips)}
                    <span class="muted">
                        {move || session.notebook().read().hierarchy.as_ref().map(|file| format!("from {file}"))}
                    </span>
                </p>
                <Offered name="settings"><Toggle open label="Change" /></Offered>
            </div>
            <Notes notes is_stale />
            <Problems home=Home::Structure />
            <Panel open>{settings::view()}</Panel>
        </CellFrame>
    }
}

fn chips(summary: &StructureSummary) -> impl IntoView + use<> {
    let mut parts = Vec::new();
    for chain in &summary.structure.chains {
        for (depth, key) in chain.iter().enumerate() {
            if !parts.is_empty() {
                parts.push(("muted", if depth == 0 { "crossed with" } else { "›" }.to_owned()));
            }
            parts.push(("chip", key.clone()));
        }
    }
    let levels = counted(summary.levels.len(), "level", "levels");
    parts.push(("muted", format!("{} series on {levels}", grouped(summary.series))));
    parts.into_iter().map(|(class, text)| view! { <span class=class>{text}</span>" " }).collect_view()
}
