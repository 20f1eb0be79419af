//! The flags that say how the data file is read.

use clap::Args;
use tiercast_spec::{DateOrder, Frequency, Missing, Reading, RowFilter};

use super::one_of;

#[derive(Args)]
pub struct ReadingFlags {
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
    #[arg(long, value_parser = one_of(Frequency::ALL.map(|period| (period.unit().into(), period))))]
    period: Option<Frequency>,
    /// How to fill gaps [default: inferred]
    #[arg(long, value_parser = one_of([("zero".into(), Missing::Zero), ("interpolate".into(), Missing::Interpolate)]))]
    missing: Option<Missing>,
    /// A text in the value column that means "no value"; repeats
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    missing_mark: Vec<String>,
    /// Whether the day or the month comes first in dates such as 01/02/2024
    #[arg(long, value_parser = one_of([("dmy".into(), DateOrder::Dmy), ("mdy".into(), DateOrder::Mdy)]))]
    date_order: Option<DateOrder>,
}

fn row_filter(typed: &str) -> Result<RowFilter, &'static str> {
    let (column, value) = typed.split_once('=').ok_or("write it as COL=VALUE")?;
    Ok(RowFilter { column: column.to_owned(), value: value.to_owned() })
}

impl ReadingFlags {
    pub fn to_reading(&self) -> Reading {
        Reading {
            time: self.time.clone(),
            value: self.value.clone(),
            count_rows: self.count_rows,
            keep: self.keep.clone(),
            drop: self.drop.clone(),
            period: self.period,
            date_order: self.date_order,
            missing_marks: self.missing_mark.clone(),
            missing: self.missing,
        }
    }
}
