//! The settings of any model or reconciler, as a form derived from its description.

use leptos::prelude::*;
use tiercast_spec::{Method, MethodInfo, SettingInfo, SettingKind};

use super::weight_boxes::WeightBoxes;
use super::{Field, Select, TextField, Toggle, inner_models};
use crate::logic::weights::Boxes;
use crate::session::Session;

#[component]
pub fn MethodForm<M: Method + Send + Sync + 'static>(
    info: MethodInfo,
    method: Memo<Option<M>>,
    on_change: Callback<M>,
) -> impl IntoView {
    view! {
        <p class="about"><strong>{info.title}</strong>" "<span class="muted">{info.help}</span></p>
        <SettingFields settings=info.settings method on_change />
    }
}

/// Some of a method's settings. The advanced ones are folded away.
#[component]
pub fn SettingFields<M: Method + Send + Sync + 'static>(
    settings: Vec<SettingInfo>,
    method: Memo<Option<M>>,
    on_change: Callback<M>,
) -> impl IntoView {
    let field = move |setting: SettingInfo| {
        let name = StoredValue::new(setting.name.clone());
        let value = move || method.read().as_ref().and_then(|method| method.setting(&name.read_value()));
        let set = move |typed: String| {
            let Some((method, mut settings)) =
                method.read_untracked().as_ref().map(|method| (method.name(), method.changed_settings()))
            else {
                return Ok(());
            };
            settings.retain(|(key, _)| *key != *name.read_value());
            settings.extend((!typed.is_empty()).then(|| (name.get_value(), typed)));
            on_change.run(M::build(&method, &settings).map_err(|problem| problem.to_string())?);
            Ok(())
        };
        // A later setting is absent from the method while it has its default.
        let usual = setting.default.clone().unwrap_or_default();
        setting_field(setting, Signal::derive(move || value().unwrap_or_else(|| usual.clone())), set.into())
    };
    let fields = move |settings: Vec<SettingInfo>| {
        view! { <div class="fields">{settings.into_iter().map(field).collect_view()}</div> }
    };
    // A required setting names a file, which is chosen and not typed.
    let settings = settings.into_iter().filter(|setting| !setting.required);
    let (advanced, usual): (Vec<_>, Vec<_>) = settings.partition(|setting| setting.advanced);
    let open = RwSignal::new(false);
    let toggle = (!advanced.is_empty()).then(|| view! { <p><Toggle open label="Advanced" /></p> });
    (fields(usual), toggle, move || open.get().then(|| fields(advanced.clone()))).into_any()
}

fn setting_field(
    setting: SettingInfo,
    value: Signal<String>,
    set: Callback<(String,), Result<(), String>>,
) -> AnyView {
    let session = Session::current();
    let structure = session.results.structure;
    let field = Field::new(setting.title.clone()).help(setting.help);
    let options = match setting.kind {
        SettingKind::Choice(choices) => {
            Signal::stored(choices.into_iter().map(|choice| (choice.value, choice.title)).collect::<Vec<_>>())
        }
        SettingKind::Key => Signal::derive(move || {
            let mut keys = structure
                .map(|summary| summary.structure.keys().cloned().collect::<Vec<_>>())
                .unwrap_or_default();
            // A key that has left the structure stays in the list while it is chosen.
            keys.extend(Some(value.get()).filter(|key| !key.is_empty() && !keys.contains(key)));
            let keys = keys.into_iter().map(|key| (key.clone(), key));
            [(String::new(), "Automatic".to_owned())].into_iter().chain(keys).collect()
        }),
        SettingKind::Levels if setting.name == "learns-from" => {
            let levels = move || structure.map(|summary| summary.levels.clone()).unwrap_or_default();
            let boxes = Memo::new(move |_| Boxes::of_scored_levels(&levels(), &value.get()));
            return view! { <WeightBoxes title=setting.title help="The levels whose series the network learns from" boxes set /> }.into_any();
        }
        SettingKind::Levels => {
            let levels = move || structure.map(|summary| summary.levels.clone()).unwrap_or_default();
            let boxes = Memo::new(move |_| Boxes::of_levels(&levels(), &value.get()));
            let help = "The levels whose errors the hierarchical loss counts";
            return view! { <WeightBoxes title=setting.title help boxes set /> }.into_any();
        }
        SettingKind::UpperLevels => {
            let levels = move || structure.map(|summary| summary.levels.clone()).unwrap_or_default();
            let boxes = Memo::new(move |_| {
                let levels = levels();
                Boxes::of_scored_levels(
                    &levels[..levels.len().saturating_sub(1).max(1).min(levels.len())],
                    &value.get(),
                )
            });
            return view! { <WeightBoxes title=setting.title help="The levels that the teacher forecasts" boxes set /> }.into_any();
        }
        SettingKind::Level => Signal::derive(move || {
            let levels = structure.map(|summary| summary.levels.clone()).unwrap_or_default();
            [(String::new(), "None".to_owned())]
                .into_iter()
                .chain(levels.into_iter().map(|level| (level.name, level.title)))
                .collect()
        }),
        SettingKind::Spans => {
            let boxes = Memo::new(move |_| Boxes::of_spans(session.frequency(), &value.get()));
            let help = "The spans of time whose errors the hierarchical loss counts";
            return view! { <WeightBoxes title=setting.title help boxes set /> }.into_any();
        }
        SettingKind::Model => return inner_models::one(setting.title, value, set, setting.name == "student"),
        SettingKind::Models => return inner_models::several(setting.title, value, set),
        SettingKind::LevelModels => return inner_models::by_level(value, set),
        kind @ (SettingKind::Integer { .. } | SettingKind::Number { .. } | SettingKind::Text) => {
            return view! { <TextField field value on_enter=set is_number={kind != SettingKind::Text} /> }
                .into_any();
        }
    };
    // Every option is one that the method takes, so there is no refusal to show.
    view! { <Select field options value on_pick=move |picked: String| drop(set.run((picked,))) /> }.into_any()
}
