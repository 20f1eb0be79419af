//! The user's choices on how a file is read. Whatever is left unset is inferred.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Frequency, Layout, RetailPattern, WeekStart};

/// A series that lacks more than this many final periods has stopped; up to it, it may be late.
pub const REPORTING_LAG: usize = 3;

/// How to read the data file.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Reading {
    /// The sheet of a workbook, the file in an archive, or the title of one of several tables in a text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// Sheets to stack, besides any `sheet`. A final `*` matches any ending.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sheets: Vec<String>,
    /// The names of files with more rows of the same table.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub also: Vec<String>,
    /// The data file's own name, where `also` names others. The names may be all that tells their rows apart.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The names of files that give the table's ids their names, parents or dates.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lookups: Vec<String>,
    /// The encoding of the text, by its name on the web: `windows-1252`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// The character between cells.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub separator: Option<char>,
    /// The first row of the header, as a spreadsheet numbers it. 0 means that there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header_row: Option<usize>,
    /// The last row of the table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_row: Option<usize>,
    /// Where the periods and the series are.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layout: Option<Layout>,
    /// What an empty label means.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blank_labels: Option<BlankLabels>,
    /// A column that holds several keys.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub split: Option<Split>,
    /// Columns that tell series apart, whatever they look like.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub keys: Vec<String>,
    /// Sum over every column of labels that `keys` and the structure do not name.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub only_keys: bool,
    /// Columns that are not read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ignore: Vec<String>,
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
    /// How the values of several dates make one period, and how several periods make a number of the plan.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub over_time: Option<OverTime>,
    /// A retail calendar, whose periods are whole weeks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub calendar: Option<RetailPattern>,
    /// The month in which the fiscal year starts, from 1 to 12.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 12))]
    pub fiscal_start: Option<u8>,
    /// The day on which weeks start, where days are summed into weeks or into retail periods.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub week_start: Option<WeekStart>,
    /// The zone on whose clock times with an offset from UTC are read: `Europe/Berlin`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_zone: Option<String>,
    /// Whether the day or the month comes first in dates such as 01/02/2024.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_order: Option<DateOrder>,
    /// Texts that stand for a missing value, besides the usual ones.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing_marks: Vec<String>,
    /// How to fill the periods for which a series that has started has no value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing: Option<Missing>,
    /// The decimal mark of the values.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<DecimalMark>,
    /// What becomes of values that repeat a series and date.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeats: Option<Repeats>,
    /// Leave out the periods before this date.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub since: Option<String>,
    /// Leave out a first or last period that the file covers only in part.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub whole_periods: bool,
    /// Keep a last period whose values are so low that it looks unfinished.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub keep_last_period: bool,
    /// Take labels that differ only by case, spaces or a final full stop for one.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub merge_labels: bool,
    /// Keep apart labels that differ only by case, spaces or Unicode form.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub exact_labels: bool,
    /// What becomes of a series that ends where one like it starts. Unset, they are joined on plain evidence.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub renamed: Option<Renamed>,
    /// Take last periods in which every value is zero for history, and not for periods still to come.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub keep_last_zeros: bool,
    /// Read every series as a bottom series, also one that looks like a total.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub keep_totals: bool,
    /// Leave out the series that have stopped.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub drop_stopped: bool,
    /// Replace each outlier by the mean of its neighbours.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub replace_outliers: bool,
}

impl Reading {
    /// Takes over every choice that `change` makes, and adds to the lists.
    pub fn apply(&mut self, change: &Self) {
        fn set<T>(own: &mut Option<T>, new: Option<T>) {
            *own = new.or(own.take());
        }
        fn add<T: PartialEq>(own: &mut Vec<T>, mut new: Vec<T>) {
            new.retain(|item| !own.contains(item));
            own.append(&mut new);
        }
        let change = change.clone();
        if change.value.is_some() || change.count_rows || change.layout.is_some() {
            (self.value, self.count_rows) = (change.value, change.count_rows);
        }
        self.keys.retain(|key| !change.ignore.contains(key));
        self.ignore.retain(|name| !change.keys.contains(name));
        if change.sheet.is_some() || !change.sheets.is_empty() {
            (self.sheet, self.sheets) = (change.sheet, change.sheets);
        }
        set(&mut self.file, change.file);
        add(&mut self.also, change.also);
        add(&mut self.lookups, change.lookups);
        set(&mut self.encoding, change.encoding);
        set(&mut self.separator, change.separator);
        set(&mut self.header_row, change.header_row);
        set(&mut self.last_row, change.last_row);
        set(&mut self.layout, change.layout);
        set(&mut self.blank_labels, change.blank_labels);
        set(&mut self.split, change.split);
        set(&mut self.time, change.time);
        set(&mut self.period, change.period);
        set(&mut self.over_time, change.over_time);
        set(&mut self.calendar, change.calendar);
        set(&mut self.fiscal_start, change.fiscal_start);
        set(&mut self.week_start, change.week_start);
        set(&mut self.time_zone, change.time_zone);
        set(&mut self.date_order, change.date_order);
        set(&mut self.missing, change.missing);
        set(&mut self.decimal, change.decimal);
        set(&mut self.repeats, change.repeats);
        set(&mut self.renamed, change.renamed);
        set(&mut self.since, change.since);
        add(&mut self.keys, change.keys);
        add(&mut self.ignore, change.ignore);
        add(&mut self.keep, change.keep);
        add(&mut self.drop, change.drop);
        add(&mut self.missing_marks, change.missing_marks);
        self.whole_periods |= change.whole_periods;
        self.keep_last_period |= change.keep_last_period;
        self.merge_labels |= change.merge_labels;
        self.exact_labels |= change.exact_labels;
        self.only_keys |= change.only_keys;
        self.keep_last_zeros |= change.keep_last_zeros;
        self.keep_totals |= change.keep_totals;
        self.drop_stopped |= change.drop_stopped;
        self.replace_outliers |= change.replace_outliers;
    }
}

/// Parts a column into a key for each piece of its labels.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Split {
    /// The column's name.
    pub column: String,
    /// The text between the pieces. An empty one keeps the column whole.
    pub at: String,
}

/// What an empty cell in a column of labels means.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum BlankLabels {
    /// The same as the label above it.
    Above,
    /// No label.
    Blank,
}

/// The mark before the fraction of a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// What becomes of several values for one series and date.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Repeats {
    /// They are added up, as order lines are.
    Sum,
    /// Their mean is taken, so that a row which was exported twice counts once.
    Mean,
}

/// What becomes of a series that seems to go on under another label.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Renamed {
    /// Its history goes under the new label.
    Join,
    /// The two stay series of their own.
    Apart,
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

/// How the values of several dates make one longer period.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OverTime {
    /// They are added up, as sales are.
    #[default]
    Sum,
    /// The mean over the dates that have a value.
    Mean,
    /// The latest value, as for stock at the period's end.
    Last,
}

impl OverTime {
    /// The one number that stands for some values in a row. Without values, a mean and a last value are NaN.
    pub fn of(self, values: impl IntoIterator<Item = f64>) -> f64 {
        let add = |(sum, count, _), value| (sum + value, count + 1.0, value);
        let (sum, count, last) = values.into_iter().fold((0.0, 0.0, f64::NAN), add);
        match self {
            Self::Sum => sum,
            Self::Mean => sum / count,
            Self::Last => last,
        }
    }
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
