//! Models inside models, as they are typed: `ets+(theta:variant=optimised)` and `arima@total+ets@state`.

use serde_json::{Value, json};

use crate::methods::catalog::as_typed;
use crate::notebook::structure::{quote, unquote};
use crate::{Model, Named};

/// Splits at each `separator` that is outside backticks and brackets.
pub(crate) fn split_outermost(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let (mut is_quoted, mut depth) = (false, 0_usize);
    text.split(move |letter| {
        match letter {
            '`' => is_quoted = !is_quoted,
            '(' if !is_quoted => depth += 1,
            ')' if !is_quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        letter == separator && !is_quoted && depth == 0
    })
}

/// A stored model, or a level with its model, as it is typed inside another model.
///
/// The catalogue calls this for its defaults, so this cannot ask the catalogue.
pub(crate) fn write(stored: &Value) -> String {
    if let Some(level) = stored["level"].as_str() {
        return format!("{}@{}", write(&stored["model"]), quote(level, &['+', '@', ',', '(', ')']));
    }
    let name = stored["name"].as_str().unwrap_or_default();
    let usual = serde_json::from_value::<Model>(json!({ "name": name })).and_then(serde_json::to_value);
    let usual = usual.unwrap_or_default();
    let settings = stored.as_object().into_iter().flatten();
    let changed: Vec<_> = settings
        .filter(|(key, value)| *key != "name" && usual[key] != **value)
        .filter_map(|(key, value)| Some(format!("{key}={}", as_typed(value)?)))
        .collect();
    if changed.is_empty() { name.to_owned() } else { format!("({name}:{})", changed.join(",")) }
}

/// One model in its stored form, or why it cannot be read.
pub(crate) fn read_model(typed: &str) -> Result<Value, String> {
    const DEEPEST: usize = 16;
    let depths = typed.chars().scan(0_usize, |depth, letter| {
        *depth = (*depth + usize::from(letter == '(')).saturating_sub(usize::from(letter == ')'));
        Some(*depth)
    });
    if depths.max() > Some(DEEPEST) {
        return Err(format!("Nest models at most {DEEPEST} deep."));
    }
    let typed = typed.trim();
    let bracketed = typed.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    if bracketed.is_none() && typed.contains(':') {
        return Err("Put a model that has settings in brackets, as in (ets:trend=damped).".to_owned());
    }
    let named = bracketed.unwrap_or(typed).parse::<Named<Model>>().map_err(|problem| problem.to_string())?;
    serde_json::to_value(named.method).map_err(|error| error.to_string())
}

pub(crate) fn read_models(typed: &str) -> Result<Value, String> {
    split_outermost(typed, '+').map(read_model).collect()
}

pub(crate) fn read_level_models(typed: &str) -> Result<Value, String> {
    let read = |term| match split_outermost(term, '@').collect::<Vec<_>>()[..] {
        [model, level] => Ok(json!({ "level": unquote(level), "model": read_model(model)? })),
        _ => Err("Write each as MODEL@LEVEL and join them with +, as in arima@total+ets@state.".to_owned()),
    };
    split_outermost(typed, '+').map(read).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Method;

    #[test]
    fn nested_models_are_typed_stored_and_named_alike() {
        for typed in [
            "combination:models=ets+(mstl:seasons=7+365,transform=log),average=median",
            "by-level:levels=(combination:models=naive+(ets:trend=none))@total+theta@`a+b`/c,default=croston",
        ] {
            let model = typed.parse::<Named<Model>>().unwrap().method;
            let stored = serde_json::to_string(&model).unwrap();
            assert!(stored.contains(r#"{"name":"ets""#), "{stored}");
            let label = Named::from(serde_json::from_str::<Model>(&stored).unwrap()).label();
            assert_eq!(label.parse::<Named<Model>>().unwrap().method, model);
            assert!(model.check().is_ok());
        }
    }

    #[test]
    fn a_fault_inside_a_nested_model_is_found() {
        for (typed, words) in [
            ("combination:models=ets+thet", "no model named \"thet\""),
            ("combination:models=ets:trend=none", "in brackets"),
            ("by-level:levels=ets", "MODEL@LEVEL"),
            ("mstl:seasons=7+1", "from 2 to"),
        ] {
            let problem = typed.parse::<Named<Model>>().unwrap_err().to_string();
            assert!(problem.contains(words), "{problem}");
        }
        let stored = r#"{"name":"combination","models":[{"name":"trees","leaves":1}]}"#;
        assert!(serde_json::from_str::<Model>(stored).unwrap().check().is_err());
    }
}
