//! How key columns nest and cross, and the formula that says so.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

use crate::{Control, Diagnostic};

/// One key's label for each series of a table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct KeyColumn {
    /// The column's name.
    pub name: String,
    /// The distinct labels, sorted, so that nothing depends on the order of a file's rows.
    pub labels: Vec<String>,
    /// For each series, the position of its label.
    pub codes: Vec<u32>,
}

impl KeyColumn {
    /// The label of an empty cell. Results keep the empty label for a key that is summed over.
    pub const BLANK: &str = "(blank)";
}

/// Chains of nested keys that cross each other, written `state/region * purpose`.
///
/// A name that holds `/`, `*` or a bracket goes between backticks, and a backtick inside those is
/// doubled. The empty formula has no keys, and so only the total.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Structure {
    /// Each chain lists its keys from the coarsest to the finest.
    pub chains: Vec<Vec<String>>,
}

impl Structure {
    /// Every key, chain by chain.
    pub fn keys(&self) -> impl Iterator<Item = &String> {
        self.chains.iter().flatten()
    }

    /// Labels by key, as one or none for each of its keys. Otherwise the end of a sentence that starts with "the".
    #[doc(hidden)]
    pub fn in_key_order<'a>(
        &self,
        labels: &'a BTreeMap<String, String>,
    ) -> Result<Vec<Option<&'a str>>, String> {
        match labels.keys().find(|&key| self.keys().all(|own| own != key)) {
            Some(key) => Err(format!("structure {self} has no key \"{key}\"")),
            None => Ok(self.keys().map(|key| labels.get(key).map(String::as_str)).collect()),
        }
    }
}

impl fmt::Display for Structure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let write_chain = |chain: &Vec<String>| {
            chain.iter().map(|key| quote(key, &['/', '*', '(', ')'])).collect::<Vec<_>>().join("/")
        };
        f.write_str(&self.chains.iter().map(write_chain).collect::<Vec<_>>().join(" * "))
    }
}

/// Puts backticks around a name that holds one of `signs`, or that would otherwise be misread.
pub(crate) fn quote(name: &str, signs: &[char]) -> String {
    if name.contains(signs) || name.contains(['`', ',']) || name.trim() != name {
        format!("`{}`", name.replace('`', "``"))
    } else {
        name.to_owned()
    }
}

pub(crate) fn unquote(text: &str) -> String {
    enclosed(text, '`', '`').map_or_else(|| text.trim().to_owned(), |name| name.replace("``", "`"))
}

/// Splits at each `separator` that is not between backticks.
pub(crate) fn split_unquoted(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    text.split(move |letter| {
        quoted ^= letter == '`';
        letter == separator && !quoted
    })
}

fn enclosed(text: &str, open: char, close: char) -> Option<&str> {
    text.trim().strip_prefix(open)?.strip_suffix(close)
}

impl FromStr for Structure {
    type Err = Diagnostic;

    fn from_str(formula: &str) -> Result<Self, Diagnostic> {
        let refuse = |fault: &str| {
            Diagnostic::new(
                format!("The structure \"{formula}\" {fault}."),
                "Write it like state/region * purpose, where / nests and * crosses. \
                 Put backticks around a name that holds one of those signs.",
            )
            .at(Control::Structure)
        };
        let mut structure = Self::default();
        if formula.trim().is_empty() {
            return Ok(structure);
        }
        if formula.matches('`').count() % 2 == 1 {
            return Err(refuse("has a backtick that is never closed"));
        }
        for chain in split_unquoted(formula, '*') {
            let keys = split_unquoted(enclosed(chain, '(', ')').unwrap_or(chain), '/').map(unquote);
            structure.chains.push(keys.collect());
        }
        if structure.keys().count() > crate::MAX_COUNT {
            return Err(refuse("has more keys than a file can have columns"));
        }
        for (idx, key) in structure.keys().enumerate() {
            if key.is_empty() {
                return Err(refuse("lacks a name beside a / or a *"));
            }
            if structure.keys().take(idx).any(|earlier| earlier == key) {
                return Err(refuse(&format!("names \"{key}\" twice")));
            }
        }
        Ok(structure)
    }
}

impl From<Structure> for String {
    fn from(structure: Structure) -> Self {
        structure.to_string()
    }
}

impl TryFrom<String> for Structure {
    type Error = Diagnostic;

    fn try_from(formula: String) -> Result<Self, Diagnostic> {
        formula.parse()
    }
}

impl JsonSchema for Structure {
    fn schema_name() -> Cow<'static, str> {
        "Structure".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "string" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chains(formula: &str) -> Vec<Vec<String>> {
        formula.parse::<Structure>().unwrap().chains
    }

    #[test]
    fn a_slash_nests_and_a_star_crosses() {
        assert_eq!(chains("state/zone * purpose"), [vec!["state", "zone"], vec!["purpose"]]);
        assert_eq!(chains(" (state / zone)*purpose"), chains("state/zone * purpose"));
        assert_eq!(chains("Sub-Category/Store (name)"), [["Sub-Category", "Store (name)"]]);
        assert!(chains("").is_empty());
    }

    #[test]
    fn any_name_survives_being_written_and_read() {
        let names = ["Country/Region", "a*b", "(x)", "tick`", " padded ", "a,b"].map(String::from);
        let structure = Structure { chains: vec![names[..2].to_vec(), names[2..].to_vec()] };
        assert_eq!(structure.to_string().parse(), Ok(structure));
    }

    #[test]
    fn faults_are_named() {
        for (formula, fault) in
            [("a//b", "lacks a name"), ("a * a", "names \"a\" twice"), ("`a", "never closed")]
        {
            assert!(formula.parse::<Structure>().unwrap_err().message.contains(fault));
        }
    }
}
