//! The user's choices on how a file is read. Whatever is left unset is inferred.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::words::counted;

/// How to read the data file.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Reading {
    /// The column that holds the dates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<String>,
    /// The column that holds the values.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
    /// Count the rows of each period in place of summing a column.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub count_rows: bool,
    /// Keep only rows that match. Filters on one column are alternatives.
    #[serde(rename = "where", skip_serializing_if = "Vec::is_empty")]
    pub keep: Vec<RowFilter>,
    /// Leave out rows that match any of these.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub drop: Vec<RowFilter>,
    /// Sum the values by this period.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<Frequency>,
    /// Whether the day or the month comes first in dates such as 01/02/2024.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_order: Option<DateOrder>,
    /// Texts that stand for a missing value, besides the usual ones.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing_marks: Vec<String>,
    /// How to fill the periods for which a series that has started has no value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing: Option<Missing>,
}

/// Matches the rows that have a given text in a given column.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RowFilter {
    /// The column's name.
    pub column: String,
    /// The text to match. A final `*` matches any ending.
    pub value: String,
}

/// The length of one period.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Frequency {
    /// Hourly.
    Hour,
    /// Daily.
    Day,
    /// Weekly.
    Week,
    /// Monthly.
    Month,
    /// Quarterly.
    Quarter,
    /// Yearly.
    Year,
}

impl Frequency {
    /// Every frequency, shortest period first.
    pub const ALL: [Self; 6] = [Self::Hour, Self::Day, Self::Week, Self::Month, Self::Quarter, Self::Year];

    /// The name of one period: `quarter`.
    pub fn unit(self) -> &'static str {
        match self {
            Self::Hour => "hour",
            Self::Day => "day",
            Self::Week => "week",
            Self::Month => "month",
            Self::Quarter => "quarter",
            Self::Year => "year",
        }
    }

    /// A number of periods in words: `8 quarters`.
    pub fn count(self, periods: usize) -> String {
        counted(periods, self.unit(), &format!("{}s", self.unit()))
    }

    /// The number of periods in the usual season.
    pub fn season(self) -> usize {
        match self {
            Self::Hour => 24,
            Self::Day => 7,
            Self::Week => 52,
            Self::Month => 12,
            Self::Quarter => 4,
            Self::Year => 1,
        }
    }

    /// The number of periods that are usually forecast.
    pub fn horizon(self) -> usize {
        match self {
            Self::Hour => 48,
            Self::Day => 28,
            Self::Week => 13,
            Self::Month => 12,
            Self::Quarter => 8,
            Self::Year => 4,
        }
    }
}

/// The date of one period, in the parts that a model can learn from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct DateParts {
    /// The calendar year.
    pub year: i16,
    /// From 1 to 12.
    pub month: i8,
    /// The day of the month.
    pub day: i8,
    /// From 0 for Monday to 6.
    pub weekday: i8,
    /// From 0 to 23.
    pub hour: i8,
    /// The year that the ISO week belongs to.
    pub week_year: i16,
    /// The ISO week.
    pub week: i8,
}

/// The order of day and month in a date that does not start with its year.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum DateOrder {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
}

/// What stands in for a missing value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Missing {
    /// Zero: nothing happened in that period.
    Zero,
    /// A straight line between the neighbouring values, or the last value where none follows.
    Interpolate,
}
