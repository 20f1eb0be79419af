//! The set-up line: what is forecast, as one sentence, and the cells that open from it.

mod folds;
mod keys;
mod sentence;

use leptos::prelude::*;
use tiercast_spec::words::{counted, grouped};

pub use self::folds::{Fold, Folds};
use super::drivers;
use crate::session::Session;

#[component]
pub fn SetupLine(
    folds: Folds,
    /// Whether there are cells besides Data to open.
    has_later_cells: Signal<bool>,
) -> impl IntoView {
    let session = Session::current();
    view! {
        <section class="setup" aria-label="Set-up">
            <sentence::Sentence structure=folds.structure />
            <div class="folds">
                <span class="muted" class:stale=move || session.results.data.is_stale()>{move || counts(session)}</span>
                {folds.data.button("Data")}
                <Show when=move || has_later_cells.get()>
                    <span class="drivers">{folds.drivers.button(Memo::new(move |_| drivers::summary(session)))}</span>
                    {folds.structure.button("Structure")}
                    {folds.models.button("Models")}
                </Show>
            </div>
            <Recognised />
            <Replaced />
            <EarlierChoices />
            <drivers::Suggestion />
        </section>
    }
    .into_any()
}

/// `425 series · 3 notes`
fn counts(session: Session) -> String {
    let results = session.results;
    let n_notes = folds::NOTES.iter().map(|notes| notes(session).len()).sum();
    let parts = [
        results.structure.map(|structure| format!("{} series", grouped(structure.series))),
        (n_notes > 0).then(|| counted(n_notes, "note", "notes")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
}

/// Says what the files of the latest drop were taken for.
#[component]
fn Recognised() -> impl IntoView {
    let session = Session::current();
    move || {
        let recognised = session.files.recognised.get()?;
        let afresh = recognised.data.map(|data| {
            let open = move |_| {
                let data = data.clone();
                session.leave(move || session.open(data, Vec::new()));
            };
            view! { <button class="remedy" on:click=open>"Start afresh with it"</button> }
        });
        Some(view! {
            <p class="notes" role="status">
                <span>
                    {recognised.words}" "{afresh}
                    <button class="remedy" on:click=move |_| session.files.recognised.set(None)>"OK"</button>
                </span>
            </p>
        })
    }
}

/// Offers the way back from a paste.
#[component]
fn Replaced() -> impl IntoView {
    let session = Session::current();
    move || {
        let file = session.files.replaced.read().as_ref()?.1.file.clone();
        Some(view! {
            <p class="notes" role="status">
                <span>
                    "The pasted cells have started a new notebook, in place of the one on "{file}". "
                    <button class="remedy" on:click=move |_| session.go_back()>"Go back"</button>
                    <button class="remedy" on:click=move |_| session.files.replaced.set(None)>"OK"</button>
                </span>
            </p>
        })
    }
}

/// Offers the choices that were made for the file before this one.
#[component]
fn EarlierChoices() -> impl IntoView {
    let session = Session::current();
    move || {
        let file = session.files.earlier.read().as_ref()?.file.clone();
        Some(view! {
            <p class="notes">
                <span>
                    "Is this a newer version of "{file}"? "
                    <button class="remedy" on:click=move |_| session.take_up_earlier()>"Use its settings"</button>
                    <button class="remedy" on:click=move |_| session.files.earlier.set(None)>"No"</button>
                </span>
            </p>
        })
    }
}
