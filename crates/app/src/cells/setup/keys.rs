//! The sentence's keys: a word for each chain, which lists all that the data could be split by.

use leptos::prelude::*;
use tiercast_spec::words::counted;
use tiercast_spec::{DataSummary, KeySummary, Role, Structure};

use super::Fold;
use crate::controls::{Check, Menu, menu_item};
use crate::logic::nesting::use_key;
use crate::logic::reading::column_names;
use crate::session::Session;

/// The keys in use, and every key of the file.
#[derive(Clone, Default, PartialEq)]
struct Choice {
    structure: Structure,
    keys: Vec<KeySummary>,
}

#[component]
pub fn Keys(data: Memo<Option<DataSummary>>, editor: Fold) -> impl IntoView {
    let session = Session::current();
    let choice = Memo::new(move |_| {
        let built = session.results.structure.get();
        let built = built.map(|built| Choice { structure: built.structure, keys: built.keys });
        built.or_else(|| data.read().as_ref().map(|data| refused(session, data))).unwrap_or_default()
    });
    let n_words = move || choice.with(|it| it.structure.chains.len().max(it.keys.len().min(1)));
    let word = move |idx: usize| {
        let chain = move || choice.read().structure.chains.get(idx).map(|chain| chain.join(" › "));
        let label = Signal::derive(move || chain().unwrap_or_else(|| "the total".to_owned()));
        view! {
            <span class="phrase">
                {if idx == 0 { "for " } else { "and " }}
                <Menu label class="word">{list(session, choice, editor)}</Menu>
            </span>
        }
    };
    view! { <For each=move || 0..n_words() key=|idx| *idx children=word /> }
}

/// What was asked for or read, where no hierarchy could be built from it.
fn refused(session: Session, data: &DataSummary) -> Choice {
    let read =
        || data.columns.iter().filter(|column| column.role == Role::Key).map(|column| column.name.clone());
    let crossed = || Structure { chains: read().map(|name| vec![name]).collect() };
    let keys = read().map(|name| KeySummary { name, labels: 0 }).chain(data.alternatives.keys.clone());
    Choice { structure: session.notebook().get().structure.unwrap_or_else(crossed), keys: keys.collect() }
}

fn list(session: Session, choice: Memo<Choice>, editor: Fold) -> AnyView {
    // A second tick may come before the engine has answered the first.
    let wanted = move || {
        let notebook = session.notebook().get();
        let ticked = Structure { chains: notebook.data.keys.into_iter().map(|key| vec![key]).collect() };
        let asked = notebook.structure.or(notebook.data.only_keys.then_some(ticked));
        asked.filter(|_| session.results.structure.is_stale()).unwrap_or_else(|| choice.get().structure)
    };
    let check = move |key: KeySummary| {
        let name = StoredValue::new(key.name.clone());
        let checked = Signal::derive(move || wanted().keys().any(|key| *key == *name.read_value()));
        let on_change = move |is_used: bool| {
            let columns = untrack(|| session.results.preview.map(column_names)).unwrap_or_default();
            let structure = untrack(wanted);
            session.edit(|notebook| use_key(notebook, &structure, &columns, &name.read_value(), is_used));
        };
        let disabled = Signal::derive(move || session.notebook().read().hierarchy.is_some());
        view! {
            <span class="spaced">
                <Check label=key.name checked disabled on_change />
                <small class="muted">{(key.labels > 0).then(|| counted(key.labels, "label", "labels"))}</small>
            </span>
        }
    };
    view! {
        <For each=move || choice.get().keys key=|key| key.name.clone() children=check />
        {menu_item("Nest or cross them…", "", true.into(), Box::new(move || editor.is_open.set(true)))}
    }
    .into_any()
}
