//! How a file was read.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Alternatives, DateOrder, Frequency, Missing, Note, Reading};

/// Part of the file as it was read, or as far as reading came before a problem.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Preview {
    /// The sheets of a workbook, or the files of an archive.
    pub sheets: Vec<String>,
    /// The user's choices, with a guess filled in for each that was left unset and applies to this file.
    pub in_effect: Reading,
    /// The first columns.
    pub columns: Vec<PreviewColumn>,
    /// How many further columns there are.
    pub more_columns: usize,
    /// The first and the last rows, and some that were set aside or are at fault, in the file's order.
    pub rows: Vec<PreviewRow>,
}

/// A column of a [`Preview`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PreviewColumn {
    /// The name by which a [`Reading`] knows it.
    pub name: String,
    /// What it was read as. Nothing, where reading stopped before that was known.
    pub role: Option<Role>,
    /// A few words on why it is not used: `A total`.
    pub remark: Option<String>,
}

/// A row of a [`Preview`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PreviewRow {
    /// Its number in a spreadsheet.
    pub number: usize,
    /// A text for each column of the preview.
    pub cells: Vec<String>,
    /// Why it gives no values, if it gives none.
    pub aside: Option<Aside>,
    /// The positions of the cells that cannot be read.
    pub bad_cells: Vec<usize>,
}

/// Why a row gives no values.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Aside {
    /// It is above the table.
    Title,
    /// It names the columns.
    Header,
    /// It names the rows below it.
    Heading,
    /// It is the sum of other rows.
    Total,
    /// A choice of the user's leaves it out.
    LeftOut,
    /// It is under the table.
    Footer,
}

impl Aside {
    /// A word or two for it.
    pub fn title(self) -> &'static str {
        match self {
            Self::Title => "Title",
            Self::Header => "Header",
            Self::Heading => "Heading",
            Self::Total => "Total",
            Self::LeftOut => "Left out",
            Self::Footer => "Footer",
        }
    }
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
    /// What else could be chosen.
    #[serde(default)]
    pub alternatives: Alternatives,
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
