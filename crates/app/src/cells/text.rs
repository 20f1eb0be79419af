//! The Text cell: Markdown with formulas.

use leptos::ev::KeyboardEvent;
use leptos::html::{Button, Div, Textarea};
use leptos::prelude::*;
use tiercast_spec::Cell;

use crate::controls::{CellFrame, Offered};
use crate::logic::draft::CellId;
use crate::session::Session;

#[component]
pub fn TextView(cell: CellId) -> impl IntoView {
    let session = Session::current();
    let text = Memo::new(move |_| match session.document.cell(cell) {
        Some(Cell::Text(cell)) => cell.text,
        _ => String::new(),
    });
    let is_editing = RwSignal::new(text.read_untracked().is_empty() && session.offers("cells"));
    let (shown, editor, button) =
        (NodeRef::<Div>::new(), NodeRef::<Textarea>::new(), NodeRef::<Button>::new());
    Effect::new(move || shown.get().iter().for_each(|shown| session.host().show_text(shown, &text.read())));
    let wants_focus = StoredValue::new(untrack(|| session.document.wants_focus(cell)));
    let has_typed = StoredValue::new(false);
    Effect::new(move || {
        if let Some(editor) = editor.get().filter(|_| is_editing.get() && wants_focus.get_value()) {
            // After the cell's own menu has taken it.
            request_animation_frame(move || drop(editor.focus()));
        }
    });
    let on_input = move |event| {
        if !has_typed.try_update_value(|has_typed| std::mem::replace(has_typed, true)).unwrap_or(true) {
            session.remember();
        }
        session.type_on(cell, event_target_value(&event));
    };
    let flip = move || {
        wants_focus.set_value(true);
        is_editing.update(|is_editing| *is_editing = !*is_editing);
    };
    let on_key = move |event: KeyboardEvent| {
        if event.key() == "Escape" {
            button.get_untracked().iter().for_each(|button| drop(button.focus()));
            flip();
        }
    };
    view! {
        <CellFrame title="Text">
            <div class="head">
                <div class="writing">
                    <textarea
                        aria-label="Text, in Markdown"
                        placeholder="Markdown, with formulas such as $y_1 + y_2$"
                        hidden=move || !is_editing.get()
                        prop:value=move || text.get()
                        node_ref=editor
                        on:input=on_input
                        on:blur=move |_| _ = has_typed.try_set_value(false)
                        on:keydown=on_key
                    ></textarea>
                    <div class="prose" node_ref=shown></div>
                </div>
                <Offered name="cells">
                    <button node_ref=button on:click=move |_| flip()>
                        {move || if is_editing.get() { "Done" } else { "Edit" }}
                    </button>
                </Offered>
            </div>
        </CellFrame>
    }
}
