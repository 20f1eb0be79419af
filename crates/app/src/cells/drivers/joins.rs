//! The files and the columns that drivers come from, and how each was joined.

use leptos::prelude::*;
use tiercast_spec::{CovariateSummary, CovariateUse, JoinSummary, Model};

use crate::controls::{Field, FileButton, Notes, Problems, Select};
use crate::logic::edits::{Purpose, add_model, uses_covariates};
use crate::logic::problems::Home;
use crate::session::Session;

const USES: [(CovariateUse, &str); 3] = [
    (CovariateUse::Ahead, "Known ahead"),
    (CovariateUse::Past, "Past values only"),
    (CovariateUse::Off, "Not used"),
];

#[component]
pub fn AddFiles() -> impl IntoView {
    let session = Session::current();
    let on_files = Callback::new(move |files| session.attach(&files, Purpose::Covariates));
    view! {
        <span hidden=move || !session.can_attach()>
            <FileButton multiple=true on_files>"Add prices or events"</FileButton>
        </span>
    }
}

/// Whether files were joined that no model learns from.
pub fn has_unused_files(session: Session) -> bool {
    let joins = session.results.covariates;
    let Some(has_plans) = joins.map(|joins| joins.iter().any(JoinSummary::has_plans)) else { return false };
    let has_joined = joins.map(|joins| joins.iter().any(|join| join.file.is_some())) == Some(true);
    has_joined && !uses_covariates(&session.notebook().read(), has_plans)
}

/// The further files, and what is wrong with them.
#[component]
pub fn JoinedFiles() -> impl IntoView {
    let session = Session::current();
    let files = Memo::new(move |_| session.notebook().read().covariates.files.clone());
    let has_problem = move || session.results.has_problem(&[Home::Covariates]);
    let add_trees = move |_| session.edit(|notebook| add_model(notebook, Model::Trees(Box::default())));
    view! {
        <For each=move || files.get() key=Clone::clone let:name>
            <Join file=Some(name) />
        </For>
        <Problems home=Home::Covariates />
        <Show when=move || has_problem() && !session.notebook().read().covariates.uses.is_empty()>
            <p>
                <button on:click=move |_| session.edit(|notebook| notebook.covariates.uses.clear())>
                    "Forget the chosen uses"
                </button>
            </p>
        </Show>
        <Show when=move || has_unused_files(session)>
            <div class="notice" role="status">
                <p>"These values have no effect, since none of the models learns from them. Boosted trees would."</p>
                <button on:click=add_trees>"Add boosted trees"</button>
            </div>
        </Show>
    }
}

/// What one file gave, or with no name, the data's own other columns.
#[component]
pub fn Join(file: Option<String>) -> impl IntoView {
    let session = Session::current();
    let joins = session.results.covariates;
    let title = file.clone().unwrap_or_else(|| "The data’s other columns".to_owned());
    let remove = file.clone().map(|name| {
        let label = format!("Remove {name}");
        view! { <button class="remove" aria-label=label on:click=move |_| session.detach(&name)>"×"</button> }
    });
    let is_file = file.is_some();
    let join: Memo<Option<JoinSummary>> =
        Memo::new(move |_| joins.map(|joins| joins.iter().find(|join| join.file == file).cloned())?);
    let is_stale = Signal::derive(move || joins.is_stale());
    let joined = move || match join.get() {
        Some(join) => join.joined,
        None => if session.run.is_working() { "Joining…" } else { "Not joined" }.to_owned(),
    };
    let names =
        move || join.get().into_iter().flat_map(|join| join.covariates).map(|covariate| covariate.name);
    let notes = Signal::derive(move || join.get().map(|join| join.notes).unwrap_or_default());
    view! {
        <div class="join" hidden=move || !is_file && join.read().is_none()>
            <p class="summary">
                <span class:chip=is_file>{title}{remove}</span>
                <span class="muted" class:stale=is_stale>{joined}</span>
            </p>
            <For each=names key=Clone::clone let:name>
                <Covariate name join />
            </For>
            <Notes notes is_stale are_warnings=true />
        </div>
    }
}

#[component]
fn Covariate(name: String, join: Memo<Option<JoinSummary>>) -> impl IntoView {
    let session = Session::current();
    let field = Field::new(name.clone());
    let name = StoredValue::new(name);
    let summary = move || -> Option<CovariateSummary> {
        join.get()?.covariates.into_iter().find(|covariate| covariate.name == *name.read_value())
    };
    let value = Signal::derive(move || {
        let chosen = session.notebook().read().covariates.uses.get(&*name.read_value()).copied();
        let used = chosen.or_else(|| Some(summary()?.used));
        USES.iter().find(|(known, _)| Some(*known) == used).map_or("", |(_, title)| title).to_owned()
    });
    let on_pick = move |picked: String| {
        let used =
            USES.iter().filter(|(_, title)| *title == picked).map(|(used, _)| (name.get_value(), *used));
        session.edit(|notebook| notebook.covariates.uses.extend(used));
    };
    let options = USES.map(|(_, title)| (title.to_owned(), title.to_owned())).to_vec();
    view! {
        <div class="covariate">
            <Select field options value on_pick />
            <span class="muted" class:stale=move || session.results.covariates.is_stale()>
                {move || summary().map(|summary| summary.future)}
            </span>
        </div>
    }
}
