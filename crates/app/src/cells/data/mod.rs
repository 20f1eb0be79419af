//! The Data cell: how the file was read, and how to read it otherwise.

mod filters;
mod preview;
mod reading;
mod stacked;

use leptos::prelude::*;
use tiercast_spec::words::counted;
use tiercast_spec::{Control, DataSummary, Role};
use web_sys::FileList;

use super::drivers;
use crate::controls::{CellFrame, FileButton, Notes, Offered, Panel, Problems, Toggle, Topic};
use crate::logic::edits::forget_reading;
use crate::logic::problems::Home;
use crate::logic::titles::capitalised;
use crate::session::Session;

pub const CONTROLS: [Control; 8] = [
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
pub fn DataView(open: RwSignal<bool>) -> impl IntoView {
    let session = Session::current();
    let data = session.results.data;
    // A question is easier to answer with the table in sight.
    let has_problem = move || session.results.has_problem(&[Home::Data]);
    let shows_table = Signal::derive(move || !open.get() && has_problem());
    let source = session.files.data.get_untracked();
    let credit = source.as_ref().and_then(|source| session.host().credit_of(&source.0));
    let credit = credit.map(|credit| format!(" · {credit}"));
    let summary = move || match data.map(summarise) {
        Some(summary) => summary + credit.as_deref().unwrap_or_default(),
        None if session.run.is_working() => "Reading…".to_owned(),
        None => "Not read".to_owned(),
    };
    let notes = Signal::derive(move || data.map(|data| data.notes.clone()).unwrap_or_default());
    let is_stale = Signal::derive(move || data.is_stale());
    view! {
        <CellFrame title="Data" topic=Topic::DATA>
            <div class="head">
                <p class="verdict">
                    <span class="file-name">{source.map(|source| source.name())}</span>
                    <span class="muted" class:stale=is_stale>{summary}</span>
                </p>
                <Offered name="settings"><Toggle open label="Check" /></Offered>
            </div>
            <Notes notes is_stale is_unfolded=open />
            <Problems home=Home::Data />
            <Panel open>
                <reading::ReadingForm />
                <preview::PreviewTable />
                {session.is_widget().then(|| view! { <drivers::Join file=None /> })}
                <FileActions />
            </Panel>
            <Show when=move || shows_table.get()><preview::PreviewTable /></Show>
            <stacked::Files />
            {session.is_widget().then(|| view! { <drivers::JoinedFiles /> })}
        </CellFrame>
    }
}

#[component]
fn FileActions() -> impl IntoView {
    let session = Session::current();
    let on_files = Callback::new(move |files: FileList| {
        session.receive(&files, async move |mut copies, _| {
            session.replace_file(copies.swap_remove(0), Vec::new(), None)
        });
    });
    view! {
        <p class="summary">
            <drivers::AddFiles />
            <stacked::AddFiles />
            <FileButton on_files>"Replace with a newer file"</FileButton>
            <button
                class="link muted last"
                hidden=move || session.notebook().with(|it| it.data == forget_reading(&it.data))
                on:click=move |_| session.edit(|notebook| notebook.data = forget_reading(&notebook.data))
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
