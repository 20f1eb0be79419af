//! The bar at the top: the notebook's name, undo, and the ways in and out.

use leptos::prelude::*;
use tiercast_spec::Table;

use super::Shelf;
use super::share::Share;
use crate::controls::{Menu, Toggle, menu_item};
use crate::session::Session;

#[component]
pub fn Header(choose_file: Callback<()>, shelf: Shelf) -> impl IntoView {
    let session = Session::current();
    let has_file = Memo::new(move |_| session.files.is_open());
    let is_sharing = RwSignal::new(false);
    Effect::watch(move || session.files.number.track(), move |(), _, _| is_sharing.set(false), false);
    let name = Memo::new(move |_| name_of(session));
    let rename = move |event| {
        let title = Some(event_target_value(&event).trim().to_owned()).filter(|title| !title.is_empty());
        session.edit(|notebook| notebook.title = title);
    };
    let step = move |name: &'static str, sign: &'static str, is_undo: bool| {
        let is_possible =
            move || session.history.with(|it| if is_undo { it.can_undo() } else { it.can_redo() });
        let act = move |_| if is_undo { session.undo() } else { session.redo() };
        view! { <button aria-label=name title=name disabled=move || !is_possible() on:click=act>{sign}</button> }
    };
    view! {
        <header class="top">
            <h1>"Tiercast"</h1>
            <span class="file-title">
                <input aria-label="The notebook’s name" hidden=move || !has_file.get() prop:value=move || name.get() on:change=rename />
                <span class="muted keeping" role="status">{move || shelf.keeping.get()}</span>
            </span>
            <span class="muted privacy">"Your data stays on this device"</span>
            <Show when=move || has_file.get()>
                <span class="buttons">
                    <span class="joined">{step("Undo the last change", "↶", true)}{step("Redo", "↷", false)}</span>
                    <button on:click=move |_| session.leave(move || session.close())>"Close"</button>
                    <button on:click=move |_| choose_file.run(())>"Open"</button>
                    <Toggle open=is_sharing label="Share" />
                    <Menu label="Export" class="primary">{exports(session)}</Menu>
                </span>
            </Show>
            <Show when=move || is_sharing.get()><Share open=is_sharing /></Show>
        </header>
    }
}

fn name_of(session: Session) -> String {
    session.notebook().read().title.clone().unwrap_or_else(|| session.files.stem())
}

fn exports(session: Session) -> impl IntoView {
    let forecast = move || {
        let cell = session.document.forecast_cells().next()?;
        session.results.cells.is_fresh(&cell).then_some(cell)
    };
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
    vec![
        document("Workbook", "For Excel: forecasts in outline, intervals and scores", true),
        document("Report", "One web page to print or send", false),
        table("Long CSV", "A row for each series and date, with intervals", Table::Main, "forecast"),
        table("Wide CSV", "A column for each date", Table::Wide, "forecast-wide"),
        packed("Notebook with its data", "To open again, or to run with the command", "whole", ".tiercast"),
        packed("Notebook alone", "The choices, with none of the data", "alone", ".tiercast"),
        packed(
            "Classroom file",
            "This notebook, its data and Tiercast, to open offline",
            "classroom",
            ".html",
        ),
    ]
}
