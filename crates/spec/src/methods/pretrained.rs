//! The settings of Chronos-2, alone or as a part of the automatic model.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::methods::catalog::is_usual;
use crate::{Cell, Model, Named, Notebook};

/// Settings of Chronos-2.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Chronos {
    /// # Series read together
    /// How many neighbouring series of a level learn from each other. With 1, each is read alone.
    #[schemars(range(min = 1, max = 128), extend("x-search" = "1|4|16"))]
    pub group: usize,
    /// # Periods read
    /// How many of the latest periods it reads. The time grows in proportion.
    #[schemars(range(min = 16, max = 8192), extend("x-periods" = true))]
    pub context: usize,
    /// # Most series
    /// How many of the largest series it forecasts. Without a number, as many as take a few minutes.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 10_000_000))]
    pub series: Option<usize>,
    /// # Bits a weight
    /// How finely its weights are held in memory.
    #[serde(skip_serializing_if = "is_usual")]
    #[schemars(extend("default" = "16", "x-advanced" = true))]
    pub bits: Bits,
    /// # Own weights
    /// The folder or file of your own copy. Without one, the published weights are used.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    pub weights: Option<String>,
}

impl Default for Chronos {
    fn default() -> Self {
        Self { group: 1, context: 1024, series: None, bits: Bits::Sixteen, weights: None }
    }
}

/// Settings of the automatic model.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Auto {
    /// # Add Chronos-2
    /// Averages it with a pretrained network, which is a download of 478 MB.
    #[schemars(extend("x-search" = ""))]
    pub pretrained: Pretrained,
    /// # Most series for Chronos-2
    /// How many of the largest series it helps with. Without a number, as many as take a few minutes.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 10_000_000), extend("x-advanced" = true))]
    pub series: Option<usize>,
    /// # Bits a weight
    /// How finely the weights of Chronos-2 are held in memory.
    #[serde(skip_serializing_if = "is_usual")]
    #[schemars(extend("default" = "16", "x-advanced" = true))]
    pub bits: Bits,
    /// # Own weights
    /// The folder or file of your own copy of Chronos-2. Without one, the published weights are used.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("x-advanced" = true))]
    pub weights: Option<String>,
}

/// Whether Chronos-2 is a part of the automatic model.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Pretrained {
    /// Off
    #[default]
    Off,
    /// On
    On,
}

/// How finely weights are held in memory.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub enum Bits {
    /// 16 (240 MB)
    #[default]
    #[serde(rename = "16")]
    Sixteen,
    /// 8 (125 MB)
    #[serde(rename = "8")]
    Eight,
}

impl Model {
    /// The settings of its own pretrained network, if it has one. Models inside it may have theirs.
    #[doc(hidden)]
    pub fn pretrained(&self) -> Option<Chronos> {
        match self {
            Self::Chronos(settings) => Some(settings.clone()),
            Self::AutoWith(Auto { pretrained: Pretrained::On, series, bits, weights }) => {
                Some(Chronos { series: *series, bits: *bits, weights: weights.clone(), ..Chronos::default() })
            }
            _ => None,
        }
    }
}

impl Notebook {
    /// The settings of every pretrained network that it uses, as a model, inside one or in a study.
    #[doc(hidden)]
    pub fn pretrained(&self) -> Vec<Chronos> {
        let studies = self.cells.iter().filter_map(|cell| match cell {
            Cell::Tune(cell) => Some(cell.model()),
            _ => None,
        });
        let studies: Vec<_> = studies.collect();
        let models = self.models.iter().map(|named| &named.method).chain(&studies);
        models.flat_map(Model::with_parts).filter_map(Model::pretrained).collect()
    }

    /// Has each of those that names the weights `old` name `new` ones. No name stands for the published weights.
    #[doc(hidden)]
    pub fn replace_weights(&mut self, old: Option<&str>, new: Option<&str>) {
        let replaced = |model: &Model| {
            let mut stored = serde_json::to_value(model).ok()?;
            replace_weights(&mut stored, old, new);
            serde_json::from_value::<Model>(stored).ok().filter(|changed| changed != model)
        };
        for named in &mut self.models {
            if let Some(model) = replaced(&named.method) {
                *named = Named::from(model);
            }
        }
        for cell in &mut self.cells {
            if let Cell::Tune(cell) = cell
                && let Some(Model::HPro(study)) = replaced(&cell.model())
            {
                cell.study = *study;
            }
        }
    }
}

fn replace_weights(stored: &mut Value, old: Option<&str>, new: Option<&str>) {
    if (stored["name"] == "chronos" || stored["pretrained"] == "on") && stored["weights"].as_str() == old {
        stored["weights"] = new.into();
    }
    match stored {
        Value::Array(parts) => parts.iter_mut().for_each(|part| replace_weights(part, old, new)),
        Value::Object(parts) => parts.values_mut().for_each(|part| replace_weights(part, old, new)),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn auto_is_the_released_variant_until_it_has_a_setting() {
        for typed in ["auto", "auto:pretrained=off", "auto:bits=16"] {
            assert_eq!(typed.parse::<Named<Model>>().unwrap().method, Model::Auto {});
        }
        let named: Named<Model> = "auto:pretrained=on,bits=8".parse().unwrap();
        assert_eq!(named.method.pretrained().map(|settings| settings.bits), Some(Bits::Eight));
        let stored = serde_json::to_value(&named).unwrap();
        assert_eq!(stored, json!({"name": "auto", "pretrained": "on", "bits": "8"}));
        assert_eq!(serde_json::from_value::<Named<Model>>(stored).unwrap(), named);
    }

    #[test]
    fn weights_are_found_and_replaced_at_any_depth() {
        let notebook = json!({
            "format": 2,
            "models": [
                {"name": "auto"},
                {"name": "combination", "models": [{"name": "auto", "pretrained": "on"}]},
                {"name": "chronos", "weights": "other"},
            ],
            "cells": [{"kind": "tune", "study": {"teacher": [{"name": "chronos"}]}}],
        });
        let mut notebook = Notebook::from_json(&notebook.to_string()).unwrap();
        notebook.replace_weights(None, Some("own"));
        let names: Vec<_> =
            notebook.pretrained().into_iter().filter_map(|settings| settings.weights).collect();
        assert_eq!(names, ["own", "other", "own"]);
        assert_eq!(notebook.models[0].method, Model::Auto {});
    }
}
