//! The card around a cell, and the panels that open in it.

use leptos::prelude::*;
use tiercast_spec::Control;

use crate::session::Session;

#[component]
pub fn CellFrame(title: &'static str, children: Children) -> impl IntoView {
    view! {
        <section class="cell" aria-label=title>
            <h2>{title}</h2>
            {children()}
        </section>
    }
    .into_any()
}

#[component]
pub fn Panel(#[prop(into)] open: Signal<bool>, children: ChildrenFn) -> impl IntoView {
    let open = Memo::new(move |_| open.get());
    move || open.get().then(|| view! { <div class="panel">{children()}</div> })
}

/// Whether a panel is open. It opens by itself when one of its controls is at fault and no button mends it.
pub fn panel_switch(controls: &'static [Control]) -> RwSignal<bool> {
    let problems = Session::current().results.problems;
    let open = RwSignal::new(false);
    Effect::new(move || {
        let is_here = |control: Option<Control>| control.is_some_and(|control| controls.contains(&control));
        if problems.read().iter().any(|(_, problem)| is_here(problem.control) && problem.fixes.is_empty()) {
            open.set(true);
        }
    });
    open
}
