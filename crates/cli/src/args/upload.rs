//! The flags that lay out the file for upload.

use clap::Args;
use tiercast_spec::{Control, Diagnostic, Table, Upload, UploadColumn, UploadField};

use super::one_of;

const HEADING: &str = "With --table upload";

#[derive(Args)]
pub struct UploadFlags {
    /// A column, which holds a key, date, forecast or text:WORDS; repeats [default: the data's own]
    #[arg(long, help_heading = HEADING, value_name = "HEADER=WHAT", value_parser = column)]
    column: Vec<UploadColumn>,
    /// A pattern such as DD.MM.YYYY or YYYYMM [default: the data's own]
    #[arg(long, help_heading = HEADING, value_name = "PATTERN")]
    date_format: Option<String>,
    /// The decimals to round to [default: 0 if the history is of whole numbers, else 2]
    #[arg(long, help_heading = HEADING, value_name = "N")]
    decimals: Option<u8>,
    /// Whether the dates go down the rows or across the columns [default: as in the data]
    #[arg(long, help_heading = HEADING, value_name = "WHERE", value_parser = one_of([("down".into(), false), ("across".into(), true)]))]
    dates: Option<bool>,
    /// Part the cells with semicolons, and write decimal commas
    #[arg(long, help_heading = HEADING)]
    semicolons: bool,
    /// End the file with a row that holds the control total
    #[arg(long, help_heading = HEADING)]
    total_row: bool,
}

fn column(typed: &str) -> Result<UploadColumn, &'static str> {
    let (header, what) = typed.split_once('=').unwrap_or((typed, typed));
    let holds = match (what, what.strip_prefix("text:")) {
        ("", _) => return Err("write it as HEADER=KEY, HEADER=date, HEADER=forecast or HEADER=text:WORDS"),
        ("date", _) => UploadField::Date,
        ("forecast", _) => UploadField::Forecast,
        (_, Some(text)) => UploadField::Text(text.to_owned()),
        (key, None) => UploadField::Key(key.to_owned()),
    };
    Ok(UploadColumn::new(header, holds))
}

impl UploadFlags {
    pub fn upload(&self, table: Table) -> Result<Upload, Diagnostic> {
        let mut upload = Upload::default();
        (upload.columns, upload.date_format) = (self.column.clone(), self.date_format.clone());
        (upload.decimals, upload.wide) = (self.decimals, self.dates);
        (upload.semicolons, upload.total_row) = (self.semicolons, self.total_row);
        if table != Table::Upload && upload != Upload::default() {
            let message = "Some flags lay out the file for upload, and another table is asked for.";
            return Err(Diagnostic::new(message, "Add --table upload.").at(Control::Upload));
        }
        Ok(upload)
    }
}
