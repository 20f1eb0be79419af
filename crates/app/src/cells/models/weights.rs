//! The place of the host's panel for the weights of Chronos-2.

use leptos::html::Div;
use leptos::prelude::*;

use crate::session::Session;

pub fn view() -> AnyView {
    let (session, panel) = (Session::current(), NodeRef::<Div>::new());
    let wanted = Memo::new(move |_| {
        let networks = session.notebook().read().pretrained();
        networks.into_iter().map(|settings| settings.weights.unwrap_or_default()).collect::<Vec<_>>()
    });
    Effect::new(move || {
        panel.get().iter().for_each(|panel| session.host().show_weights(panel, wanted.get()))
    });
    let on_change = move |_: web_sys::Event| {
        let name =
            |attribute| panel.get_untracked()?.get_attribute(attribute).filter(|name| !name.is_empty());
        match (name("data-from"), name("data-to")) {
            (old, new) if old == new => session.carry_on(),
            (old, new) => session.edit(|notebook| notebook.replace_weights(old.as_deref(), new.as_deref())),
        }
    };
    view! { <div class="weights" node_ref=panel on:weights=on_change></div> }.into_any()
}
