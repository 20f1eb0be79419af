//! The flags that say how the data file is read.

use std::path::{Path, PathBuf};

use clap::Args;
use tiercast_spec::{
    BlankLabels, DateOrder, DecimalMark, Frequency, Layout, MONTH_NAMES, Missing, OverTime, Reading, Renamed,
    Repeats, RetailPattern, RowFilter, Split, WeekStart,
};

use super::{file_name, one_of};

#[derive(Args)]
pub struct ReadingFlags {
    /// A sheet, a file in an archive or a titled table; a final * matches any ending; repeats, to stack them
    /// [default: the largest table, and those with its columns]
    #[arg(long, value_name = "NAME")]
    sheet: Vec<String>,
    /// More rows of the same table; repeats
    #[arg(long, value_name = "FILE")]
    pub also: Vec<PathBuf>,
    /// A table that gives ids their names, parents or dates; repeats [default: a workbook's other sheets]
    #[arg(long, value_name = "FILE")]
    pub lookup: Vec<PathBuf>,
    /// The column of dates
    #[arg(long, value_name = "COL")]
    time: Option<String>,
    /// The column of values
    #[arg(long, value_name = "COL")]
    value: Option<String>,
    /// Count the rows of each period in place of summing a column
    #[arg(long, conflicts_with = "value")]
    count_rows: bool,
    /// Keep only the rows that match; a final * matches any ending; repeats
    #[arg(long = "where", value_name = "COL=VALUE", value_parser = row_filter)]
    keep: Vec<RowFilter>,
    /// Leave out the rows that match; repeats
    #[arg(long, value_name = "COL=VALUE", value_parser = row_filter)]
    drop: Vec<RowFilter>,
    /// Sum the values by this period
    #[arg(long, value_parser = one_of(Frequency::every().map(|period| (period.name().into(), period))))]
    period: Option<Frequency>,
    /// How a longer period is made: sales add up, and stock does not [default: inferred]
    #[arg(long, value_parser = one_of([("sum".into(), OverTime::Sum), ("mean".into(), OverTime::Mean), ("last".into(), OverTime::Last)]))]
    over_time: Option<OverTime>,
    /// A retail calendar: the weeks of each quarter's periods, or 13 periods of four [default: inferred]
    #[arg(long, value_parser = one_of(RetailPattern::ALL.iter().map(|&pattern| (pattern.name().into(), pattern))))]
    calendar: Option<RetailPattern>,
    /// The month in which the fiscal year starts, by its number or its name [default: inferred]
    #[arg(long, value_name = "MONTH", value_parser = month)]
    fiscal_start: Option<u8>,
    /// The day on which weeks start, such as sunday [default: inferred]
    #[arg(long, value_name = "DAY", value_parser = weekday)]
    week_start: Option<WeekStart>,
    /// The zone on whose clock times with an offset are read, such as Europe/Berlin [default: as written]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    time_zone: Option<String>,
    /// How to fill gaps [default: inferred]
    #[arg(long, value_parser = one_of([("zero".into(), Missing::Zero), ("interpolate".into(), Missing::Interpolate)]))]
    missing: Option<Missing>,
    /// A text in the value column that means "no value"; repeats
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    missing_mark: Vec<String>,
    /// Whether the day or the month comes first in dates such as 01/02/2024
    #[arg(long, value_parser = one_of([("dmy".into(), DateOrder::Dmy), ("mdy".into(), DateOrder::Mdy)]))]
    date_order: Option<DateOrder>,
    /// The decimal mark of the values [default: inferred]
    #[arg(long, value_parser = one_of([("point".into(), DecimalMark::Point), ("comma".into(), DecimalMark::Comma)]))]
    decimal: Option<DecimalMark>,
    /// The encoding of the text, such as windows-1252 [default: inferred]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The character between cells, or "tab" [default: inferred]
    #[arg(long, value_name = "CHAR", value_parser = separator)]
    separator: Option<char>,
    /// The first row of the header; 0 if there is none [default: inferred]
    #[arg(long, value_name = "N")]
    header_row: Option<usize>,
    /// The last row of the table [default: inferred]
    #[arg(long, value_name = "N")]
    last_row: Option<usize>,
    /// One column of values, a column for each period, or a column for each series [default: inferred]
    #[arg(long, value_parser = one_of([("long".into(), Layout::Long), ("wide".into(), Layout::Wide), ("crosstab".into(), Layout::Crosstab)]))]
    layout: Option<Layout>,
    /// Whether an empty label means "as above" [default: inferred]
    #[arg(long, value_parser = one_of([("above".into(), BlankLabels::Above), ("blank".into(), BlankLabels::Blank)]))]
    blank_labels: Option<BlankLabels>,
    /// Part a column into several keys at this mark; with no mark, keep it whole
    #[arg(long, value_name = "COL=MARK", value_parser = row_filter)]
    split: Option<RowFilter>,
    /// A column that tells series apart, whatever it looks like; repeats
    #[arg(long, value_name = "COL")]
    key: Vec<String>,
    /// Sum over every column of labels that --key does not name
    #[arg(long)]
    only_keys: bool,
    /// A column that is not read; repeats
    #[arg(long, value_name = "COL")]
    ignore: Vec<String>,
    /// What becomes of values that repeat a series and date [default: sum]
    #[arg(long, value_parser = one_of([("sum".into(), Repeats::Sum), ("mean".into(), Repeats::Mean)]))]
    repeats: Option<Repeats>,
    /// Leave out the periods before this date
    #[arg(long, value_name = "DATE")]
    since: Option<String>,
    /// Leave out a first or last period that the file covers only in part
    #[arg(long)]
    whole_periods: bool,
    /// Keep a last period whose values are so low that it looks unfinished
    #[arg(long)]
    keep_last_period: bool,
    /// Take labels that differ only by case, spaces or a final full stop for one
    #[arg(long)]
    merge_labels: bool,
    /// Keep apart labels that differ only by case, spaces or Unicode form
    #[arg(long, conflicts_with = "merge_labels")]
    exact_labels: bool,
    /// Whether a series that ends where one like it starts is the same [default: joined on plain evidence]
    #[arg(long, value_parser = one_of([("join".into(), Renamed::Join), ("apart".into(), Renamed::Apart)]))]
    renamed: Option<Renamed>,
    /// Take last periods in which every value is 0 for history
    #[arg(long)]
    keep_last_zeros: bool,
    /// Read every series as a bottom series, also one that looks like a total
    #[arg(long)]
    keep_totals: bool,
    /// Leave out the series that have stopped
    #[arg(long)]
    drop_stopped: bool,
    /// Replace each outlier by the mean of its neighbours
    #[arg(long)]
    replace_outliers: bool,
}

