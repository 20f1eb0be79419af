//! The bar at the top: the notebook's name, undo, and the ways in and out.

use leptos::ev;
use leptos::prelude::*;
use tiercast_spec::Table;
use wasm_bindgen::JsCast;
use web_sys::HtmlElement;

use super::Shelf;
use super::share::Share;
use super::upload::UploadForm;
use crate::controls::{FileButton, Menu, Toggle, manual, menu_item};
use crate::logic::edits::Purpose;
use crate::session::{Session, replace};

#[component]
pub fn Header(choose_file: Callback<()>, shelf: Shelf) -> impl IntoView {
    let session = Session::current();
    let has_file = Memo::new(move |_| session.files.is_open());
    let (is_sharing, is_uploading) = (RwSignal::new(false), RwSignal::new(false));
    let shut_panels = move || [is_sharing, is_uploading].iter().for_each(|it| replace(*it, false));
    Effect::watch(move || session.files.number.track(), move |(), _, _| shut_panels(), false);
    // The panels and Export's menu lie in one place, so one gives way to the next.
    Effect::new(move || {
        if is_sharing.get() {
            replace(is_uploading, false);
        }
    });
    let escaping = window_event_listener(ev::keydown, move |event| {
        if event.key() == "Escape" && (is_sharing.get_untracked() || is_uploading.get_untracked()) {
            let opener =
                if is_sharing.get_untracked() { ".buttons > [aria-expanded]" } else { ".export button" };
            let opener = document().query_selector(opener).ok().flatten();
            opener.iter().for_each(|opener| drop(opener.unchecked_ref::<HtmlElement>().focus()));
            shut_panels();
        }
    });
    on_cleanup(move || escaping.remove());
    let new_data = move || format!("New {}’s data", session.frequency().map_or("period", |it| it.unit()));
    let on_files = Callback::new(move |files| session.take_files(&files, Some(Purpose::Rows)));
    // Each key is saved, and the box keeps what was typed until it is left.
    let typed = RwSignal::new(None);
    let name = Memo::new(move |_| typed.get().unwrap_or_else(|| name_of(session)));
    let rename = move |event| {
        let text = event_target_value(&event);
        if typed.try_update(|typed| typed.replace(text.clone())).flatten().is_none() {
            session.remember();
        }
        session.type_name(&text);
    };
    let end_typing = move || _ = typed.try_set(None);
    Effect::watch(move || session.files.number.track(), move |(), _, _| end_typing(), false);
    let step = move |name: &'static str, sign: &'static str, is_undo: bool| {
        let is_possible =
            move || if is_undo { session.can_undo() } else { session.history.read().can_redo() };
        let act = move |_| if is_undo { session.undo() } else { session.redo() };
        view! { <button aria-label=name title=name disabled=move || !is_possible() on:click=act>{sign}</button> }
    };
    view! {
        <header class="top">
            <h1>"Tiercast"</h1>
            <span class="file-title">
                <input aria-label="The notebook’s name" hidden=move || !has_file.get() prop:value=move || name.get() on:input=rename on:change=move |_| end_typing() on:blur=move |_| end_typing() />
                <span class="muted cycle">{move || session.selection.first_ahead.get().filter(|_| session.can_attach()).map(|it| format!("{it} plan ·"))}</span>
                <span class="muted keeping" role="status">{move || shelf.keeping.get()}</span>
            </span>
            <span class="muted privacy">"Your data stays on this device"</span>
            {manual()}
            <Show when=move || has_file.get()>
                <span class="buttons">
                    <span class="joined">{step("Undo the last change", "↶", true)}{step("Redo", "↷", false)}</span>
                    <button class="plain" on:click=move |_| session.leave(move || session.close())>"Close"</button>
                    <button class="plain" on:click=move |_| choose_file.run(())>"Open"</button>
                    <span class="new-data" hidden=move || !session.can_attach()><FileButton multiple=true on_files>{new_data}</FileButton></span>
                    <Toggle open=is_sharing label="Share" />
                    <span class="export" on:focusin=move |_| shut_panels()>
                        <Menu label="Export" class="primary">{exports(session, is_uploading)}</Menu>
                    </span>
                </span>
            </Show>
            <Show when=move || is_sharing.get()><Share open=is_sharing /></Show>
            <Show when=move || is_uploading.get()><UploadForm open=is_uploading /></Show>
        </header>
    }
}

fn name_of(session: Session) -> String {
    session.notebook().read().title.clone().unwrap_or_else(|| session.files.stem())
}

fn exports(session: Session, is_uploading: RwSignal<bool>) -> impl IntoView {
    let forecast = move || session.finished_forecast();
    let has_forecast = Signal::derive(move || forecast().is_some());
    let has_results =
        Signal::derive(move || !session.run.is_working() && session.results.timeline.is_fresh());
    let document = |title, about, is_workbook| {
        menu_item(title, about, has_results, Box::new(move || session.download_document(is_workbook)))
    };
    let table = |title, about, table, ending| {
        let save =
            move || untrack(forecast).into_iter().for_each(|cell| session.download_csv(cell, table, ending));
        menu_item(title, about, has_forecast, Box::new(save))
    };
    let packed = |title, about, kind: &'static str, ending: &'static str| {
        let save = move || {
            session.download_when_made(untrack(|| name_of(session)) + ending, session.host().pack(kind))
        };
        menu_item(title, about, true.into(), Box::new(save))
    };
    let on_disk = session.host().can_keep_on_disk().then(|| {
        let choose = Box::new(move || session.host().keep_on_disk());
        menu_item("Keep in a file…", "Writes every change to a file on this device too", true.into(), choose)
    });
    let items = vec![
        document("Workbook", "For Excel: the plan, its history, the log and the scores", true),
        document("Report", "A page for the meeting, to print or send", false),
        menu_item(
            "For upload…",
            "Bottom rows only, in your system’s columns",
            has_forecast,
            Box::new(move || is_uploading.set(true)),
        ),
        table("Long CSV", "A row for each series and date, with intervals", Table::Main, "forecast"),
        table("Wide CSV", "A column for each date", Table::Wide, "forecast-wide"),
        table("Components CSV", "The parts that sum to each forecast", Table::Components, "components"),
        table(
            "Adjustments CSV",
            "What was changed or left out of the history",
            Table::Adjustments,
            "adjustments",
        ),
        packed("Notebook with its data", "To open again, or to run with the command", "whole", ".tiercast"),
        packed("Notebook alone", "The choices, with none of the data", "alone", ".tiercast"),
        packed(
            "Classroom file",
            "This notebook, its data and Tiercast, to open offline",
            "classroom",
            ".html",
        ),
    ];
    (items, on_disk)
}
