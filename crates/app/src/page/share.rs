//! The link to a notebook, and the two ways to embed it.

use js_sys::Array;
use leptos::ev::{self, MouseEvent};
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsCast;
use web_sys::Element;

use crate::browser::host::{Way, outcome};
use crate::controls::{Check, Topic, help};
use crate::session::Session;

/// In the order of the host's texts.
const WAYS: [&str; 3] = ["Link", "Widget", "Frame"];

#[component]
pub fn Share(open: RwSignal<bool>) -> impl IntoView {
    let session = Session::current();
    let with_data = RwSignal::new(false);
    let texts = RwSignal::new(Ok(Vec::new()));
    let n_asked = StoredValue::new(0);
    Effect::new(move || {
        session.notebook().track();
        let (with_data, turn) = (with_data.get(), n_asked.get_value() + 1);
        n_asked.set_value(turn);
        // What is on show may hold data that is no longer wanted.
        texts.set(Ok(Vec::new()));
        spawn_local(async move {
            let made = outcome(session.host().share(with_data)).await;
            if n_asked.try_get_value() == Some(turn) {
                texts.set(made.map(|list| {
                    let ways = list.unchecked_into::<Array>().into_iter().map(JsCast::unchecked_into::<Way>);
                    ways.map(|way| (way.text(), way.note())).collect()
                }));
            }
        });
    });
    let way = move |(idx, name): (usize, &'static str)| {
        let own = move || -> (String, String) {
            texts.read().as_ref().ok().and_then(|all| all.get(idx).cloned()).unwrap_or_default()
        };
        let text = move || own().0;
        let copy = move |event: MouseEvent| session.host().copy(&event_target(&event), &untrack(text));
        view! {
            <p class="way">
                <span class="label">{name}</span>
                <input readonly aria-label=name prop:value=text />
                <button aria-label=format!("Copy the {}", name.to_lowercase()) disabled=move || text().is_empty() on:click=copy>
                    "Copy"
                </button>
            </p>
            <p class="way-note small muted" hidden=move || own().1.is_empty()>{move || own().1}</p>
        }
    };
    let about = move || match (texts.get(), with_data.get()) {
        (Err(problem), _) => format!("{} {}", problem.message, problem.hint),
        (_, true) => {
            "Whoever has the link has your data. It is in the link itself, and on no server.".to_owned()
        }
        (_, false) => {
            "The link holds your text and choices, with any labels and pins in them, but not your file."
                .to_owned()
        }
    };
    let leaving = window_event_listener(ev::mousedown, move |event| {
        if event_target::<Element>(&event).matches(".share, .share *, .buttons > [aria-expanded]")
            == Ok(false)
        {
            open.set(false);
        }
    });
    on_cleanup(move || leaving.remove());
    view! {
        <div class="share" role="group" aria-label="Ways to share">
            <div class="summary">
                <Check label="Include the data" checked=with_data.into() on_change=move |is_on: bool| with_data.set(is_on) />
                {help(Topic::SHARING)}
            </div>
            <p class="small" class:refusal=move || texts.read().is_err() role="status">{about}</p>
            {WAYS.into_iter().enumerate().map(way).collect_view()}
        </div>
    }
}
