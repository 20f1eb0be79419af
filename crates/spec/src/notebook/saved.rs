//! The notebook file: a notebook, and the files that it was saved with.

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::notebook::parse_json;
use crate::{Diagnostic, Notebook};

/// The files that a notebook was made for. They are the field `files` of a notebook file.
#[derive(Debug, Clone, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct SavedFiles {
    /// The data.
    pub data: Option<SavedFile>,
    /// More rows, lookups, covariates, a hierarchy, pins and the user's own forecasts.
    pub further: Vec<SavedFile>,
}

/// A file's name, with its content if that was saved too.
#[derive(Debug, Clone, PartialEq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SavedFile {
    /// Its name, without a folder.
    pub name: String,
    /// Its content, where that is UTF-8.
    #[serde(default)]
    pub text: Option<String>,
    /// Any other content.
    #[serde(default)]
    pub base64: Option<String>,
    /// Whether it is one of the page's examples, which needs no content there.
    #[serde(default)]
    pub example: bool,
}

impl SavedFiles {
    /// Reads those of a notebook file.
    ///
    /// # Errors
    /// Fails where they are not as the format has them.
    pub fn from_json(json: &str) -> Result<Self, Diagnostic> {
        let files = parse_json(json)?.get_mut("files").map_or(json!({}), Value::take);
        serde_json::from_value(files).map_err(|error| {
            let message = format!("The notebook's \"files\" cannot be read: {error}.");
            Diagnostic::new(message, "It may be damaged. Save it again from the page.")
        })
    }
}

/// The JSON Schema of a notebook file.
pub fn notebook_schema() -> Value {
    let mut generator = SchemaSettings::draft2020_12().into_generator();
    let files = generator.subschema_for::<SavedFiles>();
    let mut schema = generator.into_root_schema_for::<Notebook>().to_value();
    schema["properties"]["files"] = files.to_value();
    schema["properties"]["$schema"] = json!({ "description": "For editors.", "type": "string" });
    schema
}
