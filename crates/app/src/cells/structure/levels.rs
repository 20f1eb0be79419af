//! Which levels are kept, and a file that gives the hierarchy.

use leptos::prelude::*;
use tiercast_spec::LevelSummary;
use tiercast_spec::words::grouped;

use crate::controls::{Check, FileButton};
use crate::logic::edits::{Purpose, set_hierarchy};
use crate::logic::nesting::with_level;
use crate::session::Session;

#[component]
pub fn Levels() -> impl IntoView {
    let session = Session::current();
    let structure = session.results.structure;
    let possible =
        Memo::new(move |_| structure.map(|summary| summary.possible_levels.clone()).unwrap_or_default());
    let check = move |LevelSummary { name, title, .. }| {
        let name = StoredValue::new(name);
        let is_it = move |level: &LevelSummary| level.name == *name.read_value();
        let is_end =
            move || possible.with(|all| all.first().is_some_and(is_it) || all.last().is_some_and(is_it));
        let checked = Signal::derive(move || {
            is_end()
                || session
                    .notebook()
                    .read()
                    .levels
                    .as_ref()
                    .is_none_or(|kept| kept.contains(&name.read_value()))
        });
        let on_change = move |is_kept: bool| {
            session.edit(|notebook| {
                let chosen = notebook.levels.as_deref();
                notebook.levels = with_level(&possible.read_untracked(), chosen, &name.read_value(), is_kept);
            });
        };
        let count =
            move || Some(grouped(possible.get().into_iter().find(is_it).filter(|it| it.series > 0)?.series));
        view! {
            <span class="entry">
                <Check label=title checked disabled=Signal::derive(is_end) on_change />
                <small class="muted" title="Its series">{count}</small>
            </span>
        }
    };
    view! {
        <div class="checks" role="group" aria-label="Levels kept" class:stale=move || structure.is_stale()>
            <span class="label">"Levels"</span>
            <For each=move || possible.get() key=|level| (level.name.clone(), level.title.clone()) children=check />
            <button
                class="link muted"
                hidden=move || session.notebook().read().levels.is_none()
                on:click=move |_| session.edit(|notebook| notebook.levels = None)
            >
                "Keep all"
            </button>
        </div>
    }
}

#[component]
pub fn HierarchyFile() -> impl IntoView {
    let session = Session::current();
    let chip = move || {
        let name = session.notebook().read().hierarchy.clone()?;
        let label = format!("Remove {name}");
        let remove = move |_| session.edit(|notebook| set_hierarchy(notebook, None));
        Some(
            view! { <span class="chip">{name}<button class="remove" aria-label=label on:click=remove>"×"</button></span> },
        )
    };
    let on_files = Callback::new(move |files| session.attach(&files, Purpose::Hierarchy));
    view! {
        <p class="summary">
            {chip}
            <FileButton on_files>"Choose a hierarchy file"</FileButton>
            <small class="muted">"A table of parents and children, of any depth, or a summing matrix."</small>
        </p>
    }
}
