//! The rows that are kept or left out, and the texts that count as missing.

use leptos::ev::SubmitEvent;
use leptos::prelude::*;
use tiercast_spec::{Control, Reading, Role, RowFilter};

use super::{column_names, column_with};
use crate::controls::{Field, Select, TextField};
use crate::logic::reading::unless_empty;
use crate::session::Session;

const KEEP: &str = "Keep only";
const DROP: &str = "Leave out";

/// Adds a filter, or a text that counts as missing.
#[component]
pub fn Filters() -> impl IntoView {
    let session = Session::current();
    let action = RwSignal::new(DROP.to_owned());
    let picked = RwSignal::new(None::<String>);
    let text = RwSignal::new(String::new());
    let column = Signal::derive(move || {
        let first_key = || session.results.data.map(|data| column_with(data, Role::Key)).flatten();
        picked
            .get()
            .or_else(first_key)
            .or_else(|| column_names(session).into_iter().next())
            .unwrap_or_default()
    });
    let add = move |event: SubmitEvent| {
        event.prevent_default();
        let filter =
            RowFilter { column: column.get_untracked(), value: text.get_untracked().trim().to_owned() };
        text.set(String::new());
        session.edit(|notebook| {
            let list = if action.get_untracked() == KEEP {
                &mut notebook.data.keep
            } else {
                &mut notebook.data.drop
            };
            if !list.contains(&filter) {
                list.push(filter);
            }
        });
    };
    let add_mark = move |mark: String| {
        let change =
            Reading { missing_marks: unless_empty(&mark).into_iter().collect(), ..Reading::default() };
        session.edit(|notebook| notebook.data.apply(&change));
        Ok(())
    };
    let twice = |name: String| (name.clone(), name);
    view! {
        <form class="fields" on:submit=add>
            <Select
                field=Field::new("Rows").of(Control::Rows)
                options={[DROP, KEEP].map(String::from).map(twice).to_vec()}
                value=action
                on_pick=move |choice: String| action.set(choice)
            />
            <Select
                field=Field::new("Where the column")
                options=Signal::derive(move || column_names(session).into_iter().map(twice).collect::<Vec<_>>())
                value=column
                on_pick=move |name: String| picked.set(Some(name))
            />
            <label class="field">
                <span class="label">"Has the text"</span>
                <input
                    type="text"
                    required
                    placeholder="Total, or EU* for any ending"
                    size="26"
                    bind:value=text
                />
            </label>
            <button class="submit">"Add filter"</button>
        </form>
        <div class="fields">
            <TextField field=Field::new("Another text that means “missing”") value=String::new() on_enter=add_mark />
        </div>
    }
}

/// The filters and the texts that count as missing, each with a way to remove it.
#[component]
pub fn Chips() -> impl IntoView {
    let session = Session::current();
    view! { <div class="chips">{move || chips(session)}</div> }
}

fn chips(session: Session) -> impl IntoView {
    let chip = move |text: String, idx: usize, remove: fn(&mut Reading, usize)| {
        let label = format!("Remove: {text}");
        let on_click = move |_| session.edit(|notebook| remove(&mut notebook.data, idx));
        view! {
            <span class="chip">
                {text}
                <button class="remove" aria-label=label on:click=on_click>"×"</button>
            </span>
        }
    };
    let words = |action: &str, filter: &RowFilter| {
        format!("{action} rows where {} is “{}”", filter.column, filter.value)
    };
    let reading = session.notebook().read().data.clone();
    let keep = reading.keep.iter().enumerate();
    let keep =
        keep.map(|(idx, filter)| chip(words(KEEP, filter), idx, |data, idx| remove(&mut data.keep, idx)));
    let drop = reading.drop.iter().enumerate();
    let drop =
        drop.map(|(idx, filter)| chip(words(DROP, filter), idx, |data, idx| remove(&mut data.drop, idx)));
    let marks = reading.missing_marks.iter().enumerate().map(|(idx, mark)| {
        chip(format!("“{mark}” counts as missing"), idx, |data, idx| remove(&mut data.missing_marks, idx))
    });
    keep.chain(drop).chain(marks).collect_view()
}

fn remove<T>(list: &mut Vec<T>, idx: usize) {
    if idx < list.len() {
        list.remove(idx);
    }
}
