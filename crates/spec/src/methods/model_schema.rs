//! What the schema says of a model, so that a new one needs no match arm in this crate.

use std::sync::LazyLock;

use serde_json::Value;

use super::catalog::schemas;
use super::models::Model;
use super::networks::Regimen;
use crate::LevelWeights;

pub(super) static SCHEMAS: LazyLock<Vec<Value>> = LazyLock::new(schemas::<Model>);

fn stored(model: &Model) -> Value {
    serde_json::to_value(model).unwrap_or_default()
}

fn schema_of(stored: &Value) -> &'static Value {
    SCHEMAS
        .iter()
        .find(|schema| schema["properties"]["name"]["const"] == stored["name"])
        .unwrap_or(&Value::Null)
}

impl Model {
    /// Whether it learns from covariates, of which some are known ahead if there are plans.
    pub fn uses_covariates(&self, has_plans: bool) -> bool {
        self.with_parts().into_iter().any(|part| match schema_of(&stored(part))["x-covariates"].as_str() {
            Some("known-ahead") => has_plans,
            other => other.is_some(),
        })
    }

    /// Whether the effects of covariates are taken out of the history for it, and put back into its forecasts.
    #[doc(hidden)]
    pub fn takes_drivers(&self) -> bool {
        schema_of(&stored(self))["x-covariates"] == "known-ahead"
    }

    /// Whether holidays and shocks can be taken out for it. A benchmark and the user's own forecasts stay as they are.
    #[doc(hidden)]
    pub fn takes_holidays(&self) -> bool {
        use Model::{Base, ByLevel, Combination, Drift, HPro, Mean, Naive, Snaive};
        !matches!(
            self,
            Snaive {} | Naive {} | Mean {} | Drift {} | Base(_) | Combination(_) | ByLevel(_) | HPro(_)
        )
    }

    /// How it is trained, if it learns in epochs.
    pub fn regimen(&self) -> Option<Regimen> {
        let settings = stored(self);
        schema_of(&settings)["properties"].get("epochs")?;
        let count = |name: &str| settings[name].as_u64().map(|count| count as usize);
        Some(Regimen {
            context: count("context"),
            epochs: count("epochs"),
            rate: settings["rate"].as_f64()?,
            held_back: count("held-back"),
            patience: count("patience")?,
        })
    }

    /// The same model, learning from these levels if it is a network that has been given none.
    #[doc(hidden)]
    pub fn learning_from(&self, levels: &LevelWeights) -> Self {
        let mut settings = stored(self);
        if settings["learns-from"].is_null() && settings["loss"] != "hierarchical" {
            settings["learns-from"] = levels.to_string().into();
        }
        serde_json::from_value(settings).unwrap_or_else(|_| self.clone())
    }

    /// The same model, with the training of every network in it cut short after at most so many epochs.
    #[doc(hidden)]
    pub fn stopped_after(&self, epochs: usize) -> Self {
        let mut settings = stored(self);
        stop_after(&mut settings, epochs as u64);
        serde_json::from_value(settings).unwrap_or_else(|_| self.clone())
    }

    /// The same model without the settings that count periods, for use on longer ones.
    #[doc(hidden)]
    pub fn without_periods(&self) -> Self {
        self.without(|setting| setting["x-periods"] == true || setting["format"] == "spans")
    }

    /// The same model without the settings that name levels or spans, for use on other data.
    #[doc(hidden)]
    pub fn without_levels(&self) -> Self {
        const FORMATS: [&str; 5] = ["levels", "upper-levels", "level", "level-models", "spans"];
        self.without(|setting| FORMATS.iter().any(|format| setting["format"] == *format))
    }

    fn without(&self, is_dropped: fn(&Value) -> bool) -> Self {
        let mut settings = stored(self);
        drop_settings(&mut settings, is_dropped);
        serde_json::from_value(settings).unwrap_or_else(|_| self.clone())
    }
}

fn stop_after(stored: &mut Value, epochs: u64) {
    const SETTING: &str = "stop-after";
    if schema_of(stored)["properties"].get(SETTING).is_some() {
        stored[SETTING] = stored[SETTING].as_u64().map_or(epochs, |own| own.min(epochs)).into();
    }
    match stored {
        Value::Array(parts) => parts.iter_mut().for_each(|part| stop_after(part, epochs)),
        Value::Object(object) => object.values_mut().for_each(|part| stop_after(part, epochs)),
        _ => {}
    }
}

/// Takes settings out of a stored model, and out of every model inside it.
fn drop_settings(stored: &mut Value, is_dropped: fn(&Value) -> bool) {
    let settings = &schema_of(stored)["properties"];
    match stored {
        Value::Array(parts) => parts.iter_mut().for_each(|part| drop_settings(part, is_dropped)),
        Value::Object(object) => {
            object.retain(|name, _| !is_dropped(&settings[name]));
            object.values_mut().for_each(|part| drop_settings(part, is_dropped));
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use crate::{Model, Named};

    fn model(typed: &str) -> Model {
        typed.parse::<Named<Model>>().unwrap().method
    }

    #[test]
    fn settings_are_dropped_by_their_kind_at_any_depth() {
        let whole = model(
            "by-level:levels=(mstl:seasons=7,transform=log)@total,\
             default=(h-pro:student=(rnn:context=9,held-back=3,epochs=2,levels=total),reach=9,age=1,clusters=state)",
        );
        let longer = "by-level:levels=(mstl:transform=log)@total,\
                      default=(h-pro:student=(rnn:epochs=2,levels=total),clusters=state)";
        assert_eq!(whole.without_periods(), model(longer));
        let elsewhere = "by-level:default=(h-pro:student=(rnn:context=9,held-back=3,epochs=2),reach=9,age=1)";
        assert_eq!(whole.without_levels(), model(elsewhere));
    }

    #[test]
    fn a_stop_reaches_every_network_and_levels_only_one_that_has_none() {
        assert_eq!(
            model("combination:models=ets+rnn+(tft:stop-after=2)").stopped_after(5),
            model("combination:models=ets+(rnn:stop-after=5)+(tft:stop-after=2)")
        );
        let from_total = |typed| model(typed).learning_from(&"total".parse().unwrap());
        assert_eq!(from_total("deepar"), model("deepar:learns-from=total"));
        for typed in ["ets", "naive", "gphf", "rnn:learns-from=bottom", "rnn:loss=hierarchical"] {
            assert_eq!(from_total(typed), model(typed));
        }
    }

    #[test]
    fn the_schema_tells_networks_and_the_readers_of_covariates() {
        let regimen = model("tft:context=9,held-back=3").regimen().unwrap();
        assert_eq!((regimen.context, regimen.held_back, regimen.epochs), (Some(9), Some(3), None));
        assert_eq!(model("trees").regimen(), None);
        let uses = |typed| [false, true].map(|has_plans| model(typed).uses_covariates(has_plans));
        assert_eq!(uses("auto"), [false, true]);
        assert_eq!(uses("combination:models=ets+rnn"), [true, true]);
        assert_eq!(uses("nbeats"), [false, false]);
    }
}
