//! The versions of the notebook format.
//!
//! Format 2 only adds fields and values to format 1, so an older notebook needs no migration. A
//! notebook is written as format 1 where it can be, so that an older Tiercast still opens it.

use std::sync::LazyLock;

use serde_json::{Map, Value};

use crate::Diagnostic;

/// The newest version of the notebook format, which this build reads with all before it.
pub const FORMAT: u32 = 2;

pub(super) const FIRST: u32 = 1;

/// All that format 1 can hold, by the name of each type. It never changes.
///
/// A shape is 0 for any text, number or truth value, a type's name, a list of the allowed words, or
/// an object. An object has the shape of each field, or of every field under `*`, or of a list's
/// entries under `[]`, or the other fields of each variant under `tag=variant`.
static FIRST_SHAPES: LazyLock<Value> =
    LazyLock::new(|| serde_json::from_str(include_str!("format-1.json")).unwrap_or_default());

/// The oldest format that can hold a notebook.
pub(super) fn oldest_for(notebook: &Value) -> u32 {
    if fits(notebook, &FIRST_SHAPES["Notebook"]) { FIRST } else { FORMAT }
}

fn fits(value: &Value, shape: &Value) -> bool {
    match (value, shape) {
        // A field or a variant that the format lacks.
        (_, Value::Null) => false,
        (Value::Null, _) => true,
        (_, Value::String(name)) => fits(value, &FIRST_SHAPES[name]),
        (_, Value::Array(words)) => words.contains(value),
        (Value::Array(entries), _) => {
            shape.get("[]").is_some_and(|shape| entries.iter().all(|entry| fits(entry, shape)))
        }
        (Value::Object(fields), _) => shape.is_object() && fields_fit(fields, shape),
        _ => shape.is_number(),
    }
}

fn fields_fit(fields: &Map<String, Value>, shape: &Value) -> bool {
    let variant = fields
        .iter()
        .find_map(|(tag, value)| Some((Some(tag), shape.get(format!("{tag}={}", value.as_str()?))?)));
    let (tag, shape) = variant.unwrap_or((None, shape));
    let mut others = fields.iter().filter(|(name, _)| Some(*name) != tag);
    others.all(|(name, value)| fits(value, shape.get(name).unwrap_or(&shape["*"])))
}

pub(super) fn check(format: u64) -> Result<(), Diagnostic> {
    if (FIRST.into()..=FORMAT.into()).contains(&format) {
        return Ok(());
    }
    Err(Diagnostic::new(
        format!("The notebook has format {format}, and this Tiercast reads formats {FIRST} to {FORMAT}."),
        "Open it with a newer Tiercast.",
    ))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::Notebook;

    fn written_format(json: &Value) -> Value {
        let notebook = Notebook::from_json(&json.to_string()).unwrap();
        serde_json::from_str::<Value>(&notebook.to_json()).unwrap()["format"].take()
    }

    /// A setting that is added to a method must be left out while it has its default.
    #[test]
    fn every_method_and_cell_of_format_1_is_still_written_as_format_1() {
        let variants = |name: &str| {
            let tags = FIRST_SHAPES[name].as_object().unwrap().keys();
            tags.map(|tag| Value::from_iter(tag.split_once('='))).collect::<Vec<_>>()
        };
        let scored = |reconciler| json!({"kind": "scores", "reconcilers": [reconciler]});
        let cells = variants("Cell").into_iter().chain(variants("Reconciler").into_iter().map(scored));
        for cell in cells {
            assert_eq!(written_format(&json!({"format": 2, "cells": [cell]})), 1, "{cell}");
        }
        for mut model in variants("Model") {
            if model["name"] == "base" {
                model["file"] = "plan.csv".into();
            }
            assert_eq!(written_format(&json!({"format": 2, "models": [model]})), 1, "{model}");
        }
    }

    #[test]
    fn a_new_field_word_or_variant_needs_format_2_at_any_depth() {
        for notebook in [
            json!({"novelty": 1}),
            json!({"novelty": null}),
            json!({"data": {"period": "decade"}}),
            json!({"data": {"sheet": ["a", "b"]}}),
            json!({"covariates": {"uses": {"price": "sometimes"}}}),
            json!({"models": [{"name": "oracle"}]}),
            json!({"models": [{"name": "naive", "trend": "damped"}]}),
            json!({"models": [{"name": "combination", "models": [{"name": "ets", "trend": "wavy"}]}]}),
            json!({"cells": [{"kind": "plan"}]}),
            json!({"cells": [{"kind": "forecast", "pins": [{"date": "2024", "to": {"add": 1}}]}]}),
        ] {
            assert_eq!(oldest_for(&notebook), 2, "{notebook}");
        }
    }

    #[test]
    fn a_notebook_of_format_2_is_read_back_whole() {
        let pins = json!({"month": [{"date": "2024-01-01", "to": {"value": 1}}]});
        let given = json!({"format": 1, "cells": [{"kind": "forecast", "suspended_pins": pins}]});
        let notebook = Notebook::from_json(&given.to_string()).unwrap();
        assert_eq!(Notebook::from_json(&notebook.to_json()), Ok(Notebook { format: 2, ..notebook }));
    }

    #[test]
    fn the_users_own_words_need_no_new_format() {
        let pin = json!({"series": {"kind": "plan", "[]": "x"}, "date": "2024", "to": {"value": 1}});
        let notebook = json!({
            "format": 1,
            "data": {"value": "decade", "period": "month"},
            "covariates": {"uses": {"novelty": "past"}},
            "cells": [{"kind": "forecast", "pins": [pin]}],
        });
        assert_eq!(written_format(&notebook), 1);
    }
}
