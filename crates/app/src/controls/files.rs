//! The ways in for further files, and the way out for tables.

use leptos::html::Input;
use leptos::prelude::*;
use tiercast_spec::Table;
use web_sys::{Element, FileList};

use crate::logic::draft::CellId;
use crate::logic::edits::Purpose;
use crate::session::Session;

/// What the target under a dragged file would take it for.
#[derive(Clone, Copy)]
pub struct Aim(pub RwSignal<Option<Purpose>>);

fn invitation(purpose: Purpose) -> &'static str {
    match purpose {
        Purpose::Hierarchy => "Drop here to use a parent-child table or a summing matrix",
        Purpose::Forecasts => "Drop here to add your own forecasts",
        _ => "Drop here to add rows, prices or events to the data",
    }
}

/// What a file that is dropped on this element is for, unless it is new data.
pub fn purpose_at(element: &Element) -> Option<Purpose> {
    let words = element.closest(".join-target").ok()??.get_attribute("data-invitation")?;
    let purposes = [Purpose::Covariates, Purpose::Hierarchy, Purpose::Forecasts];
    purposes.into_iter().find(|purpose| invitation(*purpose) == words)
}

#[component]
pub fn DropTarget(purpose: Purpose, children: Children) -> impl IntoView {
    let (session, Aim(aim)) = (Session::current(), expect_context());
    view! {
        <div
            class:join-target=move || session.can_attach()
            class:aimed=move || aim.get() == Some(purpose)
            data-invitation=invitation(purpose)
        >
            {children()}
        </div>
    }
}

/// A button that asks for files.
#[component]
pub fn FileButton(
    on_files: Callback<FileList>,
    #[prop(optional)] class: &'static str,
    #[prop(optional)] multiple: bool,
    children: Children,
) -> impl IntoView {
    let input = NodeRef::<Input>::new();
    let on_choice = move |_| {
        let Some(input) = input.get_untracked() else { return };
        input.files().into_iter().for_each(|files| on_files.run(files));
        // Otherwise the same file, once corrected, could not be chosen again.
        input.set_value("");
    };
    view! {
        <input type="file" hidden multiple=multiple node_ref=input on:change=on_choice />
        <button class=class on:click=move |_| input.get_untracked().iter().for_each(|input| input.click())>
            {children()}
        </button>
    }
    .into_any()
}

/// A table, its title, and how the name of its file ends.
pub type Download = (Table, &'static str, &'static str);

/// A row of buttons that save a finished cell's tables.
#[component]
pub fn Downloads(cell: CellId, label: &'static str, tables: Signal<Vec<Download>>) -> impl IntoView {
    let session = Session::current();
    let button = move |(table, title, ending): Download| {
        view! {
            <button
                aria-label=format!("{label} {}", title.to_lowercase())
                disabled=move || !session.results.cells.is_fresh(&cell)
                on:click=move |_| session.download_csv(cell, table, ending)
            >
                {title}
            </button>
        }
    };
    view! {
        <div class="downloads">
            <span class="label">{label}</span>
            {move || tables.get().into_iter().map(button).collect_view()}
        </div>
    }
}
