//! The models inside a model, between the typed form of a setting and a list that a form can change.

use tiercast_spec::models::{ByLevel, Combination, LevelModel};
use tiercast_spec::{Method, Model};

/// The settings are read by the models that have them, so that their grammar is written once.
fn holder(name: &str, setting: &str, typed: &str) -> Option<Model> {
    Model::build(name, &[(setting.to_owned(), typed.to_owned())]).ok()
}

/// Reads one model or several.
pub fn read_models(typed: &str) -> Vec<Model> {
    match holder("combination", "models", typed) {
        Some(Model::Combination(combination)) => combination.models,
        _ => Vec::new(),
    }
}

pub fn write_models(models: Vec<Model>) -> String {
    Model::Combination(Combination { models, ..Combination::default() }).setting("models").unwrap_or_default()
}

pub fn read_level_models(typed: &str) -> Vec<LevelModel> {
    match holder("by-level", "levels", typed) {
        Some(Model::ByLevel(by_level)) => by_level.levels,
        _ => Vec::new(),
    }
}

/// The setting as it would be typed, once one level has this model or none of its own.
pub fn with_level_model(typed: &str, level: &str, model: Option<Model>) -> String {
    let mut levels = read_level_models(typed);
    let at = levels.iter().position(|known| known.level == level);
    let replaced = at.map_or(levels.len()..levels.len(), |at| at..at + 1);
    levels.splice(replaced, model.map(|model| LevelModel { level: level.to_owned(), model }));
    Model::ByLevel(ByLevel { levels, ..ByLevel::default() }).setting("levels").unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_are_written_as_they_are_read() {
        let typed = "naive+(ets:trend=damped)";
        assert_eq!(write_models(read_models(typed)), typed);
        let one = with_level_model("", "a+b", Some(Model::Mean {}));
        let two = with_level_model(&one, "total", Some(Model::Naive {}));
        assert_eq!(with_level_model(&two, "a+b", Some(Model::Drift {})), "drift@`a+b`+naive@total");
        assert_eq!(with_level_model(&one, "a+b", None), "");
    }
}
