//! The Data cell: how the file was read, and how to read it otherwise.

mod covariates;
mod filters;
mod preview;
mod reading;

use leptos::prelude::*;
use tiercast_spec::words::counted;
use tiercast_spec::{Control, DataSummary, Place, Reading, Role};
use web_sys::FileList;

use crate::controls::{CellFrame, FileButton, Notes, Offered, Panel, Problems, Toggle, panel_switch};
use crate::logic::edits::forget_reading;
use crate::logic::titles::capitalised;
use crate::session::{Session, Source};

const CONTROLS: [Control; 8] = [
    Control::Sheet,
    Control::Header,
    Control::Decimal,
    Control::Time,
    Control::Value,
    Control::Rows,
    Control::Period,
    Control::DateOrder,
];

#[component]
pub fn DataView() -> impl IntoView {
    let session = Session::current();
    let data = session.results.data;
    let open = panel_switch(&CONTROLS);
    // A question is easier to answer with the table in sight.
    let has_problem = move || session.results.problems.read().iter().any(|(home, _)| *home == Place::Data);
    let shows_table = Signal::derive(move || !open.get() && has_problem());
    let source = session.source.get_untracked();
    let credit = source
        .as_ref()
        .and_then(|source| session.host().credit_of(&source.0))
        .map(|credit| format!(" · {credit}"));
    let summary = move || match data.map(summarise) {
        Some(summary) => summary + credit.as_deref().unwrap_or_default(),
        None if session.is_working() => "Reading…".to_owned(),
        None => "Not read".to_owned(),
    };
    let notes = Signal::derive(move || data.map(|data| data.notes.clone()).unwrap_or_default());
    let is_stale = Signal::derive(move || data.is_stale());
    view! {
        <CellFrame title="Data">
            <div class="head">
                <p class="verdict">
                    <span class="file-name">{source.map(|source| source.name())}</span>
                    <span class="muted" class:stale=is_stale>{summary}</span>
                </p>
                <Offered name="settings"><Toggle open label="Check" /></Offered>
            </div>
            <EarlierChoices />
            <Notes notes is_stale is_unfolded=open />
            <Problems place=Place::Data />
            <Panel open>
                <reading::ReadingForm />
                <preview::PreviewTable />
                <covariates::Join file=None />
                <FileActions />
            </Panel>
            <Show when=move || shows_table.get()><preview::PreviewTable /></Show>
            <covariates::JoinedFiles />
        </CellFrame>
    }
}

/// Offers the choices that were made for the file before this one.
#[component]
fn EarlierChoices() -> impl IntoView {
    let session = Session::current();
    move || {
        let file = session.earlier.read().as_ref()?.file.clone();
        Some(view! {
            <p class="notes">
                <span>
                    "Is this a newer version of "{file}"? "
                    <button class="remedy" on:click=move |_| session.take_up_earlier()>"Use its settings"</button>
                    <button class="remedy" on:click=move |_| session.earlier.set(None)>"No"</button>
                </span>
            </p>
        })
    }
}

#[component]
fn FileActions() -> impl IntoView {
    let session = Session::current();
    let on_files = Callback::new(move |files: FileList| {
        files.get(0).into_iter().for_each(|file| session.replace_file(Source(file)));
    });
    view! {
        <p class="summary">
            <covariates::AddFiles />
            <FileButton on_files>"Replace with a newer file"</FileButton>
            <small class="muted">"Every setting is kept."</small>
            <button
                class="link muted last"
                hidden=move || session.notebook.read().data == Reading::default()
                on:click=move |_| session.edit(forget_reading)
            >
                "Read it automatically again"
            </button>
        </p>
    }
}

fn summarise(data: &DataSummary) -> String {
    format!(
        "{} by {}, {} to {} · {}",
        capitalised(&data.value_name),
        data.frequency.unit(),
        data.first_label,
        data.last_label,
        counted(data.rows, "row", "rows")
    )
}

/// The names of the columns that can be chosen, which the preview gives when reading has failed.
pub fn column_names(session: Session) -> Vec<String> {
    let read =
        session.results.data.map(|data| data.columns.iter().map(|column| column.name.clone()).collect());
    let previewed =
        || session.results.preview.map(|top| top.columns.iter().map(|column| column.name.clone()).collect());
    read.or_else(previewed).unwrap_or_default()
}

fn column_with(data: &DataSummary, role: Role) -> Option<String> {
    data.columns.iter().find(|column| column.role == role).map(|column| column.name.clone())
}
