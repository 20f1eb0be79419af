//! Forms for the models inside a combination or a model for each level.

use leptos::prelude::*;
use tiercast_spec::space::terms;
use tiercast_spec::{Method, MethodInfo, Model};

use super::{Field, Select, SettingFields};
use crate::logic::parts::{read_level_models, read_models, with_level_model, write_models};
use crate::session::Session;

/// Takes a setting as it would be typed. Every choice here is one that it accepts.
type Set = Callback<(String,), Result<(), String>>;

/// A student must have settings to search.
pub fn one(title: String, typed: Signal<String>, set: Set, is_student: bool) -> AnyView {
    let model = Memo::new(move |_| read_models(&typed.get()).pop());
    let on_change = move |model: Option<Model>| drop(set.run((write_models(model.into_iter().collect()),)));
    inner_model(title, model, Signal::stored(None), Callback::new(on_change), is_student)
}

/// A list for each model, and an empty one that adds another.
pub fn several(title: String, typed: Signal<String>, set: Set) -> AnyView {
    let models = Memo::new(move |_| read_models(&typed.get()));
    let one = StoredValue::new(title.trim_end_matches('s').to_owned());
    let slot = move |idx: usize| {
        let none = Signal::derive(move || match models.read().len() {
            count if idx >= count => Some("Add another…"),
            count => (count > 1).then_some("Leave this one out"),
        });
        let on_change = move |model: Option<Model>| {
            let mut models = models.get_untracked();
            models.splice(idx.min(models.len())..models.len().min(idx + 1), model);
            drop(set.run((write_models(models),)));
        };
        let model = Memo::new(move |_| models.read().get(idx).cloned());
        inner_model(format!("{} {}", one.get_value(), idx + 1), model, none, Callback::new(on_change), false)
    };
    view! { <For each=move || 0..=models.read().len() key=|idx| *idx children=slot /> }.into_any()
}

/// A list for each level. A level that the structure has lost keeps its list while it has a model.
pub fn by_level(typed: Signal<String>, set: Set) -> AnyView {
    let structure = Session::current().results.structure;
    let chosen = Memo::new(move |_| read_level_models(&typed.get()));
    let levels = move || {
        let levels = structure.map(|summary| summary.levels.clone()).unwrap_or_default();
        let mut levels: Vec<_> = levels.into_iter().map(|level| (level.name, level.title)).collect();
        for own in chosen.get() {
            if levels.iter().all(|(name, _)| *name != own.level) {
                levels.push((own.level.clone(), own.level));
            }
        }
        levels
    };
    let slot = move |(name, title): (String, String)| {
        let level = name.clone();
        let model = Memo::new(move |_| Some(chosen.get().into_iter().find(|own| own.level == name)?.model));
        let on_change =
            move |model| drop(set.run((with_level_model(&typed.get_untracked(), &level, model),)));
        inner_model(title, model, Signal::stored(Some("As other levels")), Callback::new(on_change), false)
    };
    view! { <For each=levels key=Clone::clone children=slot /> }.into_any()
}

/// A choice of model, with its own settings folded away. `none` is the title of choosing no model.
fn inner_model(
    title: String,
    model: Memo<Option<Model>>,
    none: Signal<Option<&'static str>>,
    on_change: Callback<Option<Model>>,
    is_student: bool,
) -> AnyView {
    let session = Session::current();
    let info = Memo::new(move |_| session.titles.read().models.info(model.read().as_ref()?).cloned());
    let info_name = move || info.get().map(|info| info.name).unwrap_or_default();
    // Tuning cannot be tuned, and is too slow to offer as a part of anything else.
    let suits = move |name: &str| {
        name != "h-pro"
            && (!is_student || Model::build(name, &[]).is_ok_and(|model| !terms(&model, None).is_empty()))
    };
    let options = Signal::derive(move || {
        let titles = session.titles.read();
        let offered = titles
            .models
            .offered()
            .filter(|info| suits(&info.name) || info.name == info_name())
            .map(|info| (info.name.clone(), info.title.clone()));
        none.get()
            .map(|title| (String::new(), title.to_owned()))
            .into_iter()
            .chain(offered)
            .collect::<Vec<_>>()
    });
    let value = Signal::derive(info_name);
    let on_pick = move |name: String| on_change.run(Model::build(&name, &[]).ok());
    let is_open = RwSignal::new(false);
    let has_settings = move || info.read().as_ref().is_some_and(|info| !info.settings.is_empty());
    let form = move |info: MethodInfo| {
        let on_change = Callback::new(move |model| on_change.run(Some(model)));
        view! { <div class="inner-settings"><SettingFields settings=info.settings method=model on_change /></div> }
    };
    view! {
        <div class="inner-model">
            <Select field=Field::new(&title) options value on_pick />
            <button
                class="link muted"
                aria-label=format!("Settings of {title}")
                aria-expanded=move || is_open.get().to_string()
                hidden=move || !has_settings()
                on:click=move |_| is_open.update(|is_open| *is_open = !*is_open)
            >
                "Settings"
            </button>
            <For
                each=move || info.get().filter(|_| is_open.get() && has_settings())
                key=|info| info.name.clone()
                children=form
            />
        </div>
    }
    .into_any()
}
