//! The models that can be added.

use leptos::prelude::*;
use tiercast_spec::{Method, MethodInfo, Model};

use crate::controls::FileButton;
use crate::logic::edits::Purpose;
use crate::session::Session;

#[component]
pub fn Picker(
    /// The labels of the models that the notebook has.
    labels: Memo<Vec<String>>,
    open: RwSignal<bool>,
) -> impl IntoView {
    let session = Session::current();
    let card = move |info: &MethodInfo| {
        let model = Model::build(&info.name, &[]).ok()?;
        let name = info.name.clone();
        let add = move |_| {
            session.edit(|notebook| notebook.models.push(model.clone().into()));
            open.set(false);
        };
        Some(view! {
            <button class="option" disabled=move || labels.read().contains(&name) on:click=add>
                <strong>{info.title.clone()}</strong>
                <span class="muted">{info.help.clone()}</span>
            </button>
        })
    };
    let cards = move || session.titles.read().models.offered().filter_map(card).collect_view();
    let on_files = Callback::new(move |files| {
        session.attach(&files, Purpose::Forecasts);
        open.set(false);
    });
    view! {
        <div class="options">
            {cards}
            <FileButton class="option" on_files>
                <strong>"Your own forecasts"</strong>
                <span class="muted">
                    "Choose a file with the keys, a date and a forecast, or drop it on this cell. It is reconciled \
                     and scored like the rest."
                </span>
            </FileButton>
        </div>
    }
}
