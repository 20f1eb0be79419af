//! How a file was read.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{DateOrder, Frequency, Missing, Note};

/// The top of the file, as text.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Preview {
    /// The names of the first columns.
    pub columns: Vec<String>,
    /// The first rows of those columns.
    pub rows: Vec<Vec<String>>,
    /// How many further columns there are.
    pub more_columns: usize,
}

/// How a file was read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DataSummary {
    /// Where the periods are.
    pub layout: Layout,
    /// The number of rows under the header.
    pub rows: usize,
    /// Each column and its role. The period columns of a wide table are left out.
    pub columns: Vec<Column>,
    /// What the values are called: their column's name, where there is one.
    pub value_name: String,
    /// The order in which dates such as 01/02/2024 were read, where there are any.
    pub date_order: Option<DateOrder>,
    /// The length of a period.
    pub frequency: Frequency,
    /// The number of periods from the first to the last, whether or not they have rows.
    pub periods: usize,
    /// The date of the first period: `1998-01-01`.
    pub first: String,
    /// The date of the last period.
    pub last: String,
    /// The name of the first period: `1998 Q1`.
    pub first_label: String,
    /// The name of the last period.
    pub last_label: String,
    /// The sum of the bottom values read, before any filling.
    pub total: f64,
    /// How gaps were filled, where there are any.
    pub missing: Option<Missing>,
    /// What was guessed or set aside.
    pub notes: Vec<Note>,
}

/// The shape of a table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Layout {
    /// A row for each series and period.
    Long,
    /// A row for each series, and a column for each period.
    Wide,
    /// Several columns of values, whose headers name series or parts of the date.
    Crosstab,
}

/// A column of the file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Column {
    /// Its name.
    pub name: String,
    /// What it was read as.
    pub role: Role,
}

/// What a column was read as.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    /// The dates.
    Time,
    /// The values to forecast.
    Value,
    /// Labels that tell series apart.
    Key,
    /// Not used.
    Unused,
}
