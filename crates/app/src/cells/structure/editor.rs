//! Placing each key, by a list or by the formula.

use leptos::prelude::*;
use tiercast_spec::words::counted;
use tiercast_spec::{Control, Role, Structure};

use crate::cells::data::column_names;
use crate::controls::{Field, Select, TextField};
use crate::logic::edits::set_structure;
use crate::logic::nesting::{Placing, place, placing};
use crate::session::Session;

#[component]
pub fn Editor() -> impl IntoView {
    let session = Session::current();
    let results = session.results;
    let structure = Memo::new(move |_| {
        let chosen = session.notebook().read().structure.clone();
        let built = || results.structure.map(|summary| summary.structure.clone());
        // Where the inferred structure was refused, the keys that were read are the place to start.
        let crossed = || {
            results.data.map(|data| {
                let keys = data.columns.iter().filter(|column| column.role == Role::Key);
                Structure { chains: keys.map(|column| vec![column.name.clone()]).collect() }
            })
        };
        chosen.or_else(built).or_else(crossed).unwrap_or_default()
    });
    let candidates = move || {
        let read = results.data.map(|data| {
            let columns =
                data.columns.iter().filter(|column| matches!(column.role, Role::Key | Role::Unused));
            let mut names: Vec<_> = columns.map(|column| column.name.clone()).collect();
            let spare = data.alternatives.keys.iter().map(|key| key.name.clone());
            names.extend(spare.filter(|name| !names.contains(name)).collect::<Vec<_>>());
            names
        });
        read.unwrap_or_else(|| column_names(session))
    };
    let set_formula = move |formula: String| {
        let parsed = formula.parse::<Structure>().map_err(|problem| problem.to_string())?;
        session.edit(|notebook| set_structure(notebook, Some(parsed)));
        Ok(())
    };
    view! {
        <p class="muted">
            "For example, a store sits inside one region. Products cross regions, because each region can \
             have every product."
        </p>
        <div class="fields">
            <For each=candidates key=String::clone let:name>
                <KeyPlacing name structure />
            </For>
        </div>
        <div class="fields formula">
            <TextField
                field=Field::new("Formula").of(Control::Structure).help("/ nests and * crosses.")
                value=Signal::derive(move || structure.read().to_string())
                on_enter=set_formula
            />
            <button
                class="submit"
                disabled=move || session.notebook().read().structure.is_none()
                on:click=move |_| session.edit(|notebook| set_structure(notebook, None))
            >
                "Back to automatic"
            </button>
        </div>
    }
}

#[component]
fn KeyPlacing(name: String, structure: Memo<Structure>) -> impl IntoView {
    let session = Session::current();
    let labels = untrack(|| {
        let key = session
            .results
            .structure
            .map(|summary| summary.keys.iter().find(|key| key.name == name).cloned());
        key.flatten().map(|key| counted(key.labels, "label", "labels"))
    });
    let field = Field::new(&name).help(labels.unwrap_or_default());
    let name = StoredValue::new(name);
    let title = move |to: &Placing| {
        let structure = structure.read();
        let is_top = placing(&structure, &name.read_value()) == Placing::Crossed;
        title(to, is_top && structure.chains.len() == 1)
    };
    let placings = move || {
        let structure = structure.read();
        let parents =
            structure.keys().filter(|key| **key != *name.read_value()).cloned().map(Placing::Inside);
        [Placing::Crossed].into_iter().chain(parents).chain([Placing::LeftOut]).collect::<Vec<_>>()
    };
    let options = Signal::derive(move || {
        placings().iter().map(|placing| (title(placing), title(placing))).collect::<Vec<_>>()
    });
    let value = Signal::derive(move || title(&placing(&structure.read(), &name.read_value())));
    let on_pick = move |picked: String| {
        if let Some(to) = untrack(|| placings().into_iter().find(|placing| title(placing) == picked)) {
            let placed = place(&structure.get_untracked(), &name.get_value(), &to);
            session.edit(|notebook| set_structure(notebook, Some(placed)));
        }
    };
    view! { <Select field options value on_pick /> }
}

/// The top of the only chain has nothing to cross.
fn title(placing: &Placing, is_tree_top: bool) -> String {
    match placing {
        Placing::Crossed if is_tree_top => "At the top".to_owned(),
        Placing::Crossed => "Crosses the others".to_owned(),
        Placing::Inside(parent) => format!("Sits inside {parent}"),
        Placing::LeftOut => "Left out (summed over)".to_owned(),
    }
}