fn separator(typed: &str) -> Result<char, &'static str> {
    match typed {
        "tab" | "\\t" => Ok('\t'),
        _ => typed.parse().map_err(|_| "give one character, or \"tab\""),
    }
}

/// Whether a name is typed whole, or cut to three letters or more.
fn is_typed(name: &str, typed: &str) -> bool {
    typed.len() >= 3 && name.to_lowercase().starts_with(&typed.to_lowercase())
}

fn month(typed: &str) -> Result<u8, &'static str> {
    let is_meant = |&(number, name): &(u8, &str)| typed.parse() == Ok(number) || is_typed(name, typed);
    let month = (1..).zip(MONTH_NAMES).find(is_meant);
    month.map(|(number, _)| number).ok_or("give a number from 1 to 12, or a name such as april")
}

fn weekday(typed: &str) -> Result<WeekStart, &'static str> {
    WeekStart::ALL.into_iter().find(|day| is_typed(day.title(), typed)).ok_or("give a day such as sunday")
}

fn row_filter(typed: &str) -> Result<RowFilter, &'static str> {
    let (column, value) = typed.split_once('=').ok_or("write it as COL=VALUE")?;
    Ok(RowFilter { column: column.to_owned(), value: value.to_owned() })
}

impl ReadingFlags {
    pub fn to_reading(&self, data: &Path) -> Reading {
        let is_one_sheet = matches!(&self.sheet[..], [only] if !only.ends_with('*'));
        Reading {
            time: self.time.clone(),
            value: self.value.clone(),
            count_rows: self.count_rows,
            keep: self.keep.clone(),
            drop: self.drop.clone(),
            period: self.period,
            over_time: self.over_time,
            calendar: self.calendar,
            fiscal_start: self.fiscal_start,
            week_start: self.week_start,
            time_zone: self.time_zone.clone(),
            date_order: self.date_order,
            missing_marks: self.missing_mark.clone(),
            missing: self.missing,
            sheet: self.sheet.first().filter(|_| is_one_sheet).cloned(),
            sheets: if is_one_sheet { Vec::new() } else { self.sheet.clone() },
            also: self.also.iter().map(|path| file_name(path)).collect(),
            file: (!self.also.is_empty()).then(|| file_name(data)),
            lookups: self.lookup.iter().map(|path| file_name(path)).collect(),
            encoding: self.encoding.clone(),
            ignore: self.ignore.clone(),
            since: self.since.clone(),
            decimal: self.decimal,
            separator: self.separator,
            header_row: self.header_row,
            last_row: self.last_row,
            layout: self.layout,
            blank_labels: self.blank_labels,
            repeats: self.repeats,
            whole_periods: self.whole_periods,
            keep_last_period: self.keep_last_period,
            merge_labels: self.merge_labels,
            exact_labels: self.exact_labels,
            only_keys: self.only_keys,
            renamed: self.renamed,
            keep_last_zeros: self.keep_last_zeros,
            keep_totals: self.keep_totals,
            drop_stopped: self.drop_stopped,
            replace_outliers: self.replace_outliers,
            keys: self.key.clone(),
            split: self.split.clone().map(|pair| Split { column: pair.column, at: pair.value }),
        }
    }
}
