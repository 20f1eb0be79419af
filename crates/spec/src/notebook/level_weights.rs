//! A choice of levels with weights, written `total+state@2+bottom`.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use crate::Diagnostic;
use crate::notebook::structure::{quote, split_unquoted, unquote};

/// At least one named level, each with a weight. Only the ratios of the weights matter.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct LevelWeights(pub Vec<LevelWeight>);

/// One level of [`LevelWeights`].
#[derive(Debug, Clone, PartialEq)]
pub struct LevelWeight {
    /// A level of the hierarchy, or a span of time.
    pub name: String,
    /// Above zero; 1 unless it is written.
    pub weight: f64,
}

impl fmt::Display for LevelWeights {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let written = |LevelWeight { name, weight }: &LevelWeight| {
            let name = quote(name, &['+', '@']);
            if *weight == 1.0 { name } else { format!("{name}@{weight}") }
        };
        f.write_str(&self.0.iter().map(written).collect::<Vec<_>>().join("+"))
    }
}

impl FromStr for LevelWeights {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let level = |term: &str| {
            let mut parts = split_unquoted(term, '@');
            let name = parts.next().map(unquote).filter(|name| !name.is_empty());
            let weight = parts.next().map_or(Some(1.0), |weight| weight.trim().parse().ok());
            match (name, weight.filter(|weight| (1e-6..=1e6).contains(weight)), parts.next()) {
                (Some(name), Some(weight), None) => Ok(LevelWeight { name, weight }),
                _ => Err(Diagnostic::new(
                    format!("\"{term}\" is not a name with a weight from 0.000001 to 1000000."),
                    "Join names with +, and put any weight after an @, as in total+bottom@2.",
                )),
            }
        };
        split_unquoted(text, '+').map(level).collect::<Result<_, _>>().map(Self)
    }
}

impl From<LevelWeights> for String {
    fn from(levels: LevelWeights) -> Self {
        levels.to_string()
    }
}

impl TryFrom<String> for LevelWeights {
    type Error = Diagnostic;

    fn try_from(text: String) -> Result<Self, Diagnostic> {
        text.parse()
    }
}

impl JsonSchema for LevelWeights {
    fn schema_name() -> Cow<'static, str> {
        "LevelWeights".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "string" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_weights_are_read_and_written_back() {
        let text = "total+state/store@0.5+`a+b`@2";
        let levels: LevelWeights = text.parse().unwrap();
        let pairs: Vec<_> = levels.0.iter().map(|level| (level.name.as_str(), level.weight)).collect();
        assert_eq!(pairs, [("total", 1.0), ("state/store", 0.5), ("a+b", 2.0)]);
        assert_eq!(levels.to_string(), text);
        assert!(
            ["", "a+", "a@0", "a@x", "a@1@2", "a@NaN"]
                .iter()
                .all(|text| text.parse::<LevelWeights>().is_err())
        );
    }
}
