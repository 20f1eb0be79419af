//! The page around the cells: the header, the drop target and the footer.

mod header;
mod share;
mod status;
mod upload;
mod welcome;

use leptos::ev::{self, ClipboardEvent, DragEvent, KeyboardEvent};
use leptos::html::Input;
use leptos::prelude::*;
use web_sys::Element;

use self::header::Header;
use self::status::{Notices, StatusBar};
use self::welcome::Welcome;
use crate::browser::focused;
use crate::browser::host::Card;
use crate::cells::Cells;
use crate::controls::{Aim, purpose_at};
use crate::session::{Session, Threads, replace};

/// What the host says about the browser's store.
#[derive(Clone, Copy)]
pub struct Shelf {
    /// The notebooks in it, and the gallery.
    pub cards: RwSignal<Vec<Card>, LocalStorage>,
    /// Whether the open notebook is in it, in words.
    pub keeping: RwSignal<String>,
}

/// A notebook within someone else's page.
#[component]
pub fn Widget() -> impl IntoView {
    provide_context(Aim(RwSignal::new(None)));
    let is_fixed = !Session::current().offers("model");
    view! {
        <div class="tiercast widget" class:fixed-model=is_fixed>
            <div class="column"><Notices />{cells()}<StatusBar /></div>
        </div>
    }
}

/// Keyed by the file, so that a new one starts with nothing selected and every panel shut.
fn cells() -> AnyView {
    let session = Session::current();
    let number = move || session.files.is_open().then(|| session.files.number.get());
    view! { <For each=number key=|number| *number let:_number><Cells /></For> }.into_any()
}

#[component]
pub fn Page(shelf: Shelf) -> impl IntoView {
    let session = Session::current();
    let input = NodeRef::<Input>::new();
    let choose_file = Callback::new(move |()| input.get_untracked().iter().for_each(|input| input.click()));
    let on_choice = move |_| {
        let Some(input) = input.get_untracked() else { return };
        input.files().iter().for_each(|files| session.take_files(files, None));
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
            if let Some(files) = event.data_transfer().and_then(|data| data.files()) {
                session.take_files(&files, purpose_at(&event_target(&event)));
            }
        }
    };
    // With the focus on no control a paste goes to the body, which is outside this component.
    let pasting = window_event_listener(ev::paste, move |event| on_paste(session, &event));
    let undoing = window_event_listener(ev::keydown, move |event| on_key(session, &event));
    on_cleanup(move || [pasting, undoing].into_iter().for_each(WindowListenerHandle::remove));
    let credit = move || session.host().credit_of(&session.files.data.get()?.0);
    let has_file = Memo::new(move |_| session.files.is_open());

    view! {
        <main
            class="tiercast"
            class:dragging=move || drag_depth.get() != 0
            class:joining=move || aim.read().is_some()
            data-state=move || session.state()
            data-threads=move || session.threads().map(|threads| threads.count)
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
                multiple
                node_ref=input
                on:change=on_choice
            />
            <Header choose_file shelf />
            <div class="column">
                <Notices />
                <Show when=move || !has_file.get()>
                    <Welcome choose_file shelf />
                </Show>
                {cells()}
                {move || credit().map(|credit| view! { <p class="footer">{credit}</p> })}
                <p class="footer">{move || session.threads().map(describe_threads)}</p>
                <StatusBar />
            </div>
        </main>
    }
}

fn is_typing(target: &Element) -> bool {
    target.matches("input:not([type=checkbox]), textarea") == Ok(true)
}

/// A box of text has its own undo.
fn on_key(session: Session, event: &KeyboardEvent) {
    if !(event.ctrl_key() || event.meta_key()) || event.alt_key() || is_typing(&event_target(event)) {
        return;
    }
    match (event.key().as_str(), event.shift_key()) {
        ("z" | "Z", false) => session.undo(),
        ("z" | "Z", true) | ("y", false) => session.redo(),
        _ => return,
    }
    event.prevent_default();
}

fn on_paste(session: Session, event: &ClipboardEvent) {
    // The plan's grid takes its own pastes.
    let is_in_grid = focused().is_some_and(|it| it.matches("[role=treegrid]") == Ok(true));
    let Some(data) = event.clipboard_data().filter(|_| !is_in_grid && !is_typing(&event_target(event)))
    else {
        return;
    };
    event.prevent_default();
    // Spreadsheets put a picture of the cells beside their text.
    match data.files().filter(|files| files.get(0).is_some_and(|file| !file.type_().starts_with("image/"))) {
        Some(files) => session.take_files(&files, None),
        None => session.paste(data.get_data("text/plain").unwrap_or_default()),
    }
}

fn describe_threads(threads: Threads) -> String {
    match (threads.count, threads.reason) {
        (_, Some(reason)) => format!("{reason} Large files take longer."),
        (1, None) => "Runs in this tab, on one thread.".to_owned(),
        (count, None) => format!("Runs in this tab, on {count} threads."),
    }
}
