//! Descriptions of methods, derived from their settings types, for forms and help texts.

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde_json::Value;

use crate::methods::nested;

/// A setting with a fixed list of values. Each one's comment is its title.
macro_rules! choice {
    ($(#[$about:meta])* $name:ident { $($(#[$title:meta])* $value:ident,)* }) => {
        $(#[$about])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
        #[serde(rename_all = "kebab-case")]
        pub enum $name {
            $($(#[$title])* $value,)*
        }
    };
}
pub(crate) use choice;

/// Leaves a later setting out of the JSON. Its schema must then state its `default`.
pub(crate) fn is_usual<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// One model or reconciler, as a list or a form shows it.
#[derive(Debug, Clone, PartialEq)]
pub struct MethodInfo {
    /// Its name in flags and notebooks: `mint-shrink`.
    pub name: String,
    /// Its name for people: `Blend all levels (MinT, shrinkage)`.
    pub title: String,
    /// What it does.
    pub help: String,
    /// What can be set.
    pub settings: Vec<SettingInfo>,
}

impl MethodInfo {
    /// The title without the literature's name: `Blend all levels`.
    pub fn plain_title(&self) -> &str {
        self.title.split_once(" (").map_or(&self.title, |(plain, _)| plain)
    }
}

/// One setting of a method.
#[derive(Debug, Clone, PartialEq)]
pub struct SettingInfo {
    /// Its name in flags and notebooks.
    pub name: String,
    /// Its name for people.
    pub title: String,
    /// What it does.
    pub help: String,
    /// The values that it takes.
    pub kind: SettingKind,
    /// Its value unless set, as it would be typed.
    pub default: Option<String>,
    /// Whether the method cannot run without it.
    pub required: bool,
    /// Whether few users need it, so that a form can keep it out of the way.
    pub advanced: bool,
    /// The values that tuning tries unless it is told, as a [space](crate::space) writes them.
    pub search: Option<String>,
}

/// The values that a setting takes.
#[derive(Debug, Clone, PartialEq)]
pub enum SettingKind {
    /// One of a list.
    Choice(Vec<Choice>),
    /// A whole number in a range.
    Integer {
        /// The smallest value.
        min: u64,
        /// The largest value.
        max: u64,
    },
    /// Any number in a range.
    Number {
        /// The smallest value.
        min: f64,
        /// The largest value.
        max: f64,
    },
    /// Levels of the hierarchy, as [`LevelWeights`](crate::LevelWeights).
    Levels,
    /// The same, of the levels above the bottom.
    UpperLevels,
    /// The name of one level.
    Level,
    /// Spans of time, as [`LevelWeights`](crate::LevelWeights).
    Spans,
    /// Another model: `ets`, or `(ets:trend=damped)` where it has settings.
    Model,
    /// Other models, joined by `+`.
    Models,
    /// Other models, each with its level: `arima@total+ets@state`.
    LevelModels,
    /// The name of a key column.
    Key,
    /// Any text.
    Text,
}

/// One value of a [`SettingKind::Choice`].
#[derive(Debug, Clone, PartialEq)]
pub struct Choice {
    /// As it is typed.
    pub value: String,
    /// As it is shown.
    pub title: String,
}

/// The schema of each variant of an enum that is tagged by `name`.
pub(crate) fn schemas<M: JsonSchema>() -> Vec<Value> {
    let generator = SchemaSettings::default().with(|settings| settings.inline_subschemas = true);
    let schema = generator.into_generator().into_root_schema_for::<M>().to_value();
    items(&schema["oneOf"]).cloned().collect()
}

/// Describes each of those variants.
pub(crate) fn describe<M: JsonSchema>() -> Vec<MethodInfo> {
    schemas::<M>().iter().map(describe_method).collect()
}

pub(crate) fn describe_method(schema: &Value) -> MethodInfo {
    let properties = schema["properties"].as_object().into_iter().flatten();
    let settings = properties.filter(|(name, _)| *name != "name").map(|(name, setting)| SettingInfo {
        name: name.clone(),
        title: as_typed(&setting["title"]).unwrap_or_default(),
        help: help(setting),
        kind: kind(setting),
        default: as_typed(&setting["default"]),
        required: items(&schema["required"]).any(|required| required == name),
        advanced: setting["x-advanced"] == true,
        search: search(setting),
    });
    MethodInfo {
        name: as_typed(&schema["properties"]["name"]["const"]).unwrap_or_default(),
        title: as_typed(&schema["title"]).unwrap_or_default(),
        help: help(schema),
        settings: settings.collect(),
    }
}

/// A range is searched where it says so, and a choice unless it says otherwise or is advanced.
fn search(schema: &Value) -> Option<String> {
    let choices: Vec<_> = items(&schema["oneOf"]).filter_map(|option| option["const"].as_str()).collect();
    let usual = (schema["x-advanced"] != true).then(|| choices.join("|"));
    as_typed(&schema["x-search"]).or(usual).filter(|values| !values.is_empty())
}

fn kind(schema: &Value) -> SettingKind {
    // An optional setting has a list of types.
    let has_type = |name: &str| schema["type"] == name || items(&schema["type"]).any(|kind| kind == name);
    if schema["format"] == "model" {
        SettingKind::Model
    } else if schema["format"] == "models" {
        SettingKind::Models
    } else if schema["format"] == "level-models" {
        SettingKind::LevelModels
    } else if schema["oneOf"].is_array() {
        let choice =
            |option: &Value| Some(Choice { value: as_typed(&option["const"])?, title: help(option) });
        SettingKind::Choice(items(&schema["oneOf"]).filter_map(choice).collect())
    } else if has_type("integer") {
        SettingKind::Integer {
            min: schema["minimum"].as_u64().unwrap_or(0),
            max: schema["maximum"].as_u64().unwrap_or(u32::MAX.into()),
        }
    } else if has_type("number") {
        SettingKind::Number {
            min: schema["minimum"].as_f64().unwrap_or(f64::MIN),
            max: schema["maximum"].as_f64().unwrap_or(f64::MAX),
        }
    } else if schema["format"] == "levels" {
        SettingKind::Levels
    } else if schema["format"] == "upper-levels" {
        SettingKind::UpperLevels
    } else if schema["format"] == "level" {
        SettingKind::Level
    } else if schema["format"] == "spans" {
        SettingKind::Spans
    } else if schema["format"] == "key" {
        SettingKind::Key
    } else {
        SettingKind::Text
    }
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn help(schema: &Value) -> String {
    schema["description"].as_str().unwrap_or_default().replace('\n', " ")
}

/// A setting's value as it would be typed, or nothing where it is unset.
pub(crate) fn as_typed(value: &Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::String(text) => Some(text.clone()),
        Value::Object(_) => Some(nested::write(value)),
        Value::Array(models) if models.is_empty() => None,
        Value::Array(models) => Some(models.iter().map(nested::write).collect::<Vec<_>>().join("+")),
        other => Some(other.to_string()),
    }
}
