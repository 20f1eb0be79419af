//! What models and reconcilers share: a name, settings, and the form `NAME:key=value,key=value`.

use std::str::FromStr;

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::methods::catalog::as_typed;
use crate::methods::nested::{read_level_models, read_model, read_models, split_outermost};
use crate::words::quoted_list;
use crate::{Control, Diagnostic, LevelWeights, MethodInfo, SettingInfo, SettingKind};

/// An enum of methods, each with its settings.
pub trait Method: Serialize + DeserializeOwned + JsonSchema {
    /// What one of them is called in messages.
    const KIND: &'static str;
    /// The control that chooses one.
    const CONTROL: Control;

    /// Describes every method of this kind.
    fn catalog() -> &'static [MethodInfo];

    /// This method's name in flags and notebooks.
    fn name(&self) -> String {
        self.setting("name").unwrap_or_default()
    }

    /// A setting's value, as it would be typed.
    fn setting(&self, name: &str) -> Option<String> {
        as_typed(&serde_json::to_value(self).ok()?[name])
    }

    /// The settings that differ from their defaults, as they would be typed.
    fn changed_settings(&self) -> Vec<(String, String)> {
        let own = serde_json::to_value(self).unwrap_or_default();
        // Deriving the catalogue takes longer than reading a small file, and most methods are as they come.
        let usual = serde_json::from_value::<Self>([("name", own["name"].clone())].into_iter().collect());
        if usual.and_then(serde_json::to_value).is_ok_and(|usual| usual == own) {
            return Vec::new();
        }
        let changed = |info: &SettingInfo| {
            let value = as_typed(&own[&info.name])?;
            (info.default.as_ref() != Some(&value)).then(|| (info.name.clone(), value))
        };
        find::<Self>(&self.name()).into_iter().flat_map(|info| &info.settings).filter_map(changed).collect()
    }

    /// Builds a method from its name and its settings as typed.
    ///
    /// # Errors
    /// Fails on an unknown name, an unknown, repeated or absent setting, or a value out of range.
    fn build(name: &str, settings: &[(String, String)]) -> Result<Self, Diagnostic> {
        let info = find::<Self>(name)?;
        let object = to_object(info, settings).map_err(|problem| problem.at(Self::CONTROL))?;
        serde_json::from_value(Value::Object(object)).map_err(|error| {
            Diagnostic::new(format!("The settings of {name} cannot be used: {error}"), settings_hint(info))
                .at(Self::CONTROL)
        })
    }

    /// Checks the ranges of settings that did not come through [`Method::build`].
    ///
    /// # Errors
    /// Fails on a value out of range.
    fn check(&self) -> Result<(), Diagnostic> {
        let settings = self.changed_settings();
        if settings.is_empty() { Ok(()) } else { Self::build(&self.name(), &settings).map(drop) }
    }
}

fn find<M: Method>(name: &str) -> Result<&'static MethodInfo, Diagnostic> {
    let catalog = M::catalog();
    catalog.iter().find(|info| info.name == name).ok_or_else(|| {
        let names: Vec<_> = catalog.iter().map(|info| info.name.as_str()).collect();
        Diagnostic::new(
            format!("There is no {} named \"{name}\".", M::KIND),
            format!("Choose one of {}.", names.join(", ")),
        )
        .at(M::CONTROL)
    })
}

fn to_object(info: &MethodInfo, settings: &[(String, String)]) -> Result<Map<String, Value>, Diagnostic> {
    let mut object = Map::from_iter([("name".to_owned(), info.name.as_str().into())]);
    for (key, typed) in settings {
        let setting = info.settings.iter().find(|setting| setting.name == *key).ok_or_else(|| {
            Diagnostic::new(format!("{} has no setting \"{key}\".", info.name), settings_hint(info))
        })?;
        let value = to_value(&setting.kind, typed).map_err(|hint| {
            Diagnostic::new(format!("The setting \"{key}\" of {} cannot be \"{typed}\".", info.name), hint)
        })?;
        if object.insert(key.clone(), value).is_some() {
            let message = format!("The setting \"{key}\" of {} is given twice.", info.name);
            return Err(Diagnostic::new(message, "Give each setting once."));
        }
    }
    Ok(object)
}

/// The value that `typed` stands for, or a hint on the values that are allowed.
fn to_value(kind: &SettingKind, typed: &str) -> Result<Value, String> {
    match kind {
        SettingKind::Choice(choices) if !choices.iter().any(|choice| choice.value == typed) => {
            Err(format!("Its values are {}.", quoted_list(choices.iter().map(|choice| &choice.value))))
        }
        SettingKind::Integer { min, max } => match typed.parse::<u64>() {
            Ok(number) if (*min..=*max).contains(&number) => Ok(number.into()),
            _ => Err(format!("Give a whole number from {min} to {max}.")),
        },
        SettingKind::Number { min, max } => match typed.parse::<f64>() {
            Ok(number) if (*min..=*max).contains(&number) => Ok(number.into()),
            _ => Err(format!("Give a number from {min} to {max}.")),
        },
        SettingKind::Levels | SettingKind::UpperLevels | SettingKind::Spans => {
            typed.parse::<LevelWeights>().map(|_| typed.into()).map_err(|problem| problem.to_string())
        }
        SettingKind::Model => read_model(typed),
        SettingKind::Models => read_models(typed),
        SettingKind::LevelModels => read_level_models(typed),
        SettingKind::Choice(_) | SettingKind::Key | SettingKind::Level | SettingKind::Text => {
            Ok(typed.into())
        }
    }
}

