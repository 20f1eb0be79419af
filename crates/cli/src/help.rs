//! The long help on models and reconcilers, written from their descriptions.

use tiercast_spec::{Method, SettingInfo, SettingKind};

pub fn methods<M: Method>() -> String {
    let mut text = format!("A {}, as NAME or NAME:key=value,key=value; repeats\n", M::KIND);
    // A method that needs a file has a command of its own.
    for info in M::catalog().iter().filter(|info| !info.settings.iter().any(|setting| setting.required)) {
        text += &format!("\n{}: {}. {}", info.name, info.title, info.help);
        text.extend(info.settings.iter().map(setting_line));
    }
    text
}

fn setting_line(setting: &SettingInfo) -> String {
    let values = match &setting.kind {
        SettingKind::Choice(choices) => {
            choices.iter().map(|choice| choice.value.as_str()).collect::<Vec<_>>().join("|")
        }
        SettingKind::Integer { min, max } => format!("{min}..{max}"),
        SettingKind::Number { min, max } => format!("{min}..{max}"),
        SettingKind::Level => "LEVEL".to_owned(),
        SettingKind::Levels | SettingKind::UpperLevels | SettingKind::Spans => "NAME+NAME@WEIGHT".to_owned(),
        SettingKind::Model => "MODEL".to_owned(),
        SettingKind::Models => "MODEL+(MODEL:key=value)".to_owned(),
        SettingKind::LevelModels => "MODEL@LEVEL+MODEL@LEVEL".to_owned(),
        SettingKind::Key => "KEY".to_owned(),
        SettingKind::Text => "TEXT".to_owned(),
    };
    let default =
        setting.default.as_ref().map(|default| format!(" [default: {default}]")).unwrap_or_default();
    format!("\n    {}={values}: {}{default}", setting.name, setting.help)
}
