//! The Data cell: how the file was read, and how to read it otherwise.

mod covariates;
mod filters;
mod preview;
mod reading;

use leptos::prelude::*;
use tiercast_spec::words::counted;
use tiercast_spec::{Control, DataSummary, Place, Role};

use crate::controls::{CellFrame, Notes, Panel, Problems, Toggle, panel_switch};
use crate::logic::titles::capitalised;
use crate::session::Session;

#[component]
pub fn DataView() -> impl IntoView {
    let session = Session::current();
    let data = session.results.data;
    let open =
        panel_switch(&[Control::Time, Control::Value, Control::Rows, Control::Period, Control::DateOrder]);
    let source = session.source.get_untracked();
    let credit =
        source.as_ref().and_then(|source| source.example()).map(|example| format!(" · {}", example.credit));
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
                <p class="summary">
                    <span>{source.map(|source| source.name())}</span>
                    <span class="muted" class:stale=is_stale>{summary}</span>
                </p>
                <covariates::AddFiles />
                <Toggle open label="Check" />
            </div>
            <Notes notes is_stale />
            <Problems place=Place::Data />
            <Panel open>
                <reading::ReadingForm />
                <filters::Filters />
                <preview::PreviewTable />
                <covariates::Join file=None />
            </Panel>
            <covariates::JoinedFiles />
        </CellFrame>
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
