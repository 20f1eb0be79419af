//! One of the notebook's models.

use leptos::prelude::*;
use tiercast_spec::CellResult;

use crate::session::Session;

#[component]
pub fn ModelChip(
    idx: usize,
    /// The labels of all the models.
    labels: Memo<Vec<String>>,
    /// The model whose settings are open.
    editing: RwSignal<Option<usize>>,
) -> impl IntoView {
    let session = Session::current();
    let results = session.results;
    let label = move || labels.read().get(idx).cloned().unwrap_or_default();
    let title = Memo::new(move |_| session.titles.read().models.title_of(&label()));
    let has_run = move || {
        let label = label();
        let is_scored = |(cell, _)| match results.cells.get(&cell) {
            Some(CellResult::Scores(scores)) => scores.rows.iter().any(|row| row.model == label),
            _ => false,
        };
        results.models.get(&label).is_some() || session.document.cells().into_iter().any(is_scored)
    };
    let is_open = move || editing.get() == Some(idx);
    let remove = move |_| {
        editing.set(None);
        session.edit(|notebook| {
            if idx < notebook.models.len() {
                notebook.models.remove(idx);
            }
        });
    };
    view! {
        <span class="chip model">
            <button
                title="Settings"
                disabled=!session.offers("settings")
                aria-expanded=move || is_open().to_string()
                on:click=move |_| editing.set((!untrack(is_open)).then_some(idx))
            >
                {title}
                <span class="tick" class:done=has_run aria-hidden="true">"✓"</span>
            </button>
            <button
                class="remove"
                hidden=move || labels.read().len() == 1 || !session.offers("settings")
                aria-label=move || format!("Remove {}", title.get())
                on:click=remove
            >
                "×"
            </button>
        </span>
    }
}
