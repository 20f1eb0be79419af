//! A button that opens a short list of actions.

use leptos::ev::{FocusEvent, KeyboardEvent};
use leptos::html::{Button, Div};
use leptos::prelude::*;
use wasm_bindgen::JsCast;

/// Shuts the menu around an item.
#[derive(Clone, Copy)]
struct Shut(Callback<()>);

#[component]
pub fn Menu(
    #[prop(into)] label: Signal<String>,
    /// What a screen reader says, where the label is a sign.
    #[prop(optional)]
    name: Option<&'static str>,
    class: &'static str,
    #[prop(optional)] takes_focus: Signal<bool>,
    /// Built anew each time that it opens.
    children: ChildrenFn,
) -> impl IntoView {
    let (is_open, whole, button) = (RwSignal::new(false), NodeRef::<Div>::new(), NodeRef::<Button>::new());
    let focus = move || button.try_get_untracked().flatten().iter().for_each(|button| drop(button.focus()));
    let shut = move || {
        focus();
        is_open.try_set(false);
    };
    Effect::new(move || {
        if takes_focus.get() {
            focus();
        }
    });
    let on_leave = move |event: FocusEvent| {
        let next = event.related_target();
        let next = next.as_ref().and_then(JsCast::dyn_ref);
        if !whole.try_get_untracked().flatten().is_some_and(|whole| whole.contains(next)) {
            is_open.try_set(false);
        }
    };
    let on_key = move |event: KeyboardEvent| {
        if event.key() == "Escape" {
            shut();
        }
    };
    let items = move || {
        provide_context(Shut(Callback::new(move |()| shut())));
        is_open.get().then(|| view! { <div class="items">{children()}</div> })
    };
    // Safari gives a clicked button no focus, so the whole can take it.
    view! {
        <div class="menu" tabindex="-1" node_ref=whole on:focusout=on_leave on:keydown=on_key>
            <button
                class=class
                aria-label=name
                aria-expanded=move || is_open.get().to_string()
                node_ref=button
                on:click=move |_| is_open.update(|is_open| *is_open = !*is_open)
            >
                {label}
            </button>
            {items}
        </div>
    }
    .into_any()
}

/// One action of a menu, with a few words on it.
pub fn menu_item(
    title: &'static str,
    about: &'static str,
    is_enabled: Signal<bool>,
    act: Box<dyn Fn()>,
) -> AnyView {
    let Shut(shut) = expect_context();
    let on_click = move |_| {
        shut.run(());
        act();
    };
    view! {
        <button disabled=move || !is_enabled.get() on:click=on_click>
            {title}<small class="muted">{about}</small>
        </button>
    }
    .into_any()
}
