//! The sheets and the files that make up the table, and those in which its ids are looked up.

use leptos::prelude::*;
use tiercast_spec::Reading;

use crate::controls::{Check, FileButton};
use crate::logic::edits::Purpose;
use crate::logic::reading::{sheets_read, use_sheet};
use crate::session::Session;

/// A tick for each sheet, where there are several.
#[component]
pub fn Sheets() -> impl IntoView {
    let session = Session::current();
    let preview = session.results.preview;
    let all = Memo::new(move |_| preview.map(|preview| preview.sheets.clone()).unwrap_or_default());
    let read = Memo::new(move |_| {
        preview.map(|preview| sheets_read(&session.notebook().read().data, preview)).unwrap_or_default()
    });
    let check = move |label: String| {
        let name = StoredValue::new(label.clone());
        let checked = Signal::derive(move || read.read().contains(&name.read_value()));
        let disabled = Signal::derive(move || checked.get() && read.read().len() == 1);
        let on_change = move |is_read: bool| {
            session.edit(|notebook| {
                use_sheet(&mut notebook.data, read.get_untracked(), name.get_value(), is_read)
            });
        };
        view! { <Check label checked disabled on_change /> }
    };
    view! {
        <div class="checks" role="group" aria-label="Sheets to stack" hidden=move || { all.read().len() < 2 }>
            <span class="label">"Sheets to stack"</span>
            <For each=move || all.get() key=Clone::clone children=check />
        </div>
    }
}

/// The files with more rows and the lookup files, each with a way to remove it.
#[component]
pub fn Files() -> impl IntoView {
    let session = Session::current();
    let chips = move |words: &'static str, list: fn(&mut Reading) -> &mut Vec<String>| {
        let chip = move |name: String| {
            let (text, label) = (format!("{words} {name}"), format!("Remove {name}"));
            let remove =
                move |_| session.edit(|notebook| list(&mut notebook.data).retain(|other| *other != name));
            view! { <span class="chip">{text}<button class="remove" aria-label=label on:click=remove>"×"</button></span> }
        };
        move || list(&mut session.notebook().get().data).drain(..).map(chip).collect_view()
    };
    view! {
        <div class="chips">
            {chips("More rows from", |reading| &mut reading.also)}
            {chips("Ids looked up in", |reading| &mut reading.lookups)}
        </div>
    }
}

#[component]
pub fn AddFiles() -> impl IntoView {
    let session = Session::current();
    let on_files = move |purpose| Callback::new(move |files| session.attach(&files, purpose));
    view! {
        <FileButton multiple=true on_files=on_files(Purpose::Rows)>"Add more rows"</FileButton>
        <FileButton multiple=true on_files=on_files(Purpose::Lookup)>"Add a lookup table"</FileButton>
    }
}
