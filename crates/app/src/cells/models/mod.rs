//! The Models cell: what is fitted, and how far ahead.

mod chip;
mod learned;
mod picker;
mod weights;

use leptos::prelude::*;
use tiercast_spec::{Control, Model, ModelSummary, Named, Note, Notebook};

use crate::controls::{
    CellFrame, CountField, Field, MethodForm, Notes, Offered, Panel, Problems, Toggle, Topic, panel_switch,
};
use crate::logic::edits::replace_model;
use crate::logic::problems::Home;
use crate::session::Session;

#[component]
pub fn ModelsView() -> impl IntoView {
    let session = Session::current();
    let results = session.results;
    let (adding, more) = (RwSignal::new(false), panel_switch(&[Control::Season]));
    let editing = RwSignal::new(None::<usize>);
    let labels =
        Memo::new(move |_| session.notebook().read().models.iter().map(Named::label).collect::<Vec<_>>());
    let said = move |part: fn(ModelSummary) -> Vec<Note>| {
        Signal::derive(move || {
            let labels = labels.get();
            let notes_of = |label: &String| {
                let prefix =
                    (labels.len() > 1).then(|| format!("{}: ", session.titles.read().models.title_of(label)));
                let notes = results.models.get(label).into_iter().flat_map(part);
                notes.map(move |note| Note {
                    message: prefix.clone().unwrap_or_default() + &note.message,
                    ..note
                })
            };
            labels.iter().flat_map(notes_of).collect::<Vec<_>>()
        })
    };
    let has_network = Memo::new(move |_| !networks(&session.notebook().read()).is_empty());
    let explanations = said(|model| model.explanation.into_iter().map(Note::new).collect());
    let notes = said(|model| model.notes);
    let is_stale = Signal::derive(move || labels.read().iter().any(|label| results.models.is_stale(label)));
    let season =
        Signal::derive(move || session.notebook().read().season.or(results.timeline.map(|t| t.season)));
    view! {
        <CellFrame title="Models" topic=Topic::MODELS>
            <div class="head">
                <div class="summary">
                    <For each=move || 0..labels.read().len() key=|idx| *idx let:idx>
                        <chip::ModelChip idx labels editing />
                    </For>
                    <Offered name="settings"><Toggle open=adding label="Add model" /></Offered>
                </div>
                {session.is_widget().then(|| view! { <Offered name="horizon"><Horizon /></Offered> })}
                <Offered name="settings"><Toggle open=more label="More" /></Offered>
            </div>
            <Notes notes is_stale are_warnings=true />
            <Problems home=Home::Models />
            {weights::view()}
            {move || has_network.get().then(|| learned::view(labels))}
            <For each=move || editing.get() key=|idx| *idx let:idx>
                <ModelSettings idx />
            </For>
            <Panel open=adding>
                <picker::Picker labels open=adding />
            </Panel>
            <Panel open=more>
                <Notes notes=explanations is_stale />
                <CountField
                    field=Field::new("Season")
                        .of(Control::Season)
                        .help("How often the pattern repeats: 1 for never, or empty for the usual.")
                    value=season
                    of_periods=true
                    on_enter=move |season| session.edit(|notebook| notebook.season = season)
                />
            </Panel>
        </CellFrame>
    }
}

/// The labels of the models that train a network.
pub fn networks(notebook: &Notebook) -> Vec<String> {
    let trains =
        |named: &&Named<Model>| named.method.with_parts().iter().any(|part| part.regimen().is_some());
    notebook.models.iter().filter(trains).map(Named::label).collect()
}

#[component]
pub fn Horizon(#[prop(optional)] is_in_sentence: bool) -> impl IntoView {
    let session = Session::current();
    let field = Field::new("Forecast ahead").of(Control::Horizon);
    let field = if is_in_sentence { field.unlabelled() } else { field };
    let usual = move || session.results.timeline.map(|timeline| timeline.horizon);
    let value = Signal::derive(move || session.notebook().read().horizon.or_else(usual));
    let on_enter = move |horizon| session.edit(|notebook| notebook.horizon = horizon);
    view! { <CountField field value of_periods=true on_enter /> }
}

#[component]
fn ModelSettings(idx: usize) -> impl IntoView {
    let session = Session::current();
    let method =
        Memo::new(move |_| session.notebook().read().models.get(idx).map(|named| named.method.clone()));
    let on_change =
        Callback::new(move |model: Model| session.edit(|notebook| replace_model(notebook, idx, model)));
    let info = untrack(|| session.titles.read().models.info(&method.get()?).cloned());
    info.map(|info| view! { <div class="panel"><MethodForm info method on_change /></div> })
}
