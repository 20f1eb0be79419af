//! The file that goes back to the system that the data came from.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How the final forecasts of the bottom series are written for upload. What is unset follows the data file.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Upload {
    /// The columns, in order. Without any, the data's keys, date and value, under their own names.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<UploadColumn>,
    /// Whether each date has a column. Those take the place of the forecast's column, and the date's is left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wide: Option<bool>,
    /// A pattern such as `DD.MM.YYYY`, of YYYY, YY, MMMM, MMM, MM, M, DD, D, Q, WW, hh and mm.
    /// Other letters go in square brackets: `YYYY-[Q]Q`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_format: Option<String>,
    /// The decimals to round to, from 0 to 6. Without it, none if the history is of whole numbers, and else 2.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimals: Option<u8>,
    /// Whether semicolons part the cells, and numbers have a decimal comma.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub semicolons: bool,
    /// Whether the control total is also the file's last row, which not every system would take.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub total_row: bool,
}

impl Upload {
    pub(crate) fn is_default(&self) -> bool {
        *self == Self::default()
    }
}

/// One column of the file for upload.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct UploadColumn {
    /// Its header.
    pub name: String,
    /// What is in it.
    pub holds: UploadField,
}

impl UploadColumn {
    /// A column under this header.
    pub fn new(name: impl Into<String>, holds: UploadField) -> Self {
        Self { name: name.into(), holds }
    }
}

/// What a column of the file for upload holds.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum UploadField {
    /// The labels of the key of this name.
    Key(String),
    /// The period's date.
    Date,
    /// The final forecast, rounded.
    Forecast,
    /// This text in every row, such as the name of a version.
    Text(String),
}
