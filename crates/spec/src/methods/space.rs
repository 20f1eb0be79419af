//! Search spaces, written `rate=0.02..0.2;leaves=8|16|32`.
//!
//! A setting of a model inside the student is named after that model: `trees.rate`.

use crate::words::quoted_list;
use crate::{Control, Diagnostic, Method, Model, SettingInfo, SettingKind};

/// The settings that a search varies.
#[derive(Debug, Clone, PartialEq)]
pub struct Space(pub Vec<Dimension>);

/// One of them.
#[derive(Debug, Clone, PartialEq)]
pub struct Dimension {
    /// Its name in the space.
    pub name: String,
    /// Its name for people.
    pub title: String,
    /// What it may be.
    pub values: Values,
}

/// What a setting may be.
#[derive(Debug, Clone, PartialEq)]
pub enum Values {
    /// One of these, as they would be typed.
    List(Vec<String>),
    /// Any number between two.
    Range {
        /// The lower one.
        low: f64,
        /// The higher one.
        high: f64,
        /// Whether it must be whole.
        is_whole: bool,
    },
}

/// The settings of a model that can be searched, under their names in a space. One that has been set is
/// not searched unless the space says so.
pub fn searchable(model: &Model) -> Vec<SettingInfo> {
    let (catalog, mut all) = (Model::catalog(), Vec::<SettingInfo>::new());
    for (depth, part) in model.with_parts().into_iter().enumerate() {
        let (name, changed) = (part.name(), part.changed_settings());
        for setting in catalog.iter().filter(|info| info.name == name).flat_map(|info| &info.settings) {
            let mut setting = setting.clone();
            setting.search.take_if(|_| changed.iter().any(|(set, _)| *set == setting.name));
            if depth > 0 {
                (setting.name, setting.title) =
                    (format!("{name}.{}", setting.name), format!("{} ({name})", setting.title));
            }
            let is_plain = matches!(
                setting.kind,
                SettingKind::Choice(_) | SettingKind::Integer { .. } | SettingKind::Number { .. }
            );
            if is_plain && all.iter().all(|known| known.name != setting.name) {
                all.push(setting);
            }
        }
    }
    all
}

/// The names and the values in a space as it is typed, or else in a model's usual one.
pub fn terms(model: &Model, typed: Option<&str>) -> Vec<(String, String)> {
    let Some(typed) = typed else {
        return searchable(model)
            .into_iter()
            .filter_map(|setting| Some((setting.name, setting.search?)))
            .collect();
    };
    let terms = typed
        .split(';')
        .filter(|term| !term.trim().is_empty())
        .map(|term| term.split_once('=').unwrap_or((term, "")));
    terms.map(|(name, values)| (name.trim().to_owned(), values.trim().to_owned())).collect()
}

/// A model with some settings changed, which are named as in a space.
///
/// # Errors
/// Fails on a value that a setting cannot take.
pub fn with_settings(model: &Model, settings: &[(String, String)]) -> Result<Model, Diagnostic> {
    changed(model, settings, "")
}

fn changed(model: &Model, settings: &[(String, String)], prefix: &str) -> Result<Model, Diagnostic> {
    let mut typed = model.changed_settings();
    for (name, value) in settings {
        if let Some(name) = name.strip_prefix(prefix).filter(|name| !name.contains('.')) {
            typed.retain(|(known, _)| known != name);
            typed.push((name.to_owned(), value.clone()));
        }
    }
    let mut model = Model::build(&model.name(), &typed)?;
    let parts: Vec<&mut Model> = match &mut model {
        Model::Combination(combination) => combination.models.iter_mut().collect(),
        Model::ByLevel(by_level) => {
            by_level.levels.iter_mut().map(|level| &mut level.model).chain([&mut *by_level.default]).collect()
        }
        _ => Vec::new(),
    };
    for part in parts {
        *part = changed(part, settings, &format!("{}.", part.name()))?;
    }
    Ok(model)
}

fn refusal(message: String, hint: impl Into<String>) -> Diagnostic {
    Diagnostic::new(message, hint).at(Control::Model)
}

