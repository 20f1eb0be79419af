//! The card around a cell, and the panels that open in it.

use leptos::prelude::*;
use tiercast_spec::Control;

use super::messages::own_problems;
use super::{Menu, Topic, help, menu_item};
use crate::logic::arranging::{Action, is_collapsed, numbered};
use crate::logic::draft::CellId;
use crate::session::Session;

/// The cell around a control, if it is one of those that can be added and moved.
#[derive(Clone, Copy)]
pub struct CellAt(pub CellId);

#[component]
pub fn CellFrame(
    title: &'static str,
    #[prop(optional)] topic: Option<Topic>,
    children: Children,
) -> impl IntoView {
    let (session, at) = (Session::current(), use_context().map(|CellAt(id)| id));
    let name = move || {
        numbered(title, &session.notebook().read().cells, at.and_then(|id| session.document.position(id)))
    };
    let is_shut = move || at.and_then(|id| session.document.cell(id)).is_some_and(|cell| is_collapsed(&cell));
    let expand = move |_| at.into_iter().for_each(|id| session.arrange(id, Action::Expand));
    view! {
        <section class="cell" class:collapsed=is_shut data-kind=title aria-label=name>
            <div class="gutter">
                <h2>{title}</h2>
                {topic.map(help)}
                {at.filter(|_| session.offers("cells")).map(|id| actions(session, id))}
            </div>
            <button class="link muted expand" on:click=expand>"Expand"</button>
            {children()}
        </section>
    }
    .into_any()
}

fn actions(session: Session, id: CellId) -> AnyView {
    let items = move || {
        let item = |action: Action| {
            menu_item(action.title(), "", true.into(), Box::new(move || session.arrange(id, action)))
        };
        let position = untrack(|| session.document.position(id))?;
        let possible = Action::possible(&session.notebook().read_untracked().cells, position);
        Some(possible.into_iter().map(item).collect_view())
    };
    let takes_focus = Signal::derive(move || session.document.wants_focus(id));
    view! { <Menu label="⋯" name="Arrange this cell" class="quiet" takes_focus>{items()}</Menu> }.into_any()
}

/// Controls that a widget's author can leave out, by this name.
#[component]
pub fn Offered(name: &'static str, children: Children) -> impl IntoView {
    Session::current().offers(name).then(children)
}

#[component]
pub fn Panel(#[prop(into)] open: Signal<bool>, children: ChildrenFn) -> impl IntoView {
    let open = Memo::new(move |_| open.get());
    move || open.get().then(|| view! { <div class="panel">{children()}</div> })
}

/// Whether a panel is open. It opens by itself when one of its controls is at fault and no button mends it.
pub fn panel_switch(controls: &'static [Control]) -> RwSignal<bool> {
    let has_problem = own_problems();
    let open = RwSignal::new(false);
    Effect::new(move || {
        let is_here = |control: Option<Control>| control.is_some_and(|control| controls.contains(&control));
        if has_problem(&|problem| is_here(problem.control) && problem.fixes.is_empty()) {
            open.set(true);
        }
    });
    open
}
