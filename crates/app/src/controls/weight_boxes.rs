//! Check boxes for levels or spans, each with a weight.

use leptos::prelude::*;
use tiercast_spec::LevelWeights;

use super::{Check, Field, TextField};
use crate::logic::weights::Boxes;

#[component]
pub fn WeightBoxes(
    title: String,
    help: &'static str,
    boxes: Memo<Boxes>,
    /// Takes the setting as it would be typed.
    set: Callback<(String,), Result<(), String>>,
) -> impl IntoView {
    let shows_weights = RwSignal::new(false);
    let has_weights = move || {
        let boxes = boxes.read();
        boxes.offered.iter().any(|(name, _)| boxes.weight(name).is_some_and(|weight| weight != 1.0))
    };
    let are_weights_shown = Memo::new(move |_| shows_weights.get() || has_weights());
    let one = move |(name, label): (String, String)| {
        let name = StoredValue::new(name);
        let weight = Memo::new(move |_| boxes.read().weight(&name.read_value()));
        let weigh = move |weight| boxes.read_untracked().with(&name.read_value(), weight);
        let on_enter = move |text: String| {
            let typed = text.parse().ok().map(|weight| weigh(Some(weight)));
            let typed = typed.filter(|typed| typed.is_empty() || typed.parse::<LevelWeights>().is_ok());
            set.run((typed.ok_or("Give a weight from 0.000001 to 1000000.")?,))
        };
        let field = Field::new(format!("Weight of {label}")).unlabelled();
        let value = Signal::derive(move || weight.get().unwrap_or(1.0).to_string());
        view! {
            <span class="entry">
                <Check
                    label
                    checked=Signal::derive(move || weight.get().is_some())
                    disabled=Signal::derive(move || boxes.read().is_only(&name.read_value()))
                    on_change=move |is_on: bool| drop(set.run((weigh(is_on.then_some(1.0)),)))
                />
                <Show when=move || are_weights_shown.get() && weight.get().is_some()>
                    <TextField field=field.clone() value on_enter is_number=true />
                </Show>
            </span>
        }
    };
    let label = title.clone();
    view! {
        <div class="checks" role="group" aria-label=label title=help>
            <span class="label">{title}</span>
            <For each=move || boxes.get().offered key=Clone::clone children=one />
            <button class="link muted" hidden=are_weights_shown on:click=move |_| shows_weights.set(true)>
                "Weights"
            </button>
        </div>
    }
    .into_any()
}