impl Space {
    /// Reads a space for a model, or without one, gives the usual.
    ///
    /// # Errors
    /// Fails on an empty space, on a setting that the model lacks, and on a value that it cannot take.
    pub fn of(model: &Model, typed: Option<&str>) -> Result<Self, Diagnostic> {
        let (known, mut dimensions) = (searchable(model), Vec::<Dimension>::new());
        let choose = || match &known[..] {
            [] => "Choose a student that has settings, such as trees or ets.".to_owned(),
            known => {
                format!("Give values for some of {}.", quoted_list(known.iter().map(|setting| &setting.name)))
            }
        };
        for (name, values) in terms(model, typed) {
            let Some(setting) = known.iter().find(|setting| setting.name == name) else {
                return Err(refusal(
                    format!("{} has no setting \"{name}\" that can be searched.", model.name()),
                    choose(),
                ));
            };
            if dimensions.iter().any(|dimension| dimension.name == name) {
                return Err(refusal(
                    format!("The search space gives \"{name}\" twice."),
                    "Join its values with |.",
                ));
            }
            dimensions.push(Dimension {
                values: read_values(model, setting, &values)?,
                name,
                title: setting.title.clone(),
            });
        }
        if dimensions.is_empty() {
            return Err(refusal(format!("The search space of {} is empty.", model.name()), choose()));
        }
        Ok(Self(dimensions))
    }
}

fn read_values(model: &Model, setting: &SettingInfo, typed: &str) -> Result<Values, Diagnostic> {
    let (name, range) = (&setting.name, typed.split_once(".."));
    let unreadable = || {
        let hint = "Write a list as 8|16|32, and a range of numbers as 0.02..0.2, with the lower first.";
        refusal(format!("The search space cannot give \"{name}\" the values \"{typed}\"."), hint)
    };
    let mut list = Vec::<String>::new();
    for value in range
        .map_or_else(|| typed.split('|').collect(), |(low, high)| vec![low, high])
        .into_iter()
        .map(str::trim)
    {
        if value.is_empty() || list.iter().any(|known| known == value) {
            return Err(unreadable());
        }
        with_settings(model, &[(name.clone(), value.to_owned())])?;
        list.push(value.to_owned());
    }
    match (range, list[0].parse(), list[list.len() - 1].parse()) {
        (None, ..) => Ok(Values::List(list)),
        (_, Ok(low), Ok(high)) if low < high => {
            Ok(Values::Range { low, high, is_whole: matches!(setting.kind, SettingKind::Integer { .. }) })
        }
        _ => Err(unreadable()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Named;

    fn model(typed: &str) -> Model {
        typed.parse::<Named<Model>>().unwrap().method
    }

    #[test]
    fn every_usual_space_is_valid_and_leaves_out_what_was_set() {
        for name in
            ["ets", "arima", "theta", "trees", "hired", "rnn", "deepar", "nbeats", "tft", "hiere2e", "gphf"]
                .into_iter()
                .chain(["deep-factors", "deepglo", "dcrnn", "sharq"])
        {
            assert!(Space::of(&model(name), None).is_ok(), "{name}");
        }
        let names = |typed| terms(&model(typed), None).into_iter().map(|(name, _)| name).collect::<Vec<_>>();
        assert!(
            names("trees").contains(&"loss".into()) && !names("trees:loss=squared").contains(&"loss".into())
        );
    }

    #[test]
    fn a_setting_reaches_a_model_inside_the_student() {
        let settings =
            [("trees.leaves", "9"), ("average", "median")].map(|(name, value)| (name.into(), value.into()));
        let changed = with_settings(&model("combination:models=theta+(trees:rate=0.5)"), &settings);
        assert_eq!(changed, Ok(model("combination:models=theta+(trees:rate=0.5,leaves=9),average=median")));
    }

    #[test]
    fn faults_are_named() {
        for (student, space, words) in [
            ("naive", None, "is empty"),
            ("trees", Some(" ; "), "is empty"),
            ("trees", Some("depth=3"), "no setting \"depth\""),
            ("trees", Some("leaves=1..8"), "cannot be \"1\""),
            ("trees", Some("leaves=9..8"), "the values \"9..8\""),
            ("trees", Some("loss=squared..tweedie"), "the values"),
            ("trees", Some("rate"), "the values \"\""),
            ("trees", Some("rate=0.1;rate=0.2"), "twice"),
        ] {
            let problem = Space::of(&model(student), space).unwrap_err();
            assert!(problem.message.contains(words), "{problem}");
        }
    }
}