fn settings_hint(info: &MethodInfo) -> String {
    if info.settings.is_empty() {
        "It takes no settings.".to_owned()
    } else {
        format!("It takes {}.", quoted_list(info.settings.iter().map(|setting| &setting.name)))
    }
}

/// A method with the name that results give it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Named<M> {
    /// The method and its settings.
    #[serde(flatten)]
    pub method: M,
    /// Its name in results. Without one, its own name and the settings that were changed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
}

impl<M: Method> Named<M> {
    /// Its name in results: `top-down:shares=average`.
    pub fn label(&self) -> String {
        self.label.clone().unwrap_or_else(|| {
            let settings = self.method.changed_settings();
            let settings: Vec<_> = settings.iter().map(|(key, value)| format!("{key}={value}")).collect();
            if settings.is_empty() {
                self.method.name()
            } else {
                format!("{}:{}", self.method.name(), settings.join(","))
            }
        })
    }
}

impl<M> From<M> for Named<M> {
    fn from(method: M) -> Self {
        Self { method, label: None }
    }
}

impl<M: Method> FromStr for Named<M> {
    type Err = Diagnostic;

    /// Reads `NAME` or `NAME:key=value,key=value`, and keeps the text as the label.
    fn from_str(typed: &str) -> Result<Self, Diagnostic> {
        let (name, settings) = typed.split_once(':').unwrap_or((typed, ""));
        let split = |setting: &str| match setting.split_once('=') {
            Some((key, value)) => Ok((key.trim().to_owned(), value.trim().to_owned())),
            None => Err(Diagnostic::new(
                format!("The setting \"{setting}\" in \"{typed}\" has no value."),
                "Write settings as NAME:key=value,key=value.",
            )
            .at(M::CONTROL)),
        };
        let settings = split_outermost(settings, ',').filter(|setting| !setting.is_empty());
        let settings = settings.map(split).collect::<Result<Vec<_>, _>>()?;
        let mut named = Self::from(M::build(name.trim(), &settings)?);
        if named.label() != typed {
            named.label = Some(typed.to_owned());
        }
        Ok(named)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reconcilers::{Shares, TopDown};
    use crate::{Model, Reconciler};

    fn check_catalog<M: Method + std::fmt::Debug>() {
        for info in M::catalog() {
            assert!(!info.title.is_empty() && info.help.ends_with('.'), "{info:?}");
            for setting in &info.settings {
                assert!(!setting.title.is_empty() && setting.help.ends_with('.'), "{setting:?}");
            }
            if !info.settings.iter().any(|setting| setting.required) {
                assert_eq!(Named::from(M::build(&info.name, &[]).unwrap()).label(), info.name);
            }
        }
    }

    #[test]
    fn every_method_is_described_and_builds_from_its_name() {
        check_catalog::<Model>();
        check_catalog::<Reconciler>();
    }

    #[test]
    fn a_method_keeps_the_name_that_was_typed() {
        for typed in ["top-down", "top-down:shares=forecast", "top-down:path=`a,b`/c,shares=totals"] {
            let named: Named<Reconciler> = typed.parse().unwrap();
            let stored = serde_json::to_string(&named).unwrap();
            assert_eq!(serde_json::from_str::<Named<Reconciler>>(&stored).unwrap().label(), typed);
        }
        let named: Named<Reconciler> = "top-down:shares=average".parse().unwrap();
        let average = TopDown { shares: Shares::Average, ..TopDown::default() };
        assert_eq!(named.method, Reconciler::TopDown(average));
    }

    #[test]
    fn refusals_say_what_is_allowed() {
        for (typed, message, hint) in [
            ("mint", "no reconciler named \"mint\"", "mint-shrink"),
            ("ols:weights=1", "no setting \"weights\"", "no settings"),
            ("top-down:shares=equal", "cannot be \"equal\"", "\"average\""),
            ("top-down:shares", "has no value", "key=value"),
            ("top-down:shares=totals,shares=totals", "given twice", "once"),
            ("wls-var:residuals=2", "cannot be \"2\"", "from 3 to 4096"),
        ] {
            let problem = typed.parse::<Named<Reconciler>>().unwrap_err();
            assert!(problem.message.contains(message) && problem.hint.contains(hint), "{problem}");
        }
    }

    #[test]
    fn a_misspelt_setting_in_a_notebook_is_refused() {
        for stored in [r#"{"name":"ets","trnd":"none"}"#, r#"{"name":"naive","lag":2}"#] {
            assert!(serde_json::from_str::<Named<Model>>(stored).is_err(), "{stored}");
        }
    }
}
