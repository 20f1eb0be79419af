//! The page around the cells: the header, the drop target and the footer.

mod status;
mod welcome;

use leptos::ev::{self, ClipboardEvent, DragEvent};
use leptos::html::Input;
use leptos::prelude::*;
use tiercast_spec::{Cell, Table};
use web_sys::{Element, FileList};

use self::status::{Notices, StatusBar};
use self::welcome::Welcome;
use crate::cells::Cells;
use crate::controls::{Aim, purpose_at};
use crate::session::{Session, Source, Threads, replace};

#[component]
pub fn Page() -> impl IntoView {
    let session = Session::provide();
    let input = NodeRef::<Input>::new();
    let choose_file = Callback::new(move |()| input.get_untracked().iter().for_each(|input| input.click()));
    let open_first = move |files: Option<FileList>| {
        if let Some(file) = files.and_then(|files| files.get(0)) {
            session.open(Source::File(file));
        }
    };
    let on_choice = move |_| {
        let Some(input) = input.get_untracked() else { return };
        open_first(input.files());
        // Otherwise the same file, once corrected, could not be chosen again.
        input.set_value("");
    };

    // Entering a child comes before leaving its parent, so the count stays above zero inside.
    let drag_depth = RwSignal::new(0);
    let has_files = |event: &DragEvent| {
        event.data_transfer().is_some_and(|data| data.types().includes(&"Files".into(), 0))
    };
    let aim = RwSignal::new(None);
    provide_context(Aim(aim));
    let on_drag_over = move |event: DragEvent| {
        if has_files(&event) {
            event.prevent_default();
            replace(aim, purpose_at(&event_target(&event)));
        }
    };
    let on_drop = move |event: DragEvent| {
        replace(drag_depth, 0);
        if has_files(&event) {
            event.prevent_default();
            match (event.data_transfer().and_then(|data| data.files()), purpose_at(&event_target(&event))) {
                (Some(files), Some(purpose)) => session.attach(&files, purpose),
                (files, _) => open_first(files),
            }
        }
    };
    // With the focus on no control a paste goes to the body, which is outside this component.
    let pasting = window_event_listener(ev::paste, move |event| on_paste(session, &event));
    on_cleanup(move || pasting.remove());
    let has_file = Memo::new(move |_| session.source.read().is_some());

    view! {
        <main
            class="tiercast"
            class:dragging=move || drag_depth.get() != 0
            class:joining=move || aim.read().is_some()
            data-state=move || session.state()
            data-threads=move || session.threads.get().map(|threads| threads.count)
            on:dragenter=move |event| *drag_depth.write() += i32::from(has_files(&event))
            on:dragleave=move |_| drag_depth.update(|depth| *depth = (*depth - 1).max(0))
            on:dragover=on_drag_over
            on:drop=on_drop
        >
            <input
                type="file"
                id="data-file"
                aria-label="Data file"
                hidden
                node_ref=input
                on:change=on_choice
            />
            <Header choose_file />
            <div class="column">
                <Notices />
                <Show when=move || !has_file.get()>
                    <Welcome choose_file />
                </Show>
                // Keyed by the file, so that a new one starts with nothing selected and every panel shut.
                <For
                    each=move || has_file.get().then(|| session.file_number.get())
                    key=|number| *number
                    let:_number
                >
                    <Cells />
                </For>
                <p class="footer">{move || session.threads.get().map(describe_threads)}</p>
                <StatusBar />
            </div>
        </main>
    }
}

fn on_paste(session: Session, event: &ClipboardEvent) {
    let is_typing =
        event_target::<Element>(event).matches("input:not([type=checkbox]), textarea") == Ok(true);
    let Some(data) = event.clipboard_data().filter(|_| !is_typing) else { return };
    event.prevent_default();
    // Spreadsheets put a picture of the cells beside their text.
    match data.files().and_then(|files| files.get(0)).filter(|file| !file.type_().starts_with("image/")) {
        Some(file) => session.open(Source::File(file)),
        None => session.paste(&data.get_data("text/plain").unwrap_or_default()),
    }
}

#[component]
fn Header(choose_file: Callback<()>) -> impl IntoView {
    let session = Session::current();
    let title = move || {
        let source = session.source.get()?;
        Some(source.example().map_or_else(|| source.stem(), |example| example.title.to_owned()))
    };
    let finished_forecast = move || {
        let cell = session.notebook.read().cells.iter().position(|cell| matches!(cell, Cell::Forecast(_)))?;
        session.results.cells.is_fresh(&cell).then_some(cell)
    };
    let download = move |_| {
        untrack(finished_forecast)
            .into_iter()
            .for_each(|cell| session.download_csv(cell, Table::Main, "forecast"))
    };
    view! {
        <header class="top">
            <h1>"Tiercast"</h1>
            <span class="file-title">{title}</span>
            <span class="muted privacy">"Your data stays on this device"</span>
            <Show when=move || session.source.read().is_some()>
                <button on:click=move |_| session.close()>"Close"</button>
                <button on:click=move |_| choose_file.run(())>"Open"</button>
                <button class="primary" disabled=move || finished_forecast().is_none() on:click=download>
                    "Download CSV"
                </button>
            </Show>
        </header>
    }
}

fn describe_threads(threads: Threads) -> String {
    match (threads.count, threads.reason) {
        (_, Some(reason)) => format!("{reason} Large files take longer."),
        (1, None) => "Runs in this tab, on one thread.".to_owned(),
        (count, None) => format!("Runs in this tab, on {count} threads."),
    }
}
